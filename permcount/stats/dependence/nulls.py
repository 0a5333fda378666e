"""Choosing the null law for a p-value. `asv_benchmarks/calibration.py` measures the result."""

from fractions import Fraction
from typing import Any, Protocol

import numpy as np

from permcount.base.aliases import Array
from permcount.base.errors import BadValueError, Option
from permcount.batch.rows import random_rows
from permcount.distributions.histograms import MAX_FACTORIAL_POINTS
from permcount.execution.options import Options
from permcount.execution.runner import Runner
from permcount.execution.work import Work
from permcount.stats.dependence import limits, measures
from permcount.stats.dependence.limits import Spread, TiedLimit, UntiedLimit
from permcount.stats.dependence.resampling import TiedShuffles, UntiedShuffles
from permcount.stats.dependence.settings import Settings
from permcount.stats.dependence.table_laws import AllTables, RandomTables
from permcount.stats.dependence.tabulated import Tabulated
from permcount.stats.dependence.tied import Variable

MOST_EXACT = 10
"""The largest sample without ties whose p-value comes from all its permutations by default."""
LIMIT_FROM = 50
"""The size from which the limit law holds, once it is widened to the sample's variance."""
HOEFFDING_SHUFFLES = 999
"""The default shuffles for D with ties. A change would change the p-values that seeds give."""

_FEW_TABLES, _FEW_CELLS = 1000, 10**6
"""Listing this many tables, or this many cells in all, is about as quick as drawing tables."""
_LARGE_TABLE, _LARGE_TABLE_LIMIT_FROM = 250, 20
"""A contingency table with more cells takes the limit law from this effective size: τ* then has
many values, so the law holds sooner, and shuffles are slow.
"""
_HUGE_TABLE, _HUGE_TABLE_LIMIT_FROM = 100_000, 5
"""Shuffling a table with more cells takes minutes. At so small a size the law's p is too large."""
_BINARY_LIMIT_FROM = 10_000
"""Two nearly binary variables give τ* few values, in steps that no continuous law follows until the
sample is this large."""


class Null(Protocol):
    """The law of a statistic under independence, for one sample's margins."""

    work: Work
    """What one p-value is expected to take."""

    def pvalue(self, statistic: Fraction, runner: Runner) -> float:
        """The chance of a statistic at least as large."""


def without_ties(settings: Settings, n: int, rng: Any, options: Options) -> Null:
    if settings.resamples is not None:
        return UntiedShuffles(settings.measure, random_rows(n, settings.resamples, rng), options)
    return shared_without_ties(settings, n, options)


def shared_without_ties(settings: Settings, n: int, options: Options) -> UntiedLimit | Tabulated:
    """Choose the null law without ties or `n_resamples`, which serves every sample of n points."""
    if settings.null == "exact" and n > MAX_FACTORIAL_POINTS:
        raise BadValueError(
            (Option("null", "exact"), f" would take all {n}! permutations"),
            ("use ", Option("n_resamples", 9999)),
        )
    if settings.null == "limit" or (settings.null == "auto" and n >= LIMIT_FROM):
        return UntiedLimit(settings.measure, n, widened=settings.null == "auto")
    return Tabulated(settings.measure, n, settings.null == "exact" or n <= MOST_EXACT, options)


def with_ties(settings: Settings, x: Variable, y: Variable, rng: Any) -> Null:
    measure = settings.measure
    n = len(x.codes)
    assert measure.with_ties is not None
    if settings.resamples is not None:
        return TiedShuffles(measure.with_ties, x, y, random_rows(n, settings.resamples, rng))
    margins = [x.counts(), y.counts()]
    if settings.null == "exact":
        return AllTables(measure, *margins)
    if measure == measures.TAU_STAR:
        return _for_tau_star(settings, n, margins)
    if settings.null == "limit":
        raise BadValueError(
            "ties bias Hoeffding's D, so it has no limit law", ("use ", Option("null", "auto"))
        )
    exact = AllTables(measure, *margins)
    if exact.most_tables <= _FEW_TABLES and not settings.is_seeded:
        return exact
    return TiedShuffles(measure.with_ties, x, y, random_rows(n, HOEFFDING_SHUFFLES, rng))


def _for_tau_star(settings: Settings, n: int, margins: list[Array]) -> Null:
    spread = Spread.of(margins)
    if settings.null == "limit" or limit_holds_with_ties(n, spread, limits.ONE_PAIR)[0]:
        return TiedLimit(margins, spread, widened=settings.null == "auto")
    exact = AllTables(settings.measure, *margins)
    cells = exact.most_tables * spread.levels.prod()
    if exact.most_tables <= _FEW_TABLES or cells <= _FEW_CELLS:
        return exact
    return RandomTables(*margins)


def limit_holds_with_ties(n: int, spread: Spread, pairs: Array) -> Array:
    """For each pair of variables, whether the widened limit law of τ* gives valid p-values."""
    cells = spread.levels[pairs].prod(axis=1)
    is_nearly_binary = spread.outside_two[pairs] < 10 + spread.outside_one[pairs] / 3
    least = np.where(cells > _LARGE_TABLE, _LARGE_TABLE_LIMIT_FROM, LIMIT_FROM)
    least = np.where(is_nearly_binary.all(axis=1), _BINARY_LIMIT_FROM, least)
    least = np.where(cells > _HUGE_TABLE, _HUGE_TABLE_LIMIT_FROM, least)
    return limits.effective_sizes(n, spread, pairs) >= least
