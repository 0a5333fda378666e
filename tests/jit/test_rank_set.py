"""The set of values with ranks."""

import numba
import numpy as np
import pytest

from permcount.jit import rank_set
from tests import naive


@numba.njit
def ranks_by_both_fills(perm, inverse, start, stop, table, out):
    rank_set.fill(table, perm, start, stop)
    for y in range(len(perm) + 1):
        out[0, y] = rank_set.rank(table, y)
    rank_set.fill_by_value(table, inverse, start, stop)
    for y in range(len(perm) + 1):
        out[1, y] = rank_set.rank(table, y)


@pytest.mark.parametrize("n", [1, 63, 64, 65, 200])
def test_both_fills_count_the_members_below_each_value(n):
    perm = naive.random_perm(n).astype(np.uint32)
    inverse = np.full(rank_set.padded_size(n), n, np.uint32)
    inverse[perm] = range(n)
    table, out = np.empty(rank_set.rank_set_size(n), np.uint64), np.empty((2, n + 1), np.int64)
    for start, stop in ((0, 0), (0, n), (n // 3, n // 2), (n - 1, n)):
        ranks_by_both_fills(perm, inverse, start, stop, table, out)
        assert out.tolist() == [[sum(perm[start:stop] < y) for y in range(n + 1)]] * 2
