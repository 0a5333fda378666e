"""How every kernel is compiled: lazily, without the GIL, and cached on disk where possible.

Kernels allocate nothing (callers pass scratch space), so they are built without Numba's
reference counting, which makes them quicker both to compile and to call from each other.

Counts are uint64 and wrap modulo 2**64. In Numba, uint64 with int64 gives float64, so
cast with `u64` before mixing a count with an index or a literal.
"""

import contextlib
import functools
import os
import threading
from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from permcount.base.aliases import Array
from permcount.kernels.cache import KernelCache
from permcount.kernels.clock import off_the_clock

u64: Any = np.uint64
i64: Any = np.int64


def _compiler(**private: bool) -> Callable[..., Any]:
    """`njit`, with those of its private options that this Numba has. They only add speed."""
    known = getattr(getattr(numba.core, "cpu", None), "CPUTargetOptions", None)
    options = {name: value for name, value in private.items() if hasattr(known, name)}
    return numba.njit(nogil=True, error_model="numpy", **options)


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that Python calls."""
    compiled = _compiler(_nrt=False, no_cfunc_wrapper=True)(function)
    if compiled is function:
        return functools.wraps(function)(lambda *arguments: _refuse_without_jit())
    compiled._cache, compiled.compile = KernelCache(function), off_the_clock(compiled.compile)
    return compiled


def helper(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that only kernels call, into its callers."""
    private = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return _compiler(_nrt=False, **private)(function)


def _refuse_without_jit() -> None:
    raise RuntimeError(
        "permcount's kernels need Numba's JIT, since they use vector instructions that Python "
        "cannot run; unset NUMBA_DISABLE_JIT"
    )


def aligned(size: int, dtype: Any = np.uint64) -> Array:
    """Uninitialised scratch space that starts on a cache line."""
    space = np.empty(size + 64, dtype)
    skip = -space.__array_interface__["data"][0] % 64 // space.itemsize
    return space[skip : skip + size]


with contextlib.suppress(AttributeError):  # no fork on this system, or no such lock in this Numba
    # A child forked while another thread compiles would inherit the lock, held for ever.
    _LOCK = numba.core.compiler_lock.global_compiler_lock
    os.register_at_fork(
        before=_LOCK.acquire,
        after_in_parent=_LOCK.release,
        after_in_child=lambda: setattr(_LOCK, "_lock", threading.RLock()),
    )
