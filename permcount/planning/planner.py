"""The planner: one loop that takes the cheapest of the methods' offers."""

import functools
import math
import statistics
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from permcount.algebra import pattern_sum
from permcount.algebra.pattern_sum import PatternSum, sum_of
from permcount.base.arguments import one_of
from permcount.base.errors import BadValueError, Option
from permcount.execution import units
from permcount.execution.work import too_long
from permcount.methods.brute import prices as brute_prices
from permcount.methods.combinations import Product
from permcount.methods.driver import Driver
from permcount.planning import prices, solving
from permcount.planning.methods import METHODS, ROWS
from permcount.planning.offers import MOST_SEARCHES, Offer, TooSlow, weighted_sum
from permcount.planning.plans import Job, Plan
from permcount.structures.corner_tree import CornerTree
from permcount.structures.mesh_pattern import MeshPattern
from permcount.structures.patterns import Pattern
from permcount.structures.sn_polytree import SNPolytree

RISK = 4
"""A plan gets a fallback if its worst case is over this many times the best worst case."""
_SAMPLED_TERMS = 20

Ceiling = Callable[[], float]
"""Gives the best worst-case time of the plans so far, or the job's limit if that is less."""


def plan(job: Job, method: str = "auto") -> Plan:
    """The cheapest plan that `method` allows."""
    return _plan(job, one_of(method, "method", METHODS), solving.systems_built())


@functools.lru_cache(maxsize=1024)
def _plan(job: Job, method: str, prepared: int) -> Plan:
    """`plan`, cached. A finished set-up lowers the prices, so `prepared` is part of the key."""
    denominator = 1
    constant = job.bound() if job.size == 0 else 0  # once, unless it is shaded and n > 0

    if isinstance(job.target, PatternSum):
        total, denominator = pattern_sum.cleared(job.target)
        constant = int(pattern_sum.terms_of(total).get((), 0))
        job = job._replace(target=pattern_sum.of_sizes(total, 1, total.size))
    if job.size == 0:
        return Plan(weighted_sum([Product()], [0]), job, abs(constant), constant, denominator)
    best = _cheapest(job, method)
    if isinstance(best, TooSlow):
        raise too_long(best.seconds, job.limit)
    if best is None:
        working = [other for other in METHODS if _cheapest(job, other) is not None]
        raise BadValueError(
            (Option("method", method), " ", _why_not(job, method)),
            ("use ", Option("method", *working)),
        )
    bound = best.bound + abs(constant)
    return replace(best, bound=bound, constant=constant, denominator=denominator)


def _cheapest(job: Job, method: str) -> Plan | TooSlow | None:
    def offers(ceiling: Ceiling) -> list[Offer]:
        whole = [offer for row in ROWS[method] for offer in row.offers(job)]
        return [*whole, *_by_parts(job, method, ceiling)]

    return best_plan(job, job.bound(), offers)


def best_plan(
    job: Job, bound: int, offers_under: Callable[[Ceiling], Iterable[Offer]]
) -> Plan | TooSlow | None:
    """Build the offers from the lowest floor up, until no other can be the best or the safest."""
    plans: list[Plan] = []
    best = safest = math.inf
    abandoned = None
    offers = offers_under(lambda: min(safest, job.limit))
    for floor, build in sorted(offers, key=lambda offer: offer.floor):
        if floor >= max(best, safest / RISK):
            break
        driver = build()
        if isinstance(driver, TooSlow):
            abandoned = driver
        elif driver is not None:
            plans.append(Plan(driver, job, bound))
            best = min(best, plans[-1].elapsed)
            safest = min(safest, plans[-1].worst)
    if abandoned is not None and best > max(abandoned.seconds, job.limit):
        return abandoned
    if not plans:
        return None
    chosen = min(plans, key=lambda plan: plan.elapsed)
    fallback = min(plans, key=lambda plan: plan.worst)
    if chosen.worst > RISK * fallback.worst:
        return Plan(chosen.driver.backed_by(fallback.driver), job, bound)
    return chosen


def _by_parts(job: Job, method: str, ceiling: Ceiling) -> Iterator[Offer]:
    """Offer to split a sum: one plan for the patterns that bases reach, one for each larger one.

    Building stops if the parts pass the `ceiling`.
    """
    total = job.target
    rows = ROWS[method]
    if not isinstance(total, PatternSum) or len(total) < 2 or not any(row.splits for row in rows):
        return
    reach = max(row.family.reach if row.family else 0 for row in rows)
    if job.size <= reach or (not reach and len(total) <= MOST_SEARCHES):
        return
    small = pattern_sum.of_sizes(total, 0, reach)
    large = pattern_sum.integer_terms(pattern_sum.of_sizes(total, reach + 1, total.size))
    floor = len(large) * brute_prices.SEARCH_CALLS * units.CALL
    yield Offer(floor, lambda: _build_parts(job, method, small, large, ceiling()))


def _build_parts(
    job: Job, method: str, small: PatternSum, large: dict[Pattern, int], ceiling: float
) -> Driver | TooSlow | None:
    if len(large) > MOST_SEARCHES:
        seconds = _sampled_seconds(job, method, list(large))
        if seconds > job.limit:
            return TooSlow(seconds)
    drivers = []
    spent = 0.0
    for pattern in reversed(large):
        part = _cheapest(job._replace(target=sum_of([(pattern, 1)])), method)
        if not isinstance(part, Plan):
            return part
        drivers.append(part.driver)
        spent += part.elapsed
        if spent > ceiling:
            return TooSlow(spent * len(large) / len(drivers))
    coefficients = list(reversed(large.values()))
    if small:
        rest = _cheapest(job._replace(target=small), method)
        if not isinstance(rest, Plan):
            return rest
        drivers.append(rest.driver)
        coefficients.append(1)
    return weighted_sum(drivers, coefficients)


def _sampled_seconds(job: Job, method: str, patterns: list[Pattern]) -> float:
    """Estimate the time to plan and count many patterns from a few, since planning all is slow."""
    sample = patterns[:: len(patterns) // _SAMPLED_TERMS]
    parts = [_cheapest(job._replace(target=sum_of([(pattern, 1)])), method) for pattern in sample]
    each = statistics.fmean(part.elapsed if isinstance(part, Plan) else 0 for part in parts)
    return len(patterns) * (each + prices.PLANNED_TERM)


def _why_not(job: Job, method: str) -> str:
    if isinstance(job.target, int):
        return f"cannot give the {job.size}-profile"
    row = ROWS[method][0]
    reason = row.why_not
    if isinstance(job.target, MeshPattern):
        reason = "its shading is not just whole columns, or just whole rows"
        if row.shaded is None:
            reason = "that method does not see shaded boxes"
    elif row.family and isinstance(job.target, CornerTree | SNPolytree):
        reason = "that method has no kernel for corner trees"
    elif row.family and job.size > row.family.reach:
        reason = f"it lies outside that method's span, which ends at {row.family.reach} points"
    return f"cannot count this motif: {reason}"
