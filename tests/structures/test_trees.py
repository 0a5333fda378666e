import copy
import pickle

import numpy as np
import pytest

import permcount as pc
from tests import naive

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


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("XX", 1),
        ("NE NW", 4),
        ("NE,", 4),
        ("NE(SW", 6),
        ("NE)", 3),
        ("(NE)", 1),
        ("NE(SW,)", 7),
        ("NE,,SW", 4),
        ("NE(SW)(SW)", 7),
        ("NENW", 1),
        ("NE(,SW)", 4),
    ],
)
def test_malformed_text_names_the_column(text, column):
    with pytest.raises(ValueError, match=f"column {column}:"):
        pc.CornerTree(text)


def test_malformed_and_oversized_trees():
    with pytest.raises(ValueError, match="child 0 of vertex 1 has 'N'"):
        pc.CornerTree([("NE", [("N", [])])])
    with pytest.raises(ValueError, match="pair"):
        pc.CornerTree(("NE", ()))
    with pytest.raises(TypeError, match="not int"):
        pc.CornerTree(3)
    loop = []
    loop.append(("NE", loop))
    for tree in ("SW(" * 10**6 + ")" * 10**6, naive.chain("SW", 10**5), loop, "SW," * 999 + "SW"):
        for kind in (pc.CornerTree, pc.Tree53):
            with pytest.raises(ValueError, match="at most 1,000 vertices"):
                kind(tree)


@pytest.mark.parametrize("text", ["", "SW", "NE", "NW, NW", "NW(NW(NW))", "NW, SW(NW)", "NW(SE)"])
def test_trees_outside_the_family(text):
    with pytest.raises(ValueError, match="outside Tree_5/3"):
        pc.Tree53(text)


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


def test_swap_stays_in_the_family_and_swaps_the_poset():
    assert pc.Tree53("NW").to_poset() == pc.DoublePoset.from_permutation("213")
    for tree in (tree for k in range(3, 8) for tree in pc.tree53s(k)):
        assert tree.swap().to_poset() == tree.to_poset().swap()
        assert tree.swap().swap() == tree
        assert tree.to_poset().is_tree
        assert not tree.to_poset().is_twin
