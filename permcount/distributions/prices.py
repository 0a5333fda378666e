"""The prices of exact distributions."""

import math

from permcount.execution.units import NS

TOP_TWO_STEP = 6 * NS  # one choice of positions, in all the lanes [distribution]
TOP_TWO_COUNT = 0.8 * NS  # tallying the count of one permutation [distribution of 21]
TALLIED_ROW = 40 * NS  # making one permutation, and tallying its count [distribution by rows]
TALLIED_TOTAL = 1500 * NS  # one entry of a large joint distribution, in a dict [joint distribution]
UNPACKED_COUNT = 100 * NS  # each count of such an entry [joint distribution]


def top_two_search(n: int, k: int) -> float:
    """The search for a pattern of k points in one block of permutations of n points.

    A choice of j positions is followed up if any lane has the pattern's first j points there.
    """
    choices = (math.comb(n, j) * min(1, 30 / math.factorial(j)) for j in range(1, k + 1))
    return (3 * k + sum(choices)) * TOP_TWO_STEP
