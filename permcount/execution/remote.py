"""Tasks on a user's executor, which share a large input without resending it.

A task names its shared input by a token. A worker that has not seen the token says so, and
that one task is sent again with the input. This needs nothing but `Executor.submit`, and
survives workers that die or join.
"""

import contextlib
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from typing import Any

from permcount.execution.machine import cores

_KEPT = 4

_own: dict[str, Any] = {}
"""Inputs of the jobs running in this process, for executors that use its threads."""
_received: dict[str, Any] = {}
"""In a worker, the last few inputs that it was sent."""


@contextlib.contextmanager
def sharing(shared: Any) -> Iterator[str]:
    """A token for `shared`, while a job runs."""
    token = uuid.uuid4().hex
    _own[token] = shared
    try:
        yield token
    finally:
        del _own[token]


def run_task(
    function: Callable[..., Any], token: str, task: tuple[Any, ...], shared: Any = None
) -> list[Any]:
    """``[function(shared, *task)]``, or ``[]`` if this worker lacks the shared input."""
    if shared is None:
        shared = _own.get(token, _received.get(token))
    else:
        _received[token] = shared
        for old in list(_received)[:-_KEPT]:
            _received.pop(old, None)
    return [] if shared is None else [function(shared, *task)]


def capacity(executor: Executor) -> int:
    """How many tasks the executor runs at once, as far as it lets on."""
    client = getattr(executor, "_client", None)
    if client is not None and hasattr(client, "nthreads"):
        return max(1, sum(client.nthreads().values()))
    return getattr(executor, "_max_workers", None) or cores()
