"""Profiles by every method, and what they offer."""

import collections
import math
import sys

import numpy as np
import pandas as pd
import pytest

import permcount as pc
from permcount.planning.planner import plan
from permcount.planning.plans import Job
from tests import naive


def test_z_scores():
    scores = np.array([pc.profile(perm, 3).z_scores for perm in naive.all_perms(5)])
    assert np.allclose(scores.mean(axis=0), 0)
    assert np.allclose(scores.std(axis=0), 1)
    assert pc.profile("21", 3).z_scores.tolist() == [0] * 6
    assert pc.profile(range(20_000), 5).z_scores[0] > 100


METHODS = {
    k: ["auto", "brute", "pinned", "lanes", *more]
    for k, more in enumerate(
        [["corner", "blocks", "pairs", "strips", "cycles"]] * 4
        + [["blocks", "pairs", "strips", "cycles"], ["pairs", "strips", "blocks"], [], []]
    )
}


@pytest.mark.parametrize("k", METHODS)
def test_every_permutation_up_to_size_6(k):
    for n in range(7):
        perms = naive.all_perms(n)
        expected = [naive.profile(perm, k) for perm in perms]
        for method in METHODS[k]:
            assert pc.profile_many(perms, k, method=method).tolist() == expected


@pytest.mark.parametrize("k", [3, 4, 5, 6, 7, 8])
@pytest.mark.parametrize("n", [7, 8, 9, 16, 17])
def test_beyond_the_sizes_that_fix_the_basis(n, k):
    perm = naive.random_perm(n)
    expected = naive.profile(perm, k)
    for method in METHODS.get(k, ["auto"]):
        assert pc.profile(perm, k, method=method).counts.tolist() == expected


@pytest.mark.parametrize(("k", "n"), [(4, 257), (5, 97), (6, 49), (7, 41)])
def test_methods_agree_with_brute_force(k, n):
    for perm in (naive.random_perm(n), *naive.structured(n)):
        expected = pc.profile(perm, k, method="brute", workers=3)
        assert all(pc.profile(perm, k, method=method) == expected for method in METHODS[k])


@pytest.mark.parametrize(("k", "n"), [(4, 1537), (5, 769), (5, 1537)])
def test_methods_agree_across_groups_and_tiles(k, n):
    perm = naive.random_perm(n)
    found = [pc.profile(perm, k, method=m, workers=3) for m in METHODS[k] if m != "brute"]
    assert found.count(found[0]) == len(found)


@pytest.mark.parametrize("k", [1, 2, 3, 4, 5])
def test_each_pattern_alone(k):
    perm = naive.random_perm(13)
    for pattern, expected in zip(pc.patterns(k), naive.profile(perm, k), strict=True):
        for method in METHODS[k]:
            assert pc.count(perm, pattern, method=method) == expected


@pytest.mark.parametrize(
    ("k", "n", "method"),
    [
        (3, 3_810_779, "auto"),
        (3, 3_810_780, "auto"),
        (4, 121_977, "auto"),
        (4, 121_978, "pairs"),
        (4, 121_978, "blocks"),
        (4, 300_000, "auto"),
        (5, 16_175, "auto"),
        (5, 16_176, "auto"),
        (5, 70_000, "pairs"),
        (5, 70_000, "strips"),
        (5, 16_175, "blocks"),
        (5, 40_000, "blocks"),
        (6, 4337, "auto"),
        (6, 4338, "auto"),
        (7, 1733, "auto"),
        (7, 1734, "auto"),
    ],
)
def test_inflations_where_int64_ends(k, n, method):
    large = naive.Inflation.mixed(n, k)
    found = pc.profile(large.perm, k, method=method)
    assert list(found.values()) == large.profile(k)
    assert found.counts.dtype == (np.int64 if math.comb(n, k) < 2**63 else object)


@pytest.mark.parametrize(
    ("k", "n"), [(3, 4_900_000), (4, 150_000), (5, 19_000), (6, 4900), (7, 1920)]
)
def test_monotone_counts_past_64_bits(k, n):
    total, zeros = math.comb(n, k), [0] * (math.factorial(k) - 1)
    assert total > 2**64
    assert pc.profile(np.arange(n), k).counts.tolist() == [total, *zeros]
    assert pc.profile(np.arange(n)[::-1], k).counts.tolist() == [*zeros, total]


@pytest.mark.parametrize("k", [3, 4, 5, 6])
def test_both_sides_of_the_switch_to_python_ints(k):
    low, high = 100, 10**7
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if plan(Job(k, middle)).exact else (middle, high)
    for n in (low, high):
        assert pc.profile(range(n), k)[range(k)] == math.comb(n, k)
        large = naive.Inflation.mixed(n, k)
        assert pc.profile(large.perm, k).counts.tolist() == large.profile(k)


def test_a_profile_as_an_array_a_list_and_a_table(monkeypatch):
    found = pc.profile("25314", 3)
    assert np.array(found).tolist() == pd.DataFrame(found)[0].tolist() == [1, 2, 2, 2, 2, 1]
    assert np.array([found, found], float).shape == (2, 6)
    assert found.most_common() == collections.Counter(dict(found)).most_common()
    assert found.most_common(1) == [("132", 2)]
    assert found.to_pandas().loc["132"].tolist() == [2, 0.2]
    for n in (130_000, 150_000):  # between 2**63 and 2**64, and beyond
        large = pc.profile(range(n), 4)
        table = large.to_pandas()
        assert (
            table["count"].sum() == table["count"]["1234"] == np.array(large)[0] == math.comb(n, 4)
        )
        assert (4 * table["count"]).max() == 4 * math.comb(n, 4)
        with pytest.raises(OverflowError):
            np.array(large, np.int64)
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        found.to_pandas()
