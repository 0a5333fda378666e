"""From the user's data to permutations: one, a pair of columns, or many rows."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from permcount.base.aliases import PermutationLike, Ranks, Seed, Ties
from permcount.base.errors import Place, errors_at
from permcount.reading import foreign
from permcount.reading.batches import is_matrix, numbered_rows, read_batch
from permcount.reading.ranking import rank_without_sorting
from permcount.reading.shapes import check_ranking_memory
from permcount.reading.ties import DISTINCT, TiePolicy
from permcount.reading.values import Nested, Values, listed, read_if_flat, read_values


def read_perm(data: Any) -> Ranks:
    """One checked permutation, in the shape (1, n) that every kernel reads."""
    return rank_perm(read_values(data))


def rank_perm(values: Values) -> Ranks:
    """Rank values that must be distinct, as a permutation in the shape (1, n)."""
    perms = rank_without_sorting(values.keys[None]) if values.missing is None else None
    return DISTINCT.rank(values).ranks[None] if perms is None else perms


def standardize(
    values: PermutationLike, *, ties: Ties = "raise", rng: Seed = None
) -> NDArray[np.int64]:
    """Replace each value by its rank, which gives a 0-based permutation.

    Parameters
    ----------
    values : sequence, array or str
        Comparable values. In a 2-D array, a table or a list of rows, each row is ranked by
        itself; rows of several lengths come back as a list. A single column is one sequence.
    ties : {"raise", "first", "random"}
        Whether equal values are an error, are ranked in order of appearance, or are
        ranked at random.
    rng : seed or numpy.random.Generator, optional
        For ``ties="random"``.

    Examples
    --------
    >>> standardize([0.5, -1.0, 7.0])
    array([1, 0, 2])
    >>> standardize([3, 1, 3], ties="first")
    array([1, 0, 2])
    >>> standardize([[5, 5, 0], [7, 8, 9]], ties="first")
    array([[1, 2, 0],
           [0, 1, 2]])
    """
    policy = TiePolicy.checked(ties, rng)
    if isinstance(values, Iterator):
        values = listed(values)
    flat = read_if_flat(values)
    if isinstance(flat, Nested):
        return _standardize_rows(read_batch(values), policy)
    check_ranking_memory(len(flat.keys), 12)
    return policy.rank(flat).ranks.astype(np.int64)


def _standardize_rows(rows: Any, policy: TiePolicy) -> Any:
    """Rank each row. The result is an array, or a list of arrays if the lengths differ."""
    if is_matrix(rows):
        check_ranking_memory(rows.size, 12)
        return policy.rank_rows(rows, range(len(rows))).astype(np.int64)
    ranked = []
    for index, row in numbered_rows(rows):
        with errors_at(Place("row", index)):
            ranked.append(policy.rank(read_values(row)).ranks.astype(np.int64))
    if len(set(map(len, ranked))) != 1:
        return ranked
    check_ranking_memory(len(ranked) * len(ranked[0]), 8)
    return np.stack(ranked)


def from_xy(
    x: PermutationLike, y: PermutationLike, *, ties: Ties = "raise", rng: Seed = None
) -> NDArray[np.int64]:
    """The 0-based permutation of a scatter plot: the ranks of `y`, in order of `x`.

    Parameters
    ----------
    x, y : sequence, array or str
        Comparable values, equally many.
    ties, rng
        As in `standardize`. Random ties are broken independently in `x` and `y`.

    Examples
    --------
    >>> from_xy([0.3, 0.1, 0.2], [5, 9, 7])
    array([2, 1, 0])
    """
    policy = TiePolicy.checked(ties, rng)
    x_values, y_values = read_pair(x, y)
    n = len(x_values.keys)
    check_ranking_memory(n, 20)
    positions = policy.rank(x_values, "x").ranks
    perm = np.empty(n, np.int64)
    perm[positions] = policy.rank(y_values, "y").ranks
    return perm


def read_pair(x: Any, y: Any, advice: str = "pick one column") -> tuple[Values, Values]:
    """Read two columns of the same length. `advice` is for one that is a table."""
    first, second = read_values(x, "x", advice), read_values(y, "y", advice)
    if len(first.keys) != len(second.keys):
        raise ValueError(
            f"x and y must have the same length, but x has {len(first.keys)} values "
            f"and y has {len(second.keys)}"
        )
    foreign.warn_if_reordered(x, y, ("x", "y"))
    return first, second
