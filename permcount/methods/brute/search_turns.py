"""One search that can pause, and how it takes turns with its rivals.

A search runs in short tasks that hand back their state. Its *rivals* are searches for the same
motif in other orders of its points.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.execution.integers import integer_bytes
from permcount.execution.runner import TASK_SECONDS, Runner, even_ranges
from permcount.execution.threads import Task
from permcount.execution.work import Memory
from permcount.methods.brute import prices
from permcount.methods.brute.state_kernel import ROW, State

_OVERRUN = 4
"""A search has overrun once it has taken this many times its estimate."""
_MOST_RIVALS = 4
"""The most rivals that a search has: one for each side of the square."""
OVERRUN_SHARE = 1 / 2
"""The rivals together get this share of the time that a search takes after it has overrun."""
_STRUCTURED_SHARE = 1 / 8
"""In a structured permutation, the rivals get at least this share of the search's whole time."""
_SAMPLED_NEIGHBOURS = 256
_LEAST_FOR_RIVALS = 0.002
"""The rivals wait until they are owed this many seconds, since less does not repay a start."""


class Search(ABC):
    """The search for one motif, by a kernel that can pause. A step takes `prices.SEARCH_STEP`."""

    method: str
    complexity: str
    exponent: int
    calls: float
    """`method`, `complexity`, `exponent` and `calls` mean what they do in a `Driver`."""
    has_rivals = False
    role: int | None = None
    """None to count by row. To count by point in one row, the role to credit, or `EVERY_ROLE`."""

    @abstractmethod
    def expected(self, n: int) -> float:
        """The steps in a random permutation."""

    @abstractmethod
    def worst(self, n: int) -> float:
        """The steps in the worst permutation."""

    def most_pieces(self, n: int) -> int:
        """How many tasks can share one permutation, each with a range of positions."""
        return n

    def rivals(self) -> Sequence["Search"]:
        """Other searches that give the same counts from the same `arranged` rows."""
        return ()

    def memory(self, n: int) -> Memory:
        """The bytes for one row."""
        return Memory()

    def arranged(self, perms: Array, runner: Runner) -> Array:
        """The rows in the form that `resume` reads."""
        return perms

    def new_counts(self, rows: int, n: int) -> Array:
        """Zeros for the kernel to add to: one for each row, or with a `role` for each point."""
        return np.zeros(rows if self.role is None else n, np.uint64)

    def memory_with_counts(self, n: int, exact: bool) -> Memory:
        """`memory`, and any counts by point. Each run, each task and their total has its own."""
        shared, each = self.memory(n)
        size = 0 if self.role is None else n * (8 + integer_bytes(64) if exact else 8)
        return Memory(shared + size * (2 + _MOST_RIVALS * self.has_rivals), each + 2 * size)

    @abstractmethod
    def new_state(self, n: int, first: int, last: int) -> State:
        """The initial state for the part of the search that has the positions [first, last)."""

    @abstractmethod
    def resume(self, rows: Array, state: State, budget: int, exact: bool) -> tuple[Array, int]:
        """Search for about `budget` steps. Return the new counts, and the steps taken."""


class SearchInput(NamedTuple):
    """What every task of a search shares."""

    search: Search
    rows: Array
    exact: bool


class _Run:
    """One search under way: what it has found so far, and a paused state for each range."""

    def __init__(self, shared: SearchInput, n: int, pieces: int) -> None:
        self.shared = shared
        self.spent = 0.0
        counts = shared.search.new_counts(len(shared.rows), n)
        self.counts = counts.astype(object) if shared.exact else counts
        self.states = [shared.search.new_state(n, *ends) for ends in even_ranges(n, pieces)]

    def search_for(
        self, most: float, likely: float, runner: Runner, local: bool
    ) -> Iterator[float]:
        """Search for about `most` seconds in all, and yield the seconds of each task.

        `likely` is the seconds in which the whole search is expected to finish.
        """
        each = min(most / len(self.states), TASK_SECONDS)
        tasks = [(state, each) for state in self.states]
        seconds = min(likely, len(tasks) * each)
        self.states = []
        for _, step in runner.each(advance, self.shared, tasks, len(tasks), seconds, local, _spent):
            self.counts += step.counts
            self.spent += step.spent
            if step.paused is not None:
                self.states.append(step.paused)
            yield step.spent


class Turns:
    """A search on every core, in turns that grow longer, with its rivals between them.

    An order of the points that is quickest in a random permutation can be the slowest by far in a
    structured one. So the rivals get a small share of the time if the permutation is plainly not
    random, and a large one once the search has overrun its estimate. The first to finish gives the
    counts.
    """

    def __init__(
        self, shared: SearchInput, perms: Array, runner: Runner, expected: float, spent: float = 0
    ) -> None:
        """`spent` is the seconds of an earlier, unfinished try on the calling thread."""
        self.counts: Array | None = None
        self._n = perms.shape[1]
        self._runner = runner
        self._expected = expected
        self._has_rivals = shared.search.has_rivals
        self._is_structured = self._has_rivals and _is_structured(perms[0])
        likely_seconds = 10 * TASK_SECONDS if spent else expected
        pieces = runner.pieces(shared.search.most_pieces(self._n), likely_seconds)
        self._own = _Run(shared, self._n, pieces)
        self._own.spent = spent
        self._rivals: list[_Run] = []

    @property
    def spent(self) -> float:
        """The seconds that the search and its rivals have taken."""
        return sum(run.spent for run in (self._own, *self._rivals))

    def has_found_any(self) -> bool:
        """Whether some search has met an occurrence."""
        return any(run.counts.any() for run in (self._own, *self._rivals))

    def take_one(self, most: float = math.inf) -> None:
        """Run the search for one turn of up to about `most` seconds, and then its rivals."""
        self._continue(self._own, min(self._next_turn(), most))
        if self.counts is not None or not self._has_rivals:
            return
        due = self._rivals_allowance() - sum(rival.spent for rival in self._rivals)
        if due < _LEAST_FOR_RIVALS:
            return
        self._rivals = self._rivals or self._start_rivals()
        for rival in self._rivals:
            if self.counts is None:
                self._continue(rival, due / len(self._rivals), local=True)

    def _next_turn(self) -> float:
        """A turn's seconds. The first lasts until the rivals are due, and later ones double."""
        if not self._has_rivals:
            return math.inf
        first = _OVERRUN * self._expected
        if self._is_structured:
            first = min(first, _LEAST_FOR_RIVALS / _STRUCTURED_SHARE)
        return max(first, self._own.spent)

    def _rivals_allowance(self) -> float:
        """The rivals' total seconds so far. It is less with an executor, since they run here."""
        seconds = OVERRUN_SHARE * (self._own.spent - _OVERRUN * self._expected)
        if self._is_structured:
            seconds = max(seconds, _STRUCTURED_SHARE * self._own.spent)
        return seconds * min(1, self._runner.workers / self._runner.slots)

    def _start_rivals(self) -> list[_Run]:
        shared, n = self._own.shared, self._n
        return [
            _Run(shared._replace(search=rival), n, min(rival.most_pieces(n), self._runner.workers))
            for rival in shared.search.rivals()
        ]

    def _continue(self, run: _Run, seconds: float, local: bool = False) -> None:
        likely = math.inf if self.spent else self._expected
        for spent in run.search_for(seconds, likely, self._runner, local):
            self._runner.take_on(max(0.0, min(spent, self.spent - self._expected)))
        if not run.states:
            self.counts = run.counts


def _is_structured(perm: Array) -> bool:
    """Whether neighbouring values differ by under n/6 on average. At random they differ by n/3."""
    stride = len(perm) // _SAMPLED_NEIGHBOURS + 1
    gaps = np.abs(perm[1::stride].astype(np.int64) - perm[:-1:stride])
    return bool(6 * gaps.sum() < len(gaps) * len(perm))


class Outcome(NamedTuple):
    """What `advance` found, the seconds charged, and the state to resume from, if unfinished."""

    counts: Array
    spent: float
    paused: State | None


def _spent(task: Task, step: Outcome) -> float:
    return step.spent


def advance(shared: SearchInput, start: State, seconds: float) -> Outcome:
    """Search for about this long. `start` stays as it is, so a task may safely run twice."""
    search, rows, exact = shared
    state = State(start.first, start.last, start.cursor.copy(), start.frames.copy())
    counts, steps = search.resume(rows, state, int(seconds / prices.SEARCH_STEP), exact)
    is_finished = state.cursor.item(ROW) == len(rows)
    return Outcome(counts, steps * prices.SEARCH_STEP, None if is_finished else state)
