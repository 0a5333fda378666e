"""From the user's data to the rows of uint32 ranks that every kernel reads."""

import contextlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from permcount.kernels.jit import Array
from permcount.kernels.ranking import rank_consecutive
from permcount.structures.permutations import invert, sort_order
from permcount.structures.values import Values, read_values

_LONG = 2000
"""From this length, a row is sorted by itself, which is quicker than `argsort` by rows."""


def read_perm(data: Any) -> Array:
    """One checked permutation, as an array of shape (1, n)."""
    return rank_values(read_values(data))


def rank_values(values: Values) -> Array:
    """`read_perm`, for values that were read already."""
    perms = _rank_consecutive(values.keys[None]) if values.missing is None else None
    return invert(sort_order(values), np.uint32)[None] if perms is None else perms


@contextlib.contextmanager
def in_row(index: int) -> Iterator[None]:
    """Put the row's index in any error about its values."""
    try:
        yield
    except (TypeError, ValueError) as error:
        kind = TypeError if isinstance(error, TypeError) else ValueError
        named: Any = kind(f"row {index}: {error}")
        named.row = index
        raise named from None


def read_rows(values: Array, places: Any) -> Array:
    """Check and rank the rows of a 2-D array, which errors number by `places`."""
    perms = _rank_consecutive(values)
    if perms is not None:
        return perms
    if values.shape[1] >= _LONG:
        perms, doubtful = np.empty(values.shape, np.uint32), np.arange(len(values))
    else:
        order = np.argsort(values, axis=1)
        ordered = np.take_along_axis(values, order, axis=1)
        bad = (ordered[:, :-1] == ordered[:, 1:]).any(axis=1) | (ordered != ordered).any(axis=1)
        perms, doubtful = invert(order, np.uint32), np.flatnonzero(bad)
    for row in doubtful:
        with in_row(int(places[row])):
            perms[row] = read_perm(values[row])
    return perms


def _rank_consecutive(values: Array) -> Array | None:
    """The ranks without sorting, if each row holds consecutive integers."""
    if values.dtype.kind not in "iu" or not values.size:
        return None
    integers = np.ascontiguousarray(values, np.int64)
    if values.dtype.kind == "u" and values.itemsize == 8:
        integers = integers ^ np.int64(-(2**63))  # keeps the order of values past 2**63
    elif not integers.flags.aligned:
        integers = integers.copy()
    perms = np.empty(values.shape, np.uint32)
    return perms if rank_consecutive(integers, perms, np.empty(values.shape[1], np.uint8)) else None
