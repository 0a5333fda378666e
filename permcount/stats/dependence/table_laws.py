"""Null laws of samples with ties, through their contingency tables.

A shuffle of y changes a statistic only through the table, whose margins it keeps. Tables are far
fewer than shuffles, and far smaller than a long sample.
"""

import functools
import math
import zlib
from fractions import Fraction

import numpy as np
from scipy.special import gammaln

from permcount.base.aliases import Array
from permcount.base.errors import Option
from permcount.base.rounding import ceil_div
from permcount.execution import units
from permcount.execution.integers import new_sums, read_sums
from permcount.execution.runner import Runner
from permcount.execution.work import Memory, Work
from permcount.stats import prices
from permcount.stats.dependence import contingency_kernel, measures, tied
from permcount.stats.dependence.measures import Measure
from permcount.stats.dependence.resampling import reach
from permcount.stats.dependence.tied import Variable

_BLOCK_ENTRIES = 2**16
"""The cells and random numbers in a *block* of tables. A change alters which tables are drawn."""
_BYTES_AN_ENTRY = 64


def log_table_bound(x_counts: Array, y_counts: Array) -> float:
    """The logarithm of a bound on the number of tables with these margins."""

    def by_rows(rows: Array, columns: int) -> float:
        """Multiply the ways to split each row's total. The other rows fix the largest."""
        ways = gammaln(rows + columns) - gammaln(rows + 1) - math.lgamma(columns)
        return min(float(ways.sum() - ways.max()), _log_arrangements(rows))

    return min(by_rows(x_counts, len(y_counts)), by_rows(y_counts, len(x_counts)))


def _log_arrangements(counts: Array) -> float:
    """The logarithm of the number of different shuffles of a variable."""
    return math.lgamma(counts.sum() + 1) - float(gammaln(counts + 1).sum())


def _log_factorials(counts: Array) -> Array:
    """The log of each count's factorial. Small counts repeat, so those are looked up."""
    largest = int(counts.max())
    if largest >= counts.size:
        return gammaln(counts + 1.0)
    return gammaln(np.arange(1, largest + 2, dtype=float)).take(counts)


def tau_star(x: Variable, y: Variable) -> Fraction:
    """τ* from the sample's own table, which is quickest if the levels are few."""
    cells = x.codes.astype(np.int64) * y.levels + y.codes
    table = np.bincount(cells, minlength=x.levels * y.levels).reshape(x.levels, y.levels)
    numerators, denominator = tau_star_numerators(table.astype(np.uint32)[None], table.sum(axis=0))
    return Fraction(int(numerators[0]), denominator)


def tau_star_numerators(tables: Array, y_counts: Array) -> tuple[Array, int]:
    """The numerator of τ* for each table, and the common denominator."""
    subsets = math.comb(int(y_counts.sum()), 4)
    sums = new_sums(len(tables), 2)
    contingency_kernel.tau_star_scores(tables, y_counts, np.empty(len(y_counts), np.uint64), sums)
    is_wide = 2 * subsets >= 2**63
    gains, losses = read_sums(sums, is_wide).T
    numerators = gains - losses
    return numerators if is_wide else numerators.view(np.int64), 3 * subsets


class AllTables:
    """The exact null law: each table with these margins, weighted by its share of the shuffles."""

    def __init__(self, measure: Measure, x_counts: Array, y_counts: Array) -> None:
        self._measure = measure
        self._x_counts = x_counts
        self._y_counts = y_counts
        self.most_tables = math.exp(min(log_table_bound(x_counts, y_counts), units.LOG_HOPELESS))
        entries = len(x_counts) * len(y_counts)
        self._seconds_a_table = entries * (prices.LISTED_CELL + prices.SCORED_CELL)
        if measure != measures.TAU_STAR:
            n = int(x_counts.sum())
            entries += n
            self._seconds_a_table += tied.work(n, len(y_counts)).seconds
        self._block = max(1, min(round(self.most_tables), _BLOCK_ENTRIES // entries))
        seconds = self.most_tables * self._seconds_a_table + prices.LISTING_START
        memory = Memory(self._block * entries * _BYTES_AN_ENTRY)
        self.work = Work(seconds, seconds, memory, ("use ", Option("n_resamples", 9999)))

    def pvalue(self, statistic: Fraction, runner: Runner) -> float:
        upcoming = np.empty((len(self._x_counts), len(self._y_counts)), np.uint32)
        unplaced = np.empty_like(self._y_counts)
        contingency_kernel.first_table(self._x_counts, self._y_counts, unplaced, upcoming)
        log_x = _log_arrangements(self._x_counts)
        log_y = _log_arrangements(self._y_counts)
        # A table's chance is this, over the factorials of its cells.
        log_scale = math.lgamma(self._x_counts.sum() + 1) - log_x - log_y
        step = functools.partial(self._weigh_block, statistic, upcoming, log_scale)
        reached = missed = 0.0
        is_finished = False
        while not is_finished:
            seconds = self._block * self._seconds_a_table
            more_reached, more_missed, is_finished = runner.run_one(step, seconds)
            reached += more_reached
            missed += more_missed
        return _as_share(reached / (reached + missed), min(log_x, log_y))

    def _weigh_block(
        self, statistic: Fraction, upcoming: Array, log_scale: float
    ) -> tuple[float, float, bool]:
        """The next block's chance of reaching the statistic and of not, and if it is the last."""
        tables = np.empty((self._block, *upcoming.shape), np.uint32)
        unplaced = np.empty_like(self._y_counts)
        listed_at_end = contingency_kernel.list_tables(self._x_counts, upcoming, unplaced, tables)
        if listed_at_end:
            tables = tables[:listed_at_end]
        chances = np.exp(log_scale - _log_factorials(tables).sum(axis=(1, 2)))
        reaches = reach(*self._numerators(tables), statistic)
        return float(chances[reaches].sum()), float(chances[~reaches].sum()), listed_at_end > 0

    def _numerators(self, tables: Array) -> tuple[Array, int]:
        if self._measure == measures.TAU_STAR:
            return tau_star_numerators(tables, self._y_counts)
        assert self._measure.with_ties is not None
        count, x_levels, y_levels = tables.shape
        x = Variable(np.arange(x_levels, dtype=np.uint32).repeat(self._x_counts), x_levels)
        level_of_cell = np.tile(np.arange(y_levels, dtype=np.uint32), count * x_levels)
        ys = level_of_cell.repeat(tables.ravel()).reshape(count, -1)
        return tied.against_each(self._measure.with_ties, x, ys, y_levels)


def _as_share(chance: float, log_outcomes: float) -> float:
    """Round a chance to a multiple of 1/outcomes, which is exact if the outcomes are few."""
    if log_outcomes > math.log(2**36):
        return chance
    outcomes = round(math.exp(log_outcomes))
    return round(chance * outcomes) / outcomes


class RandomTables:
    """The null law of τ*, from 9,999 or 99,999 random tables. The margins are the seed.

    Drawing stops early once 100 or 1,000 tables, respectively, have reached the statistic. The
    share of the drawn tables that reached it is then a valid p-value (Besag and Clifford, 1991).
    """

    def __init__(self, x_counts: Array, y_counts: Array) -> None:
        # The margin with the commonest level comes first, whichever variable is called x.
        self._x_counts, self._y_counts = sorted(
            (x_counts, y_counts), key=lambda counts: (-counts.max(), counts.tobytes())
        )
        n = int(x_counts.sum())
        self._draws = n - int(self._x_counts.max())
        cells = len(x_counts) * len(y_counts)
        entries = cells + self._draws
        self._most = 99_999 if entries <= 1000 else 9_999
        self._block = max(1, min(2000, max(_BLOCK_ENTRIES, n) // entries))
        self._seconds_a_table = cells * prices.SCORED_CELL + self._draws * prices.PLACED_POINT
        memory = Memory(0, 4 * n + 12 * self._block * entries)
        self._expected = max(self._block, self._most // prices.EARLY_STOPPING)
        seconds = self._expected * self._seconds_a_table
        self.work = Work(seconds, 0, memory, ("use the rough p-value of ", Option("null", "limit")))

    def pvalue(self, statistic: Fraction, runner: Runner) -> float:
        enough = (self._most + 1) // 100
        blocks = range(ceil_div(self._most, self._block))
        reaches = np.zeros(0, bool)
        for first in blocks[:: runner.workers]:
            numbers = blocks[first : first + runner.workers]
            calls = [functools.partial(self._try_block, statistic, number) for number in numbers]
            seconds = len(calls) * self._block * self._seconds_a_table
            if len(reaches) >= self._expected:
                runner.take_on(seconds)
            found = runner.run_all(calls, seconds)
            reaches = np.concatenate([reaches, *found])[: self._most]
            if np.count_nonzero(reaches) >= enough:
                needed = int(np.flatnonzero(reaches)[enough - 1]) + 1
                return enough / needed
        return (int(np.count_nonzero(reaches)) + 1) / (self._most + 1)

    def _try_block(self, statistic: Fraction, number: int) -> Array:
        """Which of the tables of one block reach the statistic."""
        x_counts, y_counts = self._x_counts, self._y_counts
        seed = [zlib.crc32(x_counts.tobytes()), zlib.crc32(y_counts.tobytes()), number]
        draws = np.random.default_rng(seed).random((self._block, self._draws))
        ys = np.arange(len(y_counts), dtype=np.uint32).repeat(y_counts)
        tables = np.zeros((self._block, len(x_counts), len(y_counts)), np.uint32)
        contingency_kernel.draw_tables(draws, x_counts, y_counts, ys, tables)
        return reach(*tau_star_numerators(tables, y_counts), statistic)
