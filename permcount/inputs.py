"""From the user's data to the rows of uint32 ranks that every kernel reads."""

from typing import Any

import numpy as np

from permcount.kernels.jit import Array
from permcount.kernels.ranking import rank_consecutive
from permcount.structures.permutations import invert, sort_order
from permcount.structures.values import read_values


def read_perm(data: Any) -> Array:
    """One checked permutation, as an array of shape (1, n)."""
    values = read_values(data)
    perms = _rank_consecutive(values.keys[None]) if values.missing is None else None
    return invert(sort_order(values), np.uint32)[None] if perms is None else perms


def read_row(data: Any, index: int) -> Array:
    """`read_perm`, with the row's index in any error."""
    try:
        return read_perm(data)
    except (TypeError, ValueError) as error:
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(f"row {index}: {error}") from None


def read_rows(values: Array, first: int = 0) -> Array:
    """Check and rank the rows of a 2-D array, which are numbered from `first` in errors."""
    perms = _rank_consecutive(values)
    if perms is not None:
        return perms
    order = np.argsort(values, axis=1)
    ordered = np.take_along_axis(values, order, axis=1)
    bad = (ordered[:, :-1] == ordered[:, 1:]).any(axis=1) | (ordered != ordered).any(axis=1)
    if bad.any():
        read_row(values[bad.argmax()], first + int(bad.argmax()))
    return invert(order, np.uint32)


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
