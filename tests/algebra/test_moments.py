"""Exact means and covariances."""

import math
from fractions import Fraction

import numpy as np
import pytest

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
