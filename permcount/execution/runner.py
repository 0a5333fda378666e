"""Running the tasks of one call: in line, on threads, or on a user's executor.

Kernels release the GIL and work on ranges, so this one mechanism gives cores, progress,
Ctrl-C and clusters. Each call has its own threads, which is why calls are safe from several
threads and after a fork. Times here are single-core estimates.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from typing import Any, NamedTuple, TypeVar

from permcount.base.rounding import round_up
from permcount.execution.budget import Budget, Overrun
from permcount.execution.progress import Progress
from permcount.execution.remote import Remote
from permcount.execution.threads import Task, Threads
from permcount.execution.work import too_long

T = TypeVar("T")

THREADS_FROM = 1e-3
"""Seconds of work from which threads repay their start."""
TASK_SECONDS = 0.15
"""The time that one task should take."""
_PACED_ITEMS = 64


def even_ranges(units: int, pieces: int) -> Iterator[tuple[int, int]]:
    """The starts and stops of this many ranges that cover [0, units), as even as they can be."""
    return ((units * i // pieces, units * (i + 1) // pieces) for i in range(pieces))


class Runner:
    """Runs a job's tasks in order on the calling thread. This suits work within another task.

    `CallRunner` adds threads and executors. Work beyond the estimate is charged to `budget`.
    """

    workers = 1
    slots = 1
    """How many tasks are under way at once, here or on the executor."""

    def __init__(self, budget: Budget | None = None) -> None:
        self.budget = budget or Budget()

    def spreads(self, seconds: float, local: bool = False) -> bool:
        """Whether this much work goes to threads or an executor, and not to the calling thread."""
        return False

    def pieces(
        self, units: int, seconds: float, startup_seconds: float = 0, local: bool = False
    ) -> int:
        """Into how many tasks to cut `units` of work, if each needs `startup_seconds` to begin."""
        return min(units, 1)

    def take_on(self, seconds: float) -> None:
        """Change the job's estimate by so much work, or raise if there is no time for it."""
        self.budget.charge(seconds)

    def advance(self, seconds: float = 0) -> None:
        """Count work that the calling thread has done, and raise if the time limit has passed.

        This is for a job whose estimate is too rough to guard it alone.
        """

    def paced(self, items: Collection[T], seconds: float) -> Iterator[T]:
        """Yield the items of a Python loop that takes `seconds` in all, calling `advance`."""
        for index, item in enumerate(items):
            if index % _PACED_ITEMS == 0:
                self.advance(seconds * _PACED_ITEMS / len(items) if index else 0)
            yield item

    def clear_bar(self) -> None:
        """Wipe the progress bar off the terminal, so that a line can be printed."""

    def each(
        self,
        function: Callable[..., Any],
        shared: Any,
        tasks: Iterable[Task],
        count: int,
        seconds: float,
        local: bool = False,
        weigh: Callable[..., float] | None = None,
    ) -> Iterator[tuple[Task, Any]]:
        """Yield each of `count` tasks with ``function(shared, *task)``, as they finish.

        ``weigh(task, result)`` is a task's part of the `seconds`; by default an even one.
        `local` tasks share this process's memory, so they never go to an executor.
        """
        return ((task, function(shared, *task)) for task in tasks)

    def each_with_retry(
        self,
        function: Callable[[Any, T, "Runner"], Any],
        shared: Any,
        tasks: Iterable[tuple[Iterable[T], float]],
        count: int,
        seconds: float,
        weigh: Callable[[T, Any], float],
        retry: Callable[[T], Any],
    ) -> Iterator[tuple[T, Any]]:
        """Yield each item with ``function(shared, item, runner)``, retrying any that overrun.

        A task is some items, and the seconds that each may take beyond its estimate. An item that
        needs more is given up. At the end the caller runs ``retry(item)``, which can use every
        core and take Ctrl-C. ``weigh(item, result)`` is an item's part of the `seconds`.
        """

        def weigh_all(task: Task, attempts: list[_ItemResult]) -> float:
            pairs = zip(task[0], attempts, strict=True)
            finished = sum(weigh(item, done.result) for item, done in pairs if not done.overran)
            return finished + sum(done.extra_seconds for done in attempts)

        given_up = []
        ran = self.each(_attempt, (function, shared), tasks, count, seconds, weigh=weigh_all)
        for (items, _), attempts in ran:
            for item, done in zip(items, attempts, strict=True):
                self.take_on(done.extra_seconds)
                if done.overran:
                    given_up.append(item)
                else:
                    yield item, done.result
        for item in given_up:
            yield item, retry(item)

    def sum_ranges(
        self,
        function: Callable[..., Any],
        shared: Any,
        units: int,
        seconds: float,
        growth: float = 0,
        startup_seconds: float = 0,
    ) -> Any:
        """Add up ``function(shared, start, stop)`` over ranges that cover [0, units).

        `growth` is the share of the work that is proportional to a unit's number. Any range
        needs `startup_seconds` to begin.
        """
        if not self.spreads(seconds):
            return function(shared, 0, units)

        def weigh(task: Task, _: Any) -> float:
            low, high = (end / units for end in task)
            return seconds * (high - low) * (1 + growth * (low + high - 1))

        pieces = self.pieces(units, seconds, startup_seconds)
        # Later units tend to be the larger ones, so they go first.
        tasks = ((units - stop, units - start) for start, stop in even_ranges(units, pieces))
        total = None
        for _, value in self.each(function, shared, tasks, pieces, seconds, weigh=weigh):
            total = value if total is None else total + value
        return total

    def run_all(self, calls: Sequence[Callable[[], Any]], seconds: float) -> list[Any]:
        """Make calls that share this process's memory, and list their results."""
        results: list[Any] = [None] * len(calls)
        tasks = ((index,) for index in range(len(calls)))
        for (index,), value in self.each(_call, calls, tasks, len(calls), seconds, local=True):
            results[index] = value
        return results

    def run_one(self, call: Callable[[], Any], seconds: float) -> Any:
        """Make one call in this process. A long one gets a thread, so that Ctrl-C still works."""
        return self.run_all([call], seconds)[0]


class CallRunner(Runner):
    """The threads, executor, progress bar and time limit of one public call."""

    def __init__(
        self,
        workers: int,
        executor: Executor | None,
        speedup: int,
        seconds: float,
        progress: bool | None,
        limit: float,
    ) -> None:
        self.budget = Budget(most_time=limit)
        self.workers = workers
        self._speedup = speedup
        self._limit = limit
        self.slots = workers if executor is None else speedup
        self._remote = None if executor is None else Remote(executor, speedup)
        self._progress = Progress(seconds, progress)
        self._threads: Threads | None = None

    def __enter__(self) -> "CallRunner":
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        if self._remote is not None:
            self._remote.close()
        if self._threads is not None:
            self._threads.close(finished=error is None)
        self._progress.close(finished=error is None)

    def spreads(self, seconds: float, local: bool = False) -> bool:
        if self._remote is not None and not local:
            return True
        # Even one worker gets a thread, so that the caller stays free to take Ctrl-C.
        return seconds >= (THREADS_FROM if self.workers > 1 else TASK_SECONDS)

    def pieces(
        self, units: int, seconds: float, startup_seconds: float = 0, local: bool = False
    ) -> int:
        if not self.spreads(seconds, local):
            return min(units, 1)
        slots = self.workers if local else self.slots
        shortest = max(THREADS_FROM, 30 * startup_seconds)
        balanced = min(16 * slots, max(slots, int(seconds / shortest)))
        pieces = max(balanced, int(seconds / TASK_SECONDS))
        return min(units, round_up(pieces, slots))  # so that no core idles in the last turn

    def take_on(self, seconds: float) -> None:
        if not seconds:
            return
        self._check_clock()
        if seconds / self._speedup > max(self._limit, TASK_SECONDS):
            raise too_long(seconds / self._speedup, self._limit)
        self._progress.extend(seconds)

    def advance(self, seconds: float = 0) -> None:
        self._check_clock()
        self._progress.advance(seconds)

    def _check_clock(self) -> None:
        if self.budget.is_out_of_time():
            raise too_long(None, self._limit)

    def clear_bar(self) -> None:
        self._progress.clear()

    def each(
        self,
        function: Callable[..., Any],
        shared: Any,
        tasks: Iterable[Task],
        count: int,
        seconds: float,
        local: bool = False,
        weigh: Callable[..., float] | None = None,
    ) -> Iterator[tuple[Task, Any]]:
        finished: Iterator[tuple[Task, Any] | None]
        if not count or not self.spreads(seconds, local):
            finished = super().each(function, shared, tasks, count, seconds)
        elif self._remote is not None and not local:
            finished = self._remote.run(function, shared, tasks)
        else:
            self._threads = self._threads or Threads(self.workers)
            # Taking short tasks itself, the caller saves a thread and still answers Ctrl-C.
            caller_helps = seconds / count < TASK_SECONDS / 3
            finished = self._threads.run(function, shared, tasks, count, caller_helps)
        for result in finished:
            if result is None:  # still waiting: keep the bar's clock moving
                self._progress.advance(0)
            else:
                self._progress.advance(seconds / count if weigh is None else weigh(*result))
                yield result


class _ItemResult(NamedTuple):
    result: Any
    extra_seconds: float
    overran: bool


def _attempt(job: Any, items: Iterable[Any], allowed: float) -> list[_ItemResult]:
    function, shared = job
    attempts = []
    for item in items:
        runner = Runner(Budget(allowed))
        try:
            result, overran = function(shared, item, runner), False
        except Overrun:
            result, overran = None, True
        attempts.append(_ItemResult(result, min(allowed, runner.budget.spent), overran))
    return attempts


def _call(calls: Sequence[Callable[[], Any]], index: int) -> Any:
    return calls[index]()


INLINE = Runner()
