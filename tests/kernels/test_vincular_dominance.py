"""Pairs that are ordered in several keys."""

import itertools

import numpy as np
import pytest

from permcount.kernels import vincular_dominance as dominance

N = 4000
UNIT = dominance.scale_unit.py_func(N)


def count(sides, share, budget):
    keys = len(sides[0])
    table = np.hstack([*sides, np.full((keys, dominance.WIDTH), N)]).astype(np.uint32)
    middle, end = itertools.accumulate(side.shape[1] for side in sides)
    spans = ((0, middle), (middle, end))
    return dominance.count_dominated(table, spans, N, share, budget, dominance.new_stack(keys))


def examples(keys, sizes):
    """Independent, ordered and crowded keys, each with its number of pairs."""
    rng = np.random.default_rng(keys)
    for limit, is_sorted in ((N, False), (N, True), (max(sizes), False)):
        sides = [np.array([rng.choice(limit, size, False) for _ in range(keys)]) for size in sizes]
        sides = [np.sort(side) if is_sorted else side for side in sides]
        yield sides, (sides[0][:, :, None] < sides[1][:, None]).all(axis=0).sum()


@pytest.mark.parametrize("keys", [1, 2, 3, 5])
@pytest.mark.parametrize("sizes", [(1, 1), (31, 33), (257, 257), (1500, 700), (5, 3000)])
def test_the_whole_scale(keys, sizes):
    for sides, expected in examples(keys, sizes):
        pairs, _, reached = count(sides, (0, N * UNIT), 10**12)
        assert (pairs, reached) == (expected, N * UNIT)


@pytest.mark.parametrize("keys", [2, 4])
@pytest.mark.parametrize("cuts", [(0, N), (0, 1, 777, 2000, 3999, N)])
def test_shares_add_up_however_often_they_pause(keys, cuts):
    calls = 0
    for sides, expected in examples(keys, (3900, 3500)):
        total = 0
        for first, last in itertools.pairwise(cuts):
            reached = first * UNIT
            while reached < last * UNIT:
                pairs, _, reached = count(sides, (reached, last * UNIT), 0)
                total += pairs
                calls += 1
        assert total == expected
    assert calls > 3 * (len(cuts) - 1)
