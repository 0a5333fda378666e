"""For a target and a method, the drivers that can count it. Nothing here depends on n."""

import functools
import math
from collections.abc import Sequence

import numpy as np

from permcount.algebra.motifs import Motif, Structure, as_poset, expand
from permcount.algebra.pattern_sum import PatternSum
from permcount.drivers.brute import Maps, Subsets
from permcount.drivers.combinations import Linear, Product
from permcount.drivers.driver import Driver
from permcount.drivers.west import West
from permcount.planning import pinning
from permcount.planning.basis import LARGEST, basis
from permcount.structures import flat
from permcount.structures.corner_tree import CornerTree, SNPolytree
from permcount.structures.double_poset import DoublePoset
from permcount.structures.patterns import MAX_PROFILE, Pattern, columns
from permcount.structures.tree53 import Tree53

Target = Motif | int
"""A motif, or the k of a profile. A sum here has integer coefficients."""

MOST_SEPARATE_TERMS = 200


def size_of(target: Target) -> int:
    """The most points that an occurrence has."""
    return target if isinstance(target, int) else target.size


def weighted_sum(parts: Sequence[Driver], coefficients: Sequence[int]) -> Driver:
    """One combination of all the parts' values."""
    count = len(coefficients)
    if list(coefficients) == [1]:
        return parts[0]
    return Linear(parts, range(count), [0] * count, np.array([coefficients], object))


@functools.lru_cache(maxsize=2048)
def by_enumeration(target: Target) -> list[Driver]:
    """The method "brute": through whole profiles, or map by map."""
    if isinstance(target, int):
        return [Subsets(target)]
    if not isinstance(target, PatternSum):
        return [_maps(as_poset(target))]
    terms, found = _terms(target), []
    if target.size <= MAX_PROFILE:
        sizes = sorted(set(map(len, terms)))
        coefficients = [terms.get(pattern, 0) for size in sizes for pattern in columns(size)]
        found.append(weighted_sum([Subsets(k) if k else Product() for k in sizes], coefficients))
    if not found or len(terms) <= MOST_SEPARATE_TERMS:
        parts = [_maps(DoublePoset.from_permutation(pattern)) for pattern in terms]
        found.append(weighted_sum(parts, list(terms.values())))
    return found


@functools.lru_cache(maxsize=2048)
def by_shape(target: Target) -> Driver | None:
    """A structure or a single pattern by its own Hasse diagrams: corner, blocks or pinned."""
    if isinstance(target, Tree53):
        return pinning.tree53(target.compile())
    if isinstance(target, CornerTree):
        return pinning.corner_tree(target.compile())
    if isinstance(target, SNPolytree | DoublePoset):
        return pinning.homomorphisms(target._graph)
    if isinstance(target, int) or len(target) > 1:
        return None
    ((pattern, coefficient),) = _terms(target).items()
    graph = DoublePoset.from_permutation(pattern)._graph
    return weighted_sum([pinning.homomorphisms(graph)], [coefficient])


@functools.lru_cache(maxsize=2048)
def by_basis(target: Target, method: str) -> Driver | None:
    """Through the expansion in patterns, if that lies in the span of the method's statistics."""
    k = size_of(target)
    if k > LARGEST[method] or isinstance(target, CornerTree | SNPolytree):
        return None
    if isinstance(target, int):
        # The corner trees span every pattern only up to size 3; no need to derive the rest.
        return None if method == "corner" and k > 3 else basis(method, k).profile()
    return basis(method if k > 3 else "corner", k).express(_terms(expand(target)))


@functools.lru_cache(maxsize=2048)
def in_one_pass(target: Target) -> Driver | None:
    """The method "west": a pure-west corner tree, or a twin tree with such a rooting."""
    if isinstance(target, PatternSum):
        if list(target.values()) != [1]:
            return None
        target = DoublePoset.from_permutation(next(iter(target._terms)))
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


def split(total: PatternSum) -> tuple[list[PatternSum], list[int]]:
    """A sum as its part that bases reach, and each larger pattern apart, with coefficients."""
    terms, reach = _terms(total), max(LARGEST.values())
    small = PatternSum._from_terms(term for term in terms.items() if len(term[0]) <= reach)
    large = {PatternSum._from_terms([(p, 1)]): c for p, c in terms.items() if len(p) > reach}
    parts = large | ({small: 1} if small else {})
    return list(parts), list(parts.values())


def largest_count(target: Target, n: int) -> int:
    """A bound on the absolute value of the count in any permutation of n points."""
    if isinstance(target, Structure):
        return int(n**target.size)
    if isinstance(target, int):
        return math.comb(n, target)
    largest: dict[int, int] = {}
    for pattern, coefficient in _terms(target).items():
        largest[len(pattern)] = max(largest.get(len(pattern), 0), abs(coefficient))
    return sum(math.comb(n, k) * coefficient for k, coefficient in largest.items())


def _terms(total: PatternSum) -> dict[Pattern, int]:
    return {pattern: int(value) for pattern, value in total._terms.items()}


def _maps(poset: DoublePoset) -> Driver:
    return Maps(poset._west, poset._south) if poset.size else Product()
