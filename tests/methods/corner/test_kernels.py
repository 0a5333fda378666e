"""The methods "corner" and "west"."""

import math

import numpy as np
import pytest

import permcount as pc
from permcount.methods.corner import kernel
from tests import naive

EDGES = [1, 2, 7, 8, 9, 63, 64, 65, 127, 128, 129, 511, 512, 513]


def test_reference_values():
    assert pc.count_by_root("34251", pc.CornerTree("NW")).tolist() == [0, 0, 2, 0, 4]
    assert pc.count_by_root("34251", pc.CornerTree("NW"), method="west").tolist() == [0, 0, 2, 0, 4]
    assert pc.count_by_root("231546", pc.CornerTree("SE(NE, NW)")).tolist() == [6, 6, 0, 1, 0, 0]


@pytest.mark.parametrize("n", range(7))
def test_every_small_permutation(n):
    perms, rng = naive.all_perms(n), np.random.default_rng(n)
    for size in range(1, 7):
        for method, labels in (
            ("corner", naive.LABELS),
            ("lanes", naive.LABELS),
            ("west", ("NW", "SW")),
            ("brute", naive.LABELS),
        ):
            tree = naive.random_tree(size, rng, labels)
            expected = [naive.by_root(perm, tree).sum() for perm in perms]
            assert pc.count_many(perms, pc.CornerTree(tree), method=method).tolist() == expected


@pytest.mark.parametrize("n", EDGES)
def test_vector_and_tile_edges(n):
    rng, perm = np.random.default_rng(n), naive.random_perm(n)
    for method, labels in (("corner", naive.LABELS), ("west", ("NW", "SW"))):
        nested = naive.random_tree(7, rng, labels)
        tree, expected = pc.CornerTree(nested), naive.by_root(perm, nested)
        assert pc.count_by_root(perm, tree, method=method).tolist() == expected.tolist()
        assert pc.count(perm, tree, method=method) == expected.sum()


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize(("method", "labels"), [("corner", naive.LABELS), ("west", ("NW", "SW"))])
def test_forty_vertices(method, labels, workers):
    nested, perm = naive.random_tree(40, np.random.default_rng(1), labels), naive.random_perm(150)
    tree, expected = pc.CornerTree(nested), naive.by_root(perm, nested)
    assert expected.sum() > 2**150
    assert pc.count(perm, tree, method=method, workers=workers) == expected.sum()
    assert (
        pc.count_by_root(perm, tree, method=method, workers=workers).tolist() == expected.tolist()
    )
    assert pc.count_many([perm, perm[:0]], tree, method=method).tolist() == [expected.sum(), 0]


@pytest.mark.parametrize("method", ["corner", "west"])
@pytest.mark.parametrize(
    "n", [1448, 1449, 1625, 1626, 6208, 6209, 7131, 7132, 55108, 55110, 65535, 65537]
)
def test_closed_forms_where_the_width_switches(n, method):
    for leaves in range(1, 11):
        star, path = pc.CornerTree([("SW", [])] * leaves), pc.CornerTree(naive.chain("NW", leaves))
        powers = np.arange(n).astype(object) ** leaves
        assert pc.count(range(n), star, method=method) == powers.sum()
        assert pc.count(range(n, 0, -1), path, method=method) == math.comb(n, leaves + 1)
        by_root = pc.count_by_root(range(n), star, method=method)
        assert (by_root == powers).all()
        assert by_root.dtype == (np.int64 if powers[-1] < 2**63 else object)


@pytest.mark.parametrize("workers", [1, 2, 5])
def test_threads_share_one_large_permutation(workers):
    large = naive.Inflation.mixed(300_001, 5)
    for text in ("NW", "SE(NE(NW(SW)))", "NE(SE), SW(SE)", "NE, NW, SE, SW"):
        tree = pc.CornerTree(text)
        expected = large.count_sum(pc.expand(tree))
        assert pc.count(large.perm, tree, workers=workers) == expected
        assert pc.count_by_root(large.perm, tree, workers=workers).astype(object).sum() == expected


def test_the_largest_tree_and_no_new_compilation():
    pc.count("123", pc.CornerTree("NE"), method="corner")
    compiled = len(kernel.run_program.signatures)
    path = pc.CornerTree("NE(" * 998 + "NE" + ")" * 998)
    assert pc.count(range(1030), path, method="corner") == math.comb(1030, 1000)
    assert len(kernel.run_program.signatures) == compiled == 1
