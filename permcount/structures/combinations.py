"""Combinations by their numbers in colexicographic order, so that a range of them can be listed.

The combination p₀ < p₁ < … has the number ΣC(pᵢ, i + 1).
"""

import math

import numpy as np

from permcount.base.aliases import Array


def binomial_table(n: int, k: int) -> Array:
    """C(p, i + 1) at [p, i], for p < n and i < k, as uint64."""
    table = [[math.comb(place, i + 1) for i in range(k)] for place in range(n)]
    return np.array(table, np.uint64).reshape(n, k)


def combinations_at(numbers: range, n: int, k: int) -> Array:
    """A rising row for each of these combinations of k among n places.

    Examples
    --------
    >>> combinations_at(range(1, 4), 4, 2).tolist()
    [[0, 2], [1, 2], [0, 3]]
    """
    table = binomial_table(n, k)
    left = np.arange(numbers.start, numbers.stop, dtype=np.uint64)
    places = np.empty((len(numbers), k), np.int64)
    for i in reversed(range(k)):
        places[:, i] = table[:, i].searchsorted(left, "right") - 1
        left -= table[places[:, i], i]
    return places
