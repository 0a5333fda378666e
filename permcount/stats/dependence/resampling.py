"""Null laws from shuffles of the sample itself."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from permcount.base.aliases import Array
from permcount.base.errors import Option, Text
from permcount.base.rounding import ceil_div
from permcount.batch.rows import Rows
from permcount.batch.running import chunk_rows, least_pieces, task_entries, task_memory
from permcount.execution.options import Options
from permcount.execution.runner import Runner
from permcount.execution.work import Memory, Work
from permcount.stats.dependence import tied
from permcount.stats.dependence.measures import Measure
from permcount.stats.dependence.tied import Variable
from permcount.stats.dependence.untied import UntiedCounter


def fewer_shuffles(count: int) -> Text:
    fewer = 999 if count > 999 else max(1, count // 10)
    return "use fewer shuffles, such as ", Option("n_resamples", fewer)


def reach(numerators: Array, denominator: int, statistic: Fraction) -> Array:
    """Which of the fractions `numerators / denominator` are at least `statistic`, exactly."""
    return numerators >= math.ceil(statistic * denominator)


class Shuffles(ABC):
    """A null law from random permutations of y. The sample itself counts as one more of them."""

    rows: Rows
    work: Work
    group_rows = 1
    """How many shuffles are counted at once. A task takes whole groups."""

    @abstractmethod
    def statistics(self, first: int, last: int) -> Iterator[tuple[Array, int]]:
        """Yield the numerators and common denominator of a range of shuffles, a few at a time."""

    def pvalue(self, statistic: Fraction, runner: Runner) -> float:
        count = len(self.rows.places)
        groups = ceil_div(count, self.group_rows)
        reached = runner.sum_ranges(_count_reaching, (self, statistic), groups, self.work.seconds)
        return (reached + 1) / (count + 1)


def _count_reaching(shared: tuple[Shuffles, Fraction], first: int, last: int) -> int:
    shuffles, statistic = shared
    found = shuffles.statistics(first * shuffles.group_rows, last * shuffles.group_rows)
    return sum(int(np.count_nonzero(reach(*some, statistic))) for some in found)


class UntiedShuffles(Shuffles):
    """Shuffles of a sample without ties, each of which is just a random permutation."""

    def __init__(self, measure: Measure, rows: Rows, options: Options) -> None:
        count = len(rows.places)
        self.rows = rows
        self._counter = UntiedCounter.of(measure, rows.n, count, options)
        chosen = self._counter.plan
        self.group_rows = chosen.group_rows
        seconds = count * (chosen.work.seconds + rows.seconds)
        self.work = Work(seconds, 0, Memory(0, task_memory(chosen, rows)), fewer_shuffles(count))

    def statistics(self, first: int, last: int) -> Iterator[tuple[Array, int]]:
        for perms in self.rows.cut(first, last).chunks(chunk_rows(self._counter.plan)):
            yield self._counter.numerators(perms), self._counter.denominator


class TiedShuffles(Shuffles):
    """Shuffles of a sample with ties, each of which permutes the values of y."""

    _NUMBERS_A_ROW = 500
    """About how many sums and terms the statistic of one shuffle takes."""

    def __init__(self, numerators: tied.Numerators, x: Variable, y: Variable, rows: Rows) -> None:
        self.rows = rows
        self._numerators = numerators
        self._x = x
        self._y = y
        one = tied.work(rows.n, max(x.levels, y.levels))
        count = len(rows.places)
        seconds = count * (one.seconds + rows.seconds)
        memory = Memory(0, one.memory.each + 24 * task_entries(rows, self._NUMBERS_A_ROW))
        self.work = Work(seconds, 0, memory, fewer_shuffles(count))

    def statistics(self, first: int, last: int) -> Iterator[tuple[Array, int]]:
        rows = self.rows.cut(first, last)
        for piece in rows.pieces(least_pieces(rows, self._NUMBERS_A_ROW)):
            shuffled = self._y.codes[piece.perms()]
            yield tied.against_each(self._numerators, self._x, shuffled, self._y.levels)
