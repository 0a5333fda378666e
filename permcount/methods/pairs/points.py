"""The driver of the sums over rising pairs at each point, in the four reflections."""

import itertools
from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.base.rounding import ceil_div
from permcount.execution.runner import INLINE, Runner
from permcount.execution.work import Memory
from permcount.methods.pairs import points_kernel, prices
from permcount.methods.pairs.driver import south_west_counts
from permcount.methods.pairs.points_kernel import AS_A, AS_C, GROUP, PASSING, WIDTH
from permcount.methods.point_sums import ROUGH_SHIFT, PointSums

MOST_IN_FLOATS = 2**15
"""The largest n for which lanes of floats are exact: `GROUP`·n³ is then 2**53."""


class Reflection(NamedTuple):
    """A way to turn a permutation over, which makes the pairs in one quadrant rise."""

    reverses: bool
    complements: bool

    def of(self, perm: Array) -> Array:
        """The reflected permutation."""
        values = np.uint32(len(perm) - 1) - perm if self.complements else perm
        return np.ascontiguousarray(values[::-1] if self.reverses else values)


REFLECTIONS = tuple(itertools.starmap(Reflection, itertools.product((False, True), repeat=2)))
_DEGREES = (
    *(formula.count("*") + 2 for formula in AS_A),
    *(formula.count("*") + 3 for formula in PASSING),
    *(formula.count("*") + 2 for formula in AS_C),
)


class _RisingJob(NamedTuple):
    perm: Array
    scale: np.float64 | np.uint64
    """What multiplies each sum. Its type is that of the lanes."""
    parts: int
    """The tasks for each reflection."""


class RisingSums(PointSums):
    """Computes the sums of `points_kernel.py` at each point, for each of `REFLECTIONS` in turn."""

    degrees = _DEGREES * len(REFLECTIONS)
    most_points = 2**22

    def words(self, perm: Array, runner: Runner) -> Array:
        if len(perm) <= MOST_IN_FLOATS:
            return _all_sums(perm, np.float64(1), prices.RISING_IN_FLOATS, runner)
        return _all_sums(perm, np.uint64(1), prices.RISING_IN_WORDS, runner)

    def rough(self, perm: Array, runner: Runner) -> Array:
        return _all_sums(perm, np.float64(2**-ROUGH_SHIFT), prices.RISING_IN_FLOATS, runner)

    def seconds(self, n: int, exact: bool) -> float:
        pair = prices.RISING_IN_FLOATS if n <= MOST_IN_FLOATS else prices.RISING_IN_WORDS
        if exact and self.may_wrap(n):
            return _seconds(n, pair) + _seconds(n, prices.RISING_IN_FLOATS)
        return _seconds(n, pair)

    def memory(self, n: int) -> Memory:
        return Memory(8 * n * len(self.degrees), 8 * n * (2 * WIDTH + 3) + 2 * GROUP**2)


def _seconds(n: int, pair: float) -> float:
    """The time of one pass over the four reflections, at this price for an ordered pair."""
    meetings = n * (ceil_div(n, GROUP) + 1) / 2
    return len(REFLECTIONS) * meetings * (min(n, GROUP) / 2 * pair + prices.RISING_POINT)


def _all_sums(perm: Array, scale: np.float64 | np.uint64, pair: float, runner: Runner) -> Array:
    n = len(perm)
    seconds = _seconds(n, pair)
    groups = ceil_div(n, GROUP)
    startup = n * prices.RISING_POINT
    pieces = runner.pieces(len(REFLECTIONS) * groups, seconds, startup)
    job = _RisingJob(perm, scale, ceil_div(pieces, len(REFLECTIONS)))
    tasks = list(itertools.product(range(len(REFLECTIONS)), range(job.parts)))
    sums = np.zeros((len(REFLECTIONS), n, WIDTH), np.uint64)
    for (reflection, _), found in runner.each(_part, job, tasks, len(tasks), seconds):
        sums[reflection] += found
    return sums.swapaxes(1, 2).reshape(-1, n)


def _part(job: _RisingJob, reflection: int, part: int) -> Array:
    """A task's part of one reflection's sums, with a row for each of the original positions."""
    perm = REFLECTIONS[reflection].of(job.perm)
    n = len(perm)
    (qs,) = south_west_counts(perm[None], INLINE)
    space = points_kernel.new_space(n, type(job.scale))
    sums = np.zeros((n, WIDTH), np.uint64)
    points_kernel.rising_sums(perm, qs, part, job.parts, job.scale, space, sums.ravel())
    return sums[::-1] if REFLECTIONS[reflection].reverses else sums
