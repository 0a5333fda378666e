"""Double posets, corner trees and polytrees."""

import copy
import itertools
import pickle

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


MOTIFS = [
    pc.CornerTree("SE(NE, NW), SW"),
    pc.CornerTree(""),
    pc.CornerTree("NE(" * 998 + "SE" + ")" * 998),
    pc.SNPolytree([(1, 0, "N"), (1, 2, "S")]),
    pc.SNPolytree([]),
    pc.Tree53("SW, NW(SW(SW), NW)"),
    pc.DoublePoset(4, west=[(0, 1), (1, 2)], south=[(3, 0)]),
    pc.PatternSum({"12": "1/2", "10 1 2 3 4 5 6 7 8 9": -3, "": 1}),
]


@pytest.mark.parametrize("motif", MOTIFS, ids=range(len(MOTIFS)))
def test_motifs_are_values(motif):
    for twin in (
        eval(repr(motif), vars(pc)),
        pickle.loads(pickle.dumps(motif)),
        copy.deepcopy(motif),
    ):
        assert twin == motif
        assert hash(twin) == hash(motif)
    assert MOTIFS.count(motif) == 1
    with pytest.raises(AttributeError, match="immutable"):
        motif.size = 1


def test_compile_numbers_vertices_as_written():
    tree = pc.CornerTree("SE(NE, NW), SW")
    tree.compile().parent[:] = 9
    assert [a.tolist() for a in tree.compile()] == [[-1, 0, 1, 1, 0], [-1, 1, 3, 2, 0], [0] * 5]
    assert pc.Tree53("SW, NW(NW(SW))").compile().role.tolist() == [1, 0, 2, 3, 0, 4]
    assert pc.Tree53("NW(SW)").compile().role.tolist() == [1, 3, 0, 4]


def test_equality_is_rooted_isomorphism():
    assert pc.CornerTree("NE(SW, NW), SE") == pc.CornerTree(" SE,NE( NW,SW() )")
    assert pc.CornerTree("NE") != pc.CornerTree("SW")
    assert pc.CornerTree("NE").to_polytree() == pc.CornerTree("SW").to_polytree()


def test_polytree_edges_point_west():
    assert pc.SNPolytree([(0, 1, "N")]).to_corner_tree(0) == pc.CornerTree("NW")
    assert pc.CornerTree("NE, SE").to_polytree().edges == ((1, 0, "S"), (2, 0, "N"))
    with pytest.raises(ValueError, match="cycle 0 - 1 - 2 - 0"):
        pc.SNPolytree([(0, 1, "N"), (1, 2, "N"), (2, 0, "S")])
    with pytest.raises(ValueError, match="edge 0 must be from 0 to 1, not 5"):
        pc.SNPolytree([(0, 5, "N")])
    with pytest.raises(ValueError, match="edge 0 must be"):
        pc.SNPolytree([(0, 1, "E")])
    with pytest.raises(ValueError, match="root vertex must be from 0 to 1"):
        pc.CornerTree("NE").reroot(2)


@pytest.mark.parametrize("seed", range(20))
def test_conversions_keep_the_maps(seed):
    nested, perm = (
        naive.random_tree(1 + seed % 6, np.random.default_rng(seed)),
        naive.random_perm(6, seed),
    )
    tree = pc.CornerTree(nested)
    poset = tree.to_poset()
    assert poset.is_twin_tree
    assert poset.to_polytree().edges == tree.to_polytree().edges
    maps = naive.maps(poset.size, poset.west, poset.south, perm)
    assert len(maps) == naive.by_root(perm, nested).sum()
    for v in range(tree.size):
        assert tree.reroot(v).to_polytree() == tree.to_polytree()
        by_image = np.bincount(np.array([f[v] for f in maps], int), minlength=6)
        assert pc.count_by_root(perm, tree.reroot(v)).tolist() == by_image.tolist()
