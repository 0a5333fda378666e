"""Checking and ranking rows."""

import itertools

import numpy as np
import pytest

import permcount as pc
from permcount.reading.ranking import rank_consecutive, rank_short


def test_consecutive_rows_may_each_start_anywhere():
    perms = pc.random_permutations(7, 600, rng=1)
    starts = np.random.default_rng(1).choice([0, 0, 1, -3, -(2**63), 2**63 - 7], (600, 1))
    assert np.array_equal(rank_consecutive(perms + starts), perms)


@pytest.mark.parametrize("row", [0, 1, 599])
@pytest.mark.parametrize("bad", [[0, 1, 1], [0, 1, 3], [0, 2, 2], [-1, 1, 2]])
def test_one_row_that_is_not_consecutive(row, bad):
    perms = pc.random_permutations(3, 600, rng=1)
    perms[row] = bad
    assert rank_consecutive(perms) is None


@pytest.mark.parametrize("n", [63, 64, 65, 128, 129])
def test_one_repeat_at_the_edge_of_a_word(n):
    perms = pc.random_permutations(n, 3, rng=n)
    assert np.array_equal(rank_consecutive(perms), perms)
    for lost, repeated in itertools.permutations({0, 1, 62, n - 2, n - 1}, 2):
        faulty = perms.copy()
        faulty[2, perms[2] == lost] = repeated
        assert rank_consecutive(faulty) is None


def test_integers_do_not_wrap_into_a_run():
    top = 2**63 - 1
    assert rank_consecutive(np.array([[top - 2, top - 1, top], [top - 1, top, -top - 1]])) is None


@pytest.mark.parametrize("n", [2, 7, 8, 9, 15, 16, 17, 31, 32, 33, 160])
@pytest.mark.parametrize("dtype", ["f4", "f8", ">f8", "i2", "i8", "u4", "u8"])
def test_short_rows(n, dtype):
    if "f" in dtype:
        levels = [-np.inf, *np.linspace(-1, 1, n - 2) * 1e-30, np.inf]
    else:
        info = np.iinfo(dtype)
        levels = [info.min + (info.max - info.min) * i // (n - 1) for i in range(n)]
    perms = pc.random_permutations(n, 5, rng=n)
    values = np.array(levels, dtype)[perms]
    assert np.array_equal(rank_short(values), perms)
    values[3, -1] = values[3, 0]
    assert rank_short(values) is None


@pytest.mark.parametrize(("pair", "cause"), [((0.0, -0.0), "tie"), ((np.nan, 9), "missing value")])
def test_a_bad_row_is_named(pair, cause):
    values = np.random.default_rng(1).random((30_000, 20))
    values[[23_456, 29_000], :2] = pair
    with pytest.raises(ValueError, match=f"^row 23456: {cause}"):
        pc.profile_many(values, 4, workers=3)
