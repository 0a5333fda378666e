"""Standard errors by the jackknife: from the spread of an estimate as points are left out of it.

Counts by point give the estimate without each single point. Where those cost too much, the points
are left out in *groups*.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.base.rounding import ceil_div
from permcount.batch.rows import Rows, random_rows
from permcount.batch.running import rows_work, run_batch
from permcount.by_point.basis import RISING_SUMS
from permcount.by_point.calls import run_by_point
from permcount.by_point.ways import MOST_BY_POINT, formulas_for
from permcount.estimates import prices
from permcount.estimates.densities import Densities
from permcount.execution.options import Options
from permcount.execution.work import Memory, Work
from permcount.planning.planner import plan
from permcount.planning.plans import Job
from permcount.reading.permutations import rank_perm
from permcount.reading.ranking import close_gaps
from permcount.reading.values import Values

MOST_GROUPS = 100
MOST_QUADRATIC = 2**15
"""The most points for which counts by point are used, where they take O(n²).

This and `_GROUPS_SEED` decide a result, so they must not change.
"""
_GROUPS_SEED = 0
_ENTRIES_AT_ONCE = 2**16


class Jackknifed(NamedTuple):
    """Some estimates, their standard errors, and in how many ways points were left out."""

    values: Array
    errors: Array
    replicates: int


def jackknife(values: Values, densities: Densities, options: Options) -> Jackknifed:
    """The densities of a permutation of more than k points, with their standard errors."""
    n = len(values.keys)
    if _goes_by_point(densities, n):
        return _by_point(run_by_point(values, densities.target, None, options), densities)
    return _by_groups(values, densities, options)


def group_numbers(n: int) -> Array:
    """Deal n points evenly into groups, at random, but in the same way every time."""
    (shuffled,) = random_rows(n, 1, _GROUPS_SEED).perms()
    return (shuffled % np.uint32(MOST_GROUPS)).astype(np.uint8)


def standard_errors(left_out: Array) -> Array:
    """The jackknife's errors, from a row of estimates without each group."""
    groups = len(left_out)
    return np.sqrt((groups - 1) * (left_out - left_out[0]).var(axis=0))


def _goes_by_point(densities: Densities, n: int) -> bool:
    """Whether to leave out single points. It depends on no price, so neither does the result."""
    is_short = n <= MOST_GROUPS or n - ceil_div(n, MOST_GROUPS) < densities.k
    if is_short or densities.k < MOST_BY_POINT:
        return True
    if densities.k > MOST_BY_POINT:
        return False
    return n <= MOST_QUADRATIC or formulas_for(densities.target, None, RISING_SUMS).extra is None


def _by_point(counts: Array, densities: Densities) -> Jackknifed:
    """Without the point i, a count is less by c_i. So the spread of those gives the error."""
    counts = np.asarray(counts)
    n, k = len(counts), densities.k
    subsets = densities.denominator * math.comb(n, k)
    if counts.dtype != object and int(counts.max()) - int(counts.min()) >= 2**63:
        counts = counts.astype(object)  # a difference of two counts would wrap
    step = max(1, _ENTRIES_AT_ONCE // densities.width)
    chunks = [counts[start : start + step] for start in range(0, n, step)]
    totals = np.sum([_exact_totals(chunk) for chunk in chunks], axis=0)
    values = np.array(totals / (k * subsets), float)
    rest = densities.denominator * math.comb(n - 1, k)
    means = (totals // n).astype(counts.dtype)
    squares = sum(np.square(_as_floats(chunk - means, rest)).sum(axis=0) for chunk in chunks)
    excess = _as_floats(totals % n, n * rest)  # the part of the mean that `means` lacks
    variances = np.maximum(0, squares / n - np.square(excess))
    return Jackknifed(values, np.sqrt((n - 1) * variances), n)


def _exact_totals(counts: Array) -> Array:
    """The sum of each column, in Python ints."""
    if counts.dtype == object:
        return counts.sum(axis=0)
    high, low = (counts >> 32).sum(axis=0), (counts & (2**32 - 1)).sum(axis=0)
    return (high.astype(object) << 32) + low.astype(object)


def _as_floats(numerators: Array, denominator: int) -> Array:
    if numerators.dtype == object:
        return (numerators / denominator).astype(float)
    return numerators * (1 / denominator)


@dataclass(frozen=True)
class _RowsWithoutGroups(Rows):
    """The permutation `whole` without one group. Row `MOST_GROUPS` leaves out none."""

    whole: Array
    groups: Array

    @property
    def seconds(self) -> float:
        return self.n * prices.KEPT_POINT

    def perms(self) -> Array:
        perms = np.empty((len(self.places), self.n), np.uint32)
        for row, group in enumerate(self.places):
            perms[row], _ = close_gaps(self.whole[self.groups != group], len(self.whole))
        return perms


def _by_groups(values: Values, densities: Densities, options: Options) -> Jackknifed:
    """Count in the whole permutation and without each group, as one batch."""
    n, k = len(values.keys), densities.k
    size, larger = divmod(n, MOST_GROUPS)
    lengths = {
        n - size - 1: range(larger),
        n - size: range(larger, MOST_GROUPS),
        n: range(MOST_GROUPS, MOST_GROUPS + 1),
    }
    unread = np.zeros(0, np.uint32)
    shortest = _RowsWithoutGroups(n - size - 1, range(MOST_GROUPS), unread, unread)
    least = plan(Job(densities.target, shortest.n, MOST_GROUPS, options.speedup, options.limit))
    options.check(rows_work(shortest, least).after(Work(0, 0, Memory(9 * n))))
    (perm,), groups = rank_perm(values), group_numbers(n)
    batch: list[Rows] = [
        _RowsWithoutGroups(*rows, perm, groups) for rows in lengths.items() if rows[1]
    ]
    counts = np.asarray(run_batch(batch, densities.target, "auto", options)).astype(object)
    subsets = [densities.denominator * math.comb(rows.n, k) for rows in batch for _ in rows.places]
    shares = (counts / np.array(subsets, object)[:, None]).astype(float)
    return Jackknifed(shares[-1], standard_errors(shares[:-1]), MOST_GROUPS)
