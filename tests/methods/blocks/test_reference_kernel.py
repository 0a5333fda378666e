import numpy as np
import pytest

import permcount as pc
from permcount.methods.blocks.reference_kernel import three_types
from tests import naive
from tests.methods.blocks.test_kernels import LEAF, SHAPES, tree53


def reference(perm, tree, m):
    return three_types(np.array(perm, np.int64), tree.compile(), m)


def wrapped(counts):
    return tuple(count % 2**64 for count in counts)


@pytest.mark.parametrize("shape", SHAPES)
def test_every_small_permutation_against_the_naive_types(shape):
    tree = tree53(*shape)
    for perm in (*(perm for n in range(6) for perm in naive.all_perms(n)), naive.random_perm(23)):
        for m in range(1, len(perm) + 2):
            assert reference(perm, tree, m) == naive.types(perm, m, *shape)


def test_counts_past_a_word_wrap():
    shape, perm = (LEAF * 12, LEAF * 3, LEAF * 10), naive.random_perm(70)
    expected = naive.types(perm, 9, *shape)
    assert min(expected) > 2**64
    assert reference(perm, tree53(*shape), 9) == wrapped(expected)


def test_the_tuned_kernels_agree_on_random_trees():
    rng = np.random.default_rng(0)
    for seed in range(60):
        north, middle, east = (naive.random_tree(rng.integers(1, 6), rng, ["SW"]) for _ in range(3))
        tree = tree53(north, middle if seed % 3 else None, east)
        perm = naive.random_perm(int(2 ** rng.uniform(2, 11)), seed)
        m = int(rng.integers(1, 40))
        expected = reference(perm, tree, m)
        assert wrapped(pc.count_by_type(perm, tree, m)) == expected
        assert pc.count(perm, tree, method="blocks") % 2**64 == sum(expected) % 2**64
