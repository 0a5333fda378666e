"""The trace that completes the 4-profile."""

import itertools

import pytest

import permcount as pc
from permcount.methods.cycles import kernel
from permcount.methods.cycles.driver import Cycles
from permcount.methods.pairs.driver import Pairs
from tests import naive
from tests.methods.pairs.test_kernel import evaluate


@pytest.mark.parametrize("n", [1, 2, 5, 31, 32, 33, 255, 256, 257, 1100])
def test_the_trace_at_every_block_size(n):
    for perm in (naive.random_perm(n), *naive.structured(n)):
        cross = naive.dominance(perm)[:n, perm]
        expected = [int((cross * cross.T).sum())]
        for shift, strip_shift in itertools.product(range(5, 12), (5, 7, 16, 21)):
            assert evaluate(Cycles(shift, strip_shift), perm) == expected


def test_the_largest_blocks_fill_their_16_bit_counts():
    n = 17 << kernel.MOST_SHIFT
    for perm in (naive.random_perm(n), *naive.structured(n)):
        (products,) = evaluate(Pairs(False), perm)
        squares = sum(int(q) ** 2 for q in pc.count_by_root(perm, pc.CornerTree("SW")))
        assert evaluate(Cycles(kernel.MOST_SHIFT), perm) == [2 * products + squares]
