"""Sums over a corner of every point."""

import itertools

import numpy as np
import pytest

from permcount.jit import sweeps
from permcount.jit.scratch import aligned
from tests import naive


@pytest.mark.parametrize("n", [16, 17, 271, 272, 4351, 4352, 70_000])
def test_sweeps_with_the_heaviest_weights_that_each_narrow_level_holds(n):
    for perm in (np.arange(n, dtype=np.uint32), naive.random_perm(n).astype(np.uint32)):
        sample = range(n - 1, -1, -(n // 40 + 1))
        counts = [int((perm[:at] < perm[at]).sum()) for at in sample]
        for bits, less in itertools.product((0, 16, 17, 20, 21, 24, 25, 28, 29), (0, 1)):
            weights, out = np.full(n, 2**bits - less, np.uint64), np.empty(n, np.uint64)
            tree = np.full(sweeps.sum_tree_size(n), 7, np.uint64)
            sweeps.direction_sums(perm, -1, -1, weights, out, tree)
            assert out[sample].tolist() == [count * (2**bits - less) for count in counts]


@pytest.mark.parametrize("n", [1, 8, 9, 16, 17, 256, 257, 4096, 4097])
@pytest.mark.parametrize("more", [-1, 0, 1, 2**21])
def test_sweeps_at_the_edges_of_a_short_rows_tree(n, more):
    weight = 2**32 // n + more
    weights, out = np.full(n, weight, np.uint64), np.empty(n, np.uint64)
    for perm in naive.extreme_rows(n)[[0, 1, 4, -1]].astype(np.uint32):
        sample = range(n - 1, -1, -(n // 20 + 1))
        for east, north in itertools.product((-1, 1), repeat=2):
            tree = np.full(sweeps.sum_tree_size(n), 7, np.uint64)
            sweeps.direction_sums(perm, east, north, weights, out, tree)
            for at in sample:
                side = perm[at + 1 :] if east > 0 else perm[:at]
                inside = side > perm[at] if north > 0 else side < perm[at]
                assert int(out[at]) == int(inside.sum()) * weight


@pytest.mark.parametrize("n", [1, 64, 65, 1024, 1025, 4096, 4097, 16384, 16385])
def test_sweeps_at_each_tree_height(n):
    perm = naive.random_perm(n).astype(np.uint32)
    weights = np.random.default_rng(n).integers(2**64, size=n, dtype=np.uint64)
    out, x = np.empty(n, np.uint64), np.arange(n)
    sample = sorted({0, n - 1, *x[:: n // 50 + 1], perm.argmin(), perm.argmax()})
    for east in (-1, 0, 1):
        for north in (-1, 0, 1):
            sweeps.direction_sums(perm, east, north, weights, out, aligned(sweeps.sum_tree_size(n)))
            for at in sample:
                rise = perm.astype(int) - int(perm[at])
                inside = ((east * (x - at) > 0) | (east == 0)) & ((north * rise > 0) | (north == 0))
                assert out[at] == weights[inside].sum()


@pytest.mark.parametrize("n", [2**16, 2**16 + 1, 2**20, 2**20 + 1])
@pytest.mark.parametrize("heaviest", [2**20 - 1, 2**21 - 1])
def test_sweeps_at_the_edges_of_the_tree_with_a_fixed_shape(n, heaviest):
    perm = naive.random_perm(n).astype(np.uint32)
    weights = heaviest - np.random.default_rng(n).integers(1000, size=n, dtype=np.uint64)
    out = np.empty(n, np.uint64)
    sample = {n - 1, *range(0, n, n // 10), perm.argmin(), perm.argmax()}
    for east, north in itertools.product((-1, 1), repeat=2):
        tree = np.full(sweeps.sum_tree_size(n), 7, np.uint64)
        sweeps.direction_sums(perm, east, north, weights, out, tree)
        for at in sample:
            side = slice(at + 1, n) if east > 0 else slice(0, at)
            inside = perm[side] > perm[at] if north > 0 else perm[side] < perm[at]
            assert out[at] == weights[side] @ inside
    # In a falling row every earlier point is north-west, so all the sums can be checked.
    sweeps.direction_sums(np.arange(n, dtype=np.uint32)[::-1].copy(), -1, 1, weights, out, tree)
    assert np.array_equal(out, np.cumsum(weights) - weights)


@pytest.mark.parametrize(
    "n", [1, 64, 65, 2**11, 2**11 + 1, 2**16, 2**16 + 1, 2**17 + 64, 2**20, 2**20 + 1]
)
def test_counts_at_each_tree_height(n):
    """A sorted row fills each level of 16 bits to the brim."""
    rising, shuffled = np.arange(n, dtype=np.uint32), naive.random_perm(n).astype(np.uint32)
    sample = sorted({n - 1, *range(0, n, n // 50 + 1), shuffled.argmin(), shuffled.argmax()})
    expected = [(shuffled[:at] < shuffled[at]).sum() for at in sample]

    def counts(perm, cuts):
        out = np.full(n, n, np.uint64)
        for start, stop in itertools.pairwise(cuts):
            scratch = aligned(n // 64 + 1), aligned(sweeps.count_tree_size(n), np.uint32)
            sweeps.south_west_counts(perm, start, stop, out, *scratch)
        return out

    for cuts in ([0, n], [0, n // 5, n // 2, n - n // 7, n]):
        assert counts(shuffled, cuts)[sample].tolist() == expected
        assert np.array_equal(counts(rising, cuts), rising)
        assert not counts(rising[::-1].copy(), cuts).any()
