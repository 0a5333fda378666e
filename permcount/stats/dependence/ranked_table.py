"""A table of ranked columns, and the test of two of them. A single test has a table of two."""

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array, Seed
from permcount.base.errors import InputError, Option, Place, placed, warn
from permcount.execution import units
from permcount.execution.options import Options
from permcount.execution.runner import THREADS_FROM, Runner
from permcount.execution.work import Memory, Work
from permcount.reading.ties import TiePolicy
from permcount.reading.values import Values
from permcount.stats.dependence import measures, nulls, table_laws, tied
from permcount.stats.dependence.settings import Settings
from permcount.stats.dependence.tied import Columns, Variable
from permcount.stats.dependence.untied import UntiedCounter, scatter_permutations

NamedValues = tuple[Place, Values]
"""A variable's name in messages, and its values, which are read but not yet ranked."""


class PairTest:
    """A planned test of x and y. `work` estimates it all, and `counting` the statistic alone."""

    def __init__(
        self, settings: Settings, x: Variable, y: Variable, rng: Seed, options: Options
    ) -> None:
        self.n = len(x.codes)
        self._measure = settings.measure
        self._x = x
        self._y = y
        self._untied: UntiedCounter | None = None
        if x.has_ties or y.has_ties:
            self.null = nulls.with_ties(settings, x, y, rng)
            self.counting = tied.work(self.n, max(x.levels, y.levels))
        else:
            self._untied = UntiedCounter.of(settings.measure, self.n, 1, options)
            self.null = nulls.without_ties(settings, self.n, rng, options)
            self.counting = self._untied.plan.alone.after(Work(0, 0, Memory(4 * self.n)))
        self.work = self.null.work.after(self.counting)

    def run(self, runner: Runner) -> tuple[float, float]:
        """Compute the statistic and its p-value."""
        if self._untied is None:
            compute = functools.partial(tied_statistic, self._measure, self._x, self._y)
            statistic = runner.run_one(compute, self.counting.seconds)
        else:
            perms = scatter_permutations(self._x.codes[None], self._y.codes[None])
            numerator = self._untied.numerators(perms, runner).item()
            statistic = Fraction(numerator, self._untied.denominator)
        return float(statistic), self.null.pvalue(statistic, runner)


def tied_statistic(measure: measures.Measure, x: Variable, y: Variable) -> Fraction:
    """A measure's value with ties counted as ties."""
    if measure == measures.TAU_STAR and x.levels * y.levels <= max(len(x.codes), 1000):
        return table_laws.tau_star(x, y)
    assert measure.with_ties is not None
    numerators, denominator = tied.against_each(measure.with_ties, x, y.codes[None], y.levels)
    return Fraction(numerators[0], denominator)


class RankedTable(NamedTuple):
    """Ranked columns, and how to test them."""

    settings: Settings
    columns: Columns
    missing: list[Array | None]
    """For each column, which rows have no value; None if all have one. Their code is 0."""

    def margins(self) -> list[Array]:
        """For each column, how many points have each distinct value. Wrong if any is missing."""
        return [np.bincount(codes) for codes in self.columns.codes]

    def complete_pair(self, first: int, second: int) -> tuple[Variable, Variable]:
        """Two columns, in the rows that both have."""
        codes, levels = self.columns
        x = Variable(codes[first], int(levels[first]))
        y = Variable(codes[second], int(levels[second]))
        missing = either_missing(self.missing[first], self.missing[second])
        if missing is None:
            return x, y
        kept = np.flatnonzero(~missing)
        if not len(kept):
            return Variable(kept, 0), Variable(kept, 0)
        return x.within(kept), y.within(kept)

    def plan_test(self, first: int, second: int, rng: Seed, options: Options) -> PairTest | None:
        """The test of two columns, in the rows that both have; None if those are too few."""
        x, y = self.complete_pair(first, second)
        if len(x.codes) < self.settings.measure.k:
            return None
        return PairTest(self.settings, x, y, rng, options)


def either_missing(first: Array | None, second: Array | None) -> Array | None:
    """The rows in which one of two columns has no value; None if neither lacks any."""
    if first is None:
        return second
    return first if second is None else first | second


def rank_table(
    settings: Settings,
    columns: Iterator[NamedValues],
    shape: tuple[int, int],
    rng: np.random.Generator,
    options: Options,
) -> RankedTable:
    """Rank the columns, at most two at a time. `shape` is their number and their length."""
    _, n = shape
    codes = np.zeros(shape, np.uint32)
    rank = functools.partial(_rank_column, settings.tie_policy(rng))
    seconds = 2 * n * units.SORTED_POINT
    any_order_will_do = settings.ties in ("raise", "keep")  # neither draws nor warns
    is_threaded = any_order_will_do and seconds > THREADS_FROM and options.speedup > 1
    levels: list[int] = []
    missing = []
    while in_hand := list(itertools.islice(columns, 2 if is_threaded else 1)):
        numbered = enumerate(in_hand, len(levels))
        calls = [functools.partial(rank, column, codes[index]) for index, column in numbered]
        levels += _on_two_threads(calls, seconds) if is_threaded else [call() for call in calls]
        missing += [values.missing for _, values in in_hand]
    return RankedTable(settings, Columns(codes, np.array(levels, np.int64)), missing)


def _rank_column(ties: TiePolicy, column: NamedValues, codes: Array) -> int:
    """Write each value's index among the distinct values to `codes`, and return their number."""
    place, values = column
    kept = None if values.missing is None else np.flatnonzero(~values.missing)
    try:
        ranks, has_ties = ties.rank(values, str(place), kept)
    except TypeError as error:
        raise placed(error, place) from None
    if has_ties and ties.rule == "first":
        cause = Option("ties", "first"), f" broke a tie in {place}, which can make up a dependence"
        warn(cause, ties.advice)
    variable = Variable(ranks, len(ranks))
    if has_ties and ties.rule == "keep":
        variable = Variable.from_ranks(ranks, len(ranks))
    codes[slice(None) if kept is None else kept] = variable.codes
    return variable.levels


def _on_two_threads(calls: Sequence[Callable[[], int]], seconds: float) -> list[int]:
    """Make the calls on two threads. Of two errors, the earlier call's is raised."""
    with Options(workers=2, progress=False).start(Work(0)) as runner:
        outcomes = runner.run_all([functools.partial(_outcome, call) for call in calls], seconds)
    for outcome in outcomes:
        if isinstance(outcome, InputError):
            raise outcome
    return outcomes


def _outcome(call: Callable[[], int]) -> int | InputError:
    try:
        return call()
    except InputError as error:
        return error
