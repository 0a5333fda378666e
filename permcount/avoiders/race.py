"""Choosing among methods by trying them at small sizes, and guarding the one that runs."""

import bisect
import contextlib
import math
import sys
import traceback
from collections.abc import Callable, Sequence
from typing import Generic, Protocol, TypeVar

from permcount.avoiders.forecasts import IMPOSSIBLE, Forecast
from permcount.avoiders.meter import Meter
from permcount.avoiders.rules import RULES, Rules
from permcount.base import machine
from permcount.base.errors import BadValueError, Text
from permcount.execution.budget import Budget, Overrun
from permcount.execution.memory import OutOfMemory, usable_bytes
from permcount.execution.options import Options
from permcount.execution.work import DAY, Work, too_long

M = TypeVar("M")
T = TypeVar("T")

_TIME_MARGIN = 2.5
_MEMORY_MARGIN = 1.3
"""A size is advised only if it would still fit with its estimates multiplied by these margins."""
_OUTGROWN_MARGIN = 4
_FOREVER = 3650 * DAY
"""Even with no limit, a method that seems to take this long is no substitute for a quicker one."""


class ResultCost(Protocol):
    """The cost of building a job's result, at a size with so many members, by any method."""

    def seconds(self, size: int, members: float) -> float: ...

    def most_bytes(self, size: int, members: float) -> float: ...


class Race(Generic[M]):
    """Chooses the method for a job of n points, by making trials until more would not pay.

    Which trials are made depends on counted work alone. `otherwise` is further advice for a job
    that is refused. The cost of the `result`, if given, counts in the estimate and in the advice.
    """

    def __init__(
        self,
        forecasts: Sequence[Forecast[M]],
        n: int,
        options: Options,
        rules: Rules = RULES,
        otherwise: Text = "",
        result: ResultCost | None = None,
    ) -> None:
        self._forecasts = forecasts
        self._n = n
        self._options = options
        self._local_options = options.without_executor()
        self._rules = rules
        self._otherwise = otherwise
        self._result = result
        self._most_bytes = usable_bytes()
        self._is_cut_short = True
        with contextlib.suppress(OutOfMemory, MemoryError):
            self._make_trials()
            self._is_cut_short = False
        self.winner = self._choice(n)

    def _make_trials(self) -> None:
        spent = 0.0

        def left() -> float:
            return self._seconds_for_trials() - spent

        with self._options.start_trials() as runner:
            for allowance, places in self._rules.ROUNDS:
                for forecast in sorted(self._forecasts, key=self._seconds)[:places]:
                    while seconds := forecast.improve(allowance, left(), self._most_bytes, runner):
                        spent += seconds
                if allowance >= left():
                    return

    def _seconds(self, forecast: Forecast[M]) -> float:
        return forecast.work(self._n).seconds

    def _seconds_for_trials(self) -> float:
        trusted = [forecast for forecast in self._forecasts if forecast.is_trusted]
        quickest = min(map(self._seconds, trusted), default=math.inf)
        return min(self._rules.MOST_TRIAL_SECONDS, self._rules.TRIAL_SHARE * quickest)

    def _options_for(self, forecast: Forecast[M]) -> Options:
        return self._local_options if forecast.is_local else self._options

    def _work(self, forecast: Forecast[M], size: int) -> Work:
        """The method's work at this size, and then the work of building the result."""
        work = forecast.work(size)
        if self._result is None or work is IMPOSSIBLE:
            return work
        seconds = self._result.seconds(size, forecast.members(size))
        return work.after(Work(seconds, seconds))

    def _wall(self, forecast: Forecast[M], size: int) -> float:
        return self._work(forecast, size).wall(self._options_for(forecast).speedup)

    def _fits(self, forecast: Forecast[M], size: int, time: float = 1) -> bool:
        """Whether this size is within the limits, with the estimated time multiplied by `time`."""
        work = forecast.work(size)
        has_memory = sum(work.memory) <= self._most_bytes
        limit = self._options.limit if forecast.has_formula else min(self._options.limit, _FOREVER)
        is_quick = time * self._wall(forecast, size) <= limit
        return work is not IMPOSSIBLE and has_memory and is_quick

    def _is_advisable(self, size: int, time: float = 1, memory: float = 1) -> bool:
        """Whether this size and its result fit, with the estimates multiplied by these factors."""
        forecast = self._choice(size)
        if not self._fits(forecast, size, time):
            return False
        if memory * forecast.cautious_memory(size) > self._most_bytes:
            return False
        members = forecast.members(size)
        return self._result is None or self._result.most_bytes(size, members) <= self._most_bytes

    def _choice(self, size: int) -> Forecast[M]:
        """The quickest method that fits, or else one with a formula, which can be run anyway."""
        possible = [each for each in self._forecasts if each.work(size) is not IMPOSSIBLE]
        trusted = [each for each in possible if each.is_trusted]
        candidates = trusted or possible or self._forecasts
        if not self._rules.HEEDS_THE_MACHINE:
            return min(candidates, key=lambda each: each.work(size).seconds)
        fitting = [each for each in candidates if self._fits(each, size)]
        by_formula = [each for each in candidates if each.has_formula]
        return min(fitting or by_formula or candidates, key=lambda each: self._wall(each, size))

    def _advice(self, most_seconds: float = math.inf) -> Text:
        largest = self._largest_size(most_seconds)
        advice = f"use n = {largest}, the largest that would fit in time and memory"
        return (advice, ", or ", self._otherwise) if self._otherwise else advice

    def _largest_size(self, most_seconds: float) -> int:
        """The largest size below n that would fit, and whose estimate is within `most_seconds`."""

        def is_too_big(size: int) -> bool:
            is_too_long = self._choice(size).work(size).seconds > most_seconds
            return is_too_long or not self._is_advisable(size, _TIME_MARGIN, _MEMORY_MARGIN)

        sizes = range(1, min(self._n, sys.maxsize))
        largest = bisect.bisect_left(sizes, True, key=is_too_big)
        if not largest or self._choice(largest).has_formula:
            return largest
        # A job of that size makes other trials, and is refused by those if these were too hopeful.
        forecasts = [forecast.afresh(largest) for forecast in self._forecasts]
        race = Race(forecasts, largest, self._options, self._rules, result=self._result)
        return largest if race._is_advisable(largest) else race._largest_size(most_seconds)

    def _checked_work(self, forecast: Forecast[M]) -> Work:
        """The method's work for n points. If that is too much, raise an error with advice."""
        work = self._work(forecast, self._n)
        if work is IMPOSSIBLE:
            cause = f"{self._n:,} points are past the limit of every method for this job"
            raise BadValueError(cause, self._advice())
        if self._fits(forecast, self._n):
            return work
        advice = self._advice()
        if not forecast.has_formula:
            machine.check_memory(sum(work.memory), "this job", advice, self._most_bytes)
        self._options_for(forecast).check(work._replace(advice=advice))
        return work

    def run(self, job: Callable[[M, int, Meter], T]) -> T:
        """Run ``job(method, size, meter)`` with the winning method.

        The size is n, or a smaller one from which the class is known to be empty. If the winner
        runs out of memory, a method that is priced by a formula takes over if it fits.
        """
        if self._is_cut_short and not self._rules.HEEDS_THE_MACHINE:
            raise self._out_of_memory()  # with more memory, the choice might be another
        others = [each for each in self._forecasts if each is not self.winner]
        fallbacks = [each for each in others if each.has_formula and self._fits(each, self._n)]
        for forecast in (self.winner, *fallbacks):
            work = self._checked_work(forecast)
            try:
                return self._run(forecast, work, job)
            except Overrun:
                raise too_long(None, self._options.limit, self._outgrown(work)) from None
            except (OutOfMemory, MemoryError):
                continue
        raise self._out_of_memory()

    def _out_of_memory(self) -> BadValueError:
        self._most_bytes = min(self._most_bytes, usable_bytes())
        left = machine.gibibytes(self._most_bytes)
        cause = f"this job would take more than the {left} of memory left"
        return BadValueError(cause, self._outgrown(self.winner.work(self._n)))

    def _outgrown(self, work: Work) -> Text:
        return self._advice(work.seconds / _OUTGROWN_MARGIN)

    def _run(self, forecast: Forecast[M], work: Work, job: Callable[[M, int, Meter], T]) -> T:
        options = self._options_for(forecast)
        with options.start(work) as runner:
            runner.budget = Budget(options.limit * options.speedup, options.limit)
            meter = Meter(runner, self._most_bytes)
            try:
                return job(forecast.method, int(min(self._n, forecast.empty_from)), meter)
            except BaseException as error:
                traceback.clear_frames(error.__traceback__)  # or a notebook would keep the tables
                raise
