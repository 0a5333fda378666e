"""Exact means and covariances of counts in a uniform permutation.

A product of two counts is a sum over *pictures*: the patterns that the points of two occurrences
form together (see `pictures.py`). A picture of s points is expected C(n, s) / s! times.
"""

from __future__ import annotations

import collections
import functools
import math
from collections.abc import Iterable
from concurrent.futures import Executor
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from permcount.algebra import pattern_sum, prices
from permcount.algebra.motifs import ClassicalMotif, Motif, MotifObject, as_sum, read_motifs
from permcount.algebra.pattern_sum import PatternSum, Rational
from permcount.algebra.pictures import MOST_POINTS, Pictures
from permcount.base.aliases import Array
from permcount.base.arguments import is_integer, read_int
from permcount.base.machine import check_memory
from permcount.execution.integers import integer_bytes
from permcount.execution.options import Options
from permcount.execution.runner import INLINE
from permcount.execution.work import DAY
from permcount.structures.pattern_lists import ArgumentKind, classify
from permcount.structures.patterns import Pattern, all_patterns, inverse

MAX_COVARIANCE = 6
"""The largest k for which the covariance of a whole profile is worked out."""
_MOST_SUBSETS = 2**20
_SUBSET_BYTES = 500
_ADVICE = "use fewer or smaller motifs, or estimate with sample_counts"


class Moments(NamedTuple):
    """The mean and covariance of counts, as arrays of ints and Fractions."""

    mean: Array
    covariance: Array


def moments(
    n: int,
    k_or_motifs: int | Motif | Iterable[Motif],
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    max_seconds: float | None = DAY,
) -> Moments:
    """The exact mean and covariance of counts in a uniform permutation of n points.

    Parameters
    ----------
    n : int
        Of any size.
    k_or_motifs : int, or list of motifs
        The k of a whole profile, up to 6, or what `count` would count.
    workers, executor, progress, max_seconds
        As in `count`.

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
    options = Options(workers, executor, progress, max_seconds)
    n = read_int(n, "n")
    if is_integer(k_or_motifs) or isinstance(k_or_motifs, float):
        k = read_int(
            k_or_motifs, "the k of a whole profile (for others, list patterns)", 0, MAX_COVARIANCE
        )
        sums = [{pattern: 1} for pattern in all_patterns(k)]
        scales = [1] * math.factorial(k)
    else:
        given: Any = k_or_motifs
        if isinstance(given, str) and (verdict := classify(given)).kind is ArgumentKind.LIST:
            given = verdict.items
        is_one = isinstance(given, str | MotifObject) or not isinstance(given, Iterable)
        motifs = read_motifs([given] if is_one else given, _ADVICE)
        _check_covariance(len(motifs), n, 2)
        multiples = list(map(pattern_sum.cleared, _expansions(motifs, n)))
        sums = [pattern_sum.integer_terms(total) for total, _ in multiples]
        scales = [scale for _, scale in multiples]
    _check_covariance(len(sums), n, max((len(p) for terms in sums for p in terms), default=0))
    subsets = sum(2 ** len(pattern) for terms in sums for pattern in terms)
    dividing = prices.in_python(len(sums) ** 2 * prices.COVARIANCE_ENTRY, _ADVICE)
    options.check_least(dividing.after(prices.in_python(subsets * prices.SHARED_SUBSET, _ADVICE)))
    pictures = Pictures(sums, _ADVICE)
    with options.start(dividing.after(pictures.work)) as runner:
        return _moments(n, sums, scales, pictures.count(runner))


def _moments(
    n: int, sums: list[dict[Pattern, int]], scales: list[int], pictures: dict[int, Array]
) -> Moments:
    """The moments of each sum divided by its scale, from the pictures that the sums make."""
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
        total = pattern_sum.of_sizes(as_sum(motif), 0, n)
        totals.append(total)
        subsets += sum(2 ** len(pattern) for pattern in pattern_sum.terms_of(total))
        if total.size > MOST_POINTS or subsets > _MOST_SUBSETS:
            raise ValueError(
                f"moments take patterns of up to {MOST_POINTS} points, with {_MOST_SUBSETS:,} "
                f"subsets among them all; {_ADVICE}"
            )
    check_memory(subsets * _SUBSET_BYTES, f"listing the patterns' {subsets:,} subsets", _ADVICE)
    return totals


def _check_covariance(count: int, n: int, k: int) -> None:
    """Check memory for `count` motifs of up to k points: a matrix a picture size, and five more."""
    entry = 8 * (k + 1) + 5 * integer_bytes(2 * k * (n.bit_length() + 4))
    check_memory(count**2 * entry, f"the covariance of {count:,} motifs", _ADVICE)


def profile_variances(n: int, k: int) -> list[Fraction]:
    """The variance of each count of a k-profile, in a uniform permutation of n points."""
    mean = Fraction(math.comb(n, k), math.factorial(k))
    diagonals = _diagonals(k)
    expected = [Fraction(math.comb(n, s), math.factorial(s)) for s in diagonals]
    variance = functools.cache(
        lambda counts: sum(map(Fraction.__mul__, expected, counts)) - mean**2
    )
    return list(map(variance, zip(*diagonals.values(), strict=True)))


@functools.cache
def _diagonals(k: int) -> dict[int, list[int]]:
    pictures = Pictures([{pattern: 1} for pattern in all_patterns(k)], _ADVICE).count(INLINE)
    return {size: counts.diagonal().tolist() for size, counts in pictures.items()}


def consecutive_variances(windows: int, k: int, delay: int) -> list[Fraction]:
    """For each pattern of size k, the exact variance of its count in this many windows of k points.

    A window's points are `delay` apart. Two are independent unless one starts at the other's point.
    """
    chance = Fraction(1, math.factorial(k))
    variances = []
    for pattern in all_patterns(k):
        variance = windows * chance * (1 - chance)
        for shift in range(1, k):
            pairs = max(0, windows - shift * delay)
            both = Fraction(_overlaps(pattern, shift), math.factorial(k + shift))
            variance += 2 * pairs * (both - chance**2)
        variances.append(variance)
    return variances


def _overlaps(pattern: Pattern, shift: int) -> int:
    """Count the permutations of k + `shift` points that both start and end with the pattern."""
    tail, head = pattern[shift:], pattern[:-shift]
    if inverse(tail) != inverse(head):  # the shared points must be in one order in both windows
        return 0
    # In each gap between the shared values, the others of the two windows merge freely.
    firsts = collections.Counter(sum(v < y for v in tail) for y in pattern[:shift])
    lasts = collections.Counter(sum(v < y for v in head) for y in pattern[-shift:])
    return math.prod(math.comb(count + lasts[gap], count) for gap, count in firsts.items())


def _quotient(numerator: int, denominator: int) -> Rational:
    return pattern_sum.simplest(Fraction(numerator, denominator))
