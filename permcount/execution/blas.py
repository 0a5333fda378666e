"""Keeping the threads of NumPy's and SciPy's linear algebra within a call's workers.

BLAS starts a thread for each core, and those spin while they wait for each other. On a busy machine
that makes a small problem many times slower.
"""

import contextlib
import functools
import os
import sys
import threading
from collections.abc import Iterator
from typing import Any

from permcount.execution.threads import ForkSafeLock

_changing = ForkSafeLock()
_limits: dict[tuple[str, int], list[int]] = {}
"""For each `_setting` that calls are using: its value before them, and then their limits."""


def _forget_calls() -> None:
    """Drop the limits of calls that a forked child lacks. Its next call restores the settings."""
    for limits in _limits.values():
        del limits[1:]


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_calls)


@contextlib.contextmanager
def blas_threads(most: int) -> Iterator[None]:
    """Let BLAS use at most this many threads, and never more than it had.

    Calls from several threads run at once. Where they share a setting, the lowest limit holds.
    """
    with contextlib.ExitStack() as stack:
        for library in _libraries("scipy.linalg" in sys.modules):
            stack.enter_context(_limited(library, most))
        yield


@contextlib.contextmanager
def _limited(library: Any, most: int) -> Iterator[None]:
    setting = _setting(library)
    with _changing.lock:
        limits = _limits.setdefault(setting, [library.num_threads or most])
        limits.append(most)
    try:
        with _changing.lock:
            _set_threads(library, min(limits))
        yield
    finally:
        with _changing.lock:
            del limits[limits.index(most, 1)]
            if min(limits) > (library.num_threads or most):
                _set_threads(library, min(limits))
            if len(limits) == 1:
                _limits.pop(setting, None)


def _setting(library: Any) -> tuple[str, int]:
    """A name for the limit that this thread would set. With OpenMP or MKL, each has its own."""
    is_own = getattr(library, "threading_layer", "") == "openmp" or library.internal_api == "mkl"
    return library.filepath, threading.get_ident() if is_own else 0


def _set_threads(library: Any, threads: int) -> None:
    library.set_num_threads(threads)
    if hasattr(library, "clear_controlling_thread"):  # or threadpoolctl ignores other threads
        library.clear_controlling_thread()


@functools.cache
def _libraries(has_scipy: bool) -> Any:
    """The BLAS libraries that are loaded. SciPy brings its own, so importing it changes them."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas").lib_controllers
