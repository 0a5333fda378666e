"""Keeping the threads of NumPy's and SciPy's linear algebra within a call's workers.

BLAS starts a thread for each core, and those spin while they wait for each other. On a busy machine
that makes a small problem many times slower.
"""

import contextlib
import functools
import sys
from collections.abc import Iterator
from typing import Any

from permcount.execution.threads import ForkSafeLock

_turn = ForkSafeLock()
"""The limit is the whole process's, so calls from several threads take turns."""


@contextlib.contextmanager
def blas_threads(most: int) -> Iterator[None]:
    """Let BLAS use at most this many threads, and never more than it had."""
    with _turn.lock:
        libraries = _libraries("scipy.linalg" in sys.modules)
        before = [library.num_threads or most for library in libraries.lib_controllers]
        with libraries.limit(limits=min([most, *before])):
            yield


@functools.cache
def _libraries(has_scipy: bool) -> Any:
    """The BLAS libraries that are loaded. SciPy brings its own, so importing it changes them."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")
