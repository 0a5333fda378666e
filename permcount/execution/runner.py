"""Running the tasks of one call: in line, on threads, or on a user's executor.

Kernels release the GIL and work on ranges, so this one mechanism gives cores, progress,
Ctrl-C and clusters. Each call has its own threads, which is why calls are safe from several
threads and after a fork.
"""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from typing import Any

from permcount.execution import remote
from permcount.execution.progress import Progress
from permcount.execution.threads import Task, Threads

THREADS_FROM = 1e-3
"""Seconds of work from which threads repay their start."""
TASK_SECONDS = 0.15
"""The length that tasks aim for."""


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
        self._threads: Threads | None = None

    def __enter__(self) -> "Runner":
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        if self._threads is not None:
            self._threads.close(finished=error is None)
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

    def pieces(self, units: int, seconds: float) -> int:
        """Into how many tasks to cut `units` of work."""
        if not self.spreads(seconds):
            return min(units, 1)
        balanced = min(16 * self._slots, max(self._slots, int(seconds / THREADS_FROM)))
        return min(units, max(balanced, int(seconds / TASK_SECONDS)))

    def sum_ranges(
        self, function: Callable[..., Any], shared: Any, units: int, seconds: float
    ) -> Any:
        """Add up ``function(shared, start, stop)`` over ranges that cover [0, units)."""
        if not self.spreads(seconds):
            return function(shared, 0, units)
        pieces = self.pieces(units, seconds)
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
        finished: Iterator[tuple[Task, Any] | None]
        if not count or not self.spreads(seconds, local):
            finished = ((task, function(shared, *task)) for task in tasks)
        elif self._executor is not None and not local:
            finished = remote.run(self._executor, self._slots, function, shared, tasks)
        else:
            self._threads = self._threads or Threads(self.workers)
            # Taking short tasks itself, the caller saves a thread and still answers Ctrl-C.
            joins = seconds / count < TASK_SECONDS / 3
            finished = self._threads.run(function, shared, tasks, count, joins)
        for result in finished:  # None while waiting, to keep the bar's clock moving
            if self._progress is not None:
                self._progress.advance(seconds / count if result else 0)
            if result:
                yield result


def _call(calls: list[Callable[[], Any]], index: int) -> Any:
    return calls[index]()


INLINE = Runner()
"""Does everything at once on the calling thread. For work that is already a task."""
