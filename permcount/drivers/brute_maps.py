"""The method "brute" for a motif: its maps are counted one by one.

That is quick in a random permutation, and can be endless in one that is rich in the motif's
prefixes. So it runs in short tasks that hand back their state, and gives way to a fallback.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from permcount.base.aliases import Array
from permcount.drivers import costs
from permcount.drivers.brute_search import Search
from permcount.drivers.driver import Driver, remembers_last
from permcount.execution.integers import WORD
from permcount.execution.runner import TASK_SECONDS, Runner
from permcount.execution.threads import Task
from permcount.execution.work import Memory
from permcount.kernels import brute_maps

_Shared = tuple[Array, tuple[Array, ...]]
_IN_LINE = 0.004
"""Seconds for which a search that should be short is tried on the calling thread."""


class Maps(Driver):
    """A sum of searches with integer coefficients.

    With a `fallback` for the same sum, they get as long as that would take, and then it runs.
    """

    method = "brute"
    calls = 0.5

    def __init__(self, terms: Sequence[tuple[Search, int]], fallback: Driver | None = None) -> None:
        self._terms, self._fallback = terms, fallback
        self.exponent = max(search.size for search, _ in terms)
        self.complexity, self.calls = f"O(n^{self.exponent})", Maps.calls * len(terms)
        self.lost_bits = 0 if fallback is None else fallback.lost_bits

    def backed_by(self, fallback: Driver) -> "Maps":
        return Maps(self._terms, fallback)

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

    def worst(self, n: int, exact: bool) -> float:
        if self._fallback is not None:
            return 2 * self._fallback.worst(n, exact)
        return sum(search.worst(n) for search, _ in self._terms) * costs.SEARCH_STEP

    def memory(self, n: int, exact: bool) -> Memory:
        return Memory() if self._fallback is None else self._fallback.memory(n, exact)

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        rows, n = perms.shape
        a_row, a_call = self._fallback_cost(n, exact)
        allowed = left = rows * a_row + a_call
        total = None
        for (search, coefficient), each in zip(self._terms, self._expected(n, exact), strict=True):
            counts, left = _count((perms, search.tables), runner, rows * each, left)
            if counts is None:
                assert self._fallback is not None
                runner.unforeseen(allowed)
                return self._fallback.evaluate(perms, runner, exact)
            counts = counts.astype(object) if exact else counts
            if coefficient != 1:
                counts *= coefficient if exact else np.uint64(coefficient % WORD)
            total = counts if total is None else total + counts
        assert total is not None
        return total[:, None]


def _count(
    shared: _Shared, runner: Runner, expected: float, left: float
) -> tuple[Array | None, float]:
    """One search's counts, or None if they need more than the seconds `left`; and what is left."""
    rows, n = shared[0].shape
    foreseen = expected
    if not runner.spreads(expected):
        counts, spent, paused = _advance(shared, (0, n), min(left, _IN_LINE + 2 * expected))
        runner.unforeseen(max(0.0, spent - expected))
        left -= spent
        if paused is None:
            return counts, left
        foreseen, expected = 0.0, 10 * TASK_SECONDS  # start again, on every core
    pieces, total = runner.pieces(n, expected), np.zeros(rows, np.uint64)
    states: list[Task] = list(itertools.pairwise(n * i // pieces for i in range(pieces + 1)))
    while states:
        if left <= 0:
            return None, left
        tasks, states = [(state, min(left / len(states), TASK_SECONDS)) for state in states], []
        results = runner.each(
            _advance, shared, tasks, len(tasks), expected, weigh=lambda _, result: result[1]
        )
        for _, (counts, spent, paused) in results:
            total += counts
            left, foreseen = left - spent, foreseen - spent
            runner.unforeseen(max(0.0, min(spent, -foreseen)))
            states += [paused] if paused else []
        expected = max(expected, len(states) * TASK_SECONDS)
    return total, left


def _advance(shared: _Shared, state: Task, seconds: float) -> tuple[Array, float, Task | None]:
    """Search for about this long: the new counts, the work done, and any state to resume.

    A state is the range of the first vertex's positions, then the kernel's cursor and frames.
    """
    perms, tables = shared
    first, last = state[:2]
    if len(state) == 2:
        cursor, frames = np.zeros(2, np.int64), np.empty((len(tables[2]), 4), np.int64)
    else:
        cursor, frames = state[2].copy(), state[3].copy()  # a task that runs twice gives one answer
    counts, budget = np.zeros(len(perms), np.uint64), int(seconds / costs.SEARCH_STEP)
    steps = brute_maps.count_maps(perms, *tables, first, last, budget, cursor, frames, counts)
    paused = (first, last, cursor, frames) if cursor.item(0) < len(perms) else None
    return counts, steps * costs.SEARCH_STEP, paused
