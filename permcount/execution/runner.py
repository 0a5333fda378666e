"""Running the tasks of one call: in line, on threads, or on a user's executor.

Kernels release the GIL and work on ranges, so this one mechanism gives cores, progress,
Ctrl-C and clusters. Each call has its own pool, which is why calls are safe from several
threads and after a fork.
"""

import contextlib
import itertools
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from concurrent.futures import ThreadPoolExecutor as Pool
from typing import Any

from permcount.execution import remote
from permcount.execution.progress import Progress

Task = tuple[Any, ...]

THREADS_FROM = 1.5e-3
"""Seconds of work from which threads repay their start."""
TASK_SECONDS = 0.15
"""The length that tasks aim for."""

_thread = threading.local()


def checkpoint() -> None:
    """In a task of unknown length, give up if the call that started it has ended."""
    if getattr(_thread, "ended", None) is not None and _thread.ended.is_set():
        raise CancelledError


class Runner:
    """The threads, executor and progress bar of one call. Times are single-core estimates."""

    def __init__(
        self,
        workers: int = 1,
        executor: Executor | None = None,
        slots: int = 1,
        progress: Progress | None = None,
    ) -> None:
        self.workers, self._executor, self._slots = workers, executor, slots
        self._progress = progress
        self._pool: Pool | None = None
        self._ended: threading.Event | None = None

    def __enter__(self) -> "Runner":
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        if self._pool is not None and self._ended is not None:
            self._ended.set()
            # After Ctrl-C, running tasks are left to finish on their own.
            self._pool.shutdown(wait=error is None, cancel_futures=True)
        if self._progress is not None:
            self._progress.close(finished=error is None)

    def spreads(self, seconds: float, local: bool = False) -> bool:
        """Whether this much work leaves the calling thread."""
        if self._executor is not None and not local:
            return True
        if self._progress is None:
            return False
        # Even one worker gets a thread, so that the caller stays free to take Ctrl-C.
        return seconds >= (THREADS_FROM if self.workers > 1 else TASK_SECONDS)

    def pieces(self, units: int, seconds: float, local: bool = False) -> int:
        """Into how many tasks to cut `units` of work."""
        if not self.spreads(seconds, local):
            return min(units, 1)
        slots = self.workers if local else self._slots
        balanced = min(16 * slots, max(slots, int(seconds / 3e-3)))
        return min(units, max(balanced, int(seconds / TASK_SECONDS)))

    def sum_ranges(
        self, function: Callable[..., Any], shared: Any, units: int, seconds: float
    ) -> Any:
        """Add up ``function(shared, start, stop)`` over ranges that cover [0, units)."""
        pieces = self.pieces(units, seconds)
        if pieces <= 1 and not self.spreads(seconds):
            return function(shared, 0, units)
        pieces = max(pieces, 1)
        # Later units tend to be the larger ones, so they go first.
        tasks = ((units * i // pieces, units * (i + 1) // pieces) for i in range(pieces)[::-1])
        total = None
        for _, value in self.each(function, shared, tasks, pieces, seconds):
            total = value if total is None else total + value
        return total

    def run_all(self, calls: list[Callable[[], Any]], seconds: float) -> list[Any]:
        """Make calls that share this process's memory, and list their results."""
        results: list[Any] = [None] * len(calls)
        tasks = ((index,) for index in range(len(calls)))
        for (index,), value in self.each(_call, calls, tasks, len(calls), seconds, local=True):
            results[index] = value
        return results

    def each(
        self,
        function: Callable[..., Any],
        shared: Any,
        tasks: Iterable[Task],
        count: int,
        seconds: float,
        local: bool = False,
    ) -> Iterator[tuple[Task, Any]]:
        """Yield each of `count` tasks with ``function(shared, *task)``, as they finish."""
        if not self.spreads(seconds, local) or (count == 1 and local and seconds < TASK_SECONDS):
            for task in tasks:
                yield task, function(shared, *task)
                self._advance(seconds / count)
            return
        executor, slots = self._executor, self._slots
        if executor is None or local:
            executor, slots = self._threads(), self.workers
        waiting = iter(tasks)
        flying: dict[Future[list[Any]], Task] = {}
        with remote.sharing(shared) as token, contextlib.ExitStack() as cleanup:
            cleanup.callback(lambda: [future.cancel() for future in flying])
            while True:
                for task in itertools.islice(waiting, 2 * slots - len(flying)):
                    flying[executor.submit(remote.run_task, function, token, task)] = task
                if not flying:
                    return
                self._advance(0)
                for future in wait(flying, 0.25, FIRST_COMPLETED).done:
                    task, answer = flying.pop(future), future.result()
                    if answer:
                        self._advance(seconds / count)
                        yield task, answer[0]
                    else:
                        again = executor.submit(remote.run_task, function, token, task, shared)
                        flying[again] = task

    def _threads(self) -> Pool:
        if self._pool is None:
            self._ended = threading.Event()
            self._pool = Pool(self.workers, "permcount", setattr, (_thread, "ended", self._ended))
        return self._pool

    def _advance(self, seconds: float) -> None:
        if self._progress is not None:
            self._progress.advance(seconds)


def _call(calls: list[Callable[[], Any]], index: int) -> Any:
    return calls[index]()


INLINE = Runner()
"""Does everything at once on the calling thread. For work that is already a task."""
