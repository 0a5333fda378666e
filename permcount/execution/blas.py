"""Keeping the threads of NumPy's and SciPy's linear algebra within a call's workers.

BLAS starts a thread for each core, and those spin while they wait for each other. On a busy machine
that makes a small problem many times slower.
"""

import contextlib
import functools
import os
import sys
from collections.abc import Iterator
from typing import Any

from permcount.execution.threads import ForkSafeLock

_changing = ForkSafeLock()
_limits: list[int] = []
"""The limits of the calls under way. BLAS has one for the whole process, so the lowest holds."""
_threads_before: dict[str, int] = {}
"""The threads that each library, by its path, had before those calls."""

if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_limits.clear)


@contextlib.contextmanager
def blas_threads(most: int) -> Iterator[None]:
    """Let BLAS use at most this many threads, and never more than it had."""
    try:
        with _changing.lock:
            _limits.append(most)
            _apply_limits()
        yield
    finally:
        with _changing.lock:
            _limits.remove(most)
            _apply_limits()


def _apply_limits() -> None:
    for library in _libraries("scipy.linalg" in sys.modules):
        before = _threads_before.setdefault(library.filepath, library.num_threads or 1)
        library.set_num_threads(min([before, *_limits]))
    if not _limits:
        _threads_before.clear()


@functools.cache
def _libraries(has_scipy: bool) -> Any:
    """The BLAS libraries that are loaded. SciPy brings its own, so importing it changes them."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas").lib_controllers
