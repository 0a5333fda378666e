"""The size of data before it is read, so that a guard can come first."""

import itertools
import math
import sys
from collections.abc import Iterable
from typing import Any, TypeVar

import numpy as np

from permcount.base.aliases import Array
from permcount.base.machine import NEGLIGIBLE, check_memory

T = TypeVar("T")

_ITEM_BYTES = 100
"""The bytes of a small Python object, and of its place in a list that is growing."""
MOST_AXES = 32


def nested_shape(data: Any) -> tuple[int, ...]:
    """The shape of an array or a table, or of nested lists if they are all like their first."""
    shape: list[int] = []
    while isinstance(data, list | tuple) and data and len(shape) < MOST_AXES:
        shape.append(len(data))
        data = data[0]
    if isinstance(data, range):
        return *shape, len(data[: sys.maxsize])
    rest = getattr(data, "shape", ())
    is_known = isinstance(rest, tuple) and all(isinstance(length, int) for length in rest)
    return (*shape, *rest) if is_known else tuple(shape)


def as_array(data: Any) -> Array:
    """Nested lists as an array of objects, so that nothing is rounded, and an array as it is."""
    if hasattr(data, "__array__"):
        return np.asanyarray(data)
    shape = nested_shape(data)
    check_memory(8 * math.prod(shape), f"an array of shape {shape}", "use a part of it")
    return np.array(data, object)


def collect(items: Iterable[T], what: str, advice: str) -> list[T]:
    """`list`, for items that may be endless. It checks memory before each doubling."""
    if isinstance(items, range):
        check_memory(nested_shape(items)[0] * _ITEM_BYTES, what, advice)
    iterator = iter(items)
    collected = list(itertools.islice(iterator, 1024))
    is_full = len(collected) == 1024
    while is_full:
        count = len(collected)
        check_memory(count * _ITEM_BYTES, f"{what} beyond the first {count:,}", advice)
        collected += itertools.islice(iterator, count)
        is_full = len(collected) == 2 * count
    return collected


def check_ranking_memory(count: int, bytes_each: int) -> None:
    """Refuse to read or rank this many values, if there is no memory for it."""
    if count * bytes_each > NEGLIGIBLE:  # a tiny count should not pay for wording the error
        check_memory(count * bytes_each, f"ranking {count:,} values", "use fewer points or rows")
