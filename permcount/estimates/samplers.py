"""The two ways to draw from a permutation: tuples of k points, or larger subsets to count in.

Either gives unbiased densities. What a seed draws depends on the constants here, so they must not
change.
"""

import functools
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from permcount.algebra.pattern_sum import PatternSum, integer_terms, terms_of
from permcount.base.aliases import Array
from permcount.base.rounding import ceil_div
from permcount.estimates import prices, tuples_kernel
from permcount.estimates.densities import Densities
from permcount.estimates.tuples_kernel import FIELDS, OVERHANG, STARTS_STEP, TUPLES_A_START
from permcount.execution import units
from permcount.execution.options import Options
from permcount.execution.runner import INLINE, Runner
from permcount.planning.planner import plan
from permcount.planning.plans import Job
from permcount.reading.ranking import sort_rows
from permcount.structures.patterns import MAX_PROFILE, pattern_rows

_STARTS_AT_ONCE = 2**14
_POINTS_AT_ONCE = 2**15
_MOST_SPARE_POINTS = 32
_SCREENED = 4
"""The size of the short patterns by which subsets are passed over."""


class Sampler(ABC):
    """Draws *blocks* of points from a permutation. Their size is in units of `unit` points."""

    unit: int
    most_units: int
    """The largest block, which keeps a task short."""
    most_whole = 32
    """Up to this many points, the permutation is counted whole."""

    @abstractmethod
    def unit_seconds(self) -> float:
        """The time of one unit."""

    @abstractmethod
    def draw(self, perm: Array, size: int, rng: np.random.Generator, runner: Runner) -> Array:
        """The densities in one block of `size` units."""


def sampler_for(densities: Densities, n: int, options: Options) -> Sampler:
    """Tuples as far as profiles reach. A longer pattern is too rare among them."""
    if densities.k <= MAX_PROFILE:
        return TupleSampler(densities, n)
    return SubsetSampler(densities, n, options)


class TupleSampler(Sampler):
    """Finds the pattern of each of many random k-tuples, for k up to 8."""

    unit = STARTS_STEP
    most_units = 2**15

    def __init__(self, densities: Densities, n: int) -> None:
        self._densities = densities
        self._n = n
        target = densities.target
        if isinstance(target, int):
            self._codes = _all_codes(target)
        else:
            terms = integer_terms(target)
            self._codes = codes_of(np.array(list(terms), np.int64))
            self._coefficients = np.array(list(terms.values()), object)

    def unit_seconds(self) -> float:
        each = self._densities.k**2 * prices.COMPARED_PAIR + prices.TALLIED_TUPLE
        draw = prices.DRAWN_POSITION * units.cache_factor(self._n // 100)
        return self.unit * (draw + TUPLES_A_START * each)

    def draw(self, perm: Array, size: int, rng: np.random.Generator, runner: Runner) -> Array:
        k = self._densities.k
        starts = size * self.unit
        tallies = np.zeros((1 << FIELDS[k]) + 1, np.uint32)
        ys, codes = np.empty((2, min(starts, _STARTS_AT_ONCE) + OVERHANG), np.uint32)
        for count in _chunks(starts, _STARTS_AT_ONCE):
            xs = rng.integers(len(perm), size=count + OVERHANG, dtype=np.uint32)
            tuples_kernel.tally_tuples(perm, xs, k, ys, codes, tallies)
        tuples = TUPLES_A_START * starts - int(tallies[-1])
        counts = tallies[self._codes]
        if isinstance(self._densities.target, int):
            return counts / tuples
        total = counts.astype(object) @ self._coefficients
        return np.array([total / (tuples * self._densities.denominator)], float)


def codes_of(patterns: Array) -> Array:
    """The code that `tuples_kernel` gives each row of 0-based patterns."""
    codes = np.zeros(len(patterns), np.int64)
    for x in range(patterns.shape[1]):
        south_west = (patterns[:, :x] < patterns[:, x, None]).sum(axis=1, dtype=np.int64)
        codes |= south_west << FIELDS[x]
    return codes


@functools.cache
def _all_codes(k: int) -> Array:
    return codes_of(pattern_rows(k))


class SubsetSampler(Sampler):
    """Counts a sum of patterns exactly in random subsets, of up to three times their size.

    The subsets are disjoint for as long as the permutation has points left. So in a short one each
    point is used about equally often, which lowers the error.

    A search can take long to find nothing in a nearly sorted subset. So a subset is passed over if
    it lacks a short pattern that an occurrence would contain.
    """

    most_units = 2**10

    def __init__(self, densities: Densities, n: int, options: Options) -> None:
        self.unit = densities.k + min(2 * densities.k, _MOST_SPARE_POINTS)
        self.most_whole = max(self.most_whole, self.unit)
        self._divisor = densities.denominator * math.comb(self.unit, densities.k)
        rows = ceil_div(_POINTS_AT_ONCE, self.unit)
        self._plan = plan(Job(densities.target, self.unit, rows, 1, options.limit))
        self._screen = plan(Job(_SCREENED, self.unit, rows))
        assert isinstance(densities.target, PatternSum)
        terms = np.array(list(terms_of(densities.target)), np.uint32)
        within_terms = plan(Job(_SCREENED, densities.k, len(terms))).run(terms, INLINE)
        self._needed = np.flatnonzero(within_terms.all(axis=0))
        """The short patterns that every term contains."""

    def unit_seconds(self) -> float:
        return self.unit * prices.SUBSET_POINT + self._screen.work.seconds + self._plan.work.seconds

    def draw(self, perm: Array, size: int, rng: np.random.Generator, runner: Runner) -> Array:
        n, m = len(perm), self.unit
        total = 0
        for rows in _chunks(size, self._plan.job.rows):
            drawn = [rng.choice(n, m * count, replace=False) for count in _chunks(rows, n // m)]
            positions = np.sort(np.concatenate(drawn).reshape(rows, m), axis=1)
            subsets, _, _ = sort_rows(perm[positions], stable=False)
            may_hold = self._screen.run(subsets, runner)[:, self._needed].all(axis=1)
            if may_hold.any():
                total += self._plan.run(subsets[may_hold], runner).sum(dtype=object)
        return np.array([total / (size * self._divisor)], float)


def _chunks(count: int, most: int) -> Iterator[int]:
    """Sizes of at most `most` that add up to `count`."""
    return (min(most, count - start) for start in range(0, count, most))
