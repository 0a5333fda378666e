"""The options of a test of independence."""

import sys
from typing import NamedTuple, get_args

import numpy as np

from permcount.base.aliases import NanPolicy, NullName, Seed, TiesOrKeep
from permcount.base.arguments import one_of, read_int
from permcount.base.errors import BadValueError, Option, Place, Text
from permcount.execution import units
from permcount.execution.work import Work
from permcount.reading.ties import TiePolicy
from permcount.reading.values import Values, refuse_missing
from permcount.stats.dependence.measures import Measure
from permcount.stats.dependence.resampling import fewer_shuffles


class Settings(NamedTuple):
    """A measure, with the options that say how to test it."""

    measure: Measure
    ties: TiesOrKeep
    nan_policy: NanPolicy
    resamples: int | None
    null: NullName
    is_seeded: bool
    """Whether the caller gave an `rng`."""

    @classmethod
    def checked(
        cls,
        measure: Measure,
        ties: object,
        nan_policy: object,
        n_resamples: object,
        null: object,
        rng: Seed,
    ) -> "Settings":
        rule = one_of(ties, "ties", get_args(TiesOrKeep))
        if rule == "keep" and measure.with_ties is None:
            raise BadValueError(
                ("blum_kiefer_rosenblatt does not take ", Option("ties", "keep")),
                ("tau_star and hoeffding_d do, and ", Option("ties", "random"), " works here"),
            )
        return cls(
            measure,
            rule,
            one_of(nan_policy, "nan_policy", get_args(NanPolicy)),
            None if n_resamples is None else read_int(n_resamples, "n_resamples", 1, sys.maxsize),
            one_of(null, "null", get_args(NullName)),
            rng is not None,
        )

    def check_size(self, n: int, spare: int = 0) -> None:
        """Refuse too few pairs. A standard error needs a `spare` one, to leave out."""
        least = self.measure.k + spare
        if n < least:
            what = "a standard error of this statistic" if spare else "this statistic"
            raise ValueError(f"{what} needs at least {least} complete pairs, and there are {n}")

    def check_complete(self, values: Values, place: Place) -> None:
        """Refuse a missing value, unless its pair is to be dropped."""
        if self.nan_policy == "raise":
            refuse_missing(values, str(place), (Option("nan_policy", "omit"), " drops such pairs"))

    def least_resampling(self, points: int) -> Work:
        """The work of drawing the shuffles, for samples with this many points in all."""
        if self.resamples is None:
            return Work(0)
        seconds = units.capped(self.resamples * points) * units.DRAWN_POINT
        return Work(seconds, advice=fewer_shuffles(self.resamples))

    def tie_policy(self, rng: np.random.Generator) -> TiePolicy:
        """How to rank ties. Its advice omits ties="first", which can create a false dependence."""
        advice: Text = "break ties with ", Option("ties", "random")
        if self.measure.with_ties is not None:
            advice = "count them as ties with ", Option("ties", "keep"), ", or ", advice
        return TiePolicy(self.ties, rng, advice=advice)
