"""The widths of the strips: the bounds within which they are exact, and the quickest ones."""

import functools
import math
from typing import NamedTuple

from permcount.base.rounding import ceil_div
from permcount.execution.integers import WORD
from permcount.methods.strips import near_kernel, paths_kernel, prices
from permcount.methods.strips.far_kernel import Widths
from permcount.methods.strips.kernel import RUNS, SIDES, Cuts, Wanted

_LANE = 2**32


class PartTimes(NamedTuple):
    """The estimated seconds of the parts that depend on the widths."""

    inner: float
    near: float
    far: float


def part_times(n: int, cuts: Cuts, wanted: Wanted) -> PartTimes:
    """The estimated times for n points."""
    share = (wanted.east + wanted.west) / SIDES
    if not share:
        return PartTimes(0, 0, 0)
    whole_groups, rest = divmod(n, cuts.group)
    inner_pairs = whole_groups * cuts.group**2 + rest**2
    inner = inner_pairs / 2 * prices.INNER_PAIR + n * prices.INNER_POINT
    entry = prices.NEAR_ENTRY * (1 + cuts.group / prices.SLOW_GROUP)
    meetings = n * (ceil_div(n, cuts.group) - 1)
    near = n * cuts.group * prices.ROW_ENTRY
    near += meetings * (prices.NEAR_POINT * (1 + share) / 2 + share * entry * cuts.run / 4)
    outer_pairs = n**2 - inner_pairs
    bundle = RUNS * cuts.run
    steps = outer_pairs / bundle + (-n % bundle) / bundle * (n - rest)
    far = steps * prices.FAR_STEP + outer_pairs / cuts.subgroup * prices.FAR_POINT
    return PartTimes(inner, near, far * share * (1 if wanted.by_u else prices.FAR_WITHOUT_U))


def far_widths(n: int, subgroup: int) -> Widths:
    """The narrowest digits, and the longest period, that are exact in n points."""
    subgroups = (WORD - 1) // (subgroup * n * (n + subgroup))
    return Widths(ceil_div(n.bit_length(), 2), subgroup * min(subgroups, n))


def is_exact(n: int, cuts: Cuts) -> bool:
    """Whether no word or lane can overflow, in any permutation of n points."""
    digit_bits, period = far_widths(n, cuts.subgroup)
    largest_weight = max(2**digit_bits - 1, (RUNS - 1) * cuts.run + cuts.run // 2)
    return (
        cuts.run <= near_kernel.MOST_RUN
        and cuts.group <= near_kernel.MOST_GROUP
        and cuts.subgroup <= paths_kernel.LEAVES
        and math.comb(cuts.subgroup, 2) * largest_weight < _LANE
        and period > 0
    )


@functools.lru_cache(maxsize=256)
def quickest_cuts(n: int, wanted: Wanted) -> Cuts:
    """The exact widths with the least estimated time.

    A subgroup is as large as it can be, and a bundle is a whole number of subgroups.
    """
    units = range(paths_kernel.LEAVES // RUNS, 1, -1)
    unit = next((u for u in units if is_exact(n, Cuts(u, RUNS * u, RUNS * u))), 1)
    smallest = Cuts(unit, RUNS * unit, RUNS * unit)
    choices = (
        Cuts(run, smallest.subgroup, group)
        for run in range(unit, near_kernel.MOST_RUN + 1, unit)
        for group in range(RUNS * run, min(n, near_kernel.MOST_GROUP + 1), RUNS * run)
    )
    exact = (cuts for cuts in choices if is_exact(n, cuts))
    return min(exact, key=lambda cuts: sum(part_times(n, cuts, wanted)), default=smallest)
