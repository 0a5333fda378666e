"""Running searches, whose time depends on the permutation.

A search is quick in a random permutation, and can be endless in one that is rich in the motif's
prefixes. So it runs in short tasks that hand back their state, and gives way to a fallback.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.drivers import costs
from permcount.drivers.driver import Driver, remembers_last
from permcount.execution.integers import WORD
from permcount.execution.runner import TASK_SECONDS, Runner, even_ranges
from permcount.execution.threads import Task
from permcount.execution.work import Memory, largest_memory
from permcount.kernels.searching import ROW, State


class Search(ABC):
    """One motif, laid out for a kernel that can pause. A step takes `costs.SEARCH_STEP`."""

    method: str
    complexity: str
    exponent: int
    calls: float
    """These four are as in a `Driver`."""

    @abstractmethod
    def expected(self, n: int) -> float:
        """The steps in a random permutation."""

    @abstractmethod
    def worst(self, n: int) -> float:
        """The steps in the worst one."""

    def most_pieces(self, n: int) -> int:
        """How many tasks can share one permutation, each with a range of positions."""
        return n

    def memory(self, n: int) -> Memory:
        """The bytes for one row."""
        return Memory()

    def arranged(self, perms: Array, runner: Runner) -> Array:
        """The rows in the form that `resume` reads."""
        return perms

    @abstractmethod
    def new_state(self, n: int, first: int, last: int) -> State:
        """The start of the part of the search that belongs to these positions."""

    @abstractmethod
    def resume(self, rows: Array, state: State, budget: int, exact: bool) -> tuple[Array, int]:
        """Go on for about `budget` steps. Give what that found in each row, and the steps taken."""


class _Shared(NamedTuple):
    search: Search
    rows: Array
    exact: bool


class Searches(Driver):
    """A sum of searches with integer coefficients.

    With a `fallback` for the same sum, they get as long as that would take, and then it runs.
    """

    def __init__(self, terms: Sequence[tuple[Search, int]], fallback: Driver | None = None) -> None:
        self._terms = terms
        self._fallback = fallback
        costliest = max((search for search, _ in terms), key=lambda search: search.exponent)
        self.method = costliest.method
        self.complexity = costliest.complexity
        self.exponent = costliest.exponent
        self.calls = sum(search.calls for search, _ in terms)
        self.lost_bits = 0 if fallback is None else fallback.lost_bits

    def backed_by(self, fallback: Driver) -> "Searches":
        return Searches(self._terms, fallback)

    @remembers_last
    def _expected(self, n: int, exact: bool) -> list[float]:
        return [search.expected(n) * costs.SEARCH_STEP for search, _ in self._terms]

    @remembers_last
    def _fallback_cost(self, n: int, exact: bool) -> tuple[float, float]:
        """Its seconds for a row, and for a call."""
        if self._fallback is None:
            return math.inf, math.inf
        return self._fallback.seconds(n, exact), self._fallback.overhead(exact)

    def seconds(self, n: int, exact: bool) -> float:
        return sum(self._expected(n, exact))

    def serial(self, n: int, exact: bool) -> float:
        timed = zip(self._terms, self._expected(n, exact), strict=True)
        return sum(seconds for (search, _), seconds in timed if search.most_pieces(n) == 1)

    def worst(self, n: int, exact: bool) -> float:
        if self._fallback is not None:
            return 2 * self._fallback.worst(n, exact)
        return sum(search.worst(n) for search, _ in self._terms) * costs.SEARCH_STEP

    def memory(self, n: int, exact: bool) -> Memory:
        needs = [search.memory(n) for search, _ in self._terms]
        if self._fallback is not None:
            needs.append(self._fallback.memory(n, exact))
        return largest_memory(needs)

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        rows, n = perms.shape
        a_row, a_call = self._fallback_cost(n, exact)
        allowed = left = rows * a_row + a_call
        total = None
        for (search, coefficient), each in zip(self._terms, self._expected(n, exact), strict=True):
            shared = _Shared(search, search.arranged(perms, runner), exact)
            counts, left = _count(shared, n, runner, rows * each, left)
            if counts is None:
                assert self._fallback is not None
                runner.unforeseen(allowed)
                return self._fallback.evaluate(perms, runner, exact)
            if coefficient != 1:
                counts *= coefficient if exact else np.uint64(coefficient % WORD)
            total = counts if total is None else total + counts
        assert total is not None
        return total[:, None]


def _count(
    shared: _Shared, n: int, runner: Runner, expected: float, left: float
) -> tuple[Array | None, float]:
    """One search's counts, or None if they need more than the seconds `left`; and what is left."""
    search = shared.search
    foreseen = expected
    if not runner.spreads(expected):
        seconds = min(left, costs.SEARCH_IN_LINE + 2 * expected)
        counts, spent, paused = _advance(shared, search.new_state(n, 0, n), seconds)
        runner.unforeseen(max(0.0, spent - expected))
        left -= spent
        if paused is None:
            return counts, left
        foreseen = 0.0
        expected = 10 * TASK_SECONDS  # start again, on every core

    total = np.zeros(len(shared.rows), object if shared.exact else np.uint64)
    ranges = even_ranges(n, runner.pieces(search.most_pieces(n), expected))
    states = [search.new_state(n, first, last) for first, last in ranges]
    while states:
        if left <= 0:
            return None, left
        seconds = min(left / len(states), TASK_SECONDS)
        tasks = [(state, seconds) for state in states]
        states = []
        for _, step in runner.each(_advance, shared, tasks, len(tasks), expected, weigh=_spent):
            total += step.counts
            left -= step.spent
            foreseen -= step.spent
            runner.unforeseen(max(0.0, min(step.spent, -foreseen)))
            if step.paused is not None:
                states.append(step.paused)
        expected = max(expected, len(states) * TASK_SECONDS)
    return total, left


class _Step(NamedTuple):
    """What a stretch of a search found, the seconds that it is charged, and how to resume it."""

    counts: Array
    spent: float
    paused: State | None


def _spent(task: Task, step: _Step) -> float:
    return step.spent


def _advance(shared: _Shared, start: State, seconds: float) -> _Step:
    """Search for about this long. `start` stays as it is, so a task may safely run twice."""
    search, rows, exact = shared
    state = State(start.first, start.last, start.cursor.copy(), start.frames.copy())
    counts, steps = search.resume(rows, state, int(seconds / costs.SEARCH_STEP), exact)
    is_finished = state.cursor.item(ROW) == len(rows)
    return _Step(counts, steps * costs.SEARCH_STEP, None if is_finished else state)
