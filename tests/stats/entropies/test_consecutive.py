"""Bandt and Pompe's entropy: its values, its shapes, and what it refuses."""

import itertools

import numpy as np
import pytest

import permcount as pc
from permcount.stats import permutation_entropy as entropy
from tests import naive

NOISE = np.random.default_rng(0).normal(size=3000)


def test_bandt_and_pompes_example():
    series = [4, 7, 9, 10, 6, 11, 3]
    assert entropy(series, 2) == pytest.approx(0.918, abs=5e-4)
    assert entropy(series) * np.log2(6) == pytest.approx(1.522, abs=5e-4)
    assert type(entropy(series)) is float


@pytest.mark.parametrize("k", range(2, 11))
@pytest.mark.parametrize("n", [25, 3000])
def test_whole_series(k, n):
    for series in (NOISE[:n], NOISE[:n].cumsum()):
        for delay in (1, 2):
            expected = naive.permutation_entropy(series.tolist(), k, delay)
            assert entropy(series, k, delay=delay) == pytest.approx(expected, abs=1e-15)
    assert entropy(range(n), k) == 0


@pytest.mark.slow
def test_antropy_and_ordpy_agree():
    import antropy  # which is slow to import
    import ordpy

    series = NOISE.cumsum()
    for k, delay in itertools.product(range(2, 8), (1, 3)):
        ours = entropy(series, k, delay=delay)
        assert ours == pytest.approx(antropy.perm_entropy(series, k, delay, normalize=True), 1e-12)
        assert ours == pytest.approx(ordpy.permutation_entropy(series, dx=k, taux=delay), 1e-12)
    symbols, shares = ordpy.ordinal_distribution(series, dx=4, taux=2)
    found = pc.consecutive_profile(series, 4, 2)
    assert [found[np.argsort(symbol)] / found.counts.sum() for symbol in symbols] == shares.tolist()


def test_the_ends_of_the_range_are_reached():
    assert entropy(np.arange(1001) % 2, 2) == 1
    assert set(entropy(np.arange(1001) % 2, 2, 11)) == {1}


@pytest.mark.parametrize("window", [None, 20])
def test_shapes(window):
    series = NOISE[:300].reshape(2, 3, 50)
    expected = np.array([[entropy(row, 3, window) for row in rows] for rows in series])
    for form in (np.asarray, np.ndarray.tolist, np.asfortranarray):
        assert entropy(form(series), 3, window) == pytest.approx(expected, abs=1e-15)
        assert entropy(form(series[0]), 3, window) == pytest.approx(expected[0], abs=1e-15)
    assert entropy(series[0, :0], 3, window).shape == (0, *expected.shape[2:])
    assert len(entropy(series[0, :0].astype(object), 3, window)) == 0


def test_many_rows():
    batch = np.random.default_rng(0).normal(size=(7000, 200))
    found = entropy(batch, 4)
    assert found[::700].tolist() == pytest.approx(
        [naive.permutation_entropy(row, 4) for row in batch[::700]]
    )


def test_series_of_several_lengths():
    rows = [NOISE[:40], NOISE[:25], NOISE[40:80], NOISE[:41]]
    assert entropy(rows, 4).tolist() == [entropy(row, 4) for row in rows]
    windows = entropy(rows, 3, 20, 5)
    assert [row.tolist() for row in windows] == [entropy(row, 3, 20, 5).tolist() for row in rows]
    assert entropy(rows[2:], 3, 20, 5).shape == (2, 5)


def test_a_tie_outside_every_window_is_none():
    series = NOISE[:29].copy()
    for tied in (9, 12, 28):  # across a window's end, between two windows, and after the last
        series[tied] = series[tied - 1]
    assert entropy(series, 3, 9, 15).tolist() == entropy(series, 3, 9, 15, ties="first").tolist()
    with pytest.raises(ValueError, match="positions 8 and 9"):
        entropy(series, 3, 10, 15)
    words = [chr(1000 + rank) for rank in np.unique(series, return_inverse=True)[1]]
    assert entropy(words, 3, 9, 15).tolist() == entropy(series, 3, 9, 15).tolist()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2],), "k=3 needs at least 3 points, and there are 2"),
        (([],), "there are 0"),
        ((range(6), 3, None, 1, 3), "k=3 and delay=3 needs at least 7 points"),
        (([[1, 2, 3], [1, 2]],), "row 1: .* at least 3 points"),
        ((np.ones((2, 2, 2)),), "at least 3 points"),
        ((range(9), 3, 4, 1, 2), "window .* at least 5, not 4"),
        ((range(9), 3, 10), "window .* from 3 to 9, not 10"),
        ((range(9), 1), "from 2 to 10"),
        ((range(9), 3, 4, 0), "step must be at least 1"),
        (([1, 2, 3, np.nan], 2, 3, 5), "missing value"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        entropy(*arguments)


def test_breaking_many_ties_warns():
    sticky = NOISE[:600].repeat(5)
    for series in (sticky, sticky.reshape(2, -1), list(map(chr, (sticky * 99 + 999).astype(int)))):
        with pytest.warns(UserWarning, match="a rise.*; ties='omit'"):
            assert np.max(entropy(series, ties="first")) < 0.6
        with pytest.warns(UserWarning, match="into noise.*; ties='omit'"):
            assert np.min(entropy(series, ties="random", rng=1)) > 0.95
    assert entropy(sticky, delay=5) > 0.99


@pytest.mark.filterwarnings("error")
def test_a_rounded_wave_is_noise_only_if_its_ties_are_broken_at_random():
    wave = np.sin(np.arange(5000) / 200)
    assert entropy(wave) == pytest.approx(0.394, abs=1e-3)
    with pytest.warns(UserWarning, match="ties='omit'"):
        assert entropy(wave.round(1), ties="random", rng=1) > 0.99
    with pytest.warns(UserWarning, match="ties='omit'"):
        entropy([*wave[:500].round(1), *[np.nan] * 9500], ties="random", nan_policy="omit")
    assert np.isnan(entropy(wave.round(1), ties="omit"))  # no three neighbours differ
    assert entropy(wave.round(1), delay=30, ties="omit") == pytest.approx(entropy(wave), abs=0.01)
    assert entropy(wave.round(3), ties="omit") == pytest.approx(entropy(wave), abs=0.01)
    assert entropy(NOISE.round(2), ties="random", rng=1) > 0.99  # few ties get no warning


@pytest.mark.filterwarnings("error")
def test_only_near_ties_and_single_patterns_warn():
    assert entropy(np.tile([0, 2, 1], 100), ties="first") == pytest.approx(
        np.log(3) / np.log(6), 1e-4
    )
    with pytest.warns(UserWarning, match="a window of 5 points holds one pattern of 3"):
        assert not entropy(NOISE[:9], 3, 5, delay=2).any()
