"""How every kernel is compiled: lazily, without the GIL, and cached on disk where possible.

Kernels allocate nothing (callers pass scratch space), so they are built without Numba's
reference counting, which makes them quicker both to compile and to call from each other.

Counts are uint64 and wrap modulo 2**64. In Numba, uint64 with int64 gives float64, so
cast with `u64` before mixing a count with an index or a literal.
"""

import contextlib
import os
import threading
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core.compiler_lock import global_compiler_lock
from numpy.typing import NDArray

Array = NDArray[Any]
u64: Any = np.uint64
i64: Any = np.int64

_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def _stamp() -> str:
    """Numba's cache notices neither an edit to a callee in another file nor bounds checking."""
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    return f"{zlib.crc32(sources):08x}{numba.config.BOUNDSCHECK or 0}"


_STAMP = _stamp()


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that Python calls."""
    function.__qualname__ += f"_{_STAMP}"  # names the cache files
    compiled = numba.njit(**_OPTIONS)(function)
    with contextlib.suppress(RuntimeError):  # nowhere to write: compile in each process
        compiled.enable_caching()
    return compiled


def helper(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that only kernels call, into its callers."""
    return numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)


def aligned(size: int, dtype: Any = np.uint64) -> Array:
    """Uninitialised scratch space that starts on a cache line."""
    space = np.empty(size + 64, dtype)
    skip = -space.__array_interface__["data"][0] % 64 // space.itemsize
    return space[skip : skip + size]


if hasattr(os, "register_at_fork"):
    # A child forked while another thread compiles would inherit the lock, held for ever.
    os.register_at_fork(
        before=global_compiler_lock.acquire,
        after_in_parent=global_compiler_lock.release,
        after_in_child=lambda: setattr(global_compiler_lock, "_lock", threading.RLock()),
    )
