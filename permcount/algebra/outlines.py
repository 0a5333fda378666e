"""What is known of a sum before it is worked out, so that a guard can come first."""

from __future__ import annotations

import collections
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from permcount.algebra.terms import Rational, TermsBySize, denominator_of
from permcount.base.rounding import ceil_div
from permcount.execution.integers import passes_for
from permcount.structures.base import MAX_VERTICES
from permcount.structures.patterns import Pattern

EVERY_SIZE = range(2 * MAX_VERTICES + 1)
"""The sizes that two patterns can cover."""
PRIME_BITS = 25
"""The kernels work modulo 2**64, and if need be modulo primes of this many bits too."""


class Outline(NamedTuple):
    """About how many terms of each size some sums have, and how large their coefficients are."""

    terms: Mapping[int, int]
    bits: float
    """The base-2 logarithm of the largest total of a sum's magnitudes, as integers."""
    sums: int = 1

    @property
    def size(self) -> int:
        """The size of the largest pattern."""
        return max(self.terms, default=0)


def outline_of(terms: Mapping[Pattern, Rational]) -> Outline:
    """The outline of one sum, once its denominators are cleared."""
    largest = max((abs(value.numerator) for value in terms.values()), default=0)
    heaviest = largest * denominator_of(terms) * len(terms)
    return Outline(collections.Counter(map(len, terms)), math.log2(heaviest + 1))


def outline_of_arrays(sums: TermsBySize) -> Outline:
    """The outline of some sums that are worked out already."""
    heaviest = max((terms.heaviest for terms in sums.values()), default=1)
    count = max((int(terms.owners[-1]) + 1 for terms in sums.values()), default=1)
    return Outline({size: len(sums[size].patterns) for size in sums}, math.log2(heaviest), count)


def together(outlines: Sequence[Outline]) -> Outline:
    """The outline of several sums side by side."""
    terms: collections.Counter[int] = collections.Counter()
    for outline in outlines:
        terms.update(outline.terms)
    bits = max((outline.bits for outline in outlines), default=0)
    return Outline(terms, bits, sum(outline.sums for outline in outlines))


def passes_for_bits(bits: float) -> int:
    """How many moduli it takes to tell apart the signed integers of this many bits."""
    return passes_for(2, bits + 1, PRIME_BITS)


class Sizes(NamedTuple):
    """The sizes of two occurrences, and how many points they share."""

    ours: int
    theirs: int
    shared: int

    @property
    def points(self) -> int:
        """The size of the pictures that they make."""
        return self.ours + self.theirs - self.shared

    @property
    def covers(self) -> int:
        """The ways to cover a picture with two subsets of these sizes."""
        return math.comb(self.points, self.ours) * math.comb(self.ours, self.shared)

    @property
    def most_pictures(self) -> int:
        """A bound on the pictures that one pattern of each size makes, counted with repeats."""
        unshared = self.points - self.shared
        return self.covers * math.comb(unshared, self.ours - self.shared)

    def mean_pairs(self, pairs: int) -> int:
        """The pairs of subsets with one shape that this many pairs of random patterns have."""
        subsets = math.comb(self.ours, self.shared) * math.comb(self.theirs, self.shared)
        return pairs * subsets // math.factorial(self.shared)

    def mean_pictures(self, pairs: int) -> int:
        """The pictures that this many pairs of random patterns make on average, rounded up."""
        every = math.perm(self.points, self.theirs - self.shared) * self.covers
        return ceil_div(pairs * every, math.factorial(self.theirs))


def overlap_sizes(ours: Iterable[int], theirs: Iterable[int], points: range) -> list[Sizes]:
    """The ways in which occurrences of these sizes can make a picture with so many points."""
    return [
        Sizes(k, other, k + other - size)
        for k in ours
        for other in theirs
        for size in range(max(k, other, points.start), min(k + other + 1, points.stop))
    ]
