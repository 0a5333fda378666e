"""Ranks and linear relations."""

from fractions import Fraction

import pytest

import permcount as pc
from permcount.algebra import spans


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


@pytest.mark.parametrize("motif", ["21", pc.CornerTree("NE"), pc.PatternSum({"12": 1})])
def test_one_motif_is_no_list_of_them(motif):
    with pytest.raises(TypeError, match="a list of motifs"):
        pc.rank(motif)


def test_coefficients_that_vanish_modulo_the_prime():
    prime = spans._PRIME
    motifs = [pc.PatternSum({"21": prime}), pc.PatternSum({"12": -(10**30)}), "21"]
    assert pc.express(pc.PatternSum({"21": 1}), motifs[:2]) == [Fraction(1, prime), 0]
    with pytest.raises(ValueError, match="has dimension 2"):
        pc.express("132", motifs)


def test_at_a_level_only_the_patterns_of_that_size_must_agree():
    trees = pc.corner_trees(3)
    with pytest.raises(ValueError, match="outside the span"):
        pc.express("132", trees)
    found = pc.express("132", trees, level=3)
    total = sum(c * pc.expand(tree) for c, tree in zip(found, trees, strict=True))
    assert {name: c for name, c in total.items() if len(name) == 3} == {"132": 1}
    assert total.keys() > {"132"}
    with pytest.warns(UserWarning, match="no pattern of 5 points"):
        assert pc.express("132", trees, level=5) == [0] * len(trees)
    with pytest.raises(ValueError, match="at level 4, which has dimension 23"):
        pc.express("2413", pc.corner_trees(4), level=4)
    with pytest.raises(ValueError, match="level must be at least 0"):
        pc.express("132", trees, level=-1)
