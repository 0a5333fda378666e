"""Pairs that are ordered in several keys."""

import numpy as np
import pytest

from permcount.kernels import vincular_dominance


@pytest.mark.parametrize("keys", [1, 2, 3, 5])
@pytest.mark.parametrize("sizes", [(1, 1), (31, 33), (257, 257), (1500, 700), (5, 3000)])
def test_dominance(keys, sizes):
    west, east = sizes
    n, rng = 4000, np.random.default_rng(keys)
    for is_sorted in (False, True):
        sides = [np.array([rng.choice(n, size, False) for _ in range(keys)]) for size in sizes]
        sides = [np.sort(side) if is_sorted else side for side in sides]
        expected = (sides[0][:, :, None] < sides[1][:, None]).all(axis=0).sum()
        table = np.hstack([*sides, np.full((keys, vincular_dominance.WIDTH), n)]).astype(np.uint32)
        stack = vincular_dominance.new_stack(keys)
        found = vincular_dominance.count_dominated(table, (0, west), (west, west + east), n, stack)
        assert found[0] == expected
