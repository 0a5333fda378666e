"""Ties counted as ties, and the matrix of all pairs."""

import itertools
import math
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy.stats import chi2

from permcount.drivers import tied
from permcount.drivers.tied_formula import all_samples
from permcount.stats import blum_kiefer_rosenblatt, hoeffding_d, null_law, pairwise, tau_star
from tests import naive

pytestmark = pytest.mark.filterwarnings("error")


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


@pytest.mark.parametrize("levels", [2, 5, 128, 600])
def test_the_spectrum_against_the_dense_matrix(levels):
    counts = np.random.default_rng(levels).integers(1, 20, levels)
    p = counts / counts.sum()
    upto, matrix = p.cumsum(), np.zeros((levels, levels))
    for i, j in itertools.combinations_with_replacement(range(levels), 2):
        between = upto[i] * (1 - upto[i]) + p[i + 1 : j] @ (1 - upto[i + 1 : j]) if i < j else 0
        matrix[j, i] = (p[i] * p[j]) ** 0.5 * ((1 - upto[j]) ** 2 + (upto[i] - p[i]) ** 2 - between)
    expected = 2 * np.linalg.eigvalsh(matrix)[::-1][:3]
    found = null_law.tied_spectrum(counts)[: len(expected), 0]
    assert found == pytest.approx(expected, abs=1e-4 if levels > null_law.BINS else 1e-12)


def test_two_binary_margins_give_a_chi_square():
    spectra = np.array([null_law.tied_spectrum(np.array(counts)) for counts in ([1, 3], [5, 4])])
    weight = spectra[0, 0, 0] * spectra[1, 0, 0]
    for z in (1e-6, 0.01, 0.5, 0.999, 1, 1.001, 4, 50, 1000):
        assert null_law.upper_tail(weight * (z - 1), spectra) == pytest.approx(
            chi2.sf(z, 1), rel=1e-8
        )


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


def test_advice():
    x = [1, 1, *range(2, 20)]
    with pytest.raises(ValueError, match=r"tie in x.*ties='keep'"):
        tau_star(x, range(20))
    with pytest.raises(ValueError, match=r"; break ties with ties='random'"):
        blum_kiefer_rosenblatt(x, range(20))
    with pytest.raises(ValueError, match="tau_star and hoeffding_d do"):
        blum_kiefer_rosenblatt(x, range(20), ties="keep")
    with pytest.raises(ValueError, match="null='auto'"):
        hoeffding_d(x, range(20), ties="keep", null="limit")
    assert hoeffding_d(x, range(20), ties="keep").pvalue == 1 / 1000
    with pytest.warns(UserWarning, match=r"tie in y.*ties='keep'"):
        assert tau_star(range(20), [7] * 20, ties="first").pvalue == 1e-5
    assert tau_star(range(20), range(20), ties="first") == tau_star(range(20), range(20))
    with pytest.raises(ValueError, match="max_seconds"):
        hoeffding_d(x, range(20), ties="keep", n_resamples=10**12)


@pytest.mark.parametrize("test", [tau_star, hoeffding_d, blum_kiefer_rosenblatt])
@pytest.mark.parametrize("n", [8, 40])
def test_pairwise_is_the_test_on_each_pair(test, n):
    data = np.random.default_rng(n).normal(size=(n, 5))
    data[3, 1] = data[[3, 5], 4] = np.nan
    options = {"nan_policy": "omit"}
    if test is tau_star:
        data[:, 2], options["ties"] = data[:, 2].round(), "keep"
    expected = np.array([[test(x, y, **options) for y in data.T] for x in data.T]).transpose(
        2, 0, 1
    )
    with ThreadPoolExecutor(2) as pool:
        for more in ({"workers": 1}, {"executor": pool}):
            assert np.array(pairwise(data, test, **options, **more)) == pytest.approx(
                expected, rel=1e-9
            )


def test_pairwise_on_tables():
    frame = pd.DataFrame({"a": range(12), "b": list("aabbccddeeff"), "c": [1.0, 2] + [None] * 10})
    options = {"ties": "keep", "nan_policy": "omit"}
    found = pairwise(frame, **options)
    assert (found.statistic.loc["a", "b"], found.pvalue.loc["b", "a"]) == tau_star(
        frame.a, frame.b, ties="keep"
    )
    assert found.pvalue["c"].isna().all()
    assert pairwise(pl.from_pandas(frame), **options).pvalue["a"][1] == found.pvalue.loc["a", "b"]
    seeded = [pairwise(frame, hoeffding_d, rng=1, workers=w, **options).pvalue for w in (1, 3)]
    assert seeded[0].equals(seeded[1])
    for call, message in (
        (lambda: pairwise(frame), "tie in column 'b'.*'keep'"),
        (lambda: pairwise(frame, ties="keep"), "in column 'c' at position 2"),
        (lambda: pairwise(frame.assign(b="5%")), "column 'b': the values look like"),
        (lambda: pairwise(range(9)), "shape"),
        (lambda: pairwise(frame, max), "test must be"),
    ):
        with pytest.raises((TypeError, ValueError), match=message):
            call()


def test_the_limit_law_warns_of_rare_levels_and_the_advice_works():
    x, y = [1] * 5 + [0] * 995, [1, 1, 0, 0, 0, 1, 1, 1] + [0] * 992
    for call in (
        lambda **options: tau_star(x, y, ties="keep", **options).pvalue,
        lambda **options: pairwise(np.c_[x, y], ties="keep", **options).pvalue[0, 1],
    ):
        with pytest.warns(UserWarning, match="null='auto', or n_resamples=9999"):
            assert call(null="limit") < 1e-9
        assert call(null="auto") == pytest.approx(2e-4, rel=0.01)
        assert 1e-4 <= call(n_resamples=9999, rng=1) < 1e-3


@pytest.mark.parametrize("levels", [["low", "medium", "high"], ["chick", "hen", "egg"]])
def test_a_scale_in_words_warns_and_the_advice_works(levels):
    words, scores = levels * 4, [0, 1, 2] * 4
    for call in (
        lambda column: pairwise(pd.DataFrame({"a": column, "b": scores}), ties="keep").pvalue.b.a,
        lambda column: tau_star(column, scores, ties="keep").pvalue,
    ):
        with pytest.warns(UserWarning, match="alphabetically.*ordered categories"):
            assert call(words) == call([sorted(levels).index(word) for word in words])
        assert call(pd.Categorical(words, levels, ordered=True)) == call(scores) != call(range(12))
