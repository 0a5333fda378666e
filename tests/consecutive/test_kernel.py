"""Codes of consecutive occurrences, their ties, and the sliding entropy."""

import itertools

import numpy as np
import pytest

import permcount as pc
from permcount.consecutive.kernel import TILE
from permcount.stats import permutation_entropy
from tests import naive


@pytest.mark.filterwarnings("ignore:no row has")
@pytest.mark.parametrize("n", range(8))
def test_every_small_permutation(n):
    perms = naive.all_perms(n)
    for k, delay in itertools.product(range(1, 6), (1, 2, 3) if n < 7 else (1,)):
        expected = [naive.consecutive_profile(perm, k, delay) for perm in perms.tolist()]
        found = np.array(pc.consecutive_profile(perms, k, delay))  # a column is one series
        assert found.reshape(len(perms), -1).tolist() == expected


@pytest.mark.parametrize("k", range(2, 11))
@pytest.mark.parametrize("delay", [1, 3])
def test_the_edges_of_vectors_and_tiles(k, delay):
    rng = np.random.default_rng(k)
    edges = (1, 7, 8, 9, 15, 16, 17, 31, 32, 33, TILE - 1, TILE, TILE + 1, TILE + 17, TILE + 33)
    for occurrences in edges if k < 9 else (15, 33, TILE + 1):
        floats = rng.normal(size=occurrences + (k - 1) * delay)
        expected = naive.consecutive_counts(floats.tolist(), k, delay)
        for series in (floats, (floats * 2**60).astype(np.int64)):
            found = pc.consecutive_profile(series, k, delay)
            assert found.counts.sum() == occurrences
            assert all(found[pattern] == count for pattern, count in list(expected.items())[:300])


@pytest.mark.parametrize(("k", "delay"), [(2, 1), (4, 1), (3, 2), (3, 7), (4, 9), (3, 18)])
@pytest.mark.parametrize("n", [12, 40, 61])
def test_a_tie_is_found_exactly_where_one_occurrence_holds_it(k, delay, n):
    starts = range(n - (k - 1) * delay)
    held = {pair for x in starts for pair in itertools.combinations(range(x, n, delay)[:k], 2)}
    for first, second in itertools.combinations(range(n), 2):
        if (second - first) % delay and second - first > 2:
            continue
        series = np.arange(n, dtype=float)
        series[second] = first
        if (first, second) in held:
            with pytest.raises(ValueError, match=f"positions {first} and {second};"):
                pc.consecutive_profile(series, k, delay)
        else:
            found = pc.consecutive_profile(series, k, delay)
            assert list(found.values()) == naive.consecutive_profile(series, k, delay)


@pytest.mark.parametrize("dtype", [float, np.int8, bool])
@pytest.mark.parametrize("shape", [(9,), (3000,), (40, 10), (3, 70)])
def test_ties_are_broken_as_by_standardize(dtype, shape):
    series = np.random.default_rng(0).integers(3, size=shape).astype(dtype)
    for ties, (k, delay) in itertools.product(("first", "random"), ((3, 1), (5, 2))):
        ranks = pc.standardize(series, ties=ties, rng=7).reshape(-1, shape[-1]).tolist()
        found = pc.consecutive_profile(series, k, delay, ties=ties, rng=7)
        expected = [naive.consecutive_profile(row, k, delay) for row in ranks]
        assert np.array(found).reshape(len(ranks), -1).tolist() == expected


@pytest.mark.parametrize(("k", "delay"), [(2, 1), (3, 1), (4, 2), (7, 1), (10, 1)])
@pytest.mark.parametrize("step", [1, 2, 17, 22, 30, 31, 75, 10**30])
def test_sliding_entropy(k, delay, step):
    batch = np.random.default_rng(k).normal(size=(2, 130)).cumsum(axis=1)
    expected = [
        [naive.permutation_entropy(row[x : x + 30], k, delay) for x in range(0, 101, step)]
        for row in batch.tolist()
    ]
    found = permutation_entropy(batch, k, 30, step, delay)
    assert found == pytest.approx(np.array(expected), abs=1e-15)


def test_a_window_keeps_no_trace_of_those_before():
    noise = np.random.default_rng(0).normal(size=300_000)
    series = np.concatenate([noise[:500], noise[500:], noise[:500], np.arange(500) + 9])
    found = permutation_entropy(series, 4, 500, workers=1)
    assert found[0] == found[len(noise)] > 0.98
    assert found[-1] == 0 and not np.signbit(found[-1])


OMISSIONS = pytest.mark.parametrize(
    ("ties", "gaps"), [("omit", 0), ("omit", 0.03), ("first", 0.03)], ids=["ties", "both", "gaps"]
)


def spoiled(shape, levels, gaps):
    """Floats with this many different values, of which this share is NaN."""
    rng = np.random.default_rng(levels)
    return np.where(rng.random(shape) < gaps, np.nan, rng.integers(levels, size=shape))


@pytest.mark.filterwarnings("ignore:no row has")
@pytest.mark.parametrize("ties", ["omit", "first"])
def test_omission_in_every_short_series(ties):
    batch = np.array(list(itertools.product([0, 1, 2, np.nan], repeat=5)))
    for k, delay in itertools.product(range(1, 5), (1, 2)):
        found = pc.consecutive_profile(batch, k, delay, ties=ties, nan_policy="omit")
        rows = batch.tolist()
        expected = [naive.consecutive_profile(row, k, delay, ties == "omit") for row in rows]
        assert found.tolist() == expected


@OMISSIONS
@pytest.mark.parametrize(("k", "delay"), [(1, 1), (2, 3), (4, 1), (8, 1), (9, 2), (3, 700)])
def test_omission_at_the_edges_of_vectors_and_tiles(k, delay, ties, gaps):
    for occurrences in (1, 15, 16, 17, 31, 32, 33, TILE - 1, TILE, TILE + 1, 3 * TILE + 33):
        floats = spoiled(occurrences + (k - 1) * delay, k * k, gaps)
        expected = naive.consecutive_counts(floats.tolist(), k, delay, ties == "omit")
        series = floats if gaps else floats.astype(np.int64)
        found = pc.consecutive_profile(series, k, delay, ties=ties, nan_policy="omit")
        assert found.counts.sum() == expected.total()
        assert all(found[pattern] == count for pattern, count in list(expected.items())[:300])


@pytest.mark.filterwarnings("ignore:many values are tied")
@OMISSIONS
@pytest.mark.parametrize(("k", "delay", "levels"), [(2, 1, 2), (3, 2, 4), (5, 1, 9), (9, 1, 60)])
@pytest.mark.parametrize(("window", "step"), [(12, 1), (30, 7), (12, 25), (TILE + 90, 50)])
def test_sliding_entropy_of_what_remains(window, step, k, delay, levels, ties, gaps):
    batch = spoiled((2, window + 200), levels, gaps)
    expected = [
        [
            naive.permutation_entropy(row[x : x + window], k, delay, ties == "omit")
            for x in range(0, 201, step)
        ]
        for row in batch.tolist()
    ]
    found = permutation_entropy(batch, k, window, step, delay, ties=ties, nan_policy="omit")
    assert found == pytest.approx(np.array(expected), abs=1e-14, nan_ok=True)
    assert np.array_equal(found == 0, np.array(expected) == 0)


def test_a_long_window_with_few_occurrences_left_keeps_its_precision():
    series = np.zeros(10**6)
    series[1000:1005] = 1, 2, 3, 4, 1.5
    found = permutation_entropy(series, 2, len(series) - 1, ties="omit")
    assert found == pytest.approx(
        [naive.permutation_entropy([0, 1, 2, 3, 4, 1.5, 0], 2)] * 2, 1e-11
    )
