"""The method "vincular" for one block with at most one lone point on each side."""

import functools
import operator

import numpy as np

from permcount.base.aliases import Array
from permcount.execution import units
from permcount.execution.integers import new_sums, read_sums
from permcount.execution.runner import Runner, even_ranges
from permcount.execution.work import Memory
from permcount.jit.sweeps import sum_tree_size
from permcount.methods.driver import Driver
from permcount.methods.vincular import corners_kernel as kernel
from permcount.methods.vincular import prices
from permcount.reading.ranking import invert
from permcount.structures.mesh import Mesh
from permcount.structures.patterns import inverse


def central_block(mesh: Mesh) -> range | None:
    """The block of a pattern that has no anchor, and at most one more point on each side of it."""
    blocks = mesh.blocks()
    longest = max(blocks, key=len)
    is_central = longest.start <= 1 and longest.stop >= mesh.size - 1
    return longest if is_central and not any(map(mesh.is_anchored, blocks)) else None


def _shape_of(mesh: Mesh, block: range) -> kernel.Shape:
    ranks = mesh.ranks[block.start : block.stop]
    offsets = inverse(ranks)
    own_below = [sum(rank < ranks[offset] for rank in ranks[:offset]) for offset in offsets]

    def gap_of(point: int) -> int:
        return kernel.ABSENT if point in block else sum(rank < mesh.ranks[point] for rank in ranks)

    return kernel.Shape(
        np.array(offsets, np.uint32),
        np.array(own_below, np.uint32),
        west_gap=gap_of(0),
        east_gap=gap_of(mesh.size - 1),
        is_rising=mesh.ranks[0] < mesh.ranks[-1],
    )


class FlankedBlock(Driver):
    """The driver for a pattern with a `central_block`. It inverts the permutation if `swaps`."""

    method = "vincular"
    exponent = 1
    calls = prices.FLANKED_CALLS

    def __init__(self, mesh: Mesh, block: range, swaps: bool) -> None:
        shape = _shape_of(mesh, block)
        self._swaps = swaps
        self._complements = shape.shares_gap() and shape.west_gap == len(block)
        self._shape = _shape_of(mesh.complement(), block) if self._complements else shape
        self._size = mesh.size
        self._has_lone_points = len(block) < mesh.size
        self.complexity = "O(n log n)" if self._has_lone_points else "O(n)"

    def seconds(self, n: int, exact: bool) -> float:
        seconds = prices.FLANKED_ROW + n * self._size * prices.FLANKED_POINT
        seconds += self._inversion_seconds(n)
        if self._has_lone_points:
            seconds += prices.COUNTING_SWEEP * units.sweep(n)
        return seconds + units.sweep(n) if self._shape.shares_gap() else seconds

    def serial(self, n: int, exact: bool) -> float:
        return self.seconds(n, exact) if self._shape.shares_gap() else self._inversion_seconds(n)

    def memory(self, n: int, exact: bool) -> Memory:
        value_sums = 8 * (n + sum_tree_size(n)) if self._shape.shares_gap() else 0
        return Memory(16 * n if self._swaps or self._complements else 0, 5 * n + value_sums)

    def _inversion_seconds(self, n: int) -> float:
        return n * prices.INVERTED_POINT if self._swaps else 0.0

    def _oriented(self, perms: Array) -> Array:
        if self._swaps:
            perms = invert(perms, np.uint32)
        return np.uint32(perms.shape[1] - 1) - perms if self._complements else perms

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        rows, n = perms.shape
        if n < self._size:
            return read_sums(new_sums(rows), exact)
        inverting = rows * self._inversion_seconds(n)
        shared = (runner.run_one(lambda: self._oriented(perms), inverting), self._shape, exact)
        seconds = rows * self.seconds(n, exact) - inverting
        starts = n - len(self._shape.offsets) + 1
        parts = 1 if self._shape.shares_gap() else runner.pieces(starts, seconds)
        if self._has_lone_points:  # each part then marks all the values on one side of it first
            parts = min(parts, runner.workers)
        tasks = even_ranges(starts, parts)
        results = runner.each(_run, shared, tasks, parts, seconds)
        return functools.reduce(operator.add, (counts for _, counts in results))


def _run(shared: tuple[Array, kernel.Shape, bool], start: int, stop: int) -> Array:
    perms, shape, exact = shared
    rows, n = perms.shape
    sums = new_sums(rows)
    count = kernel.count_in_one_gap if shape.shares_gap() else kernel.count_apart
    count(perms, shape, start, stop, kernel.new_space(shape, n), sums)
    return read_sums(sums, exact)
