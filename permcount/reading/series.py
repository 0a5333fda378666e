"""The shapes in which time series come: one, a batch, or along any axis of an array."""

import array
import collections
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from permcount.base.aliases import Array
from permcount.base.arguments import read_int
from permcount.base.errors import BadTypeError, BadValueError, Place, placed, warn
from permcount.base.machine import check_memory
from permcount.reading import foreign
from permcount.reading.batches import read_batch
from permcount.reading.shapes import MOST_AXES, collect, nested_shape
from permcount.reading.values import Nested, Values, read_if_flat, read_values

FEWER = "take fewer or shorter series"
"""The advice for a job that is too big."""
_AT_A_TIME = "take fewer of them at a time"
_JOIN = "join them into one array or table"
_STACKED_BYTES = 60
_TALL = 5
"""A table with this many times as many rows as columns probably has a series in each column."""


def read_axis(axis: Any) -> int:
    """Check `axis=` as far as that can be done without the data."""
    return read_int(axis, "axis", -MOST_AXES, MOST_AXES - 1)


def series_shape(series: Any, axis: int = -1) -> tuple[int, ...]:
    """The shape, as far as it is known before reading, with the axis of the series moved last."""
    shape = nested_shape(series)
    if _is_other_axis(shape, axis):
        others = [length for place, length in enumerate(shape) if place != axis % len(shape)]
        return *others, shape[axis]
    return _without_single_column(series, shape)


def _without_single_column(series: Any, shape: tuple[int, ...]) -> tuple[int, ...]:
    """The shape less a last axis of 1: a single column is one series, also within a list."""
    is_column = shape[-1:] == (1,) and (len(shape) == 2 or not hasattr(series, "shape"))
    return shape[:-1] if is_column else shape


def for_each_series(
    series: Any, axis: int, of_series: Callable[[Values], Any], of_batch: Callable[[Any], Any]
) -> Any:
    """Call `of_series` on a single series, or `of_batch` on several as the rows of a batch.

    `of_batch` gives an entry for each row. An iterator must be made a list first.
    """
    shape = nested_shape(series)
    if _is_other_axis(shape, axis):
        return _along_other_axis(series, axis, of_batch)
    if len(lengths := _without_single_column(series, shape)) > 2:
        return _along_last_axis(series, lengths, of_batch)
    has_rows = isinstance(series, list | tuple) and series and _is_foreign_row(series[0])
    values = Nested("rows") if has_rows else read_if_flat(series)
    if len(shape) < 2:
        check_last_axis(axis, is_batch=isinstance(values, Nested))
    if not isinstance(values, Nested):
        return of_series(values)
    if axis == -1:
        _warn_if_columns_are_series(series, shape)
    return of_batch(series)


def check_last_axis(axis: int, is_batch: bool) -> None:
    """Refuse any axis but the last, for one series or for rows that make no array."""
    if is_batch and axis not in (-1, 1):
        raise BadValueError(f"these rows are not one array, so they have no axis {axis}", _JOIN)
    if not is_batch:
        read_int(axis, "axis (of one series)", -1, 0)


def _is_other_axis(shape: tuple[int, ...], axis: int) -> bool:
    """Whether data with several axes has its series along another than the last."""
    axes = len(shape)
    if axes < 2 or axis == -1:
        return False
    return read_int(axis, f"axis (of data with {axes} axes)", -axes, axes - 1) != axes - 1


def _warn_if_columns_are_series(series: Any, shape: tuple[int, ...]) -> None:
    """Warn if a table is tall or indexed by time: its series then probably lie in its columns."""
    if not foreign.is_table(series) or foreign.has_times_as(series, "columns"):
        return
    rows, columns = shape
    if foreign.has_times_as(series, "index") or rows >= _TALL * columns:
        warn(
            f"each of the table's {rows:,} rows is read as a series of {columns:,} values",
            "pass axis=0 for a series in each column, or axis=1 if the rows are meant",
        )


def _along_other_axis(series: Any, axis: int, of_batch: Callable[[Any], Any]) -> Any:
    """Call `of_batch` on the series along `axis`. In 2-D data, an error names the column."""
    labels: Sequence[Any]
    if (columns := foreign.columns_of(series)) is not None:
        batch: Any = list(map(foreign.plain_numbers, columns))
        labels = foreign.column_labels(series)
    else:
        array = np.asanyarray(series) if hasattr(series, "__array__") else _stacked(series)
        batch = np.moveaxis(array, axis, -1)
        labels = range(len(batch))
        if batch.ndim > 2:
            return _along_last_axis(batch, batch.shape, of_batch)
    try:
        return of_batch(batch)
    except (BadTypeError, BadValueError) as error:
        if error.row is None:
            raise
        raise placed(error, Place("column", labels[error.row])) from None


def _stacked(nested: Any) -> Array:
    """Nested lists as one masked array, in which no value is rounded."""
    shape = nested_shape(nested)
    check_memory(_STACKED_BYTES * math.prod(shape), "a copy of these series", _AT_A_TIME)
    rows = []
    for row in _rows_of(nested, shape):
        if foreign.read_column(row) is not None:  # its keys compare only with each other
            raise BadTypeError("a list of columns has its series along the last axis", _JOIN)
        rows.append(read_values(row))
    dtypes = {row.keys.dtype for row in rows}
    dtype = dtypes.pop() if len(dtypes) == 1 else object
    stacked = np.ma.array(np.empty((len(rows), shape[-1]), dtype), mask=False)
    for place, row in enumerate(rows):
        stacked[place] = np.ma.array(row.keys, mask=False if row.missing is None else row.missing)
    return stacked.reshape(shape)


def _is_foreign_row(item: Any) -> bool:
    """Whether an item is a series of a type that would otherwise be compared as one value."""
    if isinstance(item, array.array | collections.deque):
        return True
    is_array = hasattr(item, "__array__") and hasattr(item, "__len__")
    is_scalar = isinstance(item, np.generic) or getattr(item, "ndim", 1) == 0
    return is_array and not is_scalar


def _along_last_axis(series: Any, shape: tuple[int, ...], of_batch: Callable[[Any], Any]) -> Array:
    other_axes = shape[:-1]
    if hasattr(series, "__array__"):
        rows: Any = _as_matrix(np.asanyarray(series))
    else:
        rows = collect(_rows_of(series, shape), "the series", _AT_A_TIME)
    try:
        results = of_batch(rows)
    except (BadTypeError, BadValueError) as error:
        if error.row is None:
            raise
        indices = [int(index) for index in np.unravel_index(error.row, other_axes)]
        raise placed(error, Place("series", indices)) from None
    return results.reshape(*other_axes, *results.shape[1:])


def _as_matrix(values: Array) -> Array:
    if not values.flags.c_contiguous:
        check_memory(values.nbytes, "a copy of these series", _AT_A_TIME)
    return values.reshape(math.prod(values.shape[:-1]), values.shape[-1])


def _rows_of(nested: Any, shape: tuple[int, ...]) -> Iterator[Any]:
    """The innermost series, each as it is, so that it keeps its mask or its order of categories."""
    if not hasattr(nested, "__len__") or len(nested) != shape[0]:
        raise ValueError("nested lists must be equally long, unless each is one series of a batch")
    if len(shape) == 1:
        yield nested
        return
    for item in read_batch(nested) if len(shape) == 2 else nested:
        yield from _rows_of(item, shape[1:])
