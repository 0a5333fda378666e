"""Time series come one at a time, as a batch, or along the last axis of an array."""

import array
import collections
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from permcount.base.aliases import Array
from permcount.base.errors import BadTypeError, BadValueError, Place, placed
from permcount.base.machine import check_memory
from permcount.reading.batches import read_batch
from permcount.reading.shapes import collect, nested_shape
from permcount.reading.values import Nested, Values, read_if_flat

FEWER = "take fewer or shorter series"
"""The advice for a job that is too big."""
_AT_A_TIME = "take fewer of them at a time"


def series_shape(series: Any) -> tuple[int, ...]:
    """The shape, as far as it is known before reading, with the series along the last axis."""
    shape = nested_shape(series)
    if shape[-1:] == (1,) and (len(shape) == 2 or not hasattr(series, "shape")):
        return shape[:-1]  # a single column is one series, also as an item of a list
    return shape


def for_each_series(
    series: Any, of_series: Callable[[Values], Any], of_batch: Callable[[Any], Any]
) -> Any:
    """Call the function that suits the shape. `of_batch` gives an entry for each row.

    An iterator must be listed first.
    """
    if len(series_shape(series)) > 2:
        return _along_last_axis(series, of_batch)
    if isinstance(series, list | tuple) and series and _is_foreign_row(series[0]):
        return of_batch(series)
    values = read_if_flat(series)
    return of_batch(series) if isinstance(values, Nested) else of_series(values)


def _is_foreign_row(item: Any) -> bool:
    """Whether an item is a series of a type that would otherwise be compared as one value."""
    if isinstance(item, array.array | collections.deque):
        return True
    is_array = hasattr(item, "__array__") and hasattr(item, "__len__")
    is_scalar = isinstance(item, np.generic) or getattr(item, "ndim", 1) == 0
    return is_array and not is_scalar


def _along_last_axis(series: Any, of_batch: Callable[[Any], Array]) -> Array:
    shape = series_shape(series)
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
        raise ValueError("series along the last of three or more axes must be equally long")
    if len(shape) == 1:
        yield nested
        return
    for item in read_batch(nested) if len(shape) == 2 else nested:
        yield from _rows_of(item, shape[1:])
