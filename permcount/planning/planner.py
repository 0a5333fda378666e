"""The planner: one loop that takes the cheapest of the methods' offers."""

import functools
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from permcount.algebra import pattern_sum
from permcount.algebra.pattern_sum import PatternSum
from permcount.base.arguments import one_of
from permcount.base.errors import BadValueError, Option
from permcount.execution.work import too_long
from permcount.methods.combinations import Product
from permcount.planning import solving
from permcount.planning.methods import METHODS, ROWS
from permcount.planning.offers import MOST_SEARCHES, Offer, TooSlow, weighted_sum
from permcount.planning.plans import Job, Plan
from permcount.planning.splitting import Ceiling, Splitting
from permcount.structures.corner_tree import CornerTree
from permcount.structures.mesh_pattern import MeshPattern
from permcount.structures.sn_polytree import SNPolytree

RISK = 4
"""A plan gets a fallback if its worst case is over this many times the best worst case."""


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
    """The offer to split a sum, if the method's rows allow that and have a use for it."""
    total = job.target
    rows = ROWS[method]
    if not isinstance(total, PatternSum) or not any(row.splits for row in rows):
        return
    reach = max(row.family.reach if row.family else 0 for row in rows)
    if reach or len(total) > MOST_SEARCHES:
        splitting = Splitting(reach, functools.partial(_cheapest, method=method), weighted_sum)
        yield from splitting.offers(job, ceiling)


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
