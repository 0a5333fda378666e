"""What the ties of ranked variables say about which null law suits them."""

from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array


class Spread(NamedTuple):
    """For each of some variables, how far it is from constant, and from binary."""

    levels: Array
    outside_one: Array
    """The points outside its commonest level."""
    outside_two: Array
    """The points outside its two commonest levels."""

    @classmethod
    def of(cls, margins: list[Array]) -> "Spread":
        """With an entry for each variable, from the counts of its levels."""
        rows = []
        for counts in margins:
            second, first = np.partition(np.append(counts, 0), -2)[-2:]
            n = counts.sum()
            rows.append((len(counts), n - first, n - first - second))
        return cls(*np.array(rows, np.int64).T)


def effective_sizes(n: int, spread: Spread, pairs: Array) -> Array:
    """For each pair of variables, the points expected outside the commonest level of both."""
    return spread.outside_one[pairs].prod(axis=1) / n
