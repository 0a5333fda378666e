"""Summaries of how variables are tied, which decide the null law. A *level* is a distinct value."""

from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array


class Spread(NamedTuple):
    """For each of some variables, how far it is from constant, and from binary.

    Levels with 90, 7 and 3 points give `levels` 3, `outside_one` 10 and `outside_two` 3.
    """

    levels: Array
    outside_one: Array
    outside_two: Array

    @classmethod
    def of(cls, margins: list[Array]) -> "Spread":
        """From each variable's margin, which is the number of points at each of its levels."""
        rows = []
        for counts in margins:
            second, first = np.partition(np.append(counts, 0), -2)[-2:]
            n = counts.sum()
            rows.append((len(counts), n - first, n - first - second))
        return cls(*np.array(rows, np.int64).T)


def effective_sizes(n: int, spread: Spread, pairs: Array) -> Array:
    """For each pair of variables, the points expected outside the commonest level of both."""
    return spread.outside_one[pairs].prod(axis=1) / n
