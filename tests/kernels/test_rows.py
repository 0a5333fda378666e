"""The kernels that draw and rank rows, against NumPy and plain Python."""

import itertools
import math

import numpy as np
import pytest

import permcount as pc
from permcount.batch.models import Uniform
from permcount.kernels import generating
from permcount.kernels.lanes import ROWS
from permcount.reading.ranking import rank_consecutive, rank_short


def plain_shuffles(n, rows, rng):
    words = iter(lambda: int(rng.bit_generator.random_raw()), None)
    draws = itertools.chain.from_iterable((word % 2**32, word >> 32) for word in words)
    perms = [list(range(n)) for _ in range(rows)]
    for perm, top in itertools.product(perms, range(n - 1, 0, -1)):
        cut = (draw % 2 ** top.bit_length() for draw in draws)
        other = next(value for value in cut if value <= top)
        perm[top], perm[other] = perm[other], perm[top]
    return perms


@pytest.mark.parametrize(
    ("n", "rows"), [(0, 3), (1, 3), (2, 50), (3, 50), (4, 50), (5, 9000), (129, 300), (65_537, 1)]
)
def test_the_shuffle(n, rows):
    found = Uniform()._draw(n, rows, np.random.default_rng(n))
    assert found.tolist() == plain_shuffles(n, rows, np.random.default_rng(n))


def test_a_shuffle_resumes_after_any_draw():
    draws = np.random.default_rng(1).bit_generator.random_raw(100).view(np.uint32)
    perms, place = np.empty((4, 9), np.uint32), (0, 8)
    for index in range(len(draws)):
        place = generating.shuffle(draws[index : index + 1], perms, *place)
    assert perms.tolist() == plain_shuffles(9, 4, np.random.default_rng(1))


def plain_codes(draws, rate):
    n = len(draws)
    spans = np.expm1(-rate * np.arange(n, 0, -1.0))
    logs = map(math.log1p, draws * spans)
    return [min(int(log * (-1 / rate)), n - 1 - x) for x, log in enumerate(logs)]


@pytest.mark.parametrize("q", [1e-300, 0.3, 0.97, 1 - 1e-7, 1 - 1e-15, 1 + 1e-12, 1.02, 1e9])
@pytest.mark.parametrize(
    ("n", "rows"),
    [(1, 2), *((n, ROWS + 1) for n in (2, 3, 4, 5, 6, 7, 8, 9, 61)), (100, 1), (101, 1), (950, 9)],
)
def test_mallows_rows(n, rows, q):
    expected = []
    for draws in np.random.default_rng(n).random((rows, n)):
        unused = sorted(range(n), reverse=q > 1)
        expected.append([unused.pop(code) for code in plain_codes(draws, abs(math.log(q)))])
    assert pc.Mallows(q)._draw(n, rows, np.random.default_rng(n)).tolist() == expected


@pytest.mark.parametrize("rate", [1e-13, 1e-6, 0.03, 0.25])
def test_draws_at_the_edge_between_two_codes(rate):
    n, slack = 90, np.zeros(generating.SLACK)
    spans = np.expm1(-rate * np.arange(n, 0, -1.0))
    edges = np.expm1(-rate * (np.arange(n, 0, -1) // 2)) / spans
    nudges = [sign * 10.0**-power for sign in (-1, 1) for power in range(6, 17)]
    draws = np.outer(1 + np.array(nudges), edges)
    codes = np.empty(draws.size + len(slack), np.uint32)
    generating.geometric_codes(np.append(draws, slack), np.append(spans, slack), rate, codes)
    found = codes[: draws.size].reshape(draws.shape).tolist()
    assert found == [plain_codes(row, rate) for row in draws]
    assert found[0] != found[len(nudges) // 2]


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
