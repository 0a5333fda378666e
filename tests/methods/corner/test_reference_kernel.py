import numpy as np
import pytest

import permcount as pc
from permcount.methods.corner.reference_kernel import vertex
from tests import naive


def reference(perm, tree):
    return vertex(np.array(perm, np.int64), pc.CornerTree(tree).compile(), 0).tolist()


def wrapped(counts):
    return [int(count) % 2**64 for count in counts]


def test_every_small_permutation_against_the_naive_count():
    rng = np.random.default_rng(0)
    for tree in (naive.random_tree(size, rng) for size in (1, 2, 2, 3, 3, 4, 4, 5, 6)):
        for perm in (perm for n in range(6) for perm in naive.all_perms(n)):
            assert reference(perm, tree) == wrapped(naive.by_root(perm, tree))


def test_counts_past_a_word_wrap():
    perm, tree = naive.random_perm(60), naive.random_tree(25, np.random.default_rng(1))
    expected = naive.by_root(perm, tree)
    assert max(expected) > 2**64
    assert reference(perm, tree) == wrapped(expected)


@pytest.mark.parametrize(
    ("method", "labels"), [("corner", naive.LABELS), ("west", ("NW", "SW"))], ids=["corner", "west"]
)
def test_the_tuned_kernels_agree_on_random_trees(method, labels):
    rng = np.random.default_rng(2)
    for seed in range(40):
        tree = pc.CornerTree(naive.random_tree(rng.integers(1, 14), rng, labels))
        perm = naive.random_perm(int(2 ** rng.uniform(0, 13)), seed)
        expected = reference(perm, tree)
        assert wrapped(pc.count_by_root(perm, tree, method=method)) == expected
        assert pc.count(perm, tree, method=method) % 2**64 == sum(expected) % 2**64
