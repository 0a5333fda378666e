"""The driver of the sums over all pairs of points, which complete the 4- and 5-profile."""

import functools
import math
from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.base.rounding import ceil_div
from permcount.execution.integers import WORD, new_sums, read_sums
from permcount.execution.runner import Runner
from permcount.execution.work import Memory
from permcount.methods.corner.driver import Corner
from permcount.methods.corner.program import SOUTH_WEST, Builder
from permcount.methods.driver import Driver, remembered
from permcount.methods.pairs import kernel, prices, short_kernel, short_sums_kernel

MAX_POINTS = 500_000_000
_GROUP_STEP = 32


class _LongJob(NamedTuple):
    perms: Array
    frame: kernel.WindowFrame
    m: int
    period: int
    full: bool
    exact: bool


class _ShortJob(NamedTuple):
    perms: Array
    qs: Array | None
    """None if only ΣUV is wanted."""
    exact: bool


class LongPairs(Driver):
    """Computes the sum ΣUV of `kernel.py`, or if `full` every sum in `kernel.SUMS`, for any n.

    `group` limits the points in a group, to stay in cache, and `period` those between two flushes.
    """

    method = "pairs"
    complexity = "O(n^2)"
    exponent = 2
    calls = prices.ALL_CALLS

    def __init__(self, full: bool, group: int = 768, period: int = 8192) -> None:
        self.full = full
        self._group = group
        self._period = period
        self.width = len(kernel.SUMS) if full else 1

    def seconds(self, n: int, exact: bool) -> float:
        m = self._group_size(n)
        return n * (n + 2 * m) / 2 * prices.ALL_PAIR + n * (n / m + 3) / 2 * prices.ALL_POINT

    def memory(self, n: int, exact: bool) -> Memory:
        return Memory(21 * n, n + 2 * (self._group_size(n) + 64) ** 2)

    def _group_size(self, n: int) -> int:
        """The points in a group. More share the work for each point a, but cost more to set up."""
        best = _GROUP_STEP * (1 + int(6 * math.sqrt(n)) // _GROUP_STEP)
        return exact_widths(max(n, 1), min(self._group, best), self._period)[0]

    def widths(self, n: int) -> tuple[int, int]:
        """The size of a group and the period of the flushes, such that no lane can overflow."""
        if n > MAX_POINTS:
            raise ValueError(f"the method 'pairs' takes at most {MAX_POINTS:,} points")
        return exact_widths(n, self._group_size(n), self._period)

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        rows, n = perms.shape
        m, period = self.widths(n)
        frame = kernel.WindowFrame(0, perms, south_west_counts(perms, runner), np.zeros_like(perms))
        job = _LongJob(perms, frame, m, period, self.full, exact)
        seconds = rows * self.seconds(n, exact)
        return runner.sum_ranges(_run_long, job, ceil_div(n, m), seconds, growth=1)


class Pairs(LongPairs):
    """A `LongPairs` that takes the quicker `short_kernel.py` wherever the rows fit its lanes."""

    def __init__(self, full: bool) -> None:
        super().__init__(full)
        self.calls = prices.ALL_CALLS if full else prices.UV_CALLS

    @remembered
    def seconds(self, n: int, exact: bool) -> float:
        if n > short_kernel.MAX_POINTS:
            return super().seconds(n, exact)
        groups = ceil_div(n, short_kernel.GROUP)
        if self.full:
            return n * (groups * prices.ALL_PASSING + prices.ALL_JOINING)
        return n * ((groups - 1) / 2 * prices.UV_PASSING + prices.UV_JOINING)

    def memory(self, n: int, exact: bool) -> Memory:
        if n > short_kernel.MAX_POINTS:
            return super().memory(n, exact)
        return Memory(21 * n if self.full else 0, (148 if self.full else 4) * n + 2**16)

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        rows, n = perms.shape
        if n > short_kernel.MAX_POINTS:
            return super()._evaluate(perms, runner, exact)
        job = _ShortJob(perms, south_west_counts(perms, runner) if self.full else None, exact)
        return runner.sum_ranges(
            _run_short,
            job,
            ceil_div(n, short_kernel.GROUP),
            rows * self.seconds(n, exact),
            growth=0 if self.full else 1,
            startup_seconds=rows * n * prices.ALL_PASSING,
        )


def exact_widths(n: int, group: int, period: int) -> tuple[int, int]:
    """A group's size and the flushes' period, cut down until no lane can overflow in n points."""
    m = max(1, min(group, n, (2**32 - 1) // n))
    return m, min(period, (WORD - 1) // (m * n**2))


def south_west_counts(perms: Array, runner: Runner) -> Array:
    """Each point's q, the number of points to its south-west, in uint32."""
    return _south_west_driver().vectors(perms, runner, False)[0].astype(np.uint32)


@functools.cache
def _south_west_driver() -> Corner:
    builder = Builder()
    return Corner(builder.finish([builder.sum(SOUTH_WEST, builder.one)]), 2)


def corrected(sums: Array, exact: bool) -> Array:
    """The values of `kernel.SUMS`, from the 192-bit sums that `kernel.all_sums` added to."""
    values = read_sums(sums, exact)
    values[:, kernel.PLAIN + kernel.TIMES_V] -= values[:, kernel.CORRECTIONS]
    values[:, kernel.RISING + kernel.TIMES_V] -= values[:, kernel.CORRECTIONS + 1]
    return values[:, : len(kernel.SUMS)]


def _run_long(job: _LongJob, first: int, last: int) -> Array:
    rows, n = job.perms.shape
    space = kernel.new_space(n, job.m)
    sums = new_sums(rows, kernel.CORRECTIONS + 2)
    kernel.all_sums(job.perms, job.frame, job.m, job.period, not job.full, first, last, space, sums)
    values = corrected(sums, job.exact)
    return values if job.full else values[:, :1]


def _run_short(job: _ShortJob, first: int, last: int) -> Array:
    rows, n = job.perms.shape
    space = short_kernel.new_space(n)
    if job.qs is None:
        sums = new_sums(rows)
        short_kernel.uv_sum(job.perms, first, last, tuple(space), sums)
    else:
        sums = new_sums(rows, len(kernel.SUMS))
        more = short_sums_kernel.new_sums_space(n)
        short_sums_kernel.all_sums(job.perms, job.qs, first, last, space, more, sums)
    return read_sums(sums, job.exact)
