"""What a mesh pattern asks of each point in turn, as the tables of `kernel`."""

import functools
import itertools
import operator
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from permcount.methods.mesh import kernel
from permcount.methods.mesh.kernel import HIGH_SIDE, LOW_SIDE, NO_SIDE, X, Y
from permcount.structures.mesh import Mesh, full_column

_SIDES = (LOW_SIDE, HIGH_SIDE)


class Grid:
    """The cells that some of a pattern's points cut it into. Each list has an entry for each axis.

    `lines` are the points' coordinates in the pattern, between the edges -1 and k. A *gap* lies
    between two lines. If it is shaded throughout, its width `is_fixed`. ``is_empty[axis][i][j]``
    says that the cell in gap i of that axis and gap j of the other is shaded, with no later point.
    """

    def __init__(self, mesh: Mesh, points: Collection[int]) -> None:
        self.mesh = mesh
        xs = [-1, *sorted(points), mesh.size]
        ys = [-1, *sorted(mesh.ranks[point] for point in points), mesh.size]
        self.lines = (xs, ys)
        row_masks = [2 ** (north + 1) - 2 ** (south + 1) for south, north in itertools.pairwise(ys)]
        everywhere = functools.reduce(operator.and_, mesh.columns)
        fixed_columns = []
        cells = []
        for west, east in itertools.pairwise(xs):
            shaded = functools.reduce(operator.and_, mesh.columns[west + 1 : east + 1])
            fixed_columns.append(shaded == full_column(mesh.size))
            for rank in mesh.ranks[west + 1 : east]:
                shaded &= ~(1 << rank)
            cells.append([(shaded & rows) == rows for rows in row_masks])
        self.is_fixed = (fixed_columns, [(everywhere & rows) == rows for rows in row_masks])
        self.is_empty = (cells, [list(row) for row in zip(*cells, strict=True)])


class Strip(NamedTuple):
    """A run of empty cells on one side of a point, across these gaps of the other axis."""

    axis: int
    side: int
    gaps: range


class Placing:
    """One step of the search: the constraints on `point`, the last placed of a grid's points."""

    def __init__(self, grid: Grid, point: int) -> None:
        self.grid = grid
        self.point = point
        self._line = (grid.lines[X].index(point), grid.lines[Y].index(grid.mesh.ranks[point]))
        self.strips = [strip for axis in (X, Y) for strip in self._strips(axis)]
        self.corners = [
            sides for sides in itertools.product(_SIDES, _SIDES) if self._is_corner(*sides)
        ]
        """The (x, y) sides of the empty corners that no strip covers: at most two, opposite."""
        self.is_free = not any(self.is_fixed(axis, side) for axis in (X, Y) for side in _SIDES)
        """Whether no earlier point or edge fixes the point's position or its value."""

    def gap(self, axis: int, side: int) -> int:
        """The number of the gap on a side of the point."""
        return self._line[axis] - 1 + side

    def is_fixed(self, axis: int, side: int) -> bool:
        """Whether the point's distance from its neighbour on that side is fixed."""
        return self.grid.is_fixed[axis][self.gap(axis, side)]

    def _strips(self, axis: int) -> Iterator[Strip]:
        """The strips beside the point, except those that earlier constraints keep empty."""
        beside = [self.grid.is_empty[axis][self.gap(axis, side)] for side in _SIDES]
        own = [self.gap(1 - axis, side) for side in _SIDES]
        is_settled = [
            is_fixed or (gap not in own and beside[LOW_SIDE][gap] and beside[HIGH_SIDE][gap])
            for gap, is_fixed in enumerate(self.grid.is_fixed[1 - axis])
        ]
        for side in _SIDES:
            if self.is_fixed(axis, side):
                continue
            passes_point = all(beside[side][gap] for gap in own)
            in_strip = [
                is_empty and (passes_point or gap not in own)
                for gap, is_empty in enumerate(beside[side])
            ]
            for is_strip, run in itertools.groupby(range(len(in_strip)), in_strip.__getitem__):
                gaps = list(run)
                if is_strip and not all(is_settled[gap] for gap in gaps):
                    yield Strip(axis, side, range(gaps[0], gaps[-1] + 1))

    def _is_corner(self, x_side: int, y_side: int) -> bool:
        def is_empty(x_side: int, y_side: int) -> bool:
            return self.grid.is_empty[X][self.gap(X, x_side)][self.gap(Y, y_side)]

        is_in_strip = is_empty(1 - x_side, y_side) or is_empty(x_side, 1 - y_side)
        is_in_fixed_gap = self.is_fixed(X, x_side) or self.is_fixed(Y, y_side)
        return is_empty(x_side, y_side) and not is_in_strip and not is_in_fixed_gap


def placings_of(mesh: Mesh, order: Sequence[int]) -> list[Placing]:
    return [Placing(Grid(mesh, order[: depth + 1]), point) for depth, point in enumerate(order)]


def western_placings(mesh: Mesh) -> Sequence[Placing]:
    return placings_of(mesh, range(mesh.size))


def frames_of(mesh: Mesh, order: Sequence[int]) -> tuple[dict[int, int], dict[int, int]]:
    """For each axis, a map from a line of the grid to the kernel's frame for its point or edge."""
    edges = {-1: kernel.LOW_EDGE, mesh.size: kernel.HIGH_EDGE}
    by_x = {point: frame for frame, point in enumerate(order, kernel.FIRST_FRAME)}
    by_y = {mesh.ranks[point]: frame for point, frame in by_x.items()}
    return by_x | edges, by_y | edges


def compile_placings(
    mesh: Mesh, placings: Sequence[Placing], is_ordered: bool = False
) -> kernel.MeshTables:
    """The kernel's tables. Tasks divide the positions of the first point that `is_free`."""
    frames = frames_of(mesh, [placing.point for placing in placings])
    points = np.zeros((len(placings), kernel.POINT_SIZE), np.int64)
    strips: list[tuple[int, int, int, int]] = []
    for row, placing in zip(points, placings, strict=True):
        for axis in (X, Y):
            first = placing.gap(axis, LOW_SIDE)
            before, own, after = placing.grid.lines[axis][first : first + 3]
            row[kernel.BEFORE + axis] = frames[axis][before]
            row[kernel.AFTER + axis] = frames[axis][after]
            row[kernel.GAP_BEFORE + axis] = own - before
            row[kernel.GAP_AFTER + axis] = after - own
            row[kernel.IS_FIXED_BEFORE + axis] = placing.is_fixed(axis, LOW_SIDE)
            row[kernel.IS_FIXED_AFTER + axis] = placing.is_fixed(axis, HIGH_SIDE)
            row[kernel.CORNER + axis] = placing.corners[0][axis] if placing.corners else NO_SIDE
        row[kernel.HAS_OPPOSITE] = len(placing.corners) == 2
        row[kernel.FIRST_STRIP] = len(strips)
        for axis, side, gaps in placing.strips:
            lines = placing.grid.lines[1 - axis]
            flanks = frames[1 - axis][lines[gaps.start]], frames[1 - axis][lines[gaps.stop]]
            strips.append((axis, side, *flanks))
        row[kernel.STRIPS_END] = len(strips)
    free_depths = (depth for depth, placing in enumerate(placings) if placing.is_free)
    split = next(free_depths, kernel.NO_SPLIT)
    return kernel.MeshTables(
        points, np.array(strips, np.int64).reshape(-1, kernel.STRIP_SIZE), split, is_ordered
    )
