"""Pruning: a generating tree of prefixes, which drops each that completes a mesh pattern."""

from collections.abc import Iterable

import numpy as np

from permcount.avoiders import pruning_kernel as kernel
from permcount.avoiders.enumerator import Symmetry
from permcount.avoiders.meter import Meter
from permcount.avoiders.pruning_kernel import FIRST_FRAME, HIGH_EDGE, LOW_EDGE
from permcount.avoiders.walking import GeneratingTree, Nodes, Parents, child_paths, new_rows
from permcount.base.aliases import Array
from permcount.structures.mesh import Mesh
from permcount.structures.patterns import Pattern, inverse


class Pruning(GeneratingTree):
    """Enumerates the class whose image under the symmetry avoids these non-empty mesh patterns."""

    most_points = kernel.MOST_POINTS

    def __init__(self, symmetry: Symmetry, image: Iterable[Mesh]) -> None:
        meshes = sorted(image, key=lambda mesh: (not _is_sure(mesh), mesh.size))
        self.symmetry = symmetry
        self.longest = max(mesh.size for mesh in meshes)
        self._tables = _compile([mesh for mesh in meshes if mesh.size <= self.most_points])

    def counts(self, sizes: range, meter: Meter) -> list[int]:
        return [self.level_sizes(n, meter)[n] for n in sizes]

    def root(self, n: int, with_paths: bool) -> Nodes:
        nodes, _ = self._nodes_for(n, 0, np.empty((1, n), np.uint8))
        return nodes

    def grow(self, n: int, parents: Parents) -> tuple[Nodes, float]:
        return self._nodes_for(n, parents.nodes.size + 1, child_paths(parents))

    def _nodes_for(self, n: int, size: int, prefixes: Array) -> tuple[Nodes, float]:
        records = new_rows(len(prefixes), 1, np.uint64)
        patterns = self._tables.patterns
        tables = self._tables._replace(patterns=patterns[patterns[:, kernel.SIZE] <= size + 1])
        steps = kernel.find_open_values(tables, prefixes, size, kernel.new_space(n), records[:, 0])
        seconds = prefixes.size * self.prices.PREFIX_POINT + steps * self.prices.PRUNING_STEP
        return Nodes(size, 1, records, prefixes), seconds

    def as_perms(self, paths: Array) -> Array:
        return self.symmetry.restore(paths.astype(np.uint32))


def _is_sure(mesh: Mesh) -> bool:
    return not any(mesh.columns[-2:])


def _compile(meshes: list[Mesh]) -> kernel.PruningTables:
    patterns = []
    points: list[list[int]] = []
    boxes: list[list[int]] = []
    for mesh in meshes:
        shaded = _boxes(mesh)
        patterns.append(
            [len(points), mesh.size, len(boxes), len(boxes) + len(shaded), _is_sure(mesh)]
        )
        points += _points(mesh)
        boxes += shaded
    return kernel.PruningTables(
        np.array(patterns, np.int64).reshape(-1, kernel.PATTERN_SIZE),
        np.array(points, np.int64).reshape(-1, kernel.POINT_SIZE),
        np.array(boxes, np.int64).reshape(-1, kernel.BOX_SIZE),
    )


def _points(mesh: Mesh) -> list[list[int]]:
    """The rows of a pattern's points for `pruning_kernel`, which explains their columns."""
    ranks = mesh.ranks
    last = mesh.size - 1
    is_adjacent = mesh.full_columns()[1:]
    if _is_sure(mesh) and last:  # seek it only at the newest point: shorter prefixes had the rest
        is_adjacent[last - 1] = True
    rows = []
    for point, rank in enumerate(ranks):
        placed = range(point + 1, last) if point < last else range(last)
        rows.append([*_neighbours(ranks, rank, placed), is_adjacent[point], rank < ranks[last]])
    return rows


def _neighbours(ranks: Pattern, rank: int, placed: range) -> tuple[int, int]:
    """The frames nearest below and above a rank, among these points."""
    frames = {ranks[point]: FIRST_FRAME + point for point in placed}
    below = max((other for other in frames if other < rank), default=-1)
    above = min((other for other in frames if other > rank), default=-1)
    return frames.get(below, LOW_EDGE), frames.get(above, HIGH_EDGE)


def _boxes(mesh: Mesh) -> list[list[int]]:
    frames = [LOW_EDGE, *(FIRST_FRAME + point for point in inverse(mesh.ranks)), HIGH_EDGE]
    return [[column, frames[row], frames[row + 1]] for column, row in mesh.boxes()]
