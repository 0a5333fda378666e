"""The three measures of dependence, as mean scores of the small subsets of a sample."""

import functools
import itertools
import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from permcount.algebra.pattern_sum import PatternSum, cleared
from permcount.stats.dependence import tied
from permcount.structures.patterns import Pattern, all_patterns, read_pattern

_CONCORDANT = ("1234", "1243", "2134", "2143", "3412", "3421", "4312", "4321")


class Measure(NamedTuple):
    """A statistic that is the mean `score` of the patterns of a sample's k-subsets.

    Under independence, ``scale * (n - 1)`` times it tends to the limit law of `limit_spectra`.
    """

    name: str
    score: Callable[[Pattern], Fraction]
    k: int
    scale: int
    with_ties: tied.Numerators | None
    excess: int
    """At n points, the statistic's variance is at most about 1 + excess/n times the limit law's."""
    settled_from: int
    """The n from which `excess` moves a p-value of 0.001 or more by under 5% of itself."""

    def integer_sum(self, n: int) -> tuple[PatternSum, int]:
        """The statistic at n points, as an integer sum of patterns and the divisor of its count."""
        total, denominator = _integer_sum(self.score, self.k)
        return total, denominator * math.comb(n, self.k)


@functools.cache
def _integer_sum(score: Callable[[Pattern], Fraction], k: int) -> tuple[PatternSum, int]:
    scores = PatternSum({pattern: score(pattern) for pattern in all_patterns(k)})
    return cleared(scores)


def _tau_star(pattern: Pattern) -> Fraction:
    is_concordant = pattern in map(read_pattern, _CONCORDANT)
    return Fraction(2, 3) if is_concordant else Fraction(-1, 3)


def _hoeffding(pattern: Pattern) -> Fraction:
    """Hoeffding's formula at n = 5, from each point's counts to the west, south and south-west."""
    total = 0
    for x, y in enumerate(pattern):
        q = sum(value < y for value in pattern[:x])
        total += 6 * q * (q - 1) + x * (x - 1) * y * (y - 1) - 6 * (x - 1) * (y - 1) * q
    return Fraction(total, 120)


def _blum_kiefer_rosenblatt(pattern: Pattern) -> Fraction:
    parts = (_tau_star(read_pattern(part)) for part in itertools.combinations(pattern, 4))
    return sum(parts, Fraction(0)) / 5 / 24 - _hoeffding(pattern) / 2


TAU_STAR = Measure("τ*", _tau_star, 4, 1, tied.tau_star_numerators, excess=7, settled_from=300)
HOEFFDING = Measure(
    "Hoeffding's D", _hoeffding, 5, 36, tied.hoeffding_numerators, excess=12, settled_from=500
)
BLUM_KIEFER_ROSENBLATT = Measure(
    "Blum, Kiefer and Rosenblatt's R",
    _blum_kiefer_rosenblatt,
    5,
    36,
    None,
    excess=7,
    settled_from=300,
)
