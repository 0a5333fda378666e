"""`estimate_density`, and the jackknife behind it."""

import math
from fractions import Fraction

import numpy as np
import pytest

import permcount as pc
from permcount.estimates import jackknife
from permcount.stats import estimate_density
from tests import naive


def jackknifed(statistic, n, groups):
    """The standard error of ``statistic(mask)``, by the definition."""
    left_out = np.array([statistic(groups != group) for group in range(min(n, 100))], float)
    deviations = left_out - left_out.mean(axis=0)
    return np.sqrt((len(left_out) - 1) * (deviations**2).mean(axis=0))


@pytest.mark.parametrize(("k", "n"), [(1, 2), (2, 3), (3, 12), (4, 11), (5, 9), (6, 8)])
def test_the_errors_are_those_of_leaving_out_each_point(k, n):
    def densities(kept):
        return np.array(naive.profile(perm[kept], k)) / math.comb(kept.sum(), k)

    perm = naive.random_perm(n)
    found = estimate_density(perm, k)
    assert np.array_equal(found.value, pc.profile(perm, k).densities)
    assert found.standard_error == pytest.approx(jackknifed(densities, n, np.arange(n)), abs=1e-12)


def test_a_sum_with_fractions_and_counts_past_64_bits():
    perm = naive.random_perm(50)
    plain = estimate_density(perm, pc.PatternSum({"1342": 1, "4321": -3}))
    assert plain.value == (pc.count(perm, "1342") - 3 * pc.count(perm, "4321")) / math.comb(50, 4)
    for factor in (Fraction(1, 7), 10**30):
        scaled = estimate_density(perm, factor * pc.PatternSum({"1342": 1, "4321": -3}))
        numbers = (plain.value, plain.standard_error, *plain.confidence_interval())
        expected = pytest.approx([factor * number for number in numbers])
        assert [scaled.value, scaled.standard_error, *scaled.confidence_interval()] == expected


def test_a_small_spread_is_not_lost_in_large_counts():
    n = 10**6
    perm = np.arange(n)
    perm[[5, 6]] = 6, 5
    exact = math.sqrt((n - 1) * 2 * (n - 2) / n**2) * (math.comb(n - 3, 2)) / math.comb(n - 1, 4)
    assert estimate_density(perm, "1234").standard_error == pytest.approx(exact, rel=1e-3)


@pytest.mark.parametrize("n", [101, 200, 257])
def test_a_long_pattern_leaves_out_groups(n):
    def density(kept):
        return pc.count(perm[kept], "135246") / math.comb(kept.sum(), 6)

    perm, groups = naive.random_perm(n), jackknife.group_numbers(n)
    assert np.ptp(np.bincount(groups)) <= 1
    found = estimate_density(perm, "135246")
    assert found.value == density(np.ones(n, bool))
    assert found.standard_error == pytest.approx(jackknifed(density, n, groups))


def test_groups_give_nearly_the_errors_of_single_points(monkeypatch):
    perm = naive.random_perm(700)
    by_point = estimate_density(perm, 5)
    monkeypatch.setattr(jackknife, "MOST_QUADRATIC", 0)
    by_groups = estimate_density(perm, 5)
    assert np.array_equal(by_groups.value, by_point.value)
    ratios = by_groups.standard_error / by_point.standard_error
    assert 0.7 < ratios.min() < 1 < ratios.max() < 1.3


def test_the_intervals_cover_the_densities_of_a_uniform_law():
    intervals = [
        estimate_density(row, 4).confidence_interval()
        for row in pc.random_permutations(100, 200, rng=1)
    ]
    assert 0.93 < np.mean([(low <= 1 / 24) & (high >= 1 / 24) for low, high in intervals]) < 0.97


def test_a_sample_without_spread_still_has_an_interval():
    found = estimate_density(range(90), 3)
    assert not found.standard_error.any()
    low, high = found.confidence_interval()
    assert (low[0], high[0], low[1], high[1]) == pytest.approx((0.88, 1, 0, 0.12), abs=0.01)


def test_too_few_points_and_mixed_sizes():
    with pytest.raises(ValueError, match="needs at least 5 points, and there are 4"):
        estimate_density("2413", 4)
    with pytest.raises(ValueError, match="patterns of one size"):
        estimate_density("2413", pc.PatternSum({"": 1, "21": 1}))


def test_a_pattern_that_is_nearly_as_long_as_the_sample():
    found = pc.stats.estimate_density([1, 0, *range(2, 101)], range(100))
    assert found.name == "pattern of 100 points"
    assert found.value == 2 / 101
    assert found.standard_error == pytest.approx((100 * np.var([1, 1] + [0] * 99)) ** 0.5)


@pytest.mark.parametrize(("offset", "scale"), [(2**53, 1), (-(2**53), 1), (-(2**53), 2**54)])
def test_large_coefficients_lose_no_digits_of_the_error(offset, scale):
    perm = np.r_[0:20, 39:19:-1]
    total = pc.PatternSum(dict.fromkeys(pc.patterns(3), offset) | {"123": offset + scale})
    expected = scale * pc.stats.estimate_density(perm, "123").standard_error
    assert pc.stats.estimate_density(perm, total).standard_error == pytest.approx(expected)
