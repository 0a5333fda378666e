import itertools

import numpy as np
import pytest

import permcount as pc
from tests import naive


def relabelled(poset, rng):
    image = rng.permutation(poset.size)
    return pc.DoublePoset(
        poset.size, *([(image[a], image[b]) for a, b in o] for o in poset.hasse())
    )


def crowns(sizes, spare=0):
    """Zigzag cycles under one top, which colour refinement alone cannot tell apart."""
    pairs, first = [], 0
    for size in sizes:
        pairs += [(first + i, first + size + (i + j) % size) for i in range(size) for j in (0, 1)]
        first += 2 * size
    top = first + spare
    return pc.DoublePoset(top + 1, pairs + [(v, top) for v in range(top)])


def test_closure_and_hasse():
    poset = pc.DoublePoset(
        4, west=[(0, 1), (1, 2), (0, 2), (0, 1)], south=np.array([[3, 2], [2, 0]])
    )
    assert poset.west == {(0, 1), (1, 2), (0, 2)}
    assert poset.south == {(3, 2), (2, 0), (3, 0)}
    assert poset.hasse() == (((0, 1), (1, 2)), ((2, 0), (3, 2)))


def test_twin_and_tree_classes():
    diamond = [(0, 1), (0, 2), (1, 3), (2, 3)]
    assert pc.DoublePoset(4, diamond, diamond).is_twin
    assert not pc.DoublePoset(4, diamond, diamond).is_tree
    assert [sum(p.is_twin_tree for p in pc.double_posets(k)) for k in range(1, 5)] == [1, 2, 10, 52]
    for perm in naive.all_perms(4):
        poset = pc.DoublePoset.from_permutation(perm)
        assert poset.is_tree
        assert poset.is_twin == (naive.name(perm) in ("1234", "4321"))


def test_symmetries_act_on_permutations():
    perm = np.array([1, 3, 4, 0, 2])
    poset = relabelled(pc.DoublePoset.from_permutation(perm), np.random.default_rng(0))
    assert (poset.to_permutation() == perm).all()
    assert (poset.swap().to_permutation() == np.argsort(perm)).all()
    assert (poset.reverse().to_permutation() == perm[::-1]).all()
    assert (poset.complement().to_permutation() == 4 - perm).all()
    assert poset.swap().reverse().swap() == poset.complement()


def test_equality_is_isomorphism():
    rng = np.random.default_rng(0)
    posets = [pc.DoublePoset(3, *naive.random_orders(3, rng)) for _ in range(25)]
    for d, e in itertools.combinations(posets, 2):
        assert (d == e) == (naive.morphisms(d, e, "iso") > 0)
    for size in range(1, 30):
        poset = pc.DoublePoset(size, *naive.random_orders(size, rng, 1.5 / size))
        assert len({poset, relabelled(poset, rng)}) == 1


def test_symmetric_posets_compare_without_a_factorial_search():
    rng = np.random.default_rng(0)
    matching = pc.DoublePoset(60, [(i, i + 30) for i in range(30)])
    for poset in (pc.DoublePoset(12), pc.DoublePoset(1000), matching, crowns([3, 3, 6], 20)):
        assert len({poset, relabelled(poset, rng)}) == 1
    assert crowns([3, 3], 20) != crowns([6], 20)


@pytest.mark.parametrize(
    ("build", "error", "message"),
    [
        (
            lambda: pc.DoublePoset(3, [(0, 1), (1, 2), (2, 0)]),
            ValueError,
            r"west has the cycle \d < \d < \d < \d",
        ),
        (lambda: pc.DoublePoset(3, south=[(1, 1)]), ValueError, "south has the cycle 1 < 1"),
        (
            lambda: pc.DoublePoset(3, [(0, 3)]),
            ValueError,
            "pair 0 of west must be from 0 to 2, not 3",
        ),
        (lambda: pc.DoublePoset(3, [(0, -1)]), ValueError, "not -1"),
        (lambda: pc.DoublePoset(3, [(0, 1, 2)]), ValueError, "3 vertices"),
        (lambda: pc.DoublePoset(3, [(0, 1.0)]), TypeError, "integer"),
        (lambda: pc.DoublePoset(3, (0, 1)), TypeError, "pair"),
        (lambda: pc.DoublePoset(10**9), ValueError, "1,000"),
        (
            lambda: pc.DoublePoset(2, [(0, 1)]).to_permutation(),
            ValueError,
            "south order is not total",
        ),
        (lambda: pc.DoublePoset(2).to_polytree(), ValueError, "not trees"),
        (lambda: pc.Tree53("NW").to_poset().to_polytree(), ValueError, "different graphs"),
    ],
)
def test_bad_input(build, error, message):
    with pytest.raises(error, match=message):
        build()
