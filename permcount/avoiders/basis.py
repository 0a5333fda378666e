"""The basis of a permutation class, which is the patterns that it avoids: reading and using it."""

import collections
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from permcount.algebra.motifs import QUICK_EXPANSION, ClassicalMotif, MotifObject, as_sum
from permcount.algebra.pattern_sum import PatternSum, sum_of, terms_of
from permcount.avoiders.membership import contains_any
from permcount.base.arguments import is_integer
from permcount.base.errors import BadTypeError, BadValueError, Place, errors_at
from permcount.reading.shapes import collect
from permcount.structures.mesh import Mesh, unshaded
from permcount.structures.mesh_pattern import MeshPattern, is_mesh_like, mesh_of, read_mesh
from permcount.structures.pattern_lists import ArgumentKind, check_not_one_value, classify
from permcount.structures.patterns import Pattern, inverse, read_pattern

_SUBSETS_A_SEARCH = 20
"""Taking this many subsets of a pattern costs about as much as searching it for another."""
_FEW_SUBSETS = 1000
"""Checking up to this many subsets is quicker than compiling the search."""
_NOTHING = sum_of([])


def read_basis(arguments: Sequence[Any]) -> tuple[Mesh, ...]:
    """The basis for `Av`'s arguments: sorted, less each classical pattern that contains another."""
    given = [pattern for each in arguments for pattern in _listed(each, len(arguments) == 1)]
    are_several = len(given) > 1
    meshes = set()
    for index, pattern in enumerate(given):
        with errors_at(Place("pattern", index) if are_several else None):
            if are_several:
                check_not_one_value(pattern)
            meshes.add(_read(pattern))
    classical = Subpatterns(meshes)
    kept = (
        mesh
        for mesh in meshes
        if not (mesh.is_classical() and classical.lie_in(mesh.ranks, below=mesh.size))
    )
    return tuple(sorted(kept, key=lambda mesh: (mesh.size, mesh)))


def _listed(argument: Any, is_alone: bool) -> list[Any]:
    if hasattr(argument, "basis") and not hasattr(argument, "shape"):  # ours, or Permuta's
        raise BadTypeError("Av takes patterns, not a class", "pass its basis")
    if isinstance(argument, Iterator):
        argument = collect(argument, "the patterns", "give each once")
    verdict = classify(argument)
    if verdict.kind not in (ArgumentKind.EITHER, ArgumentKind.LIST):
        return [argument]
    patterns = collect(verdict.items, "the patterns", "give each once")
    if not patterns and not is_alone and getattr(argument, "ndim", 1) == 1:
        raise BadValueError(
            "an empty list could mean no patterns, or the empty one", "leave it out, or write ''"
        )
    return patterns


def _read(pattern: Any) -> Mesh:
    if is_mesh_like(pattern):
        return mesh_of(read_mesh(pattern))
    if isinstance(pattern, ClassicalMotif):
        raise BadTypeError(
            f"Av takes classical and mesh patterns, not a {type(pattern).__name__}",
            "to avoid every pattern that it counts, pass list(expand(motif))",
        )
    if isinstance(pattern, Iterator):
        pattern = collect(pattern, "the pattern", "give a finite one")
    if is_integer(pattern):
        raise BadTypeError(
            "a pattern is text or a sequence, not a number", "write Av('132') or Av([1, 3, 2])"
        )
    verdict = classify(pattern)
    if verdict.kind is ArgumentKind.UNCLEAR or (
        verdict.kind is ArgumentKind.EITHER and isinstance(pattern, str)
    ):
        raise BadValueError(
            f"{pattern!r:.40} would be read as the values of one pattern",
            "give each pattern as a text of its own, such as '132', or else standardize this one",
        )
    return unshaded(read_pattern(pattern, "give each as an entry of its own"))


class Subpatterns:
    """The classical patterns among some meshes, to be looked for in other patterns."""

    def __init__(self, meshes: Iterable[Mesh]) -> None:
        self._by_size: dict[int, set[Pattern]] = collections.defaultdict(set)
        for mesh in filter(Mesh.is_classical, meshes):
            self._by_size[mesh.size].add(mesh.ranks)

    def lie_in(self, ranks: Pattern, below: float = math.inf) -> bool:
        """Whether `ranks` contains one of these patterns that has fewer points than `below`."""
        sizes = sorted(size for size in self._by_size if size < below)
        return any(self._one_of_size(size, ranks) for size in sizes)

    def _one_of_size(self, size: int, ranks: Pattern) -> bool:
        patterns = self._by_size[size]
        if math.comb(len(ranks), size) <= _FEW_SUBSETS + _SUBSETS_A_SEARCH * len(patterns):
            subsets = itertools.combinations(ranks, size)
            return any(inverse(inverse(values)) in patterns for values in subsets)
        return contains_any(np.array([ranks], np.uint32), map(unshaded, patterns))


def in_effect(basis: Sequence[Mesh], n: int) -> list[Mesh]:
    """The patterns of the basis that can rule out a permutation of up to n points.

    A shaded empty pattern rules out only the empty permutation, so it is left out unless n is 0.
    """
    classical = Subpatterns(basis)

    def matters(mesh: Mesh) -> bool:
        if mesh.size == 0:
            return mesh.most_occurrences(n) > 0
        return mesh.size <= n and (mesh.is_classical() or not classical.lie_in(mesh.ranks))

    return list(filter(matters, basis))


def largest_size(basis: Sequence[Mesh]) -> float:
    """The Erdős–Szekeres bound on a member's size; infinite unless 12…a and b…21 are avoided."""
    classical = [mesh.ranks for mesh in basis if mesh.is_classical()]
    rising = [len(ranks) for ranks in classical if list(ranks) == sorted(ranks)]
    falling = [len(ranks) for ranks in classical if list(ranks[::-1]) == sorted(ranks)]
    return max(0, min(rising) - 1) * (min(falling) - 1) if rising and falling else math.inf


def without_avoided(motif: MotifObject, basis: Sequence[Mesh]) -> MotifObject:
    """The motif less the patterns that the basis rules out. It counts the same in the class."""
    if not basis:
        return motif
    classical = Subpatterns(basis)
    if isinstance(motif, MeshPattern):
        mesh = mesh_of(motif)
        is_avoided = classical.lie_in(mesh.ranks) or any(_shades(mesh, other) for other in basis)
        return _NOTHING if is_avoided else motif
    is_sum = isinstance(motif, PatternSum)
    if not is_sum and motif.size > QUICK_EXPANSION:
        return motif
    terms = terms_of(as_sum(motif)).items()
    if is_sum:
        return sum_of((ranks, value) for ranks, value in terms if not classical.lie_in(ranks))
    # A tree is quicker to count than a part of its sum, so it goes whole or not at all.
    return _NOTHING if all(classical.lie_in(ranks) for ranks, _ in terms) else motif


def _shades(mesh: Mesh, other: Mesh) -> bool:
    """Whether `mesh` has the points of `other`, and at least its shaded boxes."""
    return mesh.ranks == other.ranks and set(other.boxes()) <= set(mesh.boxes())
