"""Scratch space, which drivers allocate and kernels clear."""

import ctypes
import functools
import threading
from collections.abc import Callable
from typing import Any, TypeVar, TypeVarTuple

import numpy as np
from numpy.typing import DTypeLike

from permcount.base.aliases import Array
from permcount.jit.decorators import helper
from permcount.jit.intrinsics import put

Sizes = TypeVarTuple("Sizes")
T = TypeVar("T")

_LINE_BYTES = 64
MOST_KEPT = 2**21
"""The most bytes of scratch space that a thread keeps between calls."""
_OBJECT_BYTES = 512
"""An allowance for the Python objects of one array."""


def aligned(size: int, dtype: DTypeLike = np.uint64) -> Array:
    """Uninitialised scratch space that starts on a cache line."""
    space: Any = np.empty(size + _LINE_BYTES, dtype)
    address = ctypes.addressof(ctypes.c_char.from_buffer(space))  # the quickest way to ask
    skip = (-address % _LINE_BYTES) // space.itemsize
    return space[skip : skip + size]


class _KeptSpaces(threading.local):
    """One thread's scratch spaces, by the function that made each and its arguments."""

    def __init__(self) -> None:
        self.spaces: dict[tuple[Any, ...], Any] = {}
        self.size = 0

    def keep(self, key: tuple[Any, ...], space: Any) -> None:
        """Keep a space unless it is large. To make room, drop all the others."""
        size = _bytes_of(space)
        if size > MOST_KEPT:
            return
        if self.size + size > MOST_KEPT:
            self.spaces.clear()
            self.size = 0
        self.spaces[key] = space
        self.size += size


_kept = _KeptSpaces()


def kept_by_thread(new_space: Callable[[*Sizes], T]) -> Callable[[*Sizes], T]:
    """Let each thread reuse the small scratch spaces that a function makes, by its arguments.

    A space is an array, or tuples of them. It must hold nothing from one call of a kernel to the
    next, since any other count on this thread may use it in between.
    """

    @functools.wraps(new_space)
    def reused(*sizes: *Sizes) -> T:
        key = (new_space, sizes)
        space = _kept.spaces.get(key)
        if space is None:
            space = new_space(*sizes)
            _kept.keep(key, space)
        return space

    return reused


def _bytes_of(space: Any) -> int:
    if isinstance(space, np.ndarray):
        return int(space.nbytes) + _OBJECT_BYTES
    return sum(map(_bytes_of, space)) if isinstance(space, tuple) else 0


@helper
def clear(array: Array, start: int, stop: int) -> None:
    """Zero the entries [start, stop)."""
    for index in range(start, stop):
        put(array, index, 0)
