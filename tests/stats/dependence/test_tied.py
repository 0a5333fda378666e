"""Ties counted as ties, and the matrix of all pairs."""

import itertools
import math
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

from permcount.stats import hoeffding_d, pairwise, tau_star
from permcount.stats.dependence import tied
from permcount.stats.dependence.tied_formula import all_samples
from tests import naive


@pytest.mark.parametrize(
    ("x", "y", "tau", "d"),
    [
        ([1, 1, 2, 2, 3, 3], [1, 1, 2, 2, 3, 3], 22 / 45, 31 / 192),
        ([1, 1, 2, 2, 3, 3, 4, 4], [1, 2, 1, 3, 3, 4, 4, 4], 13 / 42, 13 / 64),
        ([0] * 5 + [1] * 5, [0] * 5 + [1] * 5, 20 / 63, -5 / 42),
        ([1, 3, 2, 5, 3, 2, 20, 15], [2, 12, 4, 7, 8, 14, 17, 6], -17 / 210, -79 / 448),
    ],
)
def test_values_from_taustar_and_hmisc(x, y, tau, d):
    assert tau_star(x, y, ties="keep").statistic == tau
    assert 30 * hoeffding_d(x, y, ties="keep").statistic == pytest.approx(d, rel=1e-15)


def test_every_tied_sample_of_five_points():
    samples = np.array(all_samples(5))
    codes = samples.swapaxes(1, 2).reshape(-1, 5).astype(np.uint32)
    columns, pairs = (
        tied.Columns(codes, np.full(len(codes), 5)),
        np.arange(len(codes)).reshape(-1, 2),
    )
    for numerators, definition in (
        (tied.tau_star_numerators, naive.tau_star),
        (tied.hoeffding_numerators, naive.hoeffding_d),
    ):
        found, denominator = numerators(columns, pairs)
        assert [Fraction(f, denominator) for f in found] == [definition(*s.T) for s in samples]


@pytest.mark.parametrize("n", [6, 15, 31, 32, 33])
@pytest.mark.parametrize("levels", [(2, 2), (3, 40), (9, 8), (99, 17)])
def test_tile_and_tree_edges(n, levels):
    x, y = np.random.default_rng(n).integers(0, levels, (n, 2)).T
    assert tau_star(x, y, ties="keep").statistic == float(naive.tau_star(x, y))
    assert hoeffding_d(x, y, ties="keep", n_resamples=1).statistic == float(naive.hoeffding_d(x, y))


def test_closed_forms_past_64_bits():
    half = 200_000
    n, x = 2 * half, np.repeat([0, 1], half)
    assert math.comb(half, 2) ** 2 > 2**64
    expected = Fraction(2 * math.comb(half, 2) ** 2, 3 * math.comb(n, 4))
    for y in (x, np.arange(n)):
        assert tau_star(x, y, ties="keep") == (float(expected), 0)
    r, q = (
        np.array([1 + half, 1 + 3 * half]) * Fraction(1, 2),
        np.array([3 + half, 3 + 5 * half]) * Fraction(1, 4),
    )
    d = (
        (n - 2) * (n - 3) * (q - 1) * (q - 2)
        + ((r - 1) * (r - 2)) ** 2
        - 2 * (n - 2) * (r - 2) ** 2 * (q - 1)
    )
    assert hoeffding_d(x, x, ties="keep", n_resamples=1).statistic == float(
        half * sum(d) / math.perm(n, 5)
    )


def test_no_ties_and_one_tie_among_many():
    x, y = np.random.default_rng(0).normal(size=(2, 300_000))
    for test in (tau_star, hoeffding_d):
        assert test(x[:50], y[:50], ties="keep") == test(x[:50], y[:50])
    plain = tau_star(x, y)
    x[0] = np.sort(x)[np.searchsorted(np.sort(x), x[0]) + 1]
    assert tau_star(x, y, ties="keep") == pytest.approx(plain, rel=1e-3)


def test_a_constant_variable():
    for options in ({}, {"n_resamples": 9}, {"null": "exact"}):
        assert tau_star(range(7), [7] * 7, ties="keep", **options) == (0, 1)
    assert hoeffding_d([1] * 6, [1] * 6, ties="keep").pvalue == 1


MARGINS = {
    "binary": lambda rng, shape: rng.random(shape) < 0.3,
    "Poisson": lambda rng, shape: rng.poisson(2, shape),
    "rounded": lambda rng, shape: rng.normal(size=shape).round(1),
}


@pytest.mark.parametrize("margin", MARGINS.values(), ids=MARGINS)
def test_the_level_holds(margin):
    rng = np.random.default_rng(1)
    limit = pairwise(margin(rng, (300, 70)), ties="keep").pvalue[np.triu_indices(70, 1)]
    assert 0.036 < (limit <= 0.05).mean() < 0.064  # three standard errors
    for test in (tau_star, hoeffding_d):
        found = [
            test(*margin(rng, (2, 40)), ties="keep", n_resamples=39, rng=rng).pvalue
            for _ in range(400)
        ]
        assert 0.012 < np.mean(np.array(found) <= 0.05) < 0.083


@pytest.mark.parametrize("test", [tau_star, hoeffding_d])
def test_resampling_permutes_the_tied_data(test):
    x, y = np.array([1, 1, 2, 3, 3, 3]), np.array([1, 2, 2, 4, 4, 3])
    definition = naive.tau_star if test is tau_star else naive.hoeffding_d
    null = np.array([definition(x, np.array(z)) for z in itertools.permutations(y)])
    exact = (null >= definition(x, y)).mean()
    assert test(x, y, ties="keep", null="exact").pvalue == exact
    sampled = test(x, y, ties="keep", n_resamples=9999, rng=1)
    assert sampled.pvalue == pytest.approx(exact, abs=0.012)
    with ThreadPoolExecutor(3) as pool:
        assert test(x, y, ties="keep", n_resamples=9999, rng=1, executor=pool) == sampled
