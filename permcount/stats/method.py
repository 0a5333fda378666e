"""The options of a test of independence, and the ranking that they call for."""

import sys
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from permcount.base.aliases import Array, TiesOrKeep
from permcount.base.arguments import one_of, read_int
from permcount.base.errors import BadValueError, Option, Text, warn
from permcount.drivers import costs
from permcount.execution.work import Work
from permcount.reading.ties import TIES, TiePolicy
from permcount.reading.values import Values, refuse_missing
from permcount.stats.margins import Variable
from permcount.stats.measures import Measure
from permcount.stats.resampling import fewer_shuffles


class Method(NamedTuple):
    """A measure, with the options that say how to test it."""

    measure: Measure
    ties: TiesOrKeep
    nan_policy: str
    resamples: int | None
    null: str
    is_seeded: bool
    """Whether the caller gave an `rng`."""

    @classmethod
    def checked(
        cls, measure: Measure, ties: Any, nan_policy: Any, n_resamples: Any, null: Any, rng: Any
    ) -> "Method":
        if one_of(ties, "ties", (*TIES, "keep")) == "keep" and measure.with_ties is None:
            raise BadValueError(
                ("blum_kiefer_rosenblatt does not take ", Option("ties", "keep")),
                ("tau_star and hoeffding_d do, and ", Option("ties", "random"), " works here"),
            )
        return cls(
            measure,
            ties,
            one_of(nan_policy, "nan_policy", ("raise", "omit")),
            None if n_resamples is None else read_int(n_resamples, "n_resamples", 1, sys.maxsize),
            one_of(null, "null", ("auto", "exact", "limit")),
            rng is not None,
        )

    def check_size(self, n: int) -> None:
        """Refuse a sample that is too small for the statistic."""
        if n < self.measure.k:
            raise ValueError(
                f"this statistic needs at least {self.measure.k} complete pairs, and there are {n}"
            )

    def least_resampling(self, points: int) -> Work:
        """Drawing the shuffles, for samples with this many points in all."""
        if self.resamples is None:
            return Work(0)
        seconds = costs.capped(self.resamples * points) * costs.DRAWN_POINT
        return Work(seconds, advice=fewer_shuffles(self.resamples))

    def rank(self, values: Values, kept: Array | None, name: str, rng: Any) -> Variable:
        """The levels of the values at the positions `kept`."""

        advice: Text = "break ties with ", Option("ties", "random")
        if self.measure.with_ties is not None:
            advice = "count them as ties with ", Option("ties", "keep"), ", or ", advice
        ranks, has_ties = TiePolicy(self.ties, rng, advice=advice).rank(values, name, kept)
        if not has_ties:
            return Variable(ranks, len(ranks))
        if self.ties == "keep":
            numbers = np.zeros(len(ranks), np.uint32)
            numbers[ranks] = 1
            np.cumsum(numbers, out=numbers)
            return Variable(numbers.take(ranks) - np.uint32(1), int(numbers[-1]))
        warn(
            (Option("ties", "first"), f" broke a tie in {name}, which can make up a dependence"),
            advice,
        )
        return Variable(ranks, len(ranks))

    def complete(self, variables: Sequence[Values], names: Sequence[str]) -> Array | None:
        """The positions at which no variable is missing; None if that is all of them."""
        for values, name in (
            zip(variables, names, strict=True) if self.nan_policy == "raise" else ()
        ):
            refuse_missing(values, name, (Option("nan_policy", "omit"), " drops such pairs"))
        gaps = [values.missing for values in variables if values.missing is not None]
        return np.flatnonzero(~np.logical_or.reduce(gaps)) if gaps else None
