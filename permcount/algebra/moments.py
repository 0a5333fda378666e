"""Exact means and covariances of counts in a uniform permutation.

A product of two counts is a sum over *pictures*: the patterns that the points of two occurrences
form together (see `pictures.py`). A picture of s points is expected C(n, s) / s! times.
"""

from __future__ import annotations

import collections
import functools
import math
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from permcount.algebra import prices
from permcount.algebra.expectations import (
    Expectations,
    Length,
    read_length,
    sizes_that_occur,
    value_bytes,
    value_seconds,
)
from permcount.algebra.motifs import Motif, MotifObject, expand_all, read_motifs
from permcount.algebra.outlines import EVERY_SIZE, outline_of, together
from permcount.algebra.pattern_sum import of_sizes, terms_of
from permcount.algebra.pictures import MOST_POINTS, count_pictures, pictures_work
from permcount.algebra.terms import (
    Rational,
    TermsBySize,
    as_arrays,
    denominator_of,
    side_by_side,
    totals_by_size,
)
from permcount.base.aliases import Array
from permcount.base.arguments import is_integer, read_int
from permcount.base.machine import check_memory
from permcount.execution.fitting import advised
from permcount.execution.options import Options
from permcount.execution.runner import Runner
from permcount.execution.work import DAY
from permcount.structures.pattern_lists import ArgumentKind, classify
from permcount.structures.patterns import Pattern, all_patterns, inverse

MAX_COVARIANCE = 6
"""The largest k for which the covariance of a whole profile is worked out."""
_ADVICE = "use fewer or smaller motifs, or estimate with sample_counts"
_ALIKE_ENTRIES = 8
"""About how many entries of a covariance are equal by symmetry."""


class Moments(NamedTuple):
    """The mean and covariance of counts, as arrays of ints and Fractions, or of polynomials."""

    mean: Array
    covariance: Array


def moments(
    n: Length,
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
    n : int, or SymPy symbol
        Of any size, also below a motif's.
    k_or_motifs : int, or list of motifs
        The k of a whole profile, up to 6, or what `count` would count.
    workers, executor, progress, max_seconds
        As in `count`.

    Returns
    -------
    Moments
        The named tuple ``(mean, covariance)``, in the order of ``patterns(k)`` or of the motifs.
        The arrays hold `int` and `Fraction`; ``astype(float)`` gives floats. For a symbol they hold
        expanded polynomials, which are right at every n from 0.

    See Also
    --------
    moment : One count's moment of any order.

    Examples
    --------
    >>> mean, covariance = moments(10, ["21"])
    >>> mean[0], covariance[0, 0]
    (Fraction(45, 2), Fraction(125, 4))
    """
    options = Options(workers, executor, progress, max_seconds)
    n = read_length(n)
    sums = _read_sums(k_or_motifs, n, options)
    outline = together(list(map(outline_of, sums)))
    if outline.size > MOST_POINTS:
        raise ValueError(f"moments take patterns of up to {MOST_POINTS} points; {_ADVICE}")
    _check_covariance(len(sums), n, outline.size)
    each_entry = prices.COVARIANCE_ENTRY + value_seconds(n, 2 * outline.size) / _ALIKE_ENTRIES
    dividing = prices.in_python(len(sums) ** 2 * each_entry, _ADVICE)
    points = sizes_that_occur(n)
    counting = pictures_work(outline, outline, points)
    with options.start(dividing.after(counting)) as runner:
        scales = list(map(denominator_of, sums))
        arrays = list(map(as_arrays, sums, scales))
        every = side_by_side(arrays)
        count = len(sums)
        with advised(lambda: _ADVICE):
            pictures = count_pictures(
                every, every, points, (count, count), runner, counting.seconds
            )
        return _moments(n, arrays, scales, pictures, runner, dividing.seconds)


def _read_sums(given: Any, n: Length, options: Options) -> list[Mapping[Pattern, Rational]]:
    """The coefficients of each motif's patterns of up to n points, or of each in a profile."""
    if is_integer(given) or isinstance(given, float):
        k = read_int(
            given, "the k of a whole profile (for others, list patterns)", 0, MAX_COVARIANCE
        )
        return [{pattern: 1} for pattern in all_patterns(k)]
    if isinstance(given, str) and (verdict := classify(given)).kind is ArgumentKind.LIST:
        given = verdict.items
    is_one = isinstance(given, str | MotifObject) or not isinstance(given, Iterable)
    motifs = read_motifs([given] if is_one else given, _ADVICE)
    _check_covariance(len(motifs), n, 2)
    most_points = sizes_that_occur(n)[-1]
    totals = expand_all(motifs, options, _ADVICE)
    return [terms_of(of_sizes(total, 0, most_points)) for total in totals]


def _moments(
    n: Length,
    sums: list[TermsBySize],
    scales: list[int],
    pictures: dict[int, Array],
    runner: Runner,
    seconds: float,
) -> Moments:
    """The moments of each sum divided by its scale, from the pictures that the sums make."""
    expected = Expectations(n, max([0, *pictures, *(size for total in sums for size in total)]))
    means = [expected.numerator(totals_by_size(total).items()) for total in sums]

    @functools.cache  # many entries are alike
    def entry(mean: Any, scale: int, other_mean: Any, other_scale: int, *counts: int) -> Any:
        product = expected.numerator(zip(pictures, counts, strict=True))
        spread = product * expected.unit - mean * other_mean
        return expected.value(spread, expected.unit**2 * scale * other_scale)

    found = Moments(np.empty(len(sums), object), np.empty((len(sums), len(sums)), object))
    for row, (mean, scale) in enumerate(zip(means, scales, strict=True)):
        found.mean[row] = expected.value(mean, expected.unit * scale)
        counts = (matrix[row, row:].tolist() for matrix in pictures.values())
        entries = map(functools.partial(entry, mean, scale), means[row:], scales[row:], *counts)
        found.covariance[row, row:] = found.covariance[row:, row] = np.fromiter(entries, object)
        runner.advance(seconds * (2 * (len(sums) - row) - 1) / len(sums) ** 2)
    return found


def _check_covariance(count: int, n: Length, k: int) -> None:
    """Check memory for the covariance of `count` motifs of up to k points."""
    entry = 8 * (k + 2) + value_bytes(n, 2 * k)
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
    every = side_by_side(as_arrays({pattern: 1}, 1) for pattern in all_patterns(k))
    pictures = count_pictures(every, every, EVERY_SIZE, (math.factorial(k), math.factorial(k)))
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
