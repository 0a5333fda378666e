"""The driver of the 4-cycle sum, which with corner trees gives the 4-profile."""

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


class Blocked(NamedTuple):
    """Some permutations in the forms that the kernels read."""

    perms: Array
    inverses: Array
    strips: kernel.SortedStrips


class _CyclesJob(NamedTuple):
    blocked: Blocked
    exact: bool


class Cycles(Driver):
    """Computes trace(XYXY) in blocks of ``2**shift`` points; by default the cheapest exact size."""

    method = "cycles"
    complexity = "Õ(n^(3/2))"
    exponent = 1.5
    calls = prices.CALLS

    def __init__(self, shift: int | None = None, strip_shift: int | None = None) -> None:
        self._shift = shift
        self._strip_shift = strip_shift

    def shift(self, n: int) -> int:
        """The base-2 logarithm of the block size for n points."""
        if self._shift is not None:
            return self._shift
        shifts = range(kernel.LEAF_SHIFT, kernel.MOST_SHIFT + 1)
        exact = (shift for shift in shifts if ((kernel.COLUMNS * n) << (3 * shift)) < WORD)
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
        job = _CyclesJob(cut_into_blocks(perms, shift, self._strip_shift, runner), exact)
        columns = ceil_div(n, 1 << shift)
        coarse, fine = (rows * seconds for seconds in _seconds(n, shift))
        groups = ceil_div(columns, kernel.COLUMNS)
        total = runner.sum_ranges(_coarse, job, groups, coarse, startup_seconds=coarse / groups / 3)
        return total + runner.sum_ranges(_fine, job, columns, fine, growth=0.9)


def cut_into_blocks(perms: Array, shift: int, strip_shift: int | None, runner: Runner) -> Blocked:
    """Invert and sort the rows, for blocks of ``2**shift``. By default, strips fit the cache."""
    rows, n = perms.shape
    strip_shift = max(shift, strip_shift or _strip_shift(n, shift))
    cells = ceil_div(n, 1 << strip_shift) * ceil_div(n, 1 << shift)
    cuts = np.empty((rows, cells + 1), np.uint32)
    strips = kernel.SortedStrips(np.empty_like(perms), cuts, shift, strip_shift)
    blocked = Blocked(perms, np.empty_like(perms), strips)
    runner.run_one(functools.partial(kernel.sort_strips, *blocked), rows * units.sweep(n))
    return blocked


def _strip_shift(n: int, shift: int) -> int:
    """The shift for 32 to 64 points of a band in a strip, or the most that packs in 32 bits."""
    return min(max(shift, n.bit_length() - shift + 5), 32 - kernel.MOST_SHIFT)


def _seconds(n: int, shift: int) -> tuple[float, float]:
    """The time of the two coarse traces, and that of the fine one."""
    return prices.coarse_trace(n, 1 << shift, kernel.COLUMNS), prices.fine_trace(n, 1 << shift)


def _coarse(job: _CyclesJob, first: int, last: int) -> Array:
    perms, inverses, strips = job.blocked
    rows, n = perms.shape
    sums = new_sums(rows)
    shift = strips.shift
    space = kernel.new_space(n, shift)
    kernel.coarse_trace(perms, first, last, shift, kernel.ONE_BAND, space, sums)
    kernel.coarse_trace(inverses, first, last, shift, shift, space, sums)
    return read_sums(sums, job.exact)


def _fine(job: _CyclesJob, first: int, last: int) -> Array:
    perms, _, strips = job.blocked
    sums = new_sums(len(perms))
    kernel.fine_trace(perms, strips, first, last, kernel.new_fine_tree(strips.strip_shift), sums)
    return read_sums(sums, job.exact)
