"""The time and memory that a method is expected to need: by a formula, or from small trials."""

import dataclasses
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

from permcount.avoiders import growth
from permcount.avoiders.growth import Point
from permcount.avoiders.meter import Meter
from permcount.avoiders.prices import TUNED, Prices
from permcount.avoiders.rules import RULES, Rules
from permcount.execution import units
from permcount.execution.budget import Budget, Overrun
from permcount.execution.runner import Runner
from permcount.execution.work import Memory, Work

M = TypeVar("M", covariant=True)

IMPOSSIBLE = Work(math.inf)
_TRUSTED_BYTES = 2**20
"""A trial that takes less memory than this shows little but the tables of fixed size."""


class Forecast(ABC, Generic[M]):
    """The expected cost of one method, at each size up to that of the job."""

    method: M
    is_local = False
    """Whether the method stays in this process, whatever the executor."""
    has_formula = False
    """Whether it is priced by a formula, and not by trials."""
    empty_from: float = math.inf
    """The size from which the class is known to have no member."""

    @abstractmethod
    def work(self, size: int) -> Work:
        """The expected work at a size; `IMPOSSIBLE` if the method does not take that size."""

    def cautious_memory(self, size: int) -> float:
        """The bytes to allow for before advising this size, which may exceed the estimate."""
        return sum(self.work(size).memory)

    def members(self, size: int) -> float:
        """The expected number of permutations that a job of this size covers."""
        return units.capped(math.factorial(min(size, 200)))

    @property
    def is_trusted(self) -> bool:
        """Whether enough is known to compare this forecast with others."""
        return True

    def improve(self, allowance: float, left: float, memory: float, runner: Runner) -> float | None:
        """Make one more trial and return its seconds; None if no trial would help.

        It is planned to take at most `allowance` seconds of counted work, and may use `memory`
        bytes. `left` is the seconds that remain for all trials, with Python's overhead.
        """
        return None

    def afresh(self, n: int) -> "Forecast[M]":
        """The forecast with which a smaller job, of n points, would start."""
        return self


class FactorialForecast(Forecast[M]):
    """The forecast for a method that visits all n! permutations, scaled from its work at one n."""

    has_formula = True

    def __init__(self, method: M, n: int, work: Work) -> None:
        self.method = method
        self._n = n
        self._work = work

    def work(self, size: int) -> Work:
        if size > self._n:
            return IMPOSSIBLE
        share = 1 / math.perm(self._n, self._n - size)
        return self._work._replace(seconds=max(self._work.serial, share * self._work.seconds))


class TriedMethod(ABC):
    """What the trials of a race need to know of a method."""

    most_points: float
    longest: int
    """The size of the longest avoided pattern."""
    prices: Prices = TUNED

    @property
    @abstractmethod
    def level_seconds(self) -> float:
        """Python's overhead for each level. A job of n points has n levels."""


G = TypeVar("G", bound=TriedMethod, covariant=True)


class _Trial(NamedTuple):
    size: int
    seconds: float
    serial: float
    memory: float
    members: int


@dataclasses.dataclass(eq=False)
class TrialForecast(Forecast[G]):
    """A forecast from running a method at growing sizes up to n. Work is counted, never timed.

    ``job(size, meter)`` is a trial, and returns the number of permutations that it found. The real
    job does a trial's work `repeats` times, and `each_member` for each permutation. If the class
    `is_hereditary`, then finding none at one size means that no larger size has any.
    """

    method: G
    n: int
    job: Callable[[int, Meter], int]
    each_member: Callable[[int], Work] = lambda size: Work(0)
    is_local: bool = False
    is_hereditary: bool = False
    repeats: float = 1
    rules: Rules = RULES

    def __post_init__(self) -> None:
        self._last_size = int(min(self.n, self.method.most_points))
        self._trials: list[_Trial] = []
        self._given_up: Point | None = None
        """The smallest stopped trial past the finished ones: its size, and the work it passed."""

    def afresh(self, n: int) -> "TrialForecast[G]":
        return dataclasses.replace(self, n=n)

    @property
    def is_trusted(self) -> bool:
        """Small trials are not trusted: they can hide an exponential term behind a polynomial."""
        if self._is_complete():
            return True
        informed = self._with_all_patterns()
        if informed and self._last_size <= informed[-1].size + self.rules.NEAR:
            return True
        if len(informed) < 3:
            return False
        is_large = informed[-1].size >= self.method.longest + self.rules.TRUSTED_POINTS
        return is_large or informed[-1].seconds >= self.rules.TRUSTED_SECONDS

    def _is_complete(self) -> bool:
        reached = self._trials[-1].size if self._trials else -1
        return reached >= min(self._last_size, self.empty_from)

    def _with_all_patterns(self) -> list[_Trial]:
        """The trials in which every pattern could occur."""
        return [trial for trial in self._trials if trial.size >= self.method.longest]

    def _points(self, value: Callable[[_Trial], float], size: int) -> list[Point]:
        informed = self._with_all_patterns()
        is_enough = len(informed) >= 3 and size >= informed[0].size
        trials = informed if is_enough else self._trials
        return [Point(trial.size, value(trial)) for trial in trials]

    def _seconds(self, size: int) -> float:
        """The expected counted work of a trial of this size, without Python's overhead."""
        points = self._points(lambda trial: trial.seconds, size)
        points = points or [Point(self.rules.FIRST_SIZE, self.rules.LEAST_SECONDS)]
        stopped = self._given_up
        spacing = self.rules.SPACING
        if stopped is not None and growth.value_at(points, stopped.size, spacing) < stopped.value:
            points.append(stopped)
        return growth.value_at(points, size, spacing)

    def _memory(self, seconds: float) -> float:
        """The expected bytes for this much work. They grow as a power of it, of at most 1."""
        last = self._trials[-1]
        power = 1.0
        most = last.memory / 4
        earlier = [each for each in self._trials if _TRUSTED_BYTES <= each.memory <= most]
        if earlier and earlier[-1].seconds < last.seconds:
            rise = math.log(last.memory / earlier[-1].memory)
            power = min(power, rise / math.log(last.seconds / earlier[-1].seconds))
        return last.memory * math.pow(seconds / last.seconds, power)

    def cautious_memory(self, size: int) -> float:
        """In small trials, fixed tables can hide that the memory grows as fast as the work."""
        expected = super().cautious_memory(size)
        if not self._trials or self._trials[-1].memory < _TRUSTED_BYTES:
            return expected
        last = self._trials[-1]
        seconds = self._seconds(int(min(size, self.empty_from)))
        return max(expected, last.memory * seconds / last.seconds)

    def members(self, size: int) -> float:
        if size >= self.empty_from:
            return 0
        points = self._points(lambda trial: max(1.0, units.capped(trial.members)), size)
        return min(growth.value_at(points, size, self.rules.SPACING), super().members(size))

    def work(self, size: int) -> Work:
        size = int(min(size, self.empty_from))
        if size > self.method.most_points or not self._trials:
            return IMPOSSIBLE
        last = self._trials[-1]
        seconds = self._seconds(size)
        overhead = size * self.method.level_seconds
        serial = overhead + seconds * last.serial / last.seconds
        members = self.members(size)
        each = self.each_member(size)
        return Work(
            self.repeats * (seconds + overhead) + members * each.seconds,
            self.repeats * serial + members * each.serial,
            Memory(self._memory(seconds) + members * each.memory.shared, each.memory.each),
        )

    def _largest_stride(self) -> int:
        """The largest size that is safe to try next. Growth can change once a pattern fits."""
        reached = self._trials[-1].size if self._trials else 0
        beyond_longest = max(0, 2 * (reached - self.method.longest) + 1)
        stride = min(int(self.rules.MOST_STRIDE * reached), self.method.longest + beyond_longest)
        largest = min(self._last_size, max(self.rules.FIRST_SIZE, stride))
        if self._given_up is None:
            return largest
        return min(largest, (reached + self._given_up.size + 1) // 2)

    def _next_size(self, allowance: float, left: float) -> int | None:
        if self._is_complete():
            return None
        largest = self._largest_stride()
        if not self._trials:
            left /= self.rules.FIRST_TRIALS
        reached = self._trials[-1].size if self._trials else largest - 1
        for size in range(largest, reached, -1):
            seconds = self._seconds(size)
            if size < largest and seconds < self.rules.LEAST_GAIN * self._trials[-1].seconds:
                break
            if seconds <= allowance and seconds + size * self.method.level_seconds <= left:
                return size
        return None

    def improve(self, allowance: float, left: float, memory: float, runner: Runner) -> float | None:
        size = self._next_size(allowance, left)
        if size is None:
            return None
        most_work = self.rules.TOLERANCE * min(allowance, left)
        runner.budget = Budget(most_work)
        meter = Meter(runner, memory, self.method.prices)
        try:
            members = self.job(size, meter)
        except Overrun:
            self._given_up = Point(size, most_work)
            return most_work
        seconds = max(runner.budget.spent, self.rules.LEAST_SECONDS)
        self._trials.append(_Trial(size, seconds, meter.serial, meter.peak, members))
        if self._given_up is not None and self._given_up.size <= size:
            self._given_up = None
        if self.is_hereditary and not members:
            self.empty_from = size
        return seconds + size * self.method.level_seconds
