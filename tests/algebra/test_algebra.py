from fractions import Fraction

import numpy as np
import pytest

import permcount as pc
from tests import naive


@pytest.mark.parametrize("seed", range(40))
def test_morphisms_of_every_kind(seed):
    rng = np.random.default_rng(seed)
    d, e = (
        pc.DoublePoset(k, *naive.random_orders(k, rng, p))
        for k, p in ((seed % 5, 0.25), (seed // 8, 0.6))
    )
    for kind in ("hom", "mono", "epi", "embedding", "iso"):
        assert pc.count_morphisms(d, e, kind) == naive.morphisms(d, e, kind)
        assert pc.count_morphisms(d, d, kind=kind) == naive.morphisms(d, d, kind)


def test_morphisms_of_twelve_unrelated_vertices():
    free = pc.DoublePoset(12)
    assert pc.count_morphisms(free, free, "iso") == 479_001_600
    assert pc.count_morphisms(free, pc.DoublePoset(100)) == 100**12


def test_pattern_sum_arithmetic():
    total = pc.PatternSum({"21": 1, (5, 0): Fraction(1, 2), "1 3 4 2": 2, "12": 0})
    assert list(total.items()) == [("21", Fraction(3, 2)), ("1342", 2)]
    assert np.int64(2) * total == total * 2 == total + total == {"21": 3, "1342": 4}
    assert type((2 * total)["21"]) is int
    assert total - total == pc.PatternSum({}) == 0 * total
    assert str(total - total) == "0"
    assert total.swap() == {"21": Fraction(3, 2), "1423": 2}
    assert "12" not in total
    for inexact in (lambda: total * 0.5, lambda: pc.PatternSum({"12": 0.5})):
        with pytest.raises(TypeError, match="exact"):
            inexact()


def test_counts_of_sums_are_exact():
    perm = naive.random_perm(12)
    for terms in (
        {},
        {"": -3},
        {"": 2, "1": Fraction(1, 7), "231": -5},
        {"12": 10**30, "2413": -(10**31)},
        {"21": -1, "25314": Fraction(1, 3), "2461357": 2, "1234567": 5},
    ):
        for method in ("auto", "brute", "pinned"):
            got = pc.count(perm, pc.PatternSum(terms), method=method)
            assert got == naive.count_sum(perm, terms)
            assert type(got) is (int if got.denominator == 1 else Fraction)


def test_express_and_rank_with_fractions_and_repeats():
    motifs = [pc.PatternSum({"12": "2/3"}), pc.CornerTree("NE"), pc.CornerTree("SW"), "21", "21"]
    assert pc.express(pc.PatternSum({"12": "1/5", "21": -1}), motifs) == [
        Fraction(3, 10),
        0,
        0,
        -1,
        0,
    ]
    assert pc.express(pc.PatternSum({}), []) == []
    assert [pc.rank(motifs), pc.rank(motifs, level=3), pc.rank([])] == [2, 0, 0]
    nearly = [pc.PatternSum({"12": 10**20, "21": 10**20 + i}) for i in (0, 1)]
    assert pc.rank(nearly) == 2


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pc.expand(pc.DoublePoset(10)), "limit is 9 vertices"),
        (lambda: pc.rank([pc.DoublePoset(40)]), "limit is 9 vertices"),
        (lambda: pc.rank(pc.sn_polytrees(7)), "limit of 10,000,000"),
        (lambda: pc.hom_to_embeddings(pc.DoublePoset(6)), "limit is 5 vertices"),
        (lambda: pc.count_morphisms(pc.DoublePoset(13), "12"), "limit is 12 vertices"),
        (lambda: pc.count_morphisms(pc.DoublePoset(9), pc.DoublePoset(300), "mono"), "steps"),
        (lambda: pc.count_morphisms("1", "1", "auto"), "'hom', 'mono'"),
        (lambda: pc.double_posets(6), "0 to 5"),
        (lambda: pc.corner_trees(9), "0 to 8"),
        (lambda: pc.sn_polytrees(9), "0 to 8"),
        (lambda: pc.tree53s(15), "0 to 14"),
    ],
)
def test_limits(call, message):
    with pytest.raises(ValueError, match=message):
        call()
