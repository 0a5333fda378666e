"""The expansion of a poset in patterns."""

import math

import numpy as np

import permcount as pc
from tests import naive


def test_expansions_with_many_twins():
    free = pc.expand(pc.DoublePoset(8))
    assert (free["1"], free["21"], free["87654321"]) == (1, 2**8 - 2, math.factorial(8))
    perm = naive.random_perm(10)
    for nested in ([("NE", [])] * 7, naive.random_tree(8, np.random.default_rng(0))):
        assert (
            naive.count_sum(perm, pc.expand(pc.CornerTree(nested)))
            == naive.by_root(perm, nested).sum()
        )
