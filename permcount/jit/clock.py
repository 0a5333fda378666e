"""A clock that stands still while kernels compile, for time limits and times remaining."""

import functools
import time
from collections.abc import Callable
from typing import Any

_stopped = [0.0]
"""The seconds for which it has stood still."""


def working_time() -> float:
    """Like `time.monotonic`, less the compilations that have ended."""
    return time.monotonic() - _stopped[0]


def off_the_clock(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function, with its time left out. Calls may nest or overlap."""

    @functools.wraps(function)
    def call(*arguments: Any, **options: Any) -> Any:
        before = working_time()
        try:
            return function(*arguments, **options)
        finally:
            _stopped[0] = max(_stopped[0], time.monotonic() - before)

    return call
