"""The method "lanes", against the oracle and against the methods that take one row at a time."""

import math

import numpy as np
import pytest

import permcount as pc
from permcount.algebra.motifs import read_motif
from permcount.methods.lanes.driver import MAX_POINTS, SideBySide, SubsetsSideBySide
from permcount.methods.lanes.kernel import ROWS
from permcount.planning.planner import plan
from permcount.planning.plans import Job
from tests import naive


def lane_bits(target, n):
    driver = plan(Job(target, n, 9), "lanes").driver
    return driver._bits if isinstance(driver, SideBySide) else None


def inner_bits(target, n):
    """Those of the sweeps and of the pair sums."""
    driver = plan(Job(target, n, 9), "lanes").driver
    if not isinstance(driver, SideBySide):
        return None
    return driver._sums._sweep_bits(n, driver._bits), driver._sums._pair_bits(n, driver._bits)


@pytest.mark.parametrize("rows", [1, ROWS - 1, ROWS, ROWS + 1, 3 * ROWS + 2])
@pytest.mark.parametrize("k", [2, 3, 4, 5, 6, 7])
def test_batches_that_do_not_fill_the_last_vector(k, rows):
    perms = pc.random_permutations(9, rows, rng=rows)
    expected = [naive.profile(perm, k) for perm in perms]
    assert pc.profile_many(perms, k, method="lanes").tolist() == expected


@pytest.mark.parametrize("n", [11, 12, 13, 14, 15, 16, 17, 32, 33])
def test_the_edges_of_a_sweep_and_of_a_tile(n):
    perms = naive.extreme_rows(n)
    for k in (4, 5):
        expected = pc.profile_many(perms, k, method="brute")
        assert np.array_equal(pc.profile_many(perms, k, method="lanes"), expected)


@pytest.mark.parametrize(
    ("k", "last"),
    [(3, 2345), (4, 338), (5, 128)],
)
def test_both_sides_of_the_change_to_64_bit_lanes(k, last):
    assert (lane_bits(k, last), lane_bits(k, last + 1)) == (32, 64)
    for n in (last, last + 1):
        perms = naive.extreme_rows(n)
        found = pc.profile_many(perms, k, method="lanes")
        assert found[0, 0] == found[1, -1] == math.comb(n, k)
        assert np.array_equal(found, pc.profile_many(perms, k, method="pairs"))


@pytest.mark.parametrize(
    ("k", "last", "before", "after"),
    [
        (4, 256, (16, 16), (32, 32)),
        (5, 256, (16, 32), (32, 64)),
        (4, 1625, (32, 32), (32, 64)),
        (4, MAX_POINTS, (32, 64), None),
    ],
)
def test_both_sides_of_each_change_in_the_lanes_of_sweeps_and_pairs(k, last, before, after):
    assert (inner_bits(k, last), inner_bits(k, last + 1)) == (before, after)
    for n in (last, last + 1):
        perms = naive.extreme_rows(n)
        expected = pc.profile_many(perms, k, method="pairs")
        assert np.array_equal(pc.profile_many(perms, k, method="lanes"), expected)


@pytest.mark.parametrize(("k", "last"), [(6, 50), (7, 39)])
def test_both_sides_of_the_last_size_at_which_subsets_are_visited(k, last):
    for n in (last, last + 1):
        driver, perms = plan(Job(k, n, 9), "lanes").driver, naive.extreme_rows(n)
        assert isinstance(driver, SubsetsSideBySide) == (n == last)
        found = pc.profile_many(perms, k, method="lanes")
        assert found[0, 0] == found[1, -1] == math.comb(n, k)
        assert np.array_equal(found, pc.profile_many(perms, k, method="brute"))


@pytest.mark.parametrize("weight", [1, 277_028 // 8, 2**15, 2**16, 2**39, 2**40, 2**48, 2**70])
@pytest.mark.parametrize("sign", [1, -1])
def test_sums_of_either_sign_up_to_and_past_the_lanes(weight, sign):
    total = pc.PatternSum({"12345": weight, "54321": sign * weight, "2413": 3, "1": sign})
    perms = naive.extreme_rows(20)
    expected = pc.count_many(perms, total, method="brute")
    assert expected[1] == sign * (weight * math.comb(20, 5) + 20)
    assert pc.count_many(perms, total, method="lanes").tolist() == expected.tolist()


def test_a_signed_sum_at_the_last_weight_that_32_bits_hold():
    def total(weight):
        return pc.PatternSum({"12": weight, "21": -weight})

    last = max(w for w in (2**b // 190 for b in range(28, 33)) if lane_bits(total(w), 20) == 32)
    assert lane_bits(total(last + 1), 20) == 64
    for weight in (last, last + 1):
        found = pc.count_many(naive.extreme_rows(20), total(weight), method="lanes")
        assert found[:2].tolist() == [190 * weight, -190 * weight]


@pytest.mark.parametrize("n", [1, 5, 16, 17, 40, 41, 84, 85, 256, 257])
def test_corner_trees(n):
    rng, perms = np.random.default_rng(n), naive.extreme_rows(n)
    chains = [naive.chain(label, length) for label in ("SW", "SE") for length in (4, 6)]
    for nested in (*chains, *(naive.random_tree(size, rng, naive.LABELS) for size in (2, 4, 5, 7))):
        tree = pc.CornerTree(nested)
        expected = [naive.by_root(perm, nested).sum() for perm in perms]
        assert lane_bits(tree, n)
        assert pc.count_many(perms, tree, method="lanes").tolist() == expected


def test_a_tree_whose_sweeps_pass_32_bits():
    rising, n = read_motif("12345678"), 600
    assert inner_bits(rising, n)[0] == 64
    perms = naive.extreme_rows(n)
    found = pc.count_many(perms, rising, method="lanes")
    assert found[0] == math.comb(n, 8)
    assert np.array_equal(found, pc.count_many(perms, rising, method="corner"))


def test_a_tree_whose_products_pass_32_bits():
    tree, n = pc.CornerTree("SW(SW, SW, SW), NE(NE, NE, NE)"), 100
    assert lane_bits(tree, n) == 64
    perms = naive.extreme_rows(n)
    expected = pc.count_many(perms, tree, method="corner")
    assert np.array_equal(pc.count_many(perms, tree, method="lanes"), expected)


def test_trees_with_edges_on_one_axis():
    perms = pc.random_permutations(8, 5, rng=1)
    for west, south in (
        ([(0, 1), (3, 2), (4, 5)], [(1, 2), (4, 3), (5, 4)]),
        ([(1, 0), (2, 3), (5, 4)], [(2, 1), (3, 4), (0, 1)]),
        ([(0, 1), (1, 2), (3, 2), (3, 4)], [(4, 5)]),
    ):
        poset = pc.DoublePoset(6, west, south)
        assert lane_bits(poset, 8)
        expected = [len(naive.maps(6, west, south, perm)) for perm in perms]
        assert pc.count_many(perms, poset, method="lanes").tolist() == expected


@pytest.mark.parametrize("target", [2, 3, 4, 5, "2413", "25314", pc.CornerTree("SE(NE(NW))")])
def test_auto_takes_it_for_many_short_rows_and_not_for_one_long_one(target):
    target = target if isinstance(target, int) else read_motif(target)
    for n in (20, 100):
        assert isinstance(plan(Job(target, n, 10_000, 2)).driver, SideBySide)
    assert not isinstance(plan(Job(target, 2000, 1, 2)).driver, SideBySide)


@pytest.mark.parametrize("n", [9, MAX_POINTS + 1])
def test_it_takes_multiples_and_products_of_large_trees_at_any_n(n):
    rising = [np.arange(n)]
    doubled = pc.PatternSum({"123456": 2})
    assert pc.count_many(rising, doubled, method="lanes").tolist() == [2 * math.comb(n, 6)]
    edges = [(0, 1), (1, 2), (3, 4), (4, 5)]
    two_chains = pc.DoublePoset(6, edges, edges)
    assert pc.count_many(rising, two_chains, method="lanes").tolist() == [math.comb(n, 3) ** 2]


def test_what_it_cannot_count_says_why():
    with pytest.raises(ValueError, match=r"more than 5 points; use method='auto'"):
        pc.count("123456", "246135", method="lanes")
