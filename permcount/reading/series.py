"""Time series come one at a time, as a batch, or along the last axis of an array."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from permcount.base.aliases import Array
from permcount.base.errors import BadTypeError, BadValueError, Place, placed
from permcount.base.machine import check_memory
from permcount.reading.shapes import as_array, nested_shape
from permcount.reading.values import Nested, Values, listed, read_if_flat


def series_shape(series: Any) -> tuple[int, ...]:
    """The shape, as far as it is known before reading, with the series along the last axis."""
    shape = nested_shape(series)
    if shape[-1:] == (1,) and (len(shape) == 2 or not hasattr(series, "shape")):
        return shape[:-1]  # a single column is one series, also as an item of a list
    return shape


def for_each_series(
    series: Any, of_series: Callable[[Values], Any], of_batch: Callable[[Any], Any]
) -> Any:
    """Call the function that suits the shape. `of_batch` gives an entry for each row."""
    if isinstance(series, Iterator):
        series = listed(series)
    if len(series_shape(series)) > 2:
        return _along_last_axis(as_array(series), of_batch)
    values = read_if_flat(series)
    return of_batch(series) if isinstance(values, Nested) else of_series(values)


def _along_last_axis(array: Array, of_batch: Callable[[Any], Array]) -> Array:
    if array.ndim < 3:  # ragged lists make an array with fewer
        raise ValueError("series along the last of three or more axes must be equally long")
    *other_axes, n = array.shape
    if not array.flags.c_contiguous:
        check_memory(array.nbytes, "a copy of these series", "take fewer of them at a time")
    rows = array.reshape(math.prod(other_axes), n)
    try:
        results = of_batch(rows)
    except (BadTypeError, BadValueError) as error:
        if error.row is None:
            raise
        indices = [int(index) for index in np.unravel_index(error.row, other_axes)]
        raise placed(error, Place("series", indices)) from None
    return results.reshape(*other_axes, *results.shape[1:])
