"""Scratch space, which drivers allocate and kernels clear."""

import numpy as np
from numpy.typing import DTypeLike

from permcount.base.aliases import Array
from permcount.jit.decorators import helper
from permcount.jit.intrinsics import put

_LINE_BYTES = 64


def aligned(size: int, dtype: DTypeLike = np.uint64) -> Array:
    """Uninitialised scratch space that starts on a cache line."""
    space = np.empty(size + _LINE_BYTES, dtype)
    address = space.__array_interface__["data"][0]
    skip = (-address % _LINE_BYTES) // space.itemsize
    return space[skip : skip + size]


@helper
def clear(array: Array, start: int, stop: int) -> None:
    """Zero the entries [start, stop)."""
    for index in range(start, stop):
        put(array, index, 0)
