"""The method "vincular" for b free blocks: b - 2 are searched for, and two counted in Õ(n)."""

import bisect
import itertools
from collections.abc import Sequence

import numpy as np

from permcount.base.aliases import Array
from permcount.execution.integers import new_sums, read_sums
from permcount.execution.work import Memory
from permcount.methods.brute.state_kernel import State
from permcount.methods.mesh.driver import PlotSearch
from permcount.methods.mesh.kernel import MOVE_STEPS, NO_SPLIT, X, Y
from permcount.methods.mesh.order import TYPICAL_N, estimate_for, most_placements
from permcount.methods.mesh.rectangles_kernel import points_in
from permcount.methods.mesh.tables import Grid, frames_of, placings_of
from permcount.methods.vincular import dominance_kernel as dominance
from permcount.methods.vincular import pairs_kernel as kernel
from permcount.methods.vincular import prices
from permcount.structures.mesh import Mesh
from permcount.structures.patterns import inverse

_MOST_CANDIDATES = 8
"""The pair of blocks is chosen among the last this many free blocks."""

_DOMINANCE_PIECES = 8
"""The tasks that may share one count of pairs. Each repeats its first splits."""


def free_blocks(mesh: Mesh) -> list[range]:
    """The blocks of adjacent points that are not anchored to an end of the permutation."""
    return [block for block in mesh.blocks() if not mesh.is_anchored(block)]


class PairChoice:
    """Two free blocks of a vincular pattern to count as a pair, and the cost of that."""

    def __init__(self, mesh: Mesh, west: range, east: range) -> None:
        self.mesh = mesh
        self._blocks = (west, east)
        others = [block for block in mesh.blocks() if block not in self._blocks]
        others.sort(key=lambda block: (not mesh.is_anchored(block), -len(block)))
        self.order = [point for block in others for point in block]
        """The points outside the pair, in the order in which the search places them."""
        self._grid = Grid(mesh, self.order)
        self._with_blocks = [Grid(mesh, [*self.order, *block]) for block in self._blocks]
        # Any other comparison follows from those of neighbouring values.
        self._comparisons = []
        for lower, upper in itertools.pairwise(inverse(mesh.ranks)):
            if lower in west and upper in east:
                self._comparisons.append((lower - west.start, upper - east.start, True))
            elif upper in west and lower in east:
                self._comparisons.append((upper - west.start, lower - east.start, False))
        compared_west = {offset for offset, _, _ in self._comparisons}
        if not compared_west and west.stop < east.start:
            self.algorithm = kernel.BY_PRODUCT
        else:
            self.algorithm = kernel.BY_SWEEP if len(compared_west) <= 1 else kernel.BY_DOMINANCE

    def compile(self) -> kernel.PairTables:
        frames = frames_of(self.mesh, self.order)
        blocks = []
        points: list[tuple[int, int, int]] = []
        for block in self._blocks:
            before, after = self._flanks(X, block.start)
            first = len(points)
            for point in sorted(block, key=self.mesh.ranks.__getitem__):
                below, above = self._flanks(Y, self.mesh.ranks[point])
                points.append((point - block.start, frames[Y][below], frames[Y][above]))
            west_side = frames[X][before], block.start - before
            east_side = frames[X][after], after - block.start
            blocks.append((*west_side, *east_side, first, len(points)))
        # The western block's last position must come before the other's first.
        keys = [(len(self._blocks[dominance.WEST]) - 1, 0, True), *self._comparisons]
        return kernel.PairTables(
            np.array(blocks, np.int64),
            np.array(points, np.int64),
            np.array(keys, np.int64),
            self.algorithm,
        )

    def _gap(self, axis: int, coordinate: int) -> int:
        return bisect.bisect(self._grid.lines[axis], coordinate) - 1

    def _flanks(self, axis: int, coordinate: int) -> tuple[int, int]:
        """The nearest placed lines on each side."""
        gap = self._gap(axis, coordinate)
        return self._grid.lines[axis][gap], self._grid.lines[axis][gap + 1]

    def expected(self, n: int) -> float:
        """The steps to count the pairs at every placement, in a random permutation."""
        placements, widths = estimate_for(self._grid, n)
        if not placements:
            return 0.0
        starts = [widths[X][self._gap(X, block.start)] for block in self._blocks]
        west, east = (estimate_for(grid, n).placements / placements for grid in self._with_blocks)
        return placements * self._steps(starts, west, east)

    def worst(self, n: int) -> float:
        """The steps to count the pairs if both blocks fit at every position."""
        return most_placements(self._grid, n) * self._steps([n, n], n, n)

    def _steps(self, starts: Sequence[float], west: float, east: float) -> float:
        """The steps at one placement, from each block's possible starts and how many fit."""
        values = sum(count * len(block) for count, block in zip(starts, self._blocks, strict=True))
        steps = 2 * MOVE_STEPS + values / kernel.VALUES_A_STEP
        if self.algorithm != kernel.BY_PRODUCT:
            steps += (west + east) * kernel.ITEM_STEPS
        if self.algorithm == kernel.BY_DOMINANCE:
            steps += _dominance_steps(west, east, 1 + len(self._comparisons))
        return steps


def _dominance_steps(west: float, east: float, keys: int) -> float:
    """The steps of `count_dominated` if every split halves both sides."""
    parts = [1] + [0] * (keys - 1)  # parts[i] counts the parts that have lost i keys
    steps = 0.0
    while west * east > dominance.SMALL * (west + east):
        steps += sum(parts) * (west + east) * dominance.SPLIT_STEPS
        parts = [2 * same + fewer for same, fewer in zip(parts, [0, *parts], strict=False)]
        west /= 2
        east /= 2
    compared_keys = sum(count * (keys - lost) for lost, count in enumerate(parts))
    return steps + compared_keys * (2 * (west + east) + west * east / dominance.PAIRS_A_STEP)


class PairSearch(PlotSearch):
    """The search for a vincular pattern that leaves the two blocks of a `PairChoice` to the end."""

    method = "vincular"
    calls = prices.PAIRS_CALLS

    def __init__(self, choice: PairChoice, swaps: bool, reverses: bool) -> None:
        super().__init__(choice.mesh, placings_of(choice.mesh, choice.order), swaps, reverses)
        self._choice = choice
        self._pair = choice.compile()
        self.exponent = len(free_blocks(choice.mesh)) - 1
        self.has_rivals = self.exponent > 1
        if self.exponent > 1:
            self.complexity = f"Õ(n^{self.exponent})"
        else:
            self.complexity = "Õ(n)" if choice.algorithm == kernel.BY_DOMINANCE else "O(n log n)"

    def expected(self, n: int) -> float:
        return super().expected(n) + self._choice.expected(n)

    def worst(self, n: int) -> float:
        return super().worst(n) + self._choice.worst(n)

    def most_pieces(self, n: int) -> int:
        is_one_dominance = (
            self._tables.split == NO_SPLIT and self._pair.algorithm == kernel.BY_DOMINANCE
        )
        return min(n, _DOMINANCE_PIECES) if is_one_dominance else super().most_pieces(n)

    def memory(self, n: int) -> Memory:
        return Memory(super().memory(n).shared, 9 * n)

    def resume(self, rows: Array, state: State, budget: int, exact: bool) -> tuple[Array, int]:
        space = kernel.new_space(self._pair, points_in(rows))
        sums = new_sums(len(rows))
        steps = kernel.count_vincular(rows, self._tables, self._pair, state, budget, space, sums)
        return read_sums(sums, exact)[:, 0], steps


def cheapest_pair(mesh: Mesh, swaps: bool) -> PairSearch:
    """The search with the cheapest pair of free blocks, in the pattern or in its reverse."""
    choices = [
        (PairChoice(image, west, east), reverses)
        for image, reverses in ((mesh, False), (mesh.reverse(), True))
        for west, east in itertools.combinations(free_blocks(image)[-_MOST_CANDIDATES:], 2)
    ]
    choice, reverses = min(choices, key=lambda option: option[0].expected(TYPICAL_N))
    return PairSearch(choice, swaps, reverses)
