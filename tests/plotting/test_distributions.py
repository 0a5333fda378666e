"""Histograms."""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.stats import norm

import permcount as pc

SAMPLES = {
    "wide": np.random.default_rng(1).integers(10**6, size=500),
    "narrow": np.array([3, 3, 3, 4, 5]),
    "floats": np.random.default_rng(1).normal(size=500),
    "fractions": np.array([Fraction(i * i, 7) for i in range(30)]),
}


def heights(ax):
    return [bar.get_height() for bar in ax.patches]


def area(ax):
    return sum(bar.get_height() * bar.get_width() for bar in ax.patches)


def test_a_sample_and_an_exact_distribution():
    assert heights(pc.plot_distribution([3, 3, 3, 4, 5])) == [3, 1, 1]
    ax = pc.plot_distribution(pc.distribution(4, "21"))
    assert heights(ax) == [1, 3, 5, 6, 5, 3, 1]
    assert ax.lines[0].get_xdata()[0] == pytest.approx(3)
    with pytest.raises(ValueError, match="one column"):
        pc.plot_distribution(np.ones((3, 2)))


@pytest.mark.parametrize("density", [False, True])
@pytest.mark.parametrize("kind", SAMPLES)
def test_the_normal_curve_is_on_the_scale_of_the_bars(kind, density):
    ax = pc.plot_distribution(SAMPLES[kind], density=density, normal=True)
    values = SAMPLES[kind].astype(float)
    assert (area(ax) if density else sum(heights(ax)) / len(values)) == pytest.approx(1)
    x, y = ax.lines[1].get_data()
    assert y == pytest.approx(area(ax) * norm.pdf(x, values.mean(), values.std()))
    assert ax.get_ylabel() == ("density" if density else "permutations")


def test_the_curve_of_an_exact_distribution_has_the_exact_moments():
    ax = pc.plot_distribution(pc.distribution(10, "21"), density=True, normal=True)
    x, y = ax.lines[1].get_data()
    assert y == pytest.approx(norm.pdf(x, 45 / 2, math.sqrt(125 / 4)))


def test_counts_that_are_all_even_leave_no_gaps():
    ax = pc.plot_distribution(pc.distribution(4, pc.PatternSum({"21": 2})), density=True)
    assert heights(ax) == pytest.approx(np.array([1, 3, 5, 6, 5, 3, 1]) / 48)
    assert [bar.get_center()[0] for bar in ax.patches] == list(range(0, 13, 2))


def test_numbers_beyond_floats_are_scaled():
    ax = pc.plot_distribution({10**400: 3 * 10**500, 2 * 10**400: 10**500}, normal=True)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("count / 1e400", "permutations / 1e500")
    assert heights(ax) == [3, 1]
    assert np.isfinite(ax.lines[1].get_ydata()).all()


def test_equal_counts_have_no_normal_curve():
    with pytest.warns(UserWarning, match="all the counts are equal"):
        ax = pc.plot_distribution([7, 7], normal=True)
    assert (heights(ax), len(ax.lines)) == ([2], 1)


def test_a_second_histogram_has_another_colour():
    ax = pc.plot_distribution([4, 5], ax=pc.plot_distribution([1, 2]))
    first, second = (bars[0].get_facecolor() for bars in ax.containers)
    assert first != second


def test_fractions_and_densities_leave_no_gaps():
    halves = pc.plot_distribution(pc.distribution(4, pc.PatternSum({"21": "1/2"})))
    assert heights(halves) == [1, 3, 5, 6, 5, 3, 1]
    densities = pc.profile_many(pc.Av().permutations(4), 2, densities=True)[:, 1].repeat(3)
    assert heights(pc.plot_distribution(densities)) == [3, 9, 15, 18, 15, 9, 3]
    assert set(heights(pc.plot_distribution(np.arange(10_000, dtype="f4") % 100 / 100))) == {200}


def test_a_dict_of_names_shares_its_bins():
    ax = pc.plot_distribution({"_low": [0, 1, 1, 2], "high": {2: 1, 3: 5}}, normal=True)
    low, high = ([bar.get_height() for bar in bars] for bars in ax.containers)
    assert (low, high) == ([1, 2, 1, 0], [0, 0, 1, 5])
    names = [text.get_text().strip() for text in ax.get_legend().get_texts()]
    assert names == ["_low (mean 1)", "normal curve", "high (mean 2.83333)"]
    with pytest.raises(ValueError, match="entry 'b': counts must be a non-empty"):
        pc.plot_distribution({"a": [1], "b": []})


def test_any_iterable_of_finite_numbers_will_do():
    assert heights(pc.plot_distribution(count for count in (3, 3, 4))) == [2, 1]
    assert heights(pc.plot_distribution([10**20] * 3)) == [3]
    for bad in ([1, math.nan], [10**30, math.inf], [1, None], {1: 1, "a": 1}):
        with pytest.raises(ValueError, match="finite numbers, but number 1 is"):
            pc.plot_distribution(bad)


def test_a_sample_beside_a_distribution_beyond_floats():
    ax = pc.plot_distribution(
        {"exact": {0: 10**400, 1: 10**400}, "few": [0, 1, 1, 1]}, density=True
    )
    assert heights(ax) == [0.5, 0.5, 0.25, 0.75]


def test_what_would_draw_wrong_bars_is_refused():
    for bad in ({1: 0}, {1: -1, 2: 3}, {1: math.nan}, {1: None}):
        with pytest.raises(ValueError, match="the numbers of permutations must"):
            pc.plot_distribution(bad)


def test_a_mask_gets_a_warning_and_advice_that_works():
    masked = np.ma.array([1, 2, 99], mask=[0, 0, 1])
    with pytest.warns(UserWarning, match="compressed"):
        pc.plot_distribution(masked)
    assert heights(pc.plot_distribution(masked.compressed())) == [1, 1]
