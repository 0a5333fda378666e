"""The planner: one loop that takes the cheapest of the methods' offers."""

import functools
import math
import statistics
from collections.abc import Callable, Iterator
from dataclasses import replace

from permcount.algebra.pattern_sum import PatternSum
from permcount.base.arguments import one_of
from permcount.base.errors import BadValueError, Option
from permcount.drivers import costs
from permcount.drivers.combinations import Product
from permcount.drivers.driver import Driver
from permcount.execution.work import too_long
from permcount.planning import solving
from permcount.planning.methods import METHODS, ROWS
from permcount.planning.offers import MOST_SEARCHES, Offer, terms_of, weighted_sum
from permcount.planning.plans import Job, Plan
from permcount.structures.corner_tree import CornerTree, SNPolytree
from permcount.structures.patterns import Pattern

RISK = 4
"""By how many times an enumeration's worst case may exceed the best sure plan."""
_SAMPLED_TERMS = 20


class _TooSlow(Exception):
    """An offer was dropped half built. The argument is about how long it would have taken."""


def plan(job: Job, method: str = "auto") -> Plan:
    """The cheapest plan that `method` allows."""
    return _plan(job, one_of(method, "method", METHODS), solving.prepared())


@functools.lru_cache(maxsize=1024)
def _plan(job: Job, method: str, prepared: int) -> Plan:
    """A set-up that is done changes the prices, so `prepared` is part of the key."""
    denominator = 1
    constant = int(job.size == 0)
    if isinstance(job.target, PatternSum):
        denominator = job.target._denominator
        total = job.target * denominator if denominator > 1 else job.target
        constant = int(total._terms.get((), 0))
        job = job._replace(target=total._of_sizes(1, total.size))
    if job.size == 0:
        return Plan(weighted_sum([Product()], [0]), job, abs(constant), constant, denominator)
    try:
        best = _cheapest(job, method)
    except _TooSlow as slow:
        raise too_long(slow.args[0], job.limit) from None
    if best is None:
        working = [other for other in METHODS if _answers(job, other)]
        raise BadValueError(
            (Option("method", method), " ", _why_not(job, method)),
            ("use ", Option("method", *working)),
        )
    bound = best.bound + abs(constant)
    return replace(best, bound=bound, constant=constant, denominator=denominator)


def _cheapest(job: Job, method: str) -> Plan | None:
    """Build the offers in order of their floors, until no other can be the best or the safest."""
    plans: list[Plan] = []
    best = safest = math.inf
    bound = job.bound()
    dropped = None
    offers = [offer for row in ROWS[method] for offer in row.offers(job)]
    offers += _by_parts(job, method, lambda: min(safest, job.limit))
    for floor, build in sorted(offers, key=lambda offer: offer.floor):
        if floor >= max(best, safest / RISK):
            break
        try:
            driver = build()
        except _TooSlow as slow:
            driver = None
            dropped = slow
        if driver is not None:
            plans.append(Plan(driver, job, bound))
            best = min(best, plans[-1].elapsed)
            safest = min(safest, plans[-1].worst)
    if dropped is not None and dropped.args[0] < best and best > job.limit:
        raise dropped
    if not plans:
        return None
    chosen, sure = (min(plans, key=key) for key in (lambda p: p.elapsed, lambda p: p.worst))
    if chosen.worst > RISK * sure.worst:
        return Plan(chosen.driver.backed_by(sure.driver), job, bound)
    return chosen


def _by_parts(job: Job, method: str, ceiling: Callable[[], float]) -> Iterator[Offer]:
    """A sum as the part that bases reach, and each larger pattern by its own plan."""
    total = job.target
    rows = ROWS[method]
    if not isinstance(total, PatternSum) or len(total) < 2 or not any(row.splits for row in rows):
        return
    reach = max(row.family.reach if row.family else 0 for row in rows)
    if job.size <= reach or (not reach and len(total) <= MOST_SEARCHES):
        return
    small = total._of_sizes(0, reach)
    large = list(terms_of(total._of_sizes(reach + 1, total.size)).items())

    def cheapest_for(pattern: Pattern) -> Plan | None:
        return _cheapest(job._replace(target=PatternSum._from_terms([(pattern, 1)])), method)

    def refuse_if_hopeless() -> None:
        """Planning many terms is itself a long job, so a few of them stand for the rest."""
        sample = [cheapest_for(pattern) for pattern, _ in large[:: len(large) // _SAMPLED_TERMS]]
        each = statistics.fmean(0 if part is None else part.elapsed for part in sample)
        seconds = len(large) * (each + costs.PLANNED_TERM)
        if seconds > job.limit:
            raise _TooSlow(seconds)

    def build() -> Driver | None:
        if len(large) > MOST_SEARCHES:
            refuse_if_hopeless()
        drivers = []
        spent = 0.0
        for done, (pattern, _) in enumerate(reversed(large), 1):
            part = cheapest_for(pattern)
            if part is None:
                return None
            drivers.append(part.driver)
            spent += part.elapsed
            if spent > ceiling():  # which spares building the rest
                raise _TooSlow(spent * len(large) / done)
        coefficients = [coefficient for _, coefficient in reversed(large)]
        if not small:
            return weighted_sum(drivers, coefficients)
        rest = _cheapest(job._replace(target=small), method)
        if rest is None:
            return None
        return weighted_sum([*drivers, rest.driver], [*coefficients, 1])

    yield Offer(len(large) * costs.CALL / 2, build)


def _answers(job: Job, method: str) -> bool:
    try:
        return _cheapest(job, method) is not None
    except _TooSlow:
        return True


def _why_not(job: Job, method: str) -> str:
    if isinstance(job.target, int):
        return f"cannot give the {job.size}-profile"
    row = ROWS[method][0]
    reason = row.why_not
    if row.family and isinstance(job.target, CornerTree | SNPolytree):
        reason = "that method has no kernel for corner trees"
    elif row.family and job.size > row.family.reach:
        reason = f"it lies outside that method's span, which ends at {row.family.reach} points"
    return f"cannot count this motif: {reason}"
