"""Exact means and covariances of counts in a uniform permutation.

Two occurrences share j points, which form one pattern in both. Their other points merge in
Π C(a + b, a) ways on each axis, over the gaps between the shared ones, where a and b are their
points in a gap. With s points in all, each such picture is expected C(n, s) / s! times.
"""

from __future__ import annotations

import collections
import functools
import itertools
import math
from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from permcount.algebra.motifs import ClassicalMotif, Motif, MotifObject, expand, read_motifs
from permcount.algebra.pattern_sum import (
    PatternSum,
    Rational,
    cleared,
    integer_terms,
    of_sizes,
    simplest,
    terms_of,
)
from permcount.base.aliases import Array
from permcount.base.arguments import is_integer, read_int
from permcount.base.machine import check_memory
from permcount.execution.integers import integer_bytes
from permcount.structures.patterns import Pattern, all_patterns

MAX_COVARIANCE = 6
"""The largest k for which the covariance of a whole profile is worked out."""
_MOST_POINTS = 16
_MOST_SUBSETS = 2**20
_SUBSET_BYTES = 500
_ADVICE = "use fewer or smaller motifs, or estimate with sample_counts"

_Sharing = tuple[int, int, tuple[Pattern, Pattern]]
"""A sum's number, a coefficient, and the shared points' positions and values, between ends."""


class Moments(NamedTuple):
    """Arrays of ints and Fractions. ``.astype(float)`` turns them into floats."""

    mean: Array
    covariance: Array


def moments(n: int, k_or_motifs: int | Motif | Iterable[Motif]) -> Moments:
    """The exact mean and covariance of counts in a uniform permutation of n points.

    Parameters
    ----------
    n : int
        Of any size.
    k_or_motifs : int, or list of motifs
        The k of a whole profile, up to 6, or what `count` would count.

    Returns
    -------
    Moments
        The named tuple ``(mean, covariance)``, in the order of ``patterns(k)`` or of the motifs.
        The arrays hold `int` and `Fraction`; ``astype(float)`` gives floats.

    Examples
    --------
    >>> mean, covariance = moments(10, ["21"])
    >>> mean[0], covariance[0, 0]
    (Fraction(45, 2), Fraction(125, 4))
    """
    n = read_int(n, "n")
    if is_integer(k_or_motifs) or isinstance(k_or_motifs, float):
        k = read_int(
            k_or_motifs, "the k of a whole profile (for others, list patterns)", 0, MAX_COVARIANCE
        )
        sums = [{pattern: 1} for pattern in all_patterns(k)]
        scales = [1] * math.factorial(k)
    else:
        given: Any = k_or_motifs
        is_one = isinstance(given, str | MotifObject) or not isinstance(given, Iterable)
        motifs = read_motifs([given] if is_one else given, _ADVICE)
        _check_covariance(len(motifs), n, 2)
        multiples = list(map(cleared, _expansions(motifs, n)))
        sums = [integer_terms(total) for total, _ in multiples]
        scales = [scale for _, scale in multiples]
    _check_covariance(len(sums), n, max((len(p) for terms in sums for p in terms), default=0))
    return _moments(n, sums, scales)


def _moments(n: int, sums: list[dict[Pattern, int]], scales: list[int]) -> Moments:
    """The moments of each sum divided by its scale."""
    pictures = _pictures(sums)
    most_points = max(pictures, default=0)
    # Everything is an integer over this denominator, until the last step.
    unit = math.factorial(most_points)
    expected = [math.comb(n, s) * unit // math.factorial(s) for s in range(most_points + 1)]
    means = np.array(
        [sum(c * expected[len(p)] for p, c in terms.items()) for terms in sums], object
    )
    spreads = -np.outer(means, means)
    for size, counts in pictures.items():
        spreads += counts.astype(object) * (expected[size] * unit)
    units = np.array(scales, object) * unit
    divide = np.frompyfunc(functools.cache(_quotient), 2, 1)
    return Moments(divide(means, units), divide(spreads, np.outer(units, units)))


def _expansions(motifs: list[ClassicalMotif], n: int) -> list[PatternSum]:
    """Each motif's patterns of up to n points, unless they are too many or too large."""
    totals = []
    subsets = 0
    for motif in motifs:
        total = of_sizes(expand(motif), 0, n)
        totals.append(total)
        subsets += sum(2 ** len(pattern) for pattern in terms_of(total))
        if total.size > _MOST_POINTS or subsets > _MOST_SUBSETS:
            raise ValueError(
                f"moments take patterns of up to {_MOST_POINTS} points, with {_MOST_SUBSETS:,} "
                f"subsets among them all; {_ADVICE}"
            )
    check_memory(subsets * _SUBSET_BYTES, f"listing the patterns' {subsets:,} subsets", _ADVICE)
    return totals


def _check_covariance(count: int, n: int, k: int) -> None:
    """For `count` motifs of up to k points: a matrix for each size of picture, and five to sum."""
    entry = 8 * (k + 1) + 5 * integer_bytes(2 * k * (n.bit_length() + 4))
    check_memory(count**2 * entry, f"the covariance of {count:,} motifs", _ADVICE)


def profile_variances(n: int, k: int) -> list[Fraction]:
    """The diagonal of a profile's covariance."""
    mean = Fraction(math.comb(n, k), math.factorial(k))
    diagonals = _diagonals(k)
    expected = [Fraction(math.comb(n, s), math.factorial(s)) for s in diagonals]
    variance = functools.cache(
        lambda counts: sum(map(Fraction.__mul__, expected, counts)) - mean**2
    )
    return list(map(variance, zip(*diagonals.values(), strict=True)))


@functools.cache
def _diagonals(k: int) -> dict[int, list[int]]:
    pictures = _pictures([{pattern: 1} for pattern in all_patterns(k)])
    return {size: counts.diagonal().tolist() for size, counts in pictures.items()}


def _quotient(numerator: int, denominator: int) -> Rational:
    return simplest(Fraction(numerator, denominator))


def _pictures(sums: Sequence[dict[Pattern, int]]) -> dict[int, Array]:
    """For each number of points, how many pictures each two sums make, with their coefficients."""
    sizes = [len(pattern) for terms in sums for pattern in terms]
    heaviest = max((sum(abs(c) for c in terms.values()) for terms in sums), default=0)
    most = max(sizes, default=0)
    dtype = np.int64 if (heaviest * 2**most * math.comb(2 * most, most)) ** 2 < 2**63 else object
    pictures: dict[int, Array] = collections.defaultdict(lambda: np.zeros((len(sums),) * 2, dtype))
    by_shape = {
        shape: {k: _Side(sharings, dtype) for k, sharings in by_size.items()}
        for shape, by_size in _sharings(sums).items()
    }
    entries = max((_most_entries(sides.values()) for sides in by_shape.values()), default=0)
    entry = 3 * 8 if dtype is np.int64 else 2 * integer_bytes(64) + 8
    check_memory(entries * entry, "overlapping these patterns with each other", _ADVICE)
    for shape, sides in by_shape.items():
        for (k, ours), (other, theirs) in itertools.product(sides.items(), repeat=2):
            merges = ours.gathered(ours.merges(theirs).astype(dtype))
            block = np.ix_(theirs.numbers, ours.numbers)
            pictures[k + other - len(shape)][block] += theirs.gathered(merges.T)
    return pictures


def _sharings(sums: Sequence[dict[Pattern, int]]) -> dict[Pattern, dict[int, list[_Sharing]]]:
    """Every subset of every term, by the pattern that it forms and by the term's size."""
    found: dict[Pattern, dict[int, list[_Sharing]]] = collections.defaultdict(dict)
    for number, terms in enumerate(sums):
        for pattern, value in terms.items():
            k = len(pattern)
            subsets = (itertools.combinations(range(k), size) for size in range(k + 1))
            for xs in itertools.chain(*subsets):
                ys = sorted(pattern[x] for x in xs)
                shape = tuple(ys.index(pattern[x]) for x in xs)
                places = ((-1, *xs, k), (-1, *ys, k))
                found[shape].setdefault(k, []).append((number, value, places))
    return found


class _Side:
    """The ways in which the patterns of one size hold one shared pattern."""

    def __init__(self, sharings: list[_Sharing], dtype: Any) -> None:
        numbers, values, places = zip(*sharings, strict=True)
        distinct = {place: index for index, place in enumerate(dict.fromkeys(places))}
        self._which = [distinct[place] for place in places]
        self._values = np.array(values, dtype)
        self._gaps = (np.diff(list(distinct)) - 1).reshape(len(distinct), -1).T
        self.numbers, self._starts = np.unique(numbers, return_index=True)

    @property
    def sharings(self) -> int:
        return len(self._which)

    @property
    def placings(self) -> int:
        """How many of the sharings differ in their positions or values."""
        return self._gaps.shape[1]

    def merges(self, other: _Side) -> Array:
        """For each distinct placing of ours and of theirs, the ways to merge on both axes."""
        factors = (
            _binomials()[a[:, None], b] for a, b in zip(self._gaps, other._gaps, strict=True)
        )
        return functools.reduce(np.multiply, factors)

    def gathered(self, rows: Array) -> Array:
        """From a row for each distinct placing, to one for each sum."""
        return np.add.reduceat(rows[self._which] * self._values[:, None], self._starts)


def _most_entries(sides: Collection[_Side]) -> int:
    """The size of the largest array in setting any of these sides against any other."""
    columns = max(max(side.placings, len(side.numbers)) for side in sides)
    return max(side.sharings for side in sides) * columns


@functools.cache
def _binomials() -> Array:
    gaps = range(_MOST_POINTS + 1)
    return np.array([[math.comb(a + b, a) for b in gaps] for a in gaps], np.int64)
