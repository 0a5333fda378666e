"""One test of independence: ranking the sample, its statistic, and its p-value."""

import contextlib
import functools
from fractions import Fraction
from typing import Any

import numpy as np

from permcount.base.aliases import Array
from permcount.drivers import costs
from permcount.execution.options import Options
from permcount.execution.runner import THREADS_FROM, Runner
from permcount.execution.work import Memory, Work
from permcount.planning.planner import plan
from permcount.planning.plans import Job
from permcount.reading.values import Values
from permcount.stats import measures, nulls, tables, tied
from permcount.stats.limits import ONE_PAIR, doubt_rare_levels
from permcount.stats.margins import Spread, Variable
from permcount.stats.method import Method

_LEAST_BYTES = 40
"""The memory that ranking and counting take for a point, at the least."""


class PairTest:
    """The test of two ranked variables, planned but not yet run."""

    def __init__(
        self, method: Method, x: Variable, y: Variable, rng: Any, options: Options
    ) -> None:
        self.n = n = len(x.codes)
        method.check_size(n)
        self._measure, self._x, self._y = method.measure, x, y
        if x.has_ties or y.has_ties:
            self._plan = None
            self.null = nulls.with_ties(method, x, y, rng)
            self.counting = tied.work(n, max(x.levels, y.levels))
        else:
            motif, self._subsets = method.measure.integer_sum(n)
            self._plan = plan(Job(motif, n, 1, options.speedup))
            self.null = nulls.without_ties(method, n, rng, options)
            self.counting = self._plan.alone.after(Work(0, 0, Memory(4 * n)))
        self.work = self.null.work.after(self.counting)

    def run(self, runner: Runner) -> tuple[float, float]:
        """The statistic and its p-value."""
        statistic = self._statistic(runner)
        return float(statistic), self.null.pvalue(statistic, runner)

    def _statistic(self, runner: Runner) -> Fraction:
        if self._plan is not None:
            perm = np.empty_like(self._y.codes)
            perm[self._x.codes] = self._y.codes
            return Fraction(self._plan.run(perm[None], runner).item(0), self._subsets)
        (statistic,) = runner.run_all([self._tied_statistic], self.counting.seconds)
        return statistic

    def _tied_statistic(self) -> Fraction:
        x, y, measure = self._x, self._y, self._measure
        assert measure.with_ties is not None
        if measure == measures.TAU_STAR and x.levels * y.levels <= max(self.n, 1000):
            return tables.tau_star(x, y)
        numerators, denominator = tied.against_each(measure.with_ties, x, y.codes[None], y.levels)
        return Fraction(numerators[0], denominator)


def run_test(
    method: Method, x: Values, y: Values, rng: Any, options: Options
) -> tuple[float, float]:
    """The statistic and its p-value."""
    n = len(x.keys)
    options.check_least(Work(2 * n * costs.SORTED_POINT, 0, Memory(n * _LEAST_BYTES)))
    kept = method.complete((x, y), "xy")
    options.check_least(method.least_resampling(n if kept is None else len(kept)))
    xs, ys = _rank_both(method, x, y, kept, rng, options)
    test = PairTest(method, xs, ys, rng, options)
    with options.start(test.work) as runner:
        statistic, pvalue = test.run(runner)
    if method.null == "limit" and method.resamples is None and (xs.has_ties or ys.has_ties):
        spread = Spread.of([xs.counts(), ys.counts()])
        doubt_rare_levels(len(xs.codes), spread, ONE_PAIR, np.array([pvalue]))
    return statistic, pvalue


def _rank_both(
    method: Method, x: Values, y: Values, kept: Array | None, rng: Any, options: Options
) -> list[Variable]:
    """Side by side if they are long, unless that could reorder random draws, warnings or errors."""
    calls = [functools.partial(method.rank, v, kept, name, rng) for v, name in ((x, "x"), (y, "y"))]
    seconds = 2 * len(x.keys) * costs.SORTED_POINT
    if seconds > THREADS_FROM and options.speedup > 1 and method.ties in ("raise", "keep"):
        with (
            contextlib.suppress(TypeError, ValueError),
            Options(2, None, False).start(Work(0)) as runner,
        ):
            return runner.run_all(list(calls), seconds)
    return [call() for call in calls]
