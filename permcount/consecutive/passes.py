"""The two passes over rows of series: a count of their patterns, and a sliding entropy."""

import math
from abc import ABC, abstractmethod

import numpy as np

from permcount.base.aliases import Array
from permcount.consecutive import kernel, prices
from permcount.execution.work import Memory
from permcount.reading.embedding import Embedding, Window


class Pass(ABC):
    """One pass over rows of n values. Tasks can divide it between any two of its `units`."""

    units: Window
    """The length and step of the occurrences or windows that the pass goes through."""
    width: int
    """How many entries the result has for each row."""
    dtype: type

    def __init__(self, embedding: Embedding, n: int, omits_ties: bool) -> None:
        self.n = n
        self._omits_ties = omits_ties
        self.patterns = math.factorial(embedding.k)
        self._spacing = kernel.Spacing(embedding.k, min(embedding.delay, n))

    @abstractmethod
    def seconds(self, rows: int) -> float:
        """The estimated time for this many rows, on one core."""

    @abstractmethod
    def memory(self, rows: int, points: int) -> Memory:
        """The memory beyond the result, if a task takes this many rows and points in all."""

    def prepare(self) -> None:  # noqa: B027
        """Make what the tasks share, once the job is known to fit in time and memory."""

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
        """Enter what `run` gave for `units` in `out`, the piece's rows of a zeroed result."""


class CountingPass(Pass):
    """The pass that counts each pattern in each row."""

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
    """The pass that gives the entropy of the patterns in each window, over log k!."""

    dtype = np.float64

    def __init__(self, embedding: Embedding, n: int, omits_ties: bool, window: Window) -> None:
        super().__init__(embedding, n, omits_ties)
        self.units = Window(window.length, min(window.step, n + 1))
        self.width = window.fitting(n)
        self._occurrences = embedding.occurrences(window.length)
        self._terms = self._gains = np.empty(0, np.uint64)

    def seconds(self, rows: int) -> float:
        point = prices.coded_point(self._spacing.k) + prices.SLID_POINT
        return self._occurrences * prices.LOGARITHM + rows * (self.n * point + prices.CODED_ROW)

    def memory(self, rows: int, points: int) -> Memory:
        return Memory(32 * self._occurrences, 16 * points + 4 * self.patterns)

    def prepare(self) -> None:
        shares = np.arange(1, self._occurrences + 1, dtype=float) / self._occurrences
        terms = np.log(shares) * shares * (-kernel.ENTROPY_UNIT / math.log(self.patterns))
        self._terms = np.zeros(self._occurrences + 1, np.uint64)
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
