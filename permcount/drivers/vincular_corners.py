"""The method "vincular" for one block with at most one lone point on each side."""

import functools

import numpy as np

from permcount.base.aliases import Array
from permcount.drivers import costs
from permcount.drivers.driver import Driver
from permcount.execution.integers import new_sums, read_sums
from permcount.execution.runner import Runner
from permcount.execution.work import Memory
from permcount.jit.scratch import aligned
from permcount.kernels import vincular_corners as kernel
from permcount.kernels.sweeps import sum_tree_size
from permcount.reading.ranking import invert
from permcount.structures.mesh import Mesh
from permcount.structures.patterns import inverse

_Shared = tuple[Array, kernel.Shape, bool]


def central_block(mesh: Mesh) -> range | None:
    """The block of a vincular pattern that has this shape; None if it has another."""
    blocks = mesh.blocks()
    longest = max(blocks, key=len)
    is_central = longest.start <= 1 and longest.stop >= mesh.size - 1
    return longest if is_central and not any(map(mesh.is_anchored, blocks)) else None


class FlankedBlock(Driver):
    """A pattern with a `central_block`, in the permutation's inverse if it `swaps`."""

    method = "vincular"
    exponent = 1
    calls = costs.CALLS["flanked block"]

    def __init__(self, mesh: Mesh, block: range, swaps: bool) -> None:
        ranks = mesh.ranks[block.start : block.stop]
        offsets = inverse(ranks)
        own_below = [sum(rank < ranks[offset] for rank in ranks[:offset]) for offset in offsets]

        def gap_of(point: int) -> int:
            if point in block:
                return kernel.ABSENT
            return sum(rank < mesh.ranks[point] for rank in ranks)

        self._shape = kernel.Shape(
            np.array(offsets, np.uint32),
            np.array(own_below, np.uint32),
            west_gap=gap_of(0),
            east_gap=gap_of(mesh.size - 1),
            is_rising=mesh.ranks[0] < mesh.ranks[-1],
        )
        self._size = mesh.size
        self._swaps = swaps
        self._has_lone_points = len(block) < mesh.size
        self._shares_gap = self._shape.west_gap == self._shape.east_gap != kernel.ABSENT
        self.complexity = "O(n log n)" if self._has_lone_points else "O(n)"

    def seconds(self, n: int, exact: bool) -> float:
        seconds = n * self._size * costs.BLOCK_POINT + self._inverting(n)
        if self._has_lone_points:
            seconds += costs.COUNTING_SWEEP * costs.sweep(n)
        return 2 * seconds + costs.sweep(n) if self._shares_gap else seconds

    def serial(self, n: int, exact: bool) -> float:
        return self.seconds(n, exact) if self._shares_gap else self._inverting(n)

    def _inverting(self, n: int) -> float:
        return n * costs.PLOTTED_STEPS * costs.SEARCH_STEP if self._swaps else 0.0

    def memory(self, n: int, exact: bool) -> Memory:
        value_sums = 8 * (n + sum_tree_size(n)) if self._shares_gap else 0
        return Memory(8 * n if self._swaps else 0, 5 * n + value_sums)

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        rows, n = perms.shape
        if n < self._size:
            return self.evaluate(perms[:, :0], runner, exact)
        if self._swaps:
            invert_rows = functools.partial(invert, perms, np.uint32)
            perms = runner.run_one(invert_rows, rows * self._inverting(n))
        shared = (perms, self._shape, exact)
        seconds = rows * (self.seconds(n, exact) - self._inverting(n))
        if self._shares_gap:
            return runner.sum_ranges(_in_one_gap, shared, 1, seconds)
        starts = n - len(self._shape.offsets) + 1
        # A range must first mark the values on one side of it.
        startup = rows * n * costs.AXIS_SUM / 4 if self._has_lone_points else 0
        return runner.sum_ranges(_apart, shared, starts, seconds, startup_seconds=startup)


def _apart(shared: _Shared, start: int, stop: int) -> Array:
    perms, shape, exact = shared
    rows, n = perms.shape
    sums = new_sums(rows)
    kernel.count_apart(perms, shape, start, stop, kernel.new_space(n), sums)
    return read_sums(sums, exact)


def _in_one_gap(shared: _Shared, *_: int) -> Array:
    perms, shape, exact = shared
    rows, n = perms.shape
    sums = new_sums(rows)
    value_sums = np.empty(n, np.uint64)
    sum_tree = aligned(sum_tree_size(n))
    kernel.count_in_one_gap(perms, shape, kernel.new_space(n), value_sums, sum_tree, sums)
    return read_sums(sums, exact)
