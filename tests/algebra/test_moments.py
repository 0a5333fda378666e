"""Exact means and covariances."""

import math
from fractions import Fraction

import numpy as np
import pytest
import sympy

import permcount as pc
from permcount.algebra.moments import consecutive_variances
from tests import naive
from tests.distributions.test_calls import SUMS, by_oracle


@pytest.mark.parametrize("n", [0, 1, 4, 7])
def test_moments_against_every_permutation(n):
    def check(found, counts):
        mean = counts.sum(axis=0) * Fraction(1, len(counts))
        assert (found.mean == mean).all()
        assert (
            found.covariance
            == counts.T.dot(counts) * Fraction(1, len(counts)) - np.outer(mean, mean)
        ).all()

    check(
        pc.moments(n, list(map(pc.PatternSum, SUMS))),
        np.array([by_oracle(n, t) for t in SUMS], object).T,
    )
    for k in range(5):
        check(pc.moments(n, k), pc.profile_many(naive.all_perms(n), k).astype(object))


def test_moments_against_the_distribution():
    motifs = ["25314", "246135", pc.CornerTree("SE(NE, NW)"), pc.Tree53("NW(NW), SW")]
    mean, covariance = pc.moments(10, motifs)
    for place, motif in enumerate(motifs):
        law = pc.distribution(10, motif).items()
        first, second = (
            Fraction(sum(c**r * t for c, t in law), math.factorial(10)) for r in (1, 2)
        )
        assert (mean[place], covariance[place, place]) == (first, second - first**2)
    for place, k in enumerate((5, 6)):
        column, whole = pc.patterns(k).index(motifs[place]), pc.moments(10, k).covariance
        assert whole[column, column] == covariance[place, place]
        assert not whole[column].sum()


@pytest.mark.parametrize("n", [3, 50, 10**30])
def test_published_variances(n):
    cubic = Fraction(n * (n - 1) * (n - 2), 21600)
    expected = [cubic * (39 * n * n + 102 * n - 157), cubic * (21 * n * n + 78 * n + 77)]
    assert pc.moments(n, 3).covariance.diagonal()[:2].tolist() == expected
    assert pc.moments(n, "21").covariance.item() == Fraction(n * (n - 1) * (2 * n + 5), 72)


@pytest.mark.parametrize(("k", "delay"), [(1, 1), (2, 1), (3, 1), (4, 1), (6, 1), (2, 4), (3, 2)])
def test_consecutive_variances_against_all_permutations_of_seven(k, delay):
    counts = np.array([naive.consecutive_profile(p, k, delay) for p in naive.all_perms(7).tolist()])
    sums, squares = counts.sum(axis=0).tolist(), (counts**2).sum(axis=0).tolist()
    expected = [
        Fraction(q, 5040) - Fraction(s, 5040) ** 2 for s, q in zip(sums, squares, strict=True)
    ]
    assert consecutive_variances(7 - (k - 1) * delay, k, delay) == expected


def test_a_symbol_gives_polynomials_that_are_right_at_every_n():
    n = sympy.Symbol("n")
    motifs = [pc.PatternSum({"": 2, "21": "1/3", "132": -(2**70)}), "2413", pc.PatternSum({})]
    for target in (motifs, 3):
        polynomials = pc.moments(n, target)
        for size in (0, 2, 3, 9, 10**12):
            for found, expected in zip(polynomials, pc.moments(size, target), strict=True):
                assert found.shape == expected.shape
                assert [entry.subs(n, size) for entry in found.flat] == list(expected.flat)
    variance = n * (n - 1) * (n - 2) * (21 * n**2 + 78 * n + 77) / 21600
    assert polynomials.covariance[1, 1] == variance.expand()


def test_no_motifs_have_empty_moments():
    assert [array.shape for array in pc.moments(5, [])] == [(0,), (0, 0)]


@pytest.mark.parametrize("k", [9, 13])
def test_the_variance_of_a_long_pattern(k):
    """In k + 1 points the count is tallied over the few permutations that hold the pattern."""
    for pattern in (tuple(range(k)), tuple(naive.random_perm(k))):
        gaps = np.arange(k + 1) - 0.5
        longer = {naive.std([*pattern[:x], y, *pattern[x:]]) for x in range(k + 1) for y in gaps}
        squares = sum(naive.pattern_counts(perm, k)[pattern] ** 2 for perm in longer)
        mean, covariance = pc.moments(k + 1, [pc.PatternSum({pattern: 3**50})])
        assert covariance.item() + mean.item() ** 2 == Fraction(
            squares * 3**100, math.factorial(k + 1)
        )
