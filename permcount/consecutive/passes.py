"""The two passes over rows of a series: a tally of its patterns, and a sliding entropy."""

import math
from abc import ABC, abstractmethod

import numpy as np

from permcount.base.aliases import Array
from permcount.consecutive import kernel, prices
from permcount.execution.work import Memory
from permcount.reading.embedding import Embedding, Window


class Pass(ABC):
    """One pass over rows of n values. It can be cut between any two of its `units`."""

    units: Window
    """The occurrences or the windows that it goes through."""
    width: int
    """The entries of a row's result."""
    dtype: type

    def __init__(self, embedding: Embedding, n: int, omits_ties: bool) -> None:
        self.n = n
        self._omits_ties = omits_ties
        self.patterns = math.factorial(embedding.k)
        self._spacing = kernel.Spacing(embedding.k, min(embedding.delay, n))

    @abstractmethod
    def seconds(self, rows: int) -> float:
        """The single-core time."""

    @abstractmethod
    def memory(self, rows: int, points: int) -> Memory:
        """Beyond the result, if a task takes this many rows and points in all."""

    def prepare(self) -> None:  # noqa: B027
        """Make what the tasks share, once the guard has passed."""

    @abstractmethod
    def run(self, words: Array, priorities: Array, gaps: Array | None) -> tuple[Array, bool]:
        """The result for a piece of some rows, and whether it met a tie.

        `gaps` marks the missing values, if there are any. Their occurrences are left out.
        """

    def _omission(self, rows: int, gaps: Array | None) -> kernel.Omission | None:
        if gaps is None and not self._omits_ties:
            return None
        marks = np.empty((rows, 0), bool) if gaps is None else np.ascontiguousarray(gaps)
        return kernel.Omission(marks.view(np.uint8), self._omits_ties, self.patterns)

    @abstractmethod
    def store(self, out: Array, units: range, result: Array) -> None:
        """Enter that in those rows of the whole result, which starts as zeros."""


class CountingPass(Pass):
    """The count of each pattern."""

    dtype = np.int64

    def __init__(self, embedding: Embedding, n: int, omits_ties: bool) -> None:
        super().__init__(embedding, n, omits_ties)
        self.units = Window(embedding.span)
        self.width = self.patterns

    def seconds(self, rows: int) -> float:
        points = self.n * prices.coded_point(self._spacing.k)
        return rows * (points + self.patterns * prices.TALLIED_PATTERN + prices.CODED_ROW)

    def memory(self, rows: int, points: int) -> Memory:
        return Memory(0, 9 * points + 4 * rows * self.patterns)

    def run(self, words: Array, priorities: Array, gaps: Array | None) -> tuple[Array, bool]:
        rows, n = words.shape
        omission = self._omission(rows, gaps)
        copies = kernel.COPIES if n > 16 * self.patterns else 1
        counts = np.zeros((rows, copies, self.patterns + 1), np.uint32)
        space = kernel.new_space(self._spacing, n, keeps_codes=False)
        has_tie = kernel.tally_codes(words, priorities, self._spacing, omission, space, counts)
        totals = counts.sum(axis=1, dtype=np.uint32) if copies > 1 else counts[:, 0]
        return totals[:, :-1], has_tie

    def store(self, out: Array, units: range, result: Array) -> None:
        out += result


class SlidingEntropy(Pass):
    """The entropy of the patterns in each window, over log k!."""

    dtype = np.float64

    def __init__(self, embedding: Embedding, n: int, omits_ties: bool, window: Window) -> None:
        super().__init__(embedding, n, omits_ties)
        self.units = Window(window.length, min(window.step, n + 1))
        self.width = window.fitting(n)
        self._held = embedding.occurrences(window.length)
        self._terms = self._gains = np.empty(0, np.uint64)

    def seconds(self, rows: int) -> float:
        point = prices.coded_point(self._spacing.k) + prices.SLID_POINT
        return self._held * prices.LOGARITHM + rows * (self.n * point + prices.CODED_ROW)

    def memory(self, rows: int, points: int) -> Memory:
        return Memory(32 * self._held, 16 * points + 4 * self.patterns)

    def prepare(self) -> None:
        shares = np.arange(1, self._held + 1, dtype=float) / self._held
        terms = np.log(shares) * shares * (-kernel.ENTROPY_UNIT / math.log(self.patterns))
        self._terms = np.zeros(self._held + 1, np.uint64)
        self._terms[1:] = terms.astype(np.int64)
        self._gains = np.diff(self._terms)

    def run(self, words: Array, priorities: Array, gaps: Array | None) -> tuple[Array, bool]:
        rows, n = words.shape
        entropies = np.empty((rows, self.units.fitting(n)))
        space = kernel.new_space(self._spacing, n, keeps_codes=True)
        counts = np.zeros(self.patterns + 1, np.uint32)
        omission = self._omission(rows, gaps)
        window = self.units.step, self._terms, self._gains
        has_tie = kernel.slide_entropy(
            words, priorities, self._spacing, omission, *window, space, counts, entropies
        )
        return entropies, has_tie

    def store(self, out: Array, units: range, result: Array) -> None:
        out[:, units.start : units.stop] = result
