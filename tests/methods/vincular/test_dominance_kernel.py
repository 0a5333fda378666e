"""Pairs that are ordered in several keys."""

import itertools

import numpy as np
import pytest

import permcount as pc
from permcount.methods.mesh.driver import plots_of
from permcount.methods.vincular import dominance_kernel as dominance
from tests import naive

N = 4010
UNIT = dominance.scale_unit.py_func(N)


def count(example, share, budget):
    perm, keys, (west, east) = example
    space = dominance.new_space(len(keys), N)
    space.items[: len(west)], space.items[N : N + len(east)] = west, east
    (plot,) = plots_of(perm.astype(np.uint32)[None])
    sides = ((0, len(west)), (N, N + len(east)))
    return dominance.count_dominated(plot, keys, sides, share, budget, space)


def examples(key_count, sizes):
    """In a random, a nearly sorted and a layered permutation, each with its number of pairs."""
    rng = np.random.default_rng(key_count)
    drifting = pc.standardize(np.arange(N) + 900 * rng.random(N))
    for perm in (naive.random_perm(N), drifting, naive.structured(N)[2]):
        keys = rng.integers(9, size=(key_count, 3))
        keys[:, dominance.IS_WEST_LOWER] = np.arange(key_count) != 2

        west, east = (rng.choice(N - 9, size, replace=False) for size in sizes)
        holds = west[:, None] + keys[0, 0] < east + keys[0, 1]
        for west_offset, east_offset, is_west_lower in keys[1:]:
            ours, theirs = perm[west[:, None] + west_offset], perm[east + east_offset]
            holds &= ours < theirs if is_west_lower else ours > theirs
        yield (perm, keys, (west, east)), holds.sum()


@pytest.mark.parametrize("keys", [1, 2, 3, 5])
@pytest.mark.parametrize("sizes", [(1, 1), (31, 33), (257, 257), (1500, 700), (5, 3000)])
def test_the_whole_scale(keys, sizes):
    for example, expected in examples(keys, sizes):
        pairs, _, reached = count(example, (0, N * UNIT), 10**12)
        assert (pairs, reached) == (expected, N * UNIT)


@pytest.mark.parametrize("keys", [2, 4])
@pytest.mark.parametrize("cuts", [(0, N), (0, 1, 777, 2000, 3999, N)])
def test_shares_add_up_however_often_they_pause(keys, cuts):
    calls = 0
    for example, expected in examples(keys, (3900, 3500)):
        total = 0
        for first, last in itertools.pairwise(cuts):
            reached = first * UNIT
            while reached < last * UNIT:
                pairs, _, reached = count(example, (reached, last * UNIT), 0)
                total += pairs
                calls += 1
        assert total == expected
    assert calls > 3 * (len(cuts) - 1)
