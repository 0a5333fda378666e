"""`count_by_point` and `profile_by_point`."""

import itertools
import math
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

import permcount as pc
from tests import naive


@pytest.mark.parametrize("k", range(7))
def test_the_profile_of_every_small_permutation(k):
    for perm in itertools.chain(*map(naive.all_perms, range(5)), [naive.random_perm(9)]):
        counts = pc.profile_by_point(perm, k)
        assert (counts.shape, counts.dtype) == ((len(perm), math.factorial(k)), np.int64)
        assert counts.tolist() == naive.profile_by_point(perm, k)


@pytest.mark.parametrize(("k", "n"), [(3, 5000), (4, 3000), (5, 1500), (6, 50), (8, 12)])
def test_each_column_adds_up_to_k_times_the_count(k, n):
    perm = naive.random_perm(n)
    assert np.array_equal(pc.profile_by_point(perm, k).sum(axis=0), k * pc.profile(perm, k).counts)


@pytest.mark.parametrize("pattern", ["1", "21", "231", "1342", "25314", "135246"])
def test_the_roles_add_up(pattern):
    perm = naive.random_perm(70)
    roles = [pc.count_by_point(perm, pattern, role=role) for role in range(len(pattern))]
    assert {int(counts.sum()) for counts in roles} == {pc.count(perm, pattern)}
    assert np.array_equal(sum(roles), pc.count_by_point(perm, pattern))


@pytest.mark.parametrize(
    "motif",
    [
        pc.CornerTree("NE, NE"),
        pc.CornerTree("SE(NE, NW)").to_polytree(),
        pc.Tree53("NW"),
        pc.DoublePoset(3),
        pc.PatternSum({"": 5, "21": Fraction(1, 3), "2413": -2}),
        pc.PatternSum({"132": 1, "135246": -1}),
    ],
)
@pytest.mark.parametrize("n", [1, 8, 150])
def test_any_motif_agrees_with_deleting(motif, n):
    perm = naive.random_perm(n)
    counts = pc.count_by_point(perm, motif)
    for x in (0, n // 2):
        assert counts[x] == pc.count(perm, motif) - pc.count(np.delete(perm, x), motif)


def test_the_vertices_of_a_tree53_keep_their_numbers():
    tree, perm = pc.Tree53("NW, SW"), naive.random_perm(12)
    maps = naive.maps(tree.size, *tree.to_poset().hasse(), perm)
    for role in range(tree.size):
        assert pc.count_by_point(perm, tree, role=role).tolist() == naive.credited(maps, 12, role)


def test_equal_trees_keep_their_own_numbers():
    one, other = pc.CornerTree("NE, SW"), pc.CornerTree("SW, NE")
    assert one == other
    assert pc.count_by_point("123", one, role=1).tolist() == [0, 0, 1]
    assert pc.count_by_point("123", other, role=1).tolist() == [1, 0, 0]


def test_values_are_read_by_their_order_and_left_alone():
    values = np.array([0.5, -1.0, 7.0, 2.0])
    assert pc.count_by_point(values, "21").tolist() == [1, 1, 1, 1]
    assert values.tolist() == [0.5, -1.0, 7.0, 2.0]


def test_an_empty_motif_counts_nothing_but_the_values_are_checked():
    assert pc.count_by_point("213", "").tolist() == [0, 0, 0]
    assert pc.count_by_point("213", pc.PatternSum({"": "1/2"})).dtype == object
    assert pc.count_by_point([], "21", role=1).shape == (0,)
    with pytest.raises(ValueError, match="tie"):
        pc.count_by_point([1, 1], "")


@pytest.mark.parametrize(("k", "n"), [(4, 2000), (5, 1500), (6, 40)])
def test_an_executor_gives_the_same_counts(k, n):
    perm = naive.random_perm(n)
    with ThreadPoolExecutor(3) as pool:
        counts = pc.profile_by_point(perm, k, executor=pool)
    assert np.array_equal(counts, pc.profile_by_point(perm, k, workers=1))


@pytest.mark.parametrize(
    ("motif", "role", "error", "message"),
    [
        ("132", 3, ValueError, "role must be from 0 to 2, not 3; roles number the points"),
        ("132", -1, ValueError, "from 0 to 2, not -1"),
        ("132", "max", TypeError, "role must be an integer"),
        ("132", True, TypeError, "role must be an integer"),
        (pc.vincular("1-23"), 3, ValueError, "from 0 to 2"),
        (pc.PatternSum({"21": 1, "132": 1}), 2, ValueError, "the sum's smallest pattern"),
        ("", 0, ValueError, "no roles; leave out role"),
        (["12", "21"], None, ValueError, "profile_by_point"),
    ],
)
def test_an_unknown_role_or_a_list_is_refused(motif, role, error, message):
    with pytest.raises(error, match=message):
        pc.count_by_point("25314", motif, role=role)


@pytest.mark.parametrize("role", [None, 1])
def test_the_guard(role):
    with pytest.raises(ValueError, match=r"would take about .*max_seconds=None"):
        pc.count_by_point(range(50_000), "2461357", role=role)
