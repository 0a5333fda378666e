"""The shapes that the entropy takes, and the readings that it doubts."""

import numpy as np
import pytest
import scipy.stats

import permcount as pc
from permcount.stats import global_permutation_entropy as entropy
from tests import naive

COINS = np.random.default_rng(0).integers(2, size=1000)


@pytest.mark.parametrize("window", [None, 20])
@pytest.mark.parametrize("form", [np.asarray, np.ndarray.tolist, np.asfortranarray])
def test_the_series_run_along_the_last_axis(form, window):
    series = np.random.default_rng(0).normal(size=(2, 3, 50))
    expected = [[entropy(row, 3, window) for row in rows] for rows in series]
    assert np.array_equal(entropy(form(series), 3, window), expected)
    assert entropy(series[None], 3).shape == (1, 2, 3)
    series[1, 2, 7] = series[1, 2, 9]
    with pytest.raises(ValueError, match=r"series \[1, 2\]: tie.* positions 7 and 9"):
        entropy(form(series), 3, window)


@pytest.mark.parametrize(
    ("series", "window"),
    [(COINS, None), (COINS, 100), (COINS.reshape(2, -1), None), ([COINS, COINS[:500]], None)],
)
def test_many_ties_in_order_of_appearance_warn_and_the_advice_works(series, window):
    with pytest.warns(UserWarning, match="ties='random'"):
        assert np.mean(entropy(series, 4, window, ties="first")) == pytest.approx(0.71, abs=0.03)
    assert np.mean(entropy(series, 4, window, ties="random", rng=1)) > 0.98


def test_ties_are_judged_within_the_windows():
    sticky = np.random.default_rng(0).normal(size=200).repeat(5)
    assert entropy(sticky, 4, ties="first") > 0.99
    with pytest.warns(UserWarning, match="tied"):
        entropy(sticky, 4, 12, ties="first")


def test_a_single_pattern_has_no_entropy():
    with pytest.warns(UserWarning, match="holds one pattern.*longer window"):
        assert entropy([3, 1, 2, 5, 4], 3, window=3).tolist() == [0, 0, 0]
    with pytest.warns(UserWarning, match="holds one pattern"):
        assert entropy([3, 1, 2], 3) == 0
    assert entropy([3, 1, 2, 5, 4], 3, window=4).all()


def test_a_single_column_is_still_one_series():
    series = np.random.default_rng(0).normal(size=(2, 50))
    assert entropy(list(series[:, :, None]), 3).tolist() == entropy(series, 3).tolist()
    assert entropy(series[0, :, None], 3, 9).tolist() == entropy(series[0], 3, 9).tolist()


@pytest.mark.parametrize(
    ("series", "message"),
    [(np.ones((2, 4, 1)), "at least 3 points"), ([[[1, 2, 3], [1, 2]]], "equally long")],
)
def test_what_is_no_stack_of_series(series, message):
    with pytest.raises(ValueError, match=message):
        entropy(series, 3)


def test_entropy():
    gpe, series = pc.stats.global_permutation_entropy, np.random.default_rng(0).normal(size=30)

    def expected(values):
        return scipy.stats.entropy(naive.profile(np.argsort(np.argsort(values)), 4), base=24)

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
