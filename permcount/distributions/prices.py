"""The prices of exact distributions."""

import math

from permcount.execution.units import NS

CENSUS_STEP = 6 * NS
CENSUS_COUNT = 0.8 * NS
TALLIED_ROW = 40 * NS
TALLIED_TOTAL = 1500 * NS
UNPACKED_COUNT = 100 * NS
"""An entry of a large joint distribution in a dict, and each of its counts."""


def census_search(n: int, k: int) -> float:
    """The search for a pattern of k points in one block of permutations of n points.

    A choice of j positions is followed up if any lane has the pattern's first j points there.
    """
    choices = (math.comb(n, j) * min(1, 30 / math.factorial(j)) for j in range(1, k + 1))
    return (3 * k + sum(choices)) * CENSUS_STEP
