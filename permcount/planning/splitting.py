"""Counting a sum in parts: one for the patterns that bases reach, and one for each larger one."""

import statistics
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from permcount.algebra import pattern_sum
from permcount.algebra.pattern_sum import PatternSum, sum_of
from permcount.execution import units
from permcount.methods.brute import prices as brute_prices
from permcount.methods.driver import Driver
from permcount.planning import prices
from permcount.planning.offers import MOST_SEARCHES, Offer, TooSlow
from permcount.planning.plans import Job, Plan
from permcount.structures.patterns import Pattern

_SAMPLED_TERMS = 20

Ceiling = Callable[[], float]
"""Gives the best worst-case time of the plans so far, or the job's limit if that is less."""


class Splitting(NamedTuple):
    """How to split a sum with integer coefficients."""

    reach: int
    """The patterns of up to this many points stay together."""
    cheapest: Callable[[Job], Plan | TooSlow | None]
    """Plans one part."""
    combine: Callable[[Sequence[Driver], Sequence[int]], Driver]
    """Adds up the parts' drivers, with their coefficients."""

    def offers(self, job: Job, ceiling: Ceiling) -> Iterator[Offer]:
        """The offer, if the job's target has parts. Building stops if they pass the `ceiling`."""
        total = job.target
        if not isinstance(total, PatternSum) or len(total) < 2 or job.size <= self.reach:
            return
        small = pattern_sum.of_sizes(total, 0, self.reach)
        large = pattern_sum.integer_terms(pattern_sum.of_sizes(total, self.reach + 1, total.size))
        floor = len(large) * brute_prices.SEARCH_CALLS * units.CALL
        yield Offer(floor, lambda: self._build(job, small, large, ceiling()))

    def _build(
        self, job: Job, small: PatternSum, large: dict[Pattern, int], ceiling: float
    ) -> Driver | TooSlow | None:
        if len(large) > MOST_SEARCHES:
            seconds = self._sampled_seconds(job, list(large))
            if seconds > job.limit:
                return TooSlow(seconds)
        drivers = []
        spent = 0.0
        for pattern in reversed(large):
            part = self._plan_term(job, pattern)
            if not isinstance(part, Plan):
                return part
            drivers.append(part.driver)
            spent += part.elapsed
            if spent > ceiling:
                return TooSlow(spent * len(large) / len(drivers))
        coefficients = list(reversed(large.values()))
        if small:
            rest = self.cheapest(job._replace(target=small))
            if not isinstance(rest, Plan):
                return rest
            drivers.append(rest.driver)
            coefficients.append(1)
        return self.combine(drivers, coefficients)

    def _sampled_seconds(self, job: Job, patterns: list[Pattern]) -> float:
        """Estimate the time to plan and count many patterns from a few. Planning all is slow."""
        sample = patterns[:: len(patterns) // _SAMPLED_TERMS]
        parts = [self._plan_term(job, pattern) for pattern in sample]
        each = statistics.fmean(part.elapsed if isinstance(part, Plan) else 0 for part in parts)
        return len(patterns) * (each + prices.PLANNED_TERM)

    def _plan_term(self, job: Job, pattern: Pattern) -> Plan | TooSlow | None:
        return self.cheapest(job._replace(target=sum_of([(pattern, 1)])))
