"""Null laws of samples without ties. They depend on n alone, so a process works each out once."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.base.errors import Option
from permcount.batch.rows import random_rows
from permcount.distributions.histograms import HistogramPlan, plan_histogram
from permcount.distributions.packing import Packed
from permcount.execution.options import Options
from permcount.execution.runner import Runner
from permcount.execution.work import Work
from permcount.stats.dependence.measures import Measure
from permcount.stats.dependence.resampling import UntiedShuffles

SHUFFLES = 99_999


class TailChances(NamedTuple):
    """A null law as a table. ``chances[i]`` is the chance of at least ``numerators[i]``, which
    ascend. One more entry is for a numerator above them all.
    """

    numerators: Array
    chances: Array

    def pvalues(self, numerators: Array, denominator: int) -> Array:
        """The p-values of many statistics. `denominator` must be the measure's own."""
        return self.chances[self.numerators.searchsorted(numerators.astype(np.int64))]


_known: dict[tuple[Measure, int, bool], TailChances] = {}


class Tabulated:
    """A measure's null law over all permutations of n points, or else over a fixed random set."""

    def __init__(self, measure: Measure, n: int, is_exact: bool, options: Options) -> None:
        self._key = measure, n, is_exact
        motif, self._denominator = measure.integer_sum(n)
        self._source: HistogramPlan | UntiedShuffles | None = None
        self.work = Work(0)
        if self._key in _known:
            return
        if is_exact:
            self._source = plan_histogram(Packed([motif], n), options)
        else:
            self._source = UntiedShuffles(measure, random_rows(n, SHUFFLES, rng=n), options)
        self.work = self._source.work._replace(advice=("use ", Option("n_resamples", 999)))

    def tails(self, runner: Runner) -> TailChances:
        """The table of the law, which is computed on first use."""
        if self._key not in _known:
            _known[self._key] = self._tabulate(runner)
        return _known[self._key]

    def pvalue(self, statistic: Fraction, runner: Runner) -> float:
        numerators = np.array([int(statistic * self._denominator)], np.int64)
        return float(self.tails(runner).pvalues(numerators, self._denominator)[0])

    def _tabulate(self, runner: Runner) -> TailChances:
        if isinstance(self._source, HistogramPlan):
            numerators, times = np.array(sorted(self._source.run(runner).items()), np.int64).T
            return _tails(numerators, times, itself=0)
        parts = runner.sum_ranges(_list_numerators, self._source, SHUFFLES, self.work.seconds)
        return _tails(*np.unique(np.concatenate(parts), return_counts=True), itself=1)


def _list_numerators(shuffles: UntiedShuffles, first: int, last: int) -> list[Array]:
    return [numerators for numerators, _ in shuffles.statistics(first, last)]


def _tails(numerators: Array, times: Array, itself: int) -> TailChances:
    """The law of numerators that occur so many `times`. `itself` is 1 to count the sample too."""
    below = np.append(0, times.cumsum())
    total = times.sum() + itself
    return TailChances(numerators, (total - below) / total)
