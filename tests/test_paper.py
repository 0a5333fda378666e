"""The results of Diehl and Verri, computed."""

import functools
import itertools

import numpy as np
import pytest

import permcount as pc
from tests import naive

THREE = [pc.Tree53(text) for text in ("NW(NW), SW", "NW(NW, SW)", "NW(NW(SW))")]


EIGHT = ["12435", "12453", "13245", "13254", "13425", "14235", "14325", "14352"]


@functools.cache
def trees(k):
    return [tree for size in range(1, k + 1) for tree in pc.corner_trees(size)]


def images(motifs):
    posets = [m if isinstance(m, pc.DoublePoset) else m.to_poset() for m in motifs]
    return [q for p in posets for q in (p, p.reverse(), p.complement(), p.reverse().complement())]


def with_any_leaf():
    west, south = pc.DoublePoset.from_permutation("3214").hasse()
    return images(
        pc.DoublePoset(5, [*west, (v, 4)[::east]], [*south, (v, 4)[::north]])
        for v, east, north in itertools.product(range(4), (1, -1), (1, -1))
    )


@pytest.mark.parametrize(
    ("classes", "sizes"),
    [
        (pc.corner_trees, [0, 1, 4, 26, 188, 1499, 12628, 111064]),
        (pc.sn_polytrees, [0, 1, 2, 10, 52, 331, 2272, 17016]),
        (pc.tree53s, [0, 0, 0, 1, 3, 8, 21, 55, 143]),
        (pc.double_posets, [1, 1, 5, 65, 2098]),
    ],
)
def test_class_counts(classes, sizes):
    for k, size in enumerate(sizes):
        found = classes(k)
        assert len(found) == len(set(found)) == size
        assert all(motif.size == k for motif in found)


def test_level_4():
    assert pc.rank(trees(4), level=4) == 23
    assert pc.rank(trees(4)) == 32
    assert pc.rank([*trees(4), "3214"], level=4) == 24
    with pytest.raises(ValueError, match="outside the span"):
        pc.express("3214", trees(4))


def test_level_5():
    steps = ([], THREE, pc.tree53s(5), images(THREE), with_any_leaf(), images(THREE) + EIGHT)
    assert [pc.rank(trees(5) + more, level=5) for more in steps] == [100, 103, 103, 112, 116, 120]
    assert [pc.rank([*trees(5), "3214", *more]) for more in steps] == [133, 136, 136, 145, 149, 153]


def test_the_intersections_with_level_5_need_3214():
    level = pc.patterns(5)

    def intersection(motifs):
        return pc.rank(motifs) + 120 - pc.rank(motifs + level)

    assert [intersection(trees(5) + more) for more in ([], images(THREE))] == [99, 111]
    assert [intersection([*trees(5), "3214", *more]) for more in ([], images(THREE))] == [100, 112]


@pytest.mark.slow
def test_level_6():
    assert pc.rank(trees(6), level=6) == 463
    assert pc.rank(trees(6)) == 595


def test_the_papers_basis_gives_the_5_profile():
    motifs = [*(t for k in range(1, 6) for t in pc.sn_polytrees(k)), "3214", *images(THREE), *EIGHT]
    perm = naive.random_perm(14)
    methods = ["corner"] * (len(motifs) - 21) + ["blocks"] * 13 + ["brute"] * 8
    counts = np.array(
        [pc.count(perm, m, method=how) for m, how in zip(motifs, methods, strict=True)], object
    )
    sums = [pc.expand(motif) for motif in motifs]
    assembled = [counts.dot(pc.express(pattern, sums)) for pattern in pc.patterns(5)]
    assert assembled == naive.profile(perm, 5)


@pytest.mark.parametrize("extra", [images(THREE), with_any_leaf()], ids=["112", "116"])
def test_blocks_counts_the_whole_span(extra):
    rng, perm = np.random.default_rng(0), naive.random_perm(18)
    motifs = [*extra, "3214", *pc.sn_polytrees(5)[::30]]
    total = sum(int(rng.integers(1, 99)) * pc.expand(motif) for motif in motifs) / 7
    assert pc.explain(10**6, total, method="blocks").method == "blocks"
    for motif in (total, *extra):
        assert pc.count(perm, motif, method="blocks") == naive.count_sum(perm, pc.expand(motif))


def test_a_method_says_when_a_sum_lies_outside():
    with pytest.raises(ValueError, match=r"outside the span.*'pairs'"):
        pc.count("25314", "25314", method="cycles")


def test_worked_expansions():
    assert pc.expand(pc.CornerTree("NE")) == {"12": 1}
    assert pc.expand(pc.CornerTree("NE, NE")) == {"12": 1, "123": 2, "132": 2}
    without = {
        "132": 1,
        "1243": 2,
        "1342": 1,
        "1423": 1,
        "2143": 2,
        "2413": 1,
        "3142": 1,
        "3412": 1,
    }
    assert pc.expand(pc.CornerTree("NW(SW), SW")) == without
    assert pc.expand(pc.Tree53("NW(SW), SW")) == {
        p + str(len(p) + 1): c for p, c in without.items()
    }


def test_the_corrected_identity():
    def combination(last):
        terms = zip((1, 1, -2, -2, -2), ("NE, NE", "NW, NW", "SW(SW)", "NW(NW)", last), strict=True)
        return sum(c * pc.expand(pc.CornerTree(text)) for c, text in terms)

    assert combination("NW(SW)") == {"12": 1, "21": 1}
    assert combination("SW(NW)") != {"12": 1, "21": 1}


@pytest.mark.parametrize("seed", range(24))
def test_homomorphisms_from_embeddings(seed):
    rng = np.random.default_rng(seed)
    size = seed % 6
    d = pc.DoublePoset(size, *naive.random_orders(size, rng, 0.8 if size == 5 else 0.4))
    e = pc.DoublePoset(5, *naive.random_orders(5, rng, 0.7))
    phi = pc.hom_to_embeddings(d)
    through = sum(c * pc.count_morphisms(image, e, "embedding") for image, c in phi.items())
    assert through == naive.morphisms(d, e, "hom")
    for image in itertools.islice(phi, 0, None, len(phi) // 3 + 1):
        assert phi[image] * naive.morphisms(image, image, "iso") == naive.morphisms(d, image, "epi")


@pytest.mark.parametrize("seed", range(20))
def test_expand_is_equivariant(seed):
    poset = pc.DoublePoset(5, *naive.random_orders(5, np.random.default_rng(seed)))
    total = pc.expand(poset)
    for move in ("swap", "reverse") * 4 + ("complement",):
        poset, total = getattr(poset, move)(), getattr(total, move)()
        assert pc.expand(poset) == total


def test_h_completes_the_rank():
    h = pc.DoublePoset(5, [(0, 1), (1, 2), (3, 0), (4, 0)], [(1, 0), (0, 2), (3, 1), (4, 1)])
    known = [*trees(5), "3214", *with_any_leaf()]
    assert (pc.rank(known), pc.rank(known + images([h]))) == (149, 153)
