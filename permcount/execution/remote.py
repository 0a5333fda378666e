"""Tasks on a user's executor, which share a large input without resending it.

A task names its shared input by a token. A worker that has not seen the token says so, and
one task is sent again with the input, while that worker's other tasks wait for it to arrive.
This needs nothing but `Executor.submit`, and survives workers that die or join.
"""

import functools
import itertools
import os
import pickle
import queue
import sys
import uuid
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from typing import Any, NamedTuple

from permcount.base.machine import cores
from permcount.base.sources import source_checksum
from permcount.execution.threads import POLL_SECONDS, Task

_KEPT_INPUTS = 4
_PROCESS = uuid.uuid4().hex

_own: dict[str, Any] = {}
"""Inputs of the jobs running in this process, for executors that use its threads."""
_received: dict[str, Any] = {}
"""In a worker, the last few inputs that it was sent."""


class _Submitted(NamedTuple):
    """A task that has been submitted, and has not come back yet."""

    task: Task
    serial: int
    asked_by: str | None
    """If the task carries the shared input, the worker that asked for it."""


class _Sealed:
    """A value that pickles as bytes, which a worker loads only once it has checked the version."""

    def __init__(self, content: Any) -> None:
        self.content = content

    def __reduce__(self) -> tuple[Any, ...]:
        # With Dask comes cloudpickle, which can also send a function from a notebook.
        return bytes, (sys.modules.get("cloudpickle", pickle).dumps(self.content),)


class Remote:
    """One call's use of an executor that runs `slots` tasks at once."""

    def __init__(self, executor: Executor, slots: int) -> None:
        self._executor = executor
        self._slots = slots
        self._serial = 0
        self._token = ""

    def close(self) -> None:
        """Forget the shared input."""
        _own.pop(self._token, None)

    def run(
        self, function: Callable[..., Any], shared: Any, tasks: Iterable[Task]
    ) -> Iterator[tuple[Task, Any] | None]:
        """Yield each task with its result, or None while waiting. Up to 2 * `slots` are pending."""
        if _own.get(self._token) is not shared:  # successive steps of a job share their input
            self.close()
            self._token = uuid.uuid4().hex
            _own[self._token] = shared
        pending: dict[Future[Any], _Submitted] = {}
        # `concurrent.futures.wait` misses the futures that a shutdown cancels; a callback does not.
        done: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
        held: dict[str, list[Task]] = {}  # for each worker, the tasks that wait for its input
        supplied: dict[str, int] = {}  # for each worker, the last task sent before it had the input

        def send(task: Task, asked_by: str | None = None) -> None:
            future = self._submit((function, task, None if asked_by is None else shared))
            pending[future] = _Submitted(task, self._serial, asked_by)
            future.add_done_callback(done.put)

        waiting = iter(tasks)
        try:
            while True:
                wanted = 2 * self._slots - len(pending) - sum(map(len, held.values()))
                for task in itertools.islice(waiting, wanted):
                    send(task)
                if not pending:
                    return
                try:
                    future = done.get(timeout=POLL_SECONDS)
                except queue.Empty:
                    yield None
                    continue
                task, serial, asked_by = pending.pop(future)
                worker, answer = _checked(future.result())
                if asked_by is not None:
                    supplied[worker] = self._serial
                    for other in held.pop(asked_by):
                        send(other)
                if answer:
                    yield task, answer[0]
                elif serial <= supplied.get(worker, 0):
                    send(task)
                elif worker in held:
                    held[worker].append(task)
                else:
                    held[worker] = []
                    send(task, worker)
        finally:
            for future in pending:
                future.cancel()

    def _submit(self, parcel: Any) -> Future[Any]:
        self._serial += 1
        # The serial number keeps Dask from answering a repeated task from its memory.
        header = (_version(), self._serial)
        try:
            return self._executor.submit(_run_task, header, self._token, _Sealed(parcel))
        except RuntimeError as error:
            is_shut_down = "shutdown" in str(error) and not isinstance(error, BrokenExecutor)
            if is_shut_down and self._serial > 1:
                raise CancelledError("the executor was shut down during the call") from error
            raise


def _run_task(header: tuple[str, int], token: str, parcel: Any) -> tuple[str, str, list[Any]]:
    """This worker's version, its name, and ``[result]``, or ``[]`` if it cannot do the task.

    Every release must keep this name and these arguments, or a mismatch goes unexplained.
    """
    version = _version()
    worker = f"{_PROCESS}-{os.getpid()}"
    if header[0] != version:
        return version, worker, []
    function, task, shared = pickle.loads(parcel) if isinstance(parcel, bytes) else parcel.content
    if shared is None:
        shared = _own.get(token, _received.get(token))
    else:
        _received[token] = shared
        for old in list(_received)[:-_KEPT_INPUTS]:
            _received.pop(old, None)
    answer = [] if shared is None else [function(shared, *task)]
    return version, worker, answer


def _checked(reply: Any) -> tuple[str, list[Any]]:
    """The worker's name and its answer. It is an error if the worker has another version."""
    version = reply[0] if reply else "0.1.0"  # which answers every such task with []
    if version != _version():
        raise RuntimeError(
            f"a worker has permcount {version}, and this process has {_version()}; "
            "install the same one everywhere, then restart the workers"
        )
    _, worker, answer = reply
    return worker, answer


def _version() -> str:
    return f"{sys.modules['permcount'].__version__} (sources {_sources()})"


@functools.cache
def _sources() -> str:
    """A checksum of the sources, since two checkouts can differ under one version number."""
    return source_checksum() or "unknown"


def capacity(executor: Executor) -> int:
    """How many tasks the executor runs at once. Neither Python nor Dask has a public way to ask."""
    client = getattr(executor, "_client", None)
    if client is not None and hasattr(client, "nthreads"):
        return max(1, sum(client.nthreads().values()))
    return getattr(executor, "_max_workers", None) or cores()
