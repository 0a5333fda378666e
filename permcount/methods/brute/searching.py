"""The driver for backtracking searches, whose time depends on the permutation.

A search is quick in a random permutation, but can be far slower in one that has many occurrences
of the motif's first points. So it pauses at intervals, and a fallback driver can take over.
"""

import math
from collections.abc import Sequence

import numpy as np

from permcount.base.aliases import Array
from permcount.execution.budget import Budget
from permcount.execution.integers import WORD
from permcount.execution.runner import Runner
from permcount.execution.work import Memory, largest_memory
from permcount.methods.brute import prices
from permcount.methods.brute.search_turns import OVERRUN_SHARE, Search, SearchInput, Turns, advance
from permcount.methods.driver import Driver, remembered


class Searches(Driver):
    """The driver for a sum of searches with integer coefficients.

    `fallback` is another driver for that sum. It runs once the searches use its expected time.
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

    @remembered
    def _expected(self, n: int, exact: bool) -> list[float]:
        return [search.expected(n) * prices.SEARCH_STEP for search, _ in self._terms]

    @remembered
    def _fallback_cost(self, n: int, exact: bool) -> tuple[float, float]:
        """The fallback's seconds for a row, and for a call."""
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
        with_rivals = 1 + OVERRUN_SHARE
        steps = (s.worst(n) * (with_rivals if s.has_rivals else 1) for s, _ in self._terms)
        return sum(steps) * prices.SEARCH_STEP

    def memory(self, n: int, exact: bool) -> Memory:
        needs = [search.memory_with_counts(n, exact) for search, _ in self._terms]
        if self._fallback is not None:
            needs.append(self._fallback.memory(n, exact))
        return largest_memory(needs)

    def in_turns(self, perms: Array, runner: Runner) -> Turns:
        """A sum's only search, set up to be run a turn at a time, and without the fallback."""
        ((search, _),) = self._terms
        shared = SearchInput(search, search.arranged(perms, runner), exact=False)
        return Turns(shared, perms, runner, len(perms) * self.seconds(perms.shape[1], False))

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        rows, n = perms.shape
        a_row, a_call = self._fallback_cost(n, exact)
        fallback_seconds = rows * a_row + a_call
        budget = Budget(fallback_seconds)
        total = None
        for (search, coefficient), each in zip(self._terms, self._expected(n, exact), strict=True):
            shared = SearchInput(search, search.arranged(perms, runner), exact)
            counts = _count(shared, perms, runner, rows * each, budget)
            if counts is None:
                assert self._fallback is not None
                runner.take_on(fallback_seconds)
                return self._fallback.evaluate(perms, runner, exact)
            if coefficient != 1:
                counts *= coefficient if exact else np.uint64(coefficient % WORD)
            total = counts if total is None else total + counts
        assert total is not None
        return total[:, None]


def _count(
    shared: SearchInput, perms: Array, runner: Runner, expected: float, budget: Budget
) -> Array | None:
    """One search's counts, or None if it uses up the budget first."""
    spent = 0.0
    if not runner.spreads(expected):
        seconds = min(budget.left, prices.SEARCH_IN_LINE + 2 * expected)
        n = perms.shape[1]
        counts, spent, paused = advance(shared, shared.search.new_state(n, 0, n), seconds)
        runner.take_on(max(0.0, spent - expected))
        if paused is None:
            budget.spent += spent
            return counts
    turns = Turns(shared, perms, runner, expected, spent)
    while turns.counts is None and turns.spent < budget.left:
        turns.take_one(budget.left - turns.spent)
    budget.spent += turns.spent
    return turns.counts
