"""Many permutations: a 2-D array, a table, or any iterable of rows."""

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from permcount.base.aliases import Array
from permcount.base.arguments import read_int
from permcount.base.errors import Place, errors_at
from permcount.base.machine import check_memory
from permcount.reading import foreign
from permcount.reading.ties import DISTINCT, TiePolicy
from permcount.reading.values import MAX_POINTS, Values, read_values

_ROW_BYTES = 64
"""The bytes that holding a row takes, beyond its values."""


class Grouped(list[tuple[Array, Any]]):
    """A batch as matrices of sortable keys, each with its rows' numbers in the batch."""

    def rows(self) -> Any:
        """The rows in their original order: a matrix if there is one group, or else a list."""
        if len(self) == 1:
            return self[0][0]
        numbered = (pair for values, places in self for pair in zip(places, values, strict=True))
        return [row for _, row in sorted(numbered, key=lambda pair: pair[0])]


def read_batch(perms: Any) -> Any:
    """A batch as a plain 2-D array if its rows make one, and otherwise as an iterable of rows."""
    perms = foreign.rows_of(perms)
    has_items = isinstance(perms, Iterable) or hasattr(perms, "__array__")
    if not has_items or isinstance(perms, str | bytes | Mapping):
        raise TypeError(
            f"perms must be a 2-D array or an iterable of permutations, not {type(perms).__name__}"
        )
    if hasattr(perms, "__array__") and not np.ma.is_masked(perms):
        perms = np.asarray(perms)
        lists_rows = perms.ndim == 1 and (perms.dtype.kind in "OUT" or not perms.size)
        if perms.ndim != 2 and not lists_rows:
            raise ValueError(
                f"a batch has a permutation in each row, but this array has shape {perms.shape}; "
                "for one permutation use count or profile"
            )
        if perms.ndim == 2:
            read_int(perms.shape[1], "the length of a permutation", 0, MAX_POINTS)
    return perms


def is_matrix(rows: Any) -> bool:
    """Whether a batch is an array that NumPy can sort by rows."""
    return type(rows) is np.ndarray and rows.ndim == 2 and rows.dtype.kind in "biufmM"


def group_rows(
    rows: Any,
    ties: TiePolicy = DISTINCT,
    name: str = "",
    read: Callable[[Any], Values] = read_values,
) -> Grouped:
    """Group rows by length and dtype, ranking any but plain numbers. `name` is for messages."""
    if isinstance(rows, Grouped):
        return rows
    if is_matrix(rows):
        return Grouped([(rows, range(len(rows)))])
    groups: dict[tuple[int, Any], tuple[bytearray, list[int]]] = {}
    for index, row in numbered_rows(rows):
        with errors_at(Place("row", index)):
            values = read(row)
            is_numeric = values.keys.dtype.kind in "iuf" and values.shown is None
            can_wait = is_numeric and values.missing is None
            keys = values.keys if can_wait else ties.rank(values, name).ranks
        data, places = groups.setdefault((len(keys), keys.dtype), (bytearray(), []))
        data += keys.tobytes()
        places.append(index)
    return Grouped(
        (np.frombuffer(data, dtype).reshape(len(places), n), np.array(places, np.int64))
        for (n, dtype), (data, places) in groups.items()
    )


def numbered_rows(rows: Iterable[Any]) -> Iterator[tuple[int, Any]]:
    """`enumerate`, for rows that will all be held. They are refused if they outgrow memory."""
    advice = "take fewer rows at a time"
    if isinstance(rows, list | tuple):
        check_memory(sum(map(_row_bytes, rows)), f"{len(rows):,} rows", advice)
        yield from enumerate(rows)
        return
    if isinstance(rows, np.ndarray):
        check_memory(8 * rows.size + _ROW_BYTES * len(rows), f"{len(rows):,} rows", advice)
    held = allowed = 0
    for index, row in enumerate(rows):
        held += _row_bytes(row)
        if held > allowed:
            check_memory(held / 2, f"the rows beyond the first {index:,}", advice)
            allowed = held + held // 4
        yield index, row


def _row_bytes(row: Any) -> int:
    if isinstance(row, np.ndarray) and row.dtype.kind in "iuf":
        return _ROW_BYTES + row.nbytes
    try:
        return _ROW_BYTES + 8 * operator.length_hint(row)
    except OverflowError:  # a range that reading will refuse
        return _ROW_BYTES
