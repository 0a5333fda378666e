"""The ways in which a method can offer to do a job.

A job here has a non-empty target, and a sum has integer coefficients and no constant term.
"""

import functools
import math
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from permcount.algebra.motifs import Structure, as_poset, as_sum, read_classical
from permcount.algebra.pattern_sum import PatternSum, integer_terms, terms_of
from permcount.execution import units
from permcount.methods.brute import prices as brute_prices
from permcount.methods.brute.maps import Maps
from permcount.methods.brute.searching import Searches
from permcount.methods.brute.subsets import Subsets
from permcount.methods.combinations import Linear
from permcount.methods.corner.west import West
from permcount.methods.driver import Driver
from permcount.methods.mesh.driver import MeshSearch
from permcount.methods.mesh.order import cheapest_placings
from permcount.methods.mesh.tables import Placing, western_placings
from permcount.methods.vincular.corners import FlankedBlock, central_block
from permcount.methods.vincular.pairs import cheapest_pair, free_blocks
from permcount.planning import pinning, prices, solving
from permcount.planning.basis import MAX_DERIVED, basis
from permcount.planning.formulas import CORNER, Family
from permcount.planning.plans import Job, Target
from permcount.structures import flat
from permcount.structures.corner_tree import CornerTree
from permcount.structures.double_poset import DoublePoset, graph_of, orders_of
from permcount.structures.mesh import Mesh
from permcount.structures.patterns import MAX_PROFILE, columns
from permcount.structures.sn_polytree import SNPolytree
from permcount.structures.tree53 import Tree53

MOST_SEARCHES = 200
"""The most terms that `by_search` takes. The planner may split a longer sum into its terms."""
ShapeFilter = Callable[[Collection[str]], bool]
"""Whether a method accepts a driver from `shape_of`, given the `method` of each of its leaves."""


class TooSlow(NamedTuple):
    """Stands for a driver that was left half built, since it would take about this long."""

    seconds: float


class Offer(NamedTuple):
    """A method's bid: a cheap lower bound on the wall time, and a function to build the driver."""

    floor: float
    build: Callable[[], Driver | TooSlow | None]


def weighted_sum(parts: Sequence[Driver], coefficients: Sequence[int]) -> Driver:
    count = len(coefficients)
    if list(coefficients) == [1]:
        return parts[0]
    return Linear(parts, range(count), [0] * count, np.array([coefficients], object))


def by_subsets(job: Job) -> Iterator[Offer]:
    """The "brute" offer for a profile or a sum of patterns, which visits every subset."""
    if not isinstance(job.target, Structure) and job.size <= MAX_PROFILE:
        floor = job.elapsed(units.capped(math.comb(job.n, job.size)) * brute_prices.SUBSET)
        yield Offer(floor, lambda: _subsets(job.target))


@functools.lru_cache(maxsize=256)
def _subsets(target: PatternSum | int) -> Driver:
    if isinstance(target, int):
        return Subsets(target)
    terms = integer_terms(target)
    sizes = sorted(set(map(len, terms)))
    coefficients = [terms.get(pattern, 0) for size in sizes for pattern in columns(size)]
    return weighted_sum(list(map(Subsets, sizes)), coefficients)


def by_search(job: Job) -> Iterator[Offer]:
    """The "brute" offer for a tree, a poset or a short sum, which enumerates its homomorphisms."""
    target = job.target
    if isinstance(target, Structure):
        yield Offer(0, lambda: _searches(target))
    elif isinstance(target, PatternSum) and len(target) <= MOST_SEARCHES:
        yield Offer(len(target) * Maps.calls * units.CALL, lambda: _searches(target))


@functools.lru_cache(maxsize=2048)
def _searches(target: Structure | PatternSum) -> Driver:
    if isinstance(target, PatternSum):
        terms = [(DoublePoset.from_permutation(p), c) for p, c in integer_terms(target).items()]
    else:
        terms = [(as_poset(target), 1)]
    return Searches([(Maps(*orders_of(poset)), c) for poset, c in terms])


def in_one_pass(job: Job) -> Iterator[Offer]:
    """The "west" offer, for a tree that can be rooted so that it has only NW and SW edges."""
    yield Offer(West.calls * units.CALL, lambda: west_driver(job.target))


@functools.lru_cache(maxsize=2048)
def west_driver(target: Target) -> West | None:
    if isinstance(target, PatternSum):
        terms = terms_of(target)
        if len(terms) > 1 or list(terms.values()) != [1]:
            return None
        target = DoublePoset.from_permutation(*terms)
    if isinstance(target, DoublePoset) and target.is_twin_tree:
        target = target.to_polytree()
    if isinstance(target, SNPolytree):
        wests = {west for _, west, _ in target.edges}
        target = target.to_corner_tree(min(set(range(target.size)) - wests))
    if isinstance(target, CornerTree):
        tree = target.compile()
        if set(tree.label[1:].tolist()) <= {flat.NW, flat.SW}:
            return West(tree)
    return None


def is_tree(methods: Collection[str]) -> bool:
    """The `ShapeFilter` that takes only drivers made of corner trees."""
    return set(methods) == {"corner"}


def by_shape(job: Job, accepts: ShapeFilter) -> Iterator[Offer]:
    """Offer to count a tree, a poset or one pattern directly from its own Hasse diagrams."""
    yield Offer(prices.LEAST_SHAPE, lambda: accepted_shape(job.target, accepts))


def accepted_shape(target: Target, accepts: ShapeFilter) -> Driver | None:
    shape = shape_of(target)
    return shape if shape and accepts({leaf.method for leaf in shape.leaves()}) else None


@functools.lru_cache(maxsize=2048)
def shape_of(target: Target) -> Driver | None:
    """The driver that the Hasse diagrams of a structure or of one pattern call for."""
    if isinstance(target, Tree53):
        return pinning.tree53(target.compile())
    if isinstance(target, CornerTree):
        target = target.to_polytree()  # which lets the cheapest vertex be the root
    if isinstance(target, SNPolytree | DoublePoset):
        return pinning.homomorphisms(graph_of(target))
    if not isinstance(target, PatternSum) or len(target) > 1:
        return None
    pattern, coefficient = integer_terms(target).popitem()
    graph = graph_of(DoublePoset.from_permutation(pattern))
    return weighted_sum([pinning.homomorphisms(graph)], [coefficient])


def by_basis(job: Job, family: Family, accepts: ShapeFilter | None) -> Iterator[Offer]:
    """Expand the target in patterns, and write those in a basis of cheap statistics.

    The corner trees' basis is offered first, and then that basis extended by `family`. A tree or
    poset is left to `by_shape` if that counts it in a power of n no higher than the family's.
    """
    target, k = job.target, job.size
    if k > family.reach or isinstance(target, CornerTree | SNPolytree):
        return

    def build(used: Family) -> Driver | None:
        if accepts and isinstance(target, Structure):
            shape = accepted_shape(target, accepts)
            if shape and all(leaf.exponent <= family.exponent for leaf in shape.leaves()):
                return None
        return expressed(target, used)

    families = [CORNER]
    if family is not CORNER and k > CORNER.complete:
        families.append(family)
    seconds = calls = 0.0
    for used in families:
        times = used.profile_5_factor if target == 5 else 1
        seconds += times * used.least(job.n, k)
        calls += used.calls
        if k <= (used.complete if isinstance(target, int) else used.reach):
            once = solving.setup(k).wall(job.speedup)
            if k > 6:
                once += solving.least_overhead(k)
            floor = job.elapsed(seconds, calls * units.CALL + once)
            yield Offer(floor, functools.partial(build, used))


@functools.lru_cache(maxsize=2048)
def expressed(target: Target, family: Family) -> Driver | None:
    """A driver for the target as a combination of a family's basis; None outside its span."""
    if isinstance(target, int):
        if target > MAX_DERIVED:
            return solving.Solved(target, target)
        return basis(family, target).profile()
    terms = integer_terms(as_sum(read_classical(target)))
    k = target.size
    if k > MAX_DERIVED:
        return solving.express(terms, family, k)
    return basis(family, k).express(terms)


def as_vincular(job: Job, mesh: Mesh) -> Iterator[Offer]:
    """The "vincular" offer, if only whole columns are shaded, or only whole rows."""
    swaps = not mesh.is_vincular()
    oriented = mesh.swap() if swaps else mesh
    if oriented.is_vincular():
        floor = 0 if central_block(oriented) else _worth_choosing(mesh)
        yield Offer(floor, lambda: _vincular_driver(oriented, swaps))


@functools.lru_cache(maxsize=2048)
def _vincular_driver(oriented: Mesh, swaps: bool) -> Driver:
    block = central_block(oriented)
    if block is not None:
        return FlankedBlock(oriented, block, swaps)
    if len(free_blocks(oriented)) < 2:  # there is no pair, and the search is linear
        return _mesh_search(oriented.swap() if swaps else oriented, cheapest_placings, "vincular")
    return Searches([(cheapest_pair(oriented, swaps), 1)])


def by_mesh_search(job: Job, mesh: Mesh) -> Iterator[Offer]:
    """The "mesh" offers: a search in the best order, and one from the west for tiny jobs."""
    yield Offer(MeshSearch.calls * units.CALL, lambda: _mesh_search(mesh, western_placings, "mesh"))
    yield Offer(_worth_choosing(mesh), lambda: _mesh_search(mesh, cheapest_placings, "mesh"))


def by_plain_search(job: Job, mesh: Mesh) -> Iterator[Offer]:
    """The "brute" offer: the mesh search from the west. It is asked last, so it wins no tie."""
    floor = _worth_choosing(mesh) + MeshSearch.calls * units.CALL
    yield Offer(floor, lambda: _mesh_search(mesh, western_placings, "brute"))


@functools.lru_cache(maxsize=2048)
def _mesh_search(mesh: Mesh, order: Callable[[Mesh], Sequence[Placing]], method: str) -> Driver:
    return Searches([(MeshSearch(mesh, order(mesh), method), 1)])


def _worth_choosing(mesh: Mesh) -> float:
    """The least time, in seconds, of a job that repays choosing an order for the points."""
    return mesh.size**2 * prices.ORDERED_PAIR
