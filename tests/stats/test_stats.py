import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import entropy, kendalltau

import permcount as pc
from permcount.planning.planner import plan
from permcount.planning.plans import Job
from permcount.stats import measures
from permcount.stats.null_law import upper_tail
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


def test_the_limit_law():
    known = {-0.5: 0.902185, 0: 0.363212, 1: 0.0591085, 5: 0.000146194}
    assert {value: upper_tail(value) for value in known} == pytest.approx(known, rel=6e-6)
    grid = [-np.inf, *np.linspace(-1.1, 1, 400), *np.geomspace(1.01, 1e6, 200), np.inf]
    tails = [upper_tail(value) for value in grid]
    assert (tails[0], tails[-1]) == (1, 0)
    assert tails == sorted(tails, reverse=True)


@pytest.mark.parametrize("value", [20, 100, 500])
def test_the_far_tail_against_the_integral_along_the_first_cut(value):
    t, pole, i = value + 1, math.pi**4 / 72, np.arange(1, 100_001)

    def along_cut(u):
        s = pole + u * u / t
        z = np.sqrt(s / pole) / i
        determinant = np.sinc(z).prod() * math.exp(-(math.pi**2) / 6 * s / pole / len(i))
        return 2 * u / t * math.exp(-u * u) / (s * math.sqrt(-determinant))

    expected = quad(along_cut, 0, 6)[0] / math.pi
    assert upper_tail(value) / math.exp(-pole * t) == pytest.approx(expected, rel=1e-6)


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


def test_entropy():
    gpe, series = pc.stats.global_permutation_entropy, np.random.default_rng(0).normal(size=30)

    def expected(values):
        return entropy(naive.profile(np.argsort(np.argsort(values)), 4), base=24)

    assert gpe(series, 4) == pytest.approx(expected(series))
    assert gpe(series, 4, window=9, step=5) == pytest.approx(
        [expected(series[i : i + 9]) for i in range(0, 22, 5)]
    )
    with pytest.warns(UserWarning, match="tied"):
        assert gpe(range(200_000), 4) == gpe([1, 1, 1], 2, ties="first") == 0
    assert len(gpe([1, 2, 3, 1, 2, 3], 2, window=3)) == 4
    for call, message in (
        (lambda: gpe([1, 2, 3, 1, 2, 3], 2, window=4), "positions 0 and 3"),
        (lambda: gpe([1, np.nan, 3], 2), "missing"),
        (lambda: gpe(series, 1), "from 2 to 8"),
        (lambda: gpe(series[:2], 3), "at least 3"),
        (lambda: gpe(series, 3, window=31), "window"),
        (lambda: gpe(series, 3, window=5, step=0), "step"),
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


def test_the_entropy_of_each_row():
    gpe, rows = pc.stats.global_permutation_entropy, np.random.default_rng(0).normal(size=(4, 30))
    for options in ({}, {"window": 9, "step": 5}):
        assert (
            gpe(rows, 4, **options).tolist()
            == np.array([gpe(row, 4, **options) for row in rows]).tolist()
        )
    assert gpe([[1, 2, 3], [2, 4, 1, 3]], 2).tolist() == [0, 1]
    with pytest.warns(UserWarning, match="tied"):
        assert gpe(np.ones((2, 5)), 3, ties="first").tolist() == [0, 0]
    with pytest.raises(ValueError, match="row 1: tie"):
        gpe([[1, 2, 3], [1, 1, 2]], 2, window=2)
