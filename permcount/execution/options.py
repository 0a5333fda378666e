"""The options that say how a call runs."""

import copy
import math
import numbers
from concurrent.futures import Executor
from typing import TypedDict

from permcount.base import machine
from permcount.base.aliases import NanPolicy, Seed, Ties, TiesOrOmit
from permcount.base.arguments import read_int
from permcount.base.errors import BadValueError, Option
from permcount.execution import notice, remote
from permcount.execution.memory import threads_that_fit
from permcount.execution.runner import CallRunner
from permcount.execution.work import DAY, Work, too_long

MAX_WORKERS = 1024
_REALS = (float, numbers.Real)
"""The types of a real number. `float` comes first, since it is much quicker to check."""


class RunOptions(TypedDict, total=False):
    """The keywords that `Options` takes, for the overloads of public calls."""

    workers: int | None
    executor: Executor | None
    progress: bool | None
    max_seconds: float | None


class SeriesOptions(RunOptions, total=False):
    """The keywords of the global entropy."""

    axis: int
    ties: Ties
    rng: Seed


class ConsecutiveOptions(RunOptions, total=False):
    """The keywords of a call on consecutive patterns."""

    axis: int
    ties: TiesOrOmit
    rng: Seed
    nan_policy: NanPolicy


class Options:
    """A call's checked `workers`, `executor`, `progress` and `max_seconds`. It starts runners."""

    def __init__(
        self,
        workers: int | None = None,
        executor: Executor | None = None,
        progress: bool | None = None,
        max_seconds: float | None = DAY,
    ) -> None:
        if executor is not None and not isinstance(executor, Executor):
            raise TypeError(
                f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}; "
                'with Dask (pip install ".[dask]"), pass client.get_executor()'
            )
        if progress is not None and not isinstance(progress, bool):
            raise TypeError(f"progress must be True, False or None, not {type(progress).__name__}")
        if max_seconds is None:
            max_seconds = math.inf
        if not isinstance(max_seconds, _REALS):
            raise TypeError(
                f"max_seconds must be a number or None, not {type(max_seconds).__name__}"
            )
        if not float(max_seconds) > 0:
            raise BadValueError(
                (Option("max_seconds"), f" must be positive, not {max_seconds}"),
                (Option("max_seconds", None), " lifts the limit"),
            )
        cores = machine.cores()
        self._threads = cores if workers is None else read_int(workers, "workers", 1, MAX_WORKERS)
        self.speedup = min(self._threads, cores)
        """How many tasks make progress at once."""
        if executor is not None:
            self.speedup = remote.capacity(executor) if workers is None else self._threads
        self.executor = executor
        self.limit = float(max_seconds)
        self._progress = progress
        self.needs_runner = executor is not None or progress is True
        """Whether even a job that is over at once must be started."""
        notice.begin_call(self, is_silent=progress is False)

    def check(self, work: Work) -> None:
        """Refuse a job that is too big, without starting it. This guards a step before `start`."""
        self._threads_for(work, "about")

    def check_least(self, work: Work) -> None:
        """Refuse a job by a lower bound on its work, before it can be planned."""
        self._threads_for(work, "at least")

    def without_executor(self) -> "Options":
        """A copy of the options, for a job that stays on this process's threads."""
        return Options(self._threads, None, self._progress, self.limit)

    def without_limit(self) -> "Options":
        """A copy with no time limit, to plan a method that need not fit, since another may."""
        options = copy.copy(self)
        options.limit = math.inf
        return options

    def start_trials(self) -> CallRunner:
        """A runner for the small jobs that plan a call: on threads, with no bar and no limit."""
        return Options(self._threads, None, False, None).start(Work(0))

    def start(self, work: Work) -> CallRunner:
        """A runner for a job, with as many threads as memory allows, unless the job is too big."""
        threads, speedup = self._threads_for(work, "about")
        return CallRunner(threads, self.executor, speedup, work.seconds, self._progress, self.limit)

    def _threads_for(self, work: Work, roughly: str) -> tuple[int, int]:
        """The threads that fit in memory, and how many tasks then make progress at once."""
        threads = threads_that_fit(work, self._threads)
        speedup = min(self.speedup, threads) if self.executor is None else self.speedup
        if work.seconds > self.limit and work.wall(speedup) > self.limit:
            raise too_long(work.wall(speedup), self.limit, work.advice, roughly)
        return threads, speedup
