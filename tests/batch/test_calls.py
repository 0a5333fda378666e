import math
import tracemalloc
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import permcount as pc
from tests import naive

PERMS = np.array([naive.random_perm(11, seed) for seed in range(37)])


PROFILES = [naive.profile(perm, 4) for perm in PERMS]


@pytest.mark.parametrize(
    "form",
    [
        lambda p: p,
        lambda p: p + np.arange(len(p))[:, None],
        lambda p: p * 0.5,
        lambda p: p.astype(">u2") * 3,
        lambda p: p.astype(object) + 2**70,
        lambda p: p.astype("M8[D]"),
        lambda p: np.asfortranarray(p),
        lambda p: np.asfortranarray(p * 0.5),
        lambda p: np.ma.array(p),
        lambda p: p.tolist(),
        lambda p: (" ".join(map(str, row)) for row in p),
        lambda p: pd.DataFrame(p),
        lambda p: pd.DataFrame(p + 2**60).astype({0: "uint64"}),
        lambda p: pd.DataFrame(p + 2**60).astype("Int64"),
        lambda p: pd.DataFrame(-p).astype(pd.CategoricalDtype(range(0, -11, -1), ordered=True)),
        lambda p: pd.Series(list(p)),
    ],
)
def test_every_form_of_batch(form):
    found = pc.profile_many(form(PERMS), 4)
    assert found.dtype == np.int64
    assert found.tolist() == PROFILES


def test_a_memory_map(tmp_path):
    np.save(tmp_path / "perms.npy", PERMS.astype(np.int16))
    mapped = np.load(tmp_path / "perms.npy", mmap_mode="r")
    assert pc.count_many(mapped, "1342").tolist() == [row[3] for row in PROFILES]


def test_mixed_lengths_keep_their_order():
    perms = [naive.random_perm(seed % 9, seed) for seed in range(60)]
    assert pc.profile_many(iter(perms), 3).tolist() == [naive.profile(perm, 3) for perm in perms]
    wide = pc.count_many(["21", range(150_000), "1234"], "1234")
    assert wide.tolist() == [0, math.comb(150_000, 4), 1]
    assert set(map(type, wide)) == {int}


def test_empty_batches_and_fractions():
    assert pc.profile_many([], 3).shape == pc.sample_profiles(5, 3, 0).shape == (0, 6)
    assert pc.count_many(np.zeros((0, 4)), "21").shape == (0,)
    assert (
        pc.count_many(np.zeros((3, 0)), "21").tolist()
        == pc.sample_counts(0, "1", 3).tolist()
        == [0] * 3
    )
    assert pc.count_many(["12", "123", "21"], pc.PatternSum({"12": "1/3"})).tolist() == [
        Fraction(1, 3),
        1,
        0,
    ]


@pytest.mark.parametrize(
    ("motif", "method"),
    [("2413", m) for m in ("brute", "pairs", "cycles", "blocks", "pinned")]
    + [("25314", "pairs"), ("246135", "auto"), (pc.Tree53("NW(NW), SW"), "blocks")],
)
def test_rows_do_not_leak_into_each_other(motif, method):
    perms = pc.random_permutations(70, 21, rng=0)
    expected = [pc.count(perm, motif, method="brute") for perm in perms]
    assert pc.count_many(perms, motif, method=method, workers=1).tolist() == expected


def test_all_permutations_of_nine_points():
    counts = pc.count_many(naive.all_perms(9), "1342")
    assert (counts == 0).sum() == 91_245  # Bóna's count of the permutations that avoid 1342
    assert counts.sum() == math.factorial(9) * math.comb(9, 4) // 24


def test_sampling_holds_only_a_buffer():
    pc.sample_counts(1000, "21", 10)
    tracemalloc.start()
    pc.sample_counts(1000, "21", 30_000, rng=1, workers=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30_000_000  # the permutations alone would take 120 MB


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: pc.count_many(np.array([[1, 2], [np.nan, 1]]), "1"), ValueError, "row 1: missing"),
        (
            lambda: pc.count_many(np.ma.masked_equal([[1, 2], [0, 1]], 0), "1"),
            ValueError,
            "row 1: missing",
        ),
        (lambda: pc.count_many(["12", None], "1"), TypeError, "row 1"),
        (lambda: pc.count_many(np.arange(4), "1"), ValueError, "use count"),
        (lambda: pc.count_many(np.zeros((2, 2, 2)), "1"), ValueError, "shape"),
        (lambda: pc.count_many("2413", "1"), TypeError, "iterable of permutations"),
        (lambda: pc.sample_profiles(10, 6, 10**10), ValueError, "GiB of memory"),
        (lambda: pc.random_permutations(10**6, 10**8), ValueError, "GiB of memory"),
        (lambda: pc.count_many(np.array([["2", "10"]]), "1"), ValueError, "row 0.*as text"),
        (
            lambda: pc.count_many(pd.DataFrame([["a", "b"]]).astype("category"), "1"),
            TypeError,
            "categories",
        ),
        (lambda: pc.sample_counts(5, "1", 1, rng=-1), ValueError, "rng must be"),
        (lambda: pc.sample_counts(5, "1", -1), ValueError, "size"),
    ],
)
def test_bad_batches(call, error, message):
    with pytest.raises(error, match=message):
        call()
