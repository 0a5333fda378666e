"""Exact arithmetic on sums of patterns."""

from fractions import Fraction

import numpy as np
import pytest

import permcount as pc
from tests import naive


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


def test_a_sum_is_built_from_a_mapping():
    with pytest.raises(TypeError, match="from a mapping"):
        pc.PatternSum([("12", 1)])


def test_a_shaded_pattern_is_refused_with_a_way_out():
    with pytest.raises(TypeError, match=r"only classical patterns.*joint_distribution"):
        pc.PatternSum({pc.vincular("132"): 1, pc.vincular("231"): 1})
