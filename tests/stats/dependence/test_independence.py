"""The three tests of independence."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy.stats import kendalltau

import permcount as pc
from permcount.planning.planner import plan
from permcount.planning.plans import Job
from permcount.stats import blum_kiefer_rosenblatt, hoeffding_d, pairwise, tau_star
from permcount.stats.dependence import measures
from permcount.stats.dependence.limit_spectra import upper_tail
from tests import naive

TESTS = [pc.stats.tau_star, pc.stats.hoeffding_d, pc.stats.blum_kiefer_rosenblatt]


Y = [9, 6, 8, 0, 4, 2, 7, 3, 1, 5]


def test_values_from_the_r_package_independence():
    assert [test(range(10), Y).statistic for test in TESTS] == [1 / 42, -1 / 945, 23 / 15120]
    for test, scale in zip(TESTS, (9, 36 * 9, 36 * 9), strict=True):
        result = test(range(10), Y, null="limit")
        assert result.pvalue == pytest.approx(upper_tail(scale * result.statistic))


@pytest.mark.parametrize("seed", range(3))
def test_hoeffding_d_is_its_u_statistic(seed):
    y = naive.random_perm(7, seed).tolist()

    def psi(a, b, c):
        return (b <= a) - (c <= a)

    total = sum(
        psi(a, b, c) * psi(a, d, e) * psi(y[a], y[b], y[c]) * psi(y[a], y[d], y[e])
        for a, b, c, d, e in itertools.permutations(range(7), 5)
    )
    assert pc.stats.hoeffding_d(range(7), y).statistic == total / (4 * math.perm(7, 5))


def test_large_samples_are_exact_and_use_only_corner_trees():
    x = np.arange(200_000.0)
    assert [test(x, -x).statistic for test in TESTS] == [2 / 3, 1 / 30, 1 / 90]
    large = naive.Inflation.mixed(200_000, 4)
    eight = dict.fromkeys(["1234", "1243", "2134", "2143", "3412", "3421", "4312", "4321"], 1)
    share = Fraction(large.count_sum(eight), math.comb(200_000, 4))
    assert pc.stats.tau_star(x, large.perm).statistic == float(share - Fraction(1, 3))
    for measure in (measures.HOEFFDING, measures.BLUM_KIEFER_ROSENBLATT):
        leaves = plan(Job(measure.integer_sum(5)[0], 10**6)).driver.leaves()
        assert [leaf.method for leaf in leaves] == ["corner"]


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize(("n", "resamples"), [(200, None), (8, 99)])
def test_the_level_holds(test, n, resamples):
    rng = np.random.default_rng(n)
    pvalues = np.array(
        [test(*rng.normal(size=(2, n)), n_resamples=resamples, rng=rng).pvalue for _ in range(800)]
    )
    assert 0.025 < (pvalues <= 0.05).mean() < 0.073  # three standard errors


@pytest.mark.parametrize("test", TESTS)
def test_a_circle_that_kendall_misses(test):
    rng = np.random.default_rng(0)
    angle = rng.uniform(0, 2 * np.pi, 300)
    x, y = rng.normal([np.cos(angle), np.sin(angle)], 0.05)
    assert kendalltau(x, y).pvalue > 0.2
    assert test(x, y).pvalue < 1e-3
    assert test(x, y, n_resamples=199, rng=1).pvalue == 1 / 200


def test_monte_carlo_is_seeded_and_near_the_exact_p_value():
    y = [1, 0, 2, 4, 5, 3]
    null = np.array([pc.stats.tau_star(range(6), perm).statistic for perm in naive.all_perms(6)])
    result = pc.stats.tau_star(range(6), y, n_resamples=20_000, rng=0)
    assert result == pc.stats.tau_star(range(6), y, n_resamples=20_000, rng=0)
    assert result.pvalue == pytest.approx((null >= result.statistic).mean(), abs=0.01)


@pytest.mark.parametrize("test", TESTS)
def test_ties_gaps_and_bad_input(test):
    assert test([np.nan, *range(10), 3], [1, *Y, None], nan_policy="omit") == test(range(10), Y)
    with pytest.warns(UserWarning, match="broke a tie in x"):
        assert test([0] * 10, Y, ties="first") == test(range(10), Y)
    assert test([0] * 10, Y, ties="random", rng=1) == test([0] * 10, Y, ties="random", rng=1)
    for call, message in (
        (lambda: test([np.nan, *range(9)], Y), "in x at position 0.*nan_policy"),
        (
            lambda: test([np.nan, 1, *range(8)], Y, nan_policy="omit"),
            "in x.*positions 1 and 3.*ties=",
        ),
        (lambda: test(range(9), Y), "same length"),
        (lambda: test(range(3), range(3)), "at least [45]"),
        (lambda: test(range(10), Y, nan_policy="propagate"), "'raise', 'omit'"),
        (lambda: test(range(10), Y, n_resamples=0), "n_resamples"),
    ):
        with pytest.raises(ValueError, match=message):
            call()


@pytest.mark.parametrize("test", TESTS)
def test_small_samples_have_exact_p_values(test):
    null = np.array([test(range(6), perm, null="limit").statistic for perm in naive.all_perms(6)])
    for perm in naive.all_perms(6)[::37]:
        result = test(range(6), perm)
        assert result.pvalue == (null >= result.statistic).mean()
    assert (
        test(range(9), Y[1:])
        == test(range(9), Y[1:], null="exact")
        != test(range(9), Y[1:], null="limit")
    )
    exact = test(range(10), Y, null="exact").pvalue
    assert test(range(10), Y).pvalue == exact
    assert exact == pytest.approx(test(range(10), Y, n_resamples=50_000, rng=1).pvalue, abs=0.01)
    assert pc.stats.hoeffding_d(range(5), range(5)).pvalue == 1 / 15
    with pytest.raises(ValueError, match="n_resamples"):
        test(range(30), range(30), null="exact")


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
