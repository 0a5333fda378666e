"""Cutting a batch into tasks."""

import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import permcount as pc
from permcount.batch import running
from permcount.execution.options import Options
from permcount.methods.lanes import driver as lanes_driver
from permcount.planning.planner import plan
from permcount.planning.plans import Job
from permcount.reading import ties
from tests import naive

PERMS = np.array([naive.random_perm(11, seed) for seed in range(37)])


SERIES = np.random.default_rng(0).normal(size=3000)


@pytest.mark.parametrize("form", [lambda p: p, lambda p: p * 0.5, list])
def test_the_first_bad_row_is_named(form):
    perms = pc.random_permutations(20, 30_000, rng=0)
    perms[[12_345, 12_346, 29_999], 5] = perms[[12_345, 12_346, 29_999], 9]
    with pytest.raises(ValueError, match=r"row 12345: tie.*positions 5 and 9"):
        pc.profile_many(form(perms), 3)


@pytest.mark.parametrize(
    "call",
    [
        lambda **options: pc.count_many(np.tile(PERMS, (99, 1)), "2413", **options),
        lambda **options: pc.profile_many(np.tile(PERMS, (99, 1)), 6, **options),
        lambda **options: pc.sample_counts(50, "25314", 2000, rng=1, **options),
        lambda **options: pc.sample_profiles(50, 4, 2000, rng=1, model=pc.Mallows(0.9), **options),
        lambda **options: pc.stats.global_permutation_entropy(SERIES, 4, window=50, **options),
        lambda **options: (
            pc.stats.tau_star(SERIES[:40], SERIES[40:80], n_resamples=9999, rng=1, **options).pvalue
        ),
    ],
    ids=["count_many", "profile_many", "sample_counts", "sample_profiles", "windows", "p-value"],
)
def test_auto_puts_many_short_rows_side_by_side(call, monkeypatch):
    sizes, as_groups = [], lanes_driver.as_groups
    monkeypatch.setattr(lanes_driver, "as_groups", lambda r: sizes.append(len(r)) or as_groups(r))
    expected = call(workers=1)
    with ThreadPoolExecutor(2) as executor:
        for options in ({"workers": 2}, {"executor": executor}):
            sizes.clear()
            assert np.array_equal(call(**options), expected)
            assert sum(sizes) >= 999


@pytest.mark.parametrize("kind", [int, float])
def test_memory_beyond_the_result_does_not_grow_with_the_rows(kind):
    def extra_bytes(rows):
        tracemalloc.start()
        result = pc.count_many(rows, "2413", workers=2)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak - result.nbytes

    rows = pc.random_permutations(20, 1_000_000, rng=1).astype(kind)
    extra_bytes(rows[:1000])
    assert extra_bytes(rows) < rows.nbytes / 20


@pytest.mark.parametrize("form", [np.asarray, list])
def test_long_float_rows_are_sorted_once_in_the_tasks(form, monkeypatch):
    rows, sorts, rank = np.random.default_rng(0).random((200, 100_000)), [], ties.rank_keys
    started, start = [], Options.start
    monkeypatch.setattr(Options, "start", lambda s, w: started.append(w) or start(s, w))

    def counted(keys, share):
        if len(keys) == rows.shape[1]:  # and not the pattern
            sorts.append(len(started))
        return rank(keys, share)

    monkeypatch.setattr(ties, "rank_keys", counted)
    counts = pc.count_many(form(rows), "21", workers=2)
    assert sorts == [1] * 200
    assert counts[7] == pc.count(rows[7], "21")


def test_wide_batches_have_a_deviation():
    wide = pc.sample_profiles(16_200, 5, 3, rng=1)
    assert wide.dtype == object
    assert wide.std(axis=0) == pytest.approx(wide.astype(float).std(axis=0))
    assert np.std(wide[:, 0], ddof=1) == pytest.approx(wide.astype(float)[:, 0].std(ddof=1))
    assert type(wide.sum()) is type(wide[0, 0]) is type(wide.max()) is int
    assert type(pickle.loads(pickle.dumps(wide))) is type(wide > 0) is np.ndarray
    assert repr(wide).startswith("array(")


def test_a_chunk_of_7_profiles_repays_its_call_and_stays_bounded():
    for rows in (100, 10**9):
        chosen = plan(Job(7, 50, rows), "pinned")
        assert 48 <= running.chunk_rows(chosen) <= 2**20 // 5040
    assert running.chunk_rows(plan(Job(7, 10**5, 100), "pinned")) == 1
