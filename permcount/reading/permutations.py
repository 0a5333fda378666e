"""From the user's data to permutations: one, a pair of columns, or many rows."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from permcount.base.aliases import Ranks
from permcount.base.arguments import one_of, read_rng
from permcount.base.errors import Place, errors_at
from permcount.reading.batches import is_matrix, numbered_rows, rank_rows, read_batch
from permcount.reading.ranking import TIES, rank_consecutive, rank_values
from permcount.reading.values import Nested, Values, check_room, listed, read_if_flat, read_values


def read_perm(data: Any) -> Ranks:
    """One checked permutation, in the shape (1, n) that every kernel reads."""
    return rank_perm(read_values(data))


def rank_perm(values: Values) -> Ranks:
    """`read_perm`, for values that were read already."""
    perms = rank_consecutive(values.keys[None]) if values.missing is None else None
    return rank_values(values)[None] if perms is None else perms


def standardize(values: Any, *, ties: str = "raise", rng: Any = None) -> NDArray[np.int64]:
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
    one_of(ties, "ties", TIES)
    if isinstance(values, Iterator):
        values = listed(values)
    read = read_if_flat(values)
    if isinstance(read, Nested):
        return _standardize_rows(read_batch(values), ties, rng)
    check_room(len(read.keys), 12)
    return rank_values(read, ties, rng).astype(np.int64)


def _standardize_rows(rows: Any, ties: str, rng: Any) -> Any:
    rng = read_rng(rng) if ties == "random" else None
    if is_matrix(rows):
        check_room(rows.size, 12)
        return rank_rows(rows, range(len(rows)), ties, rng).astype(np.int64)
    ranked = []
    for index, row in numbered_rows(rows):
        with errors_at(Place("row", index)):
            ranked.append(rank_values(read_values(row), ties, rng).astype(np.int64))
    if len(set(map(len, ranked))) != 1:
        return ranked
    check_room(len(ranked) * len(ranked[0]), 8)
    return np.array(ranked)


def from_xy(x: Any, y: Any, *, ties: str = "raise", rng: Any = None) -> NDArray[np.int64]:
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
    return rank_pair(*read_pair(x, y), ties, rng).astype(np.int64)


def rank_pair(x: Values, y: Values, ties: str, rng: Any) -> Ranks:
    """`from_xy`, for values that were read already."""
    rng = read_rng(rng) if ties == "random" else None
    check_room(len(x.keys), 20)
    perm, places = np.empty(len(x.keys), np.uint32), rank_values(x, ties, rng, "x")
    perm[places] = rank_values(y, ties, rng, "y")
    return perm


def read_pair(x: Any, y: Any) -> tuple[Values, Values]:
    """Read two columns of the same length."""
    first, second = read_values(x), read_values(y)
    if len(first.keys) != len(second.keys):
        raise ValueError(
            f"x and y must have the same length, but x has {len(first.keys)} values "
            f"and y has {len(second.keys)}"
        )
    return first, second
