"""The tasks of `pairwise`, on a ranked table.

Pairs of columns are numbered row by row. Those that share a null law are tested together, a range
of numbers at a time. The others are *single*: each has its own test.
"""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.batch.running import chunk_rows
from permcount.execution.budget import Overrun
from permcount.execution.options import Options
from permcount.execution.runner import TASK_SECONDS, Runner
from permcount.stats.dependence import measures, nulls, tied
from permcount.stats.dependence.limits import Spread, TiedLimit, UntiedLimit
from permcount.stats.dependence.ranked_table import PairTest, RankedTable
from permcount.stats.dependence.tabulated import TailChances
from permcount.stats.dependence.untied import UntiedCounter, scatter_permutations

LONG_SECONDS = 3 * TASK_SECONDS
"""Seconds from which a single pair is too long for a task, and is itself cut into tasks."""


class Pairing(NamedTuple):
    """Which pairs of a table's columns are tested.

    With no `others`, those are all the pairs of its `firsts` columns. Otherwise each of those goes
    with each of the `others`, which follow them in the table.
    """

    firsts: int
    others: int = 0

    @property
    def shape(self) -> tuple[int, int]:
        """The shape of a matrix of results."""
        return self.firsts, self.others or self.firsts

    @property
    def pair_count(self) -> int:
        """The number of pairs. Without `others`, they fill the upper triangle."""
        return self.firsts * self.others or self.firsts * (self.firsts + 1) // 2

    def numbered(self, numbers: Array) -> Array:
        """The two columns of each of the pairs with these numbers."""
        if self.others:
            return np.column_stack([numbers // self.others, self.firsts + numbers % self.others])
        firsts = np.arange(self.firsts, dtype=np.int64)
        starts = firsts * self.firsts - firsts * (firsts - 1) // 2
        first = starts.searchsorted(numbers, "right") - 1
        return np.column_stack([first, first + numbers - starts[first]])

    def store(self, matrices: list[Array], first: Any, second: Any, results: Iterable[Any]) -> None:
        """Enter the statistic and the p-value of a pair of columns, or of arrays of pairs."""
        for matrix, values in zip(matrices, results, strict=True):
            if self.others:
                matrix[first, second - self.firsts] = values
            else:
                matrix[first, second] = matrix[second, first] = values


class ColumnPairs(NamedTuple):
    """The pairs of columns of a table that are to be tested."""

    table: RankedTable
    pairing: Pairing
    key: tuple[int, ...]
    """The seed of a pair's resamples is this key, followed by the numbers of its two columns."""

    def plan_single(self, first: int, second: int, options: Options) -> PairTest | None:
        """The test of two columns, or None if they have too few rows in common."""
        return self.table.plan_test(first, second, [*self.key, first, second], options)


class SharedLaws:
    """Finds the pairs that share a null law: the law without ties, or the limit law with ties."""

    def __init__(self, table: RankedTable) -> None:
        settings = table.settings
        codes, levels = table.columns
        self._n = codes.shape[1]
        self._is_auto = settings.null == "auto"
        is_complete = np.array([gaps is None for gaps in table.missing], bool)
        self._may_share = is_complete & (settings.resamples is None)
        self._has_ties = levels < self._n
        self.any_untied = bool((self._may_share & ~self._has_ties).any())
        self.spread: Spread | None = None
        """The spread of the columns' levels, if any pair may take the limit with ties."""
        has_limit = settings.measure == measures.TAU_STAR and settings.null != "exact"
        if has_limit and (self._may_share & self._has_ties).any():
            self.spread = Spread.of(table.margins())

    def masks(self, pairs: Array) -> tuple[Array, Array]:
        """Two masks: the pairs that take the law without ties, and those that take the tied one."""
        may_share = self._may_share[pairs].all(axis=1)
        has_ties = self._has_ties[pairs].any(axis=1)
        is_untied = may_share & ~has_ties
        if self.spread is None:
            return is_untied, np.zeros_like(is_untied)
        is_tied = may_share & has_ties
        if self._is_auto:
            is_tied &= nulls.limit_holds_with_ties(self._n, self.spread, pairs)
        return is_untied, is_tied


class TestedPairs(NamedTuple):
    """The result of `PairwiseJob.test_together` for one range of pairs."""

    pairs: Array
    results: Array
    """Two rows with an entry for each of `pairs`: the statistics, and the p-values."""
    singles: Array
    """The other pairs of the range, which each need a test of their own."""


class PairwiseJob(NamedTuple):
    """The input that all the tasks of `pairwise` share. Its public methods are those tasks."""

    pairs: ColumnPairs
    laws: SharedLaws
    counter: UntiedCounter | None
    untied_law: UntiedLimit | TailChances | None
    tied_law: TiedLimit | None

    def test_together(self, first: int, last: int) -> TestedPairs:
        """Test the pairs with numbers in [first, last) that share a law."""
        pairs = self.pairs.pairing.numbered(np.arange(first, last, dtype=np.int64))
        is_untied, is_tied = self.laws.masks(pairs)
        results = np.empty((2, len(pairs)))
        if is_untied.any():
            results[:, is_untied] = self._test_untied(pairs[is_untied])
        if is_tied.any():
            results[:, is_tied] = self._test_tied(pairs[is_tied])
        is_done = is_untied | is_tied
        return TestedPairs(pairs[is_done], results[:, is_done], pairs[~is_done])

    def test_single(self, pair: list[int], runner: Runner) -> tuple[tuple[float, float], float]:
        """A pair's statistic and p-value, and its estimated seconds. `Overrun` if it is long."""
        test = self.pairs.plan_single(pair[0], pair[1], Options(workers=1, progress=False))
        if test is None:
            return (math.nan, math.nan), 0
        if test.work.seconds > LONG_SECONDS:
            raise Overrun
        return test.run(runner), test.work.seconds

    def _test_untied(self, pairs: Array) -> tuple[Array, Array]:
        assert self.counter is not None and self.untied_law is not None
        codes = self.pairs.table.columns.codes
        at_once = chunk_rows(self.counter.plan)
        counts = []
        for start in range(0, len(pairs), at_once):
            xs, ys = codes[pairs[start : start + at_once].T]
            counts += self.counter.numerators(scatter_permutations(xs, ys)).tolist()
        numerators = np.array(counts, object)
        denominator = self.counter.denominator
        return numerators / denominator, self.untied_law.pvalues(numerators, denominator)

    def _test_tied(self, pairs: Array) -> tuple[Array, Array]:
        assert self.tied_law is not None
        numerators, denominator = tied.tau_star_numerators(self.pairs.table.columns, pairs)
        return numerators / denominator, self.tied_law.pvalues(numerators, denominator, pairs)
