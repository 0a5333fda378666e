"""The method "cycles": the 4-cycle sum that completes the 4-profile."""

import functools
from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.base.rounding import ceil_div
from permcount.execution import units
from permcount.execution.integers import WORD, new_sums, read_sums
from permcount.execution.runner import Runner
from permcount.execution.work import Memory
from permcount.methods.cycles import kernel, prices
from permcount.methods.driver import Driver

_ONE_BAND = 31
"""A shift by which every value falls in band 0."""


class _CyclesJob(NamedTuple):
    perms: Array
    inverses: Array
    cells: Array
    cuts: Array
    shift: int
    strip_shift: int
    exact: bool


class Cycles(Driver):
    """trace(XYXY), in blocks of ``2**shift``; by default the cheapest that is exact."""

    method = "cycles"
    complexity = "Õ(n^(3/2))"
    exponent = 1.5
    calls = prices.CALLS

    def __init__(self, shift: int | None = None, strip_shift: int | None = None) -> None:
        self._shift = shift
        self._strip_shift = strip_shift

    def shift(self, n: int) -> int:
        """The logarithm of the block size."""
        if self._shift is not None:
            return self._shift
        shifts = range(kernel.LEAF_SHIFT, kernel.MOST_SHIFT + 1)
        exact = (shift for shift in shifts if kernel.COLUMNS * n << 3 * shift < WORD)
        return min(exact, key=lambda shift: sum(_seconds(n, shift)))

    def seconds(self, n: int, exact: bool) -> float:
        return sum(_seconds(n, self.shift(n))) + self.serial(n, exact)

    def serial(self, n: int, exact: bool) -> float:
        return units.sweep(n)

    def memory(self, n: int, exact: bool) -> Memory:
        shift = self.shift(n)
        table = 2 * kernel.ROW * ((kernel.COLUMNS << shift) + (n >> shift))
        cuts = 4 * (n >> _strip_shift(n, shift)) * (n >> shift)
        return Memory(8 * n + cuts, 5 * n + table)

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        rows, n = perms.shape
        shift = self.shift(n)
        strip = max(shift, self._strip_shift or _strip_shift(n, shift))
        columns = ceil_div(n, 1 << shift)
        strips = ceil_div(n, 1 << strip)
        cuts = np.empty((rows, strips * columns + 1), np.uint32)
        job = _CyclesJob(
            perms, np.empty_like(perms), np.empty_like(perms), cuts, shift, strip, exact
        )
        sort = functools.partial(
            kernel.sort_cells, perms, shift, strip, job.inverses, job.cells, cuts
        )
        runner.run_one(sort, rows * units.sweep(n))
        coarse, fine = (rows * seconds for seconds in _seconds(n, shift))
        groups = ceil_div(columns, kernel.COLUMNS)
        total = runner.sum_ranges(_coarse, job, groups, coarse, startup_seconds=coarse / groups / 3)
        return total + runner.sum_ranges(_fine, job, columns, fine, growth=0.9)


def _strip_shift(n: int, shift: int) -> int:
    """For 32 to 64 points of a band in a strip, or as many as a point's word has room for."""
    return min(max(shift, n.bit_length() - shift + 5), 32 - kernel.MOST_SHIFT)


def _seconds(n: int, shift: int) -> tuple[float, float]:
    """Of the coarse part, and of the fine one."""
    return prices.coarse_trace(n, 1 << shift, kernel.COLUMNS), prices.fine_trace(n, 1 << shift)


def _coarse(job: _CyclesJob, first: int, last: int) -> Array:
    rows, n = job.perms.shape
    sums = new_sums(rows)
    space = kernel.new_space(n, job.shift)
    kernel.coarse_trace(job.perms, first, last, job.shift, _ONE_BAND, space, sums)
    kernel.coarse_trace(job.inverses, first, last, job.shift, job.shift, space, sums)
    return read_sums(sums, job.exact)


def _fine(job: _CyclesJob, first: int, last: int) -> Array:
    perms, _, cells, cuts, shift, strip_shift, exact = job
    leaves, roots = kernel.new_fine_tree(strip_shift)
    sums = new_sums(len(perms))
    kernel.fine_trace(perms, cells, cuts, first, last, shift, strip_shift, leaves, roots, sums)
    return read_sums(sums, exact)
