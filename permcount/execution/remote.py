"""Tasks on a user's executor, which share a large input without resending it.

A task names its shared input by a token. A worker that has not seen the token says so, and
that one task is sent again with the input. This needs nothing but `Executor.submit`, and
survives workers that die or join.
"""

import itertools
import uuid
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import Any

from permcount.execution.machine import cores
from permcount.execution.threads import PATIENCE, Task

_KEPT = 4

_own: dict[str, Any] = {}
"""Inputs of the jobs running in this process, for executors that use its threads."""
_received: dict[str, Any] = {}
"""In a worker, the last few inputs that it was sent."""


def run(
    executor: Executor, slots: int, function: Callable[..., Any], shared: Any, tasks: Iterable[Task]
) -> Iterator[tuple[Task, Any] | None]:
    """Yield each task with its result, keeping twice `slots` in flight; None while waiting."""
    token, waiting = uuid.uuid4().hex, iter(tasks)
    flying: dict[Future[list[Any]], Task] = {}
    _own[token] = shared
    try:
        while True:
            for task in itertools.islice(waiting, 2 * slots - len(flying)):
                flying[executor.submit(_run_task, function, token, task)] = task
            if not flying:
                return
            yield None
            for future in wait(flying, PATIENCE, FIRST_COMPLETED).done:
                task, answer = flying.pop(future), future.result()
                if answer:
                    yield task, answer[0]
                else:
                    flying[executor.submit(_run_task, function, token, task, shared)] = task
    finally:
        del _own[token]
        for future in flying:
            future.cancel()


def _run_task(
    function: Callable[..., Any], token: str, task: Task, shared: Any = None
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
