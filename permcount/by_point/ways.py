"""The ways to count by point, and the choice among them."""

import functools
import math
from collections.abc import Iterator

from permcount.algebra import pattern_sum
from permcount.algebra.motifs import ClassicalMotif, Structure, as_poset, as_sum
from permcount.algebra.pattern_sum import PatternSum, integer_terms
from permcount.by_point import prices
from permcount.by_point.basis import CYCLE_WALKS, RISING_SUMS, RoleSum, point_basis, role_sum
from permcount.by_point.leaving_out import LeavingOut
from permcount.by_point.polynomials import PointPolynomials
from permcount.by_point.rerooting import Rerooting
from permcount.by_point.results import PointPlan, WeightedParts
from permcount.execution import units
from permcount.execution.work import TooLong, too_long
from permcount.methods.brute.maps import Maps
from permcount.methods.brute.searching import Searches
from permcount.methods.brute.state_kernel import EVERY_ROLE
from permcount.methods.driver import Driver
from permcount.methods.mesh.driver import MeshSearch
from permcount.methods.mesh.order import cheapest_placings
from permcount.methods.point_sums import PointSums
from permcount.planning import pinning, solving
from permcount.planning.offers import MOST_SEARCHES, Offer, TooSlow
from permcount.planning.planner import best_plan
from permcount.planning.plans import Job, Plan, Target
from permcount.planning.splitting import Ceiling, Splitting
from permcount.structures.double_poset import DoublePoset, graph_of, orders_of
from permcount.structures.mesh_pattern import MeshPattern, mesh_of
from permcount.structures.patterns import all_patterns

MOST_BY_POINT = 5
MOST_BY_ROLE = 4
"""The largest patterns that have formulas by point, and by role."""
_CORNERS_ALONE = 3
"""Up to this size, the formulas need only corner trees."""


def plan_by_point(job: Job, role: int | None) -> Plan:
    """The cheapest plan that counts a job's target at each point, in one role or in any.

    The permutation and the target must not be empty. The plan gives a row for each point.
    """
    return _plan(job, role, _numbering(job.target, role), solving.systems_built())


def _numbering(target: Target, role: int | None) -> object:
    """The part of a cache's key that says how a tree's or a poset's vertices are numbered.

    Isomorphic structures are equal, but a role can mean another vertex in each.
    """
    if role is None or not isinstance(target, Structure):
        return None
    return orders_of(as_poset(target))


@functools.lru_cache(maxsize=1024)
def _plan(job: Job, role: int | None, numbering: object, prepared: int) -> Plan:
    """`plan_by_point`, cached. The last two arguments are only parts of the key.

    A set-up that is `prepared` lowers the prices.
    """
    denominator = 1
    if isinstance(job.target, PatternSum):
        total, denominator = pattern_sum.cleared(job.target)
        job = job._replace(target=pattern_sum.of_sizes(total, 1, total.size))
    chosen = _cheapest(job, role)
    if isinstance(chosen, TooSlow):
        raise too_long(chosen.seconds, job.limit)
    assert chosen is not None
    return PointPlan(chosen.driver, job, chosen.bound, denominator=denominator)


def _cheapest(job: Job, role: int | None) -> Plan | TooSlow | None:
    return best_plan(job, _bound(job, role), functools.partial(_offers, job, role))


def _bound(job: Job, role: int | None) -> int:
    """A bound on the magnitude of a count at one point. A sum must have integer coefficients."""
    if isinstance(job.target, Structure):
        return int(job.n ** (job.size - 1)) * (job.size if role is None else 1)
    if isinstance(job.target, PatternSum):
        largest = pattern_sum.largest_by_size(job.target)
        return sum(math.comb(job.n - 1, k - 1) * most for k, most in largest.items())
    return min(job.bound(), math.comb(job.n - 1, job.size - 1))


def _offers(job: Job, role: int | None, ceiling: Ceiling) -> Iterator[Offer]:
    target = job.target
    if isinstance(target, MeshPattern):  # leaving a point out could make new occurrences
        yield Offer(0, functools.partial(_mesh_search, target, role))
        return
    yield from _by_formulas(job, role)
    splitting = Splitting(_reach(role), functools.partial(_cheapest, role=role), WeightedParts)
    yield from splitting.offers(job, ceiling)
    terms = len(target) if isinstance(target, PatternSum) else 1
    if not isinstance(target, int) and terms <= MOST_SEARCHES:
        yield Offer(0, functools.partial(_rerooting, target, role))
        yield Offer(terms * Maps.calls * units.CALL, functools.partial(_searches, target, role))
    if role is None:
        floor = job.elapsed(job.n**2 * prices.LEFT_OUT_POINT, LeavingOut.calls * units.CALL)
        yield Offer(floor, functools.partial(_leaving_out, job))


def _reach(role: int | None) -> int:
    """The largest size of a motif that has formulas: by point, or by role if one is given."""
    return MOST_BY_POINT if role is None else MOST_BY_ROLE


def _by_formulas(job: Job, role: int | None) -> Iterator[Offer]:
    """The offers of polynomials in corner trees, with each `PointSums` that completes them."""
    k = job.size
    if k > _reach(role):
        return
    extras: list[PointSums | None] = [None] if k <= _CORNERS_ALONE else [RISING_SUMS]
    if k == _CORNERS_ALONE + 1 and role is None:
        extras.insert(0, CYCLE_WALKS)
    floor = prices.WORTH_DERIVING if k == MOST_BY_POINT else prices.CALLS * units.CALL

    def build(extra: PointSums | None) -> Driver | None:
        assert not isinstance(job.target, MeshPattern)
        driver = formulas_for(job.target, role, extra)
        return None if driver.extra and job.n > driver.extra.most_points else driver

    yield from (Offer(floor, functools.partial(build, extra)) for extra in extras)


def formulas_for(
    target: ClassicalMotif | int, role: int | None, extra: PointSums | None
) -> PointPolynomials:
    """The driver of the formulas for a profile, or for a motif with integer coefficients."""
    return _formulas_for(target, role, extra, _numbering(target, role))


@functools.lru_cache(maxsize=256)
def _formulas_for(
    target: ClassicalMotif | int, role: int | None, extra: PointSums | None, numbering: object
) -> PointPolynomials:
    """`formulas_for`, cached. The last argument is only a part of the key."""
    sums: list[RoleSum]
    if isinstance(target, int):
        sums = [{(pattern, role): 1} for pattern in all_patterns(target)]
    elif role is not None and isinstance(target, Structure):
        sums = [role_sum(as_poset(target), role)]
    else:
        sums = [{(pattern, role): c for pattern, c in integer_terms(as_sum(target)).items()}]
    k = target if isinstance(target, int) else target.size
    return PointPolynomials(point_basis(k, extra, role is not None).formulas(sums), extra)


def _leaving_out(job: Job) -> Driver | None:
    """The driver that leaves out each point, unless the planner refuses a long sum as too slow."""
    try:
        return LeavingOut(job)
    except TooLong:
        return None


def _posets(target: Target) -> list[tuple[DoublePoset, int]]:
    """The double posets whose maps a classical motif counts, with their coefficients."""
    if isinstance(target, PatternSum):
        return [(DoublePoset.from_permutation(p), c) for p, c in integer_terms(target).items()]
    assert isinstance(target, Structure)
    return [(as_poset(target), 1)]


def _rerooting(target: ClassicalMotif, role: int | None) -> Driver | None:
    """The `Rerooting` driver, or None unless the target is one forest.

    Without a role, the target must be a pattern. Only the monotone patterns are forests.
    """
    if isinstance(target, PatternSum) and len(target) > 1:
        return None
    if isinstance(target, Structure) and role is None:
        return None
    ((poset, coefficient),) = _posets(target)
    graph = graph_of(poset)
    if pinning.core_of(graph, range(poset.size)):
        return None
    driver = Rerooting(graph, role)
    return driver if coefficient == 1 else WeightedParts([driver], [coefficient])


def _searches(target: ClassicalMotif, role: int | None) -> Driver:
    credited = EVERY_ROLE if role is None else role
    return Searches([(Maps(*orders_of(poset), credited), c) for poset, c in _posets(target)])


@functools.lru_cache(maxsize=256)
def _mesh_search(pattern: MeshPattern, role: int | None) -> Driver:
    mesh = mesh_of(pattern)
    credited = EVERY_ROLE if role is None else role
    return Searches([(MeshSearch(mesh, cheapest_placings(mesh), "mesh", credited), 1)])
