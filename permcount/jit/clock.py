"""A clock that stands still while kernels compile, for time limits and times remaining."""

import functools
import os
import time
from collections.abc import Callable
from typing import Any

_stopped = [0.0]
"""The seconds for which the clock has stood still."""
_held: list[float] = []
"""The clock's reading at the start of each compilation that is under way."""

if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_held.clear)


def working_time() -> float:
    """Like `time.monotonic`, less the time spent compiling."""
    held = _held.copy()  # read first, since a compilation may end between these lines
    now = time.monotonic() - _stopped[0]
    return min(now, *held) if held else now


def is_stopped() -> bool:
    """Whether a kernel is compiling or loading."""
    return bool(_held)


def off_the_clock(function: Callable[..., Any]) -> Callable[..., Any]:
    """Wrap a function so that the clock stands still while it runs. Calls may nest or overlap."""

    @functools.wraps(function)
    def call(*arguments: Any, **options: Any) -> Any:
        before = working_time()
        _held.append(before)
        try:
            return function(*arguments, **options)
        finally:
            _stopped[0] = max(_stopped[0], time.monotonic() - before)
            _held.remove(before)

    return call
