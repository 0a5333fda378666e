"""`estimate_dependence`."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from permcount.estimates.jackknife import group_numbers
from permcount.stats import blum_kiefer_rosenblatt, estimate_dependence, hoeffding_d, tau_star
from tests import naive
from tests.stats.test_densities import jackknifed


def sample(n, correlation=0.5, seed=0):
    x, noise = np.random.default_rng([n, seed]).normal(size=(2, n))
    return x, correlation * x + (1 - correlation**2) ** 0.5 * noise


@pytest.mark.parametrize("test", [tau_star, hoeffding_d, blum_kiefer_rosenblatt])
@pytest.mark.parametrize("n", [6, 60])
def test_the_value_is_the_statistic_and_the_error_the_jackknifes(test, n):
    def statistic(kept):
        return test(x[kept], y[kept], null="limit").statistic

    x, y = sample(n)
    found = estimate_dependence(x, y, test)
    assert found.value == test(x, y).statistic
    assert found.standard_error == pytest.approx(jackknifed(statistic, n, np.arange(n)))


@pytest.mark.parametrize(
    ("test", "oracle", "n"),
    [
        (tau_star, naive.tau_star, 9),
        (hoeffding_d, naive.hoeffding_d, 9),
        (hoeffding_d, naive.hoeffding_d, 103),
    ],
)
def test_kept_ties_leave_out_groups(test, oracle, n):
    x, y = np.round(sample(n)).astype(int)
    expected = jackknifed(lambda kept: oracle(x[kept], y[kept]), n, group_numbers(n))
    with ThreadPoolExecutor(2) as pool:
        for options in ({}, {"executor": pool}):
            found = estimate_dependence(x, y, test, ties="keep", **options)
            assert found.value == float(oracle(x, y))
            assert found.standard_error == pytest.approx(expected)


def test_ties_and_gaps_are_treated_as_in_the_test():
    x, y = np.round(sample(80), 1)
    x[3] = y[7] = np.nan
    options = {"ties": "random", "rng": 5, "nan_policy": "omit"}
    found = estimate_dependence(x, y, **options)
    assert (found.value, found.n) == (tau_star(x, y, **options).statistic, 78)
    for call, message in (
        (lambda: estimate_dependence(x, y), "nan_policy='omit'"),
        (lambda: estimate_dependence(x, y, nan_policy="omit"), "ties='keep'"),
        (lambda: estimate_dependence(x, y, blum_kiefer_rosenblatt, ties="keep"), "does not take"),
        (lambda: estimate_dependence(x, y, max), "test must be"),
        (lambda: estimate_dependence(range(4), range(4)), "at least 5 complete pairs"),
    ):
        with pytest.raises((TypeError, ValueError), match=message):
            call()


@pytest.mark.parametrize("correlation", [0, 0.2, 0.7])
def test_the_intervals_cover_the_truth(correlation):
    truth = tau_star(*sample(10**6, correlation)).statistic
    found = (estimate_dependence(*sample(100, correlation, seed)) for seed in range(500))
    intervals = (each.confidence_interval() for each in found)
    assert 0.92 < np.mean([low <= truth <= high for low, high in intervals]) < 0.98


def test_the_interval_of_d_allows_for_its_bias_with_ties():
    x, y = np.array(sample(400, 0, seed=1)) > 0
    found = estimate_dependence(x, y, hoeffding_d, ties="keep")
    assert found.value + 3 * found.standard_error < 0 < found.confidence_interval().high


def test_perfect_dependence_and_a_constant():
    perfect = estimate_dependence(range(100), range(100))
    assert (perfect.value, perfect.standard_error) == (2 / 3, 0)
    assert 0.5 < perfect.confidence_interval().low < 0.65
    constant = estimate_dependence(range(100), [1] * 100, ties="keep")
    assert constant.confidence_interval().low == constant.value == 0


def test_d_in_so_many_points_that_its_counts_pass_64_bits():
    x, y = sample(150_000, 0.99)
    found = estimate_dependence(x, y, hoeffding_d)
    assert found.value == hoeffding_d(x, y).statistic
    few = estimate_dependence(x[:1500], y[:1500], hoeffding_d)
    assert found.standard_error == pytest.approx(few.standard_error / 10, rel=0.15)
