"""Any double poset: the methods "pinned" and "brute", and expansions."""

import math

import numpy as np
import pytest

import permcount as pc
from tests import naive


@pytest.mark.parametrize("seed", range(150))
def test_random_double_posets(seed):
    rng, size = np.random.default_rng(seed), seed % 8
    west, south = naive.random_orders(size, rng, rng.uniform(0.3, 0.9))
    poset, perm = pc.DoublePoset(size, west, south), naive.random_perm(9, seed)
    expected = len(naive.maps(size, west, south, perm))
    for method in ("auto", "pinned", "brute"):
        assert pc.count(perm, poset, method=method) == expected
    assert naive.count_sum(perm, pc.expand(poset)) == expected
    perm = naive.random_perm(33, seed)
    assert pc.count(perm, poset, method="pinned", workers=3) == pc.count(
        perm, poset, method="brute"
    )


def test_every_poset_of_size_3_on_every_small_permutation():
    perms = [perm for n in range(6) for perm in naive.all_perms(n)]
    for poset in pc.double_posets(3):
        expected = [len(naive.maps(3, poset.west, poset.south, perm)) for perm in perms]
        for method in ("pinned", "brute"):
            assert pc.count_many(perms, poset, method=method).tolist() == expected


@pytest.mark.parametrize("k", [6, 7, 8, 9, 10])
def test_large_patterns_need_several_pins(k):
    perm = naive.random_perm(15, k)
    for pattern, expected in naive.pattern_counts(perm, k).most_common(4):
        for method in ("auto", "pinned", "brute"):
            assert pc.count(perm, pattern, method=method) == expected


def test_a_pattern_nearly_as_long_as_the_permutation():
    perm = naive.random_perm(300)
    assert pc.count(perm, perm) == pc.count(perm, perm + 1) == 1
    assert pc.count(perm[:-1], perm) == 0


def test_pinned_counts_past_64_bits():
    """A diamond, with leaves enough for wide sums and then for residues."""
    n = 300
    for leaves in (6, 14, 30):
        pairs = [(0, 1), (0, 2), (1, 3), (2, 3), *((4 + i, (0, 3)[i % 2]) for i in range(leaves))]
        poset, half = pc.DoublePoset(4 + leaves, pairs, pairs), leaves // 2
        expected = sum((a * d) ** half * (d - a - 1) ** 2 for d in range(n) for a in range(d))
        assert expected > 2**64
        assert pc.explain(n, poset).method == "pinned"
        assert pc.count(range(n), poset) == expected


def test_disconnected_posets_multiply():
    perm = naive.random_perm(2000)
    poset = pc.DoublePoset(9, west=[(0, 1), (2, 3)], south=[(1, 0), (4, 5)])
    assert pc.count(perm, poset) == pc.count(perm, "21") * math.comb(2000, 2) ** 2 * 2000**3 > 2**64
