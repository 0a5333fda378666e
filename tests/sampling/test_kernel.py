"""Drawing rows."""

import itertools
import math

import numpy as np
import pytest

import permcount as pc
from permcount.batch.models import Uniform
from permcount.methods.lanes.kernel import ROWS
from permcount.sampling import kernel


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
        place = kernel.shuffle(draws[index : index + 1], perms, *place)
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
    n, slack = 90, np.zeros(kernel.SLACK)
    spans = np.expm1(-rate * np.arange(n, 0, -1.0))
    edges = np.expm1(-rate * (np.arange(n, 0, -1) // 2)) / spans
    nudges = [sign * 10.0**-power for sign in (-1, 1) for power in range(6, 17)]
    draws = np.outer(1 + np.array(nudges), edges)
    codes = np.empty(draws.size + len(slack), np.uint32)
    kernel.geometric_codes(np.append(draws, slack), np.append(spans, slack), rate, codes)
    found = codes[: draws.size].reshape(draws.shape).tolist()
    assert found == [plain_codes(row, rate) for row in draws]
    assert found[0] != found[len(nudges) // 2]
