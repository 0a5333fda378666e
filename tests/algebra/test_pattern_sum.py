"""Exact arithmetic on sums of patterns."""

import operator
import warnings
from fractions import Fraction

import numpy as np
import pytest
import sympy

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


def test_a_number_is_a_multiple_of_the_empty_pattern():
    total = pc.PatternSum({"21": 1})
    assert total + 1 == 1 + total == np.int64(1) + total == {"": 1, "21": 1}
    assert total - Fraction(1, 2) == total - sympy.Rational(1, 2) == {"": Fraction(-1, 2), "21": 1}
    assert total - "1/2" == total - Fraction(1, 2)
    assert 3 - total == Fraction(3) - total == {"": 3, "21": -1}
    assert sum([total, total]) == total + 0 + total == 2 * total
    assert pc.count("321", total + 4) == 7


@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul])
@pytest.mark.parametrize(
    ("other", "message"),
    [
        (0.5, "must be exact"),
        (pc.vincular("1-32"), "no finite sum of classical patterns"),
        (pc.CornerTree("NE"), "not CornerTree; .*expand"),
        (None, "NoneType"),
    ],
    ids=repr,
)
def test_other_operands_are_refused(operation, other, message):
    total = pc.PatternSum({"21": 1})
    for operands in ((total, other), (other, total)):
        with pytest.raises(TypeError, match=message):
            operation(*operands)


def test_text_is_never_taken_for_a_pattern():
    total = pc.PatternSum({"21": 1})
    with pytest.warns(UserWarning, match=r"read as a number.*PatternSum\({'12': 1}\)"):
        assert total * "12" == {"21": 12}
    with warnings.catch_warnings(action="error"):
        assert (total * "13", total * "10", total / "12") == (13 * total, 10 * total, total / 12)
    with pytest.raises(TypeError, match="could be a number or a pattern"):
        total + "12"


@pytest.mark.parametrize(
    ("power", "error", "message"),
    [
        (-1, ValueError, "at least 0, not -1; one over a count"),
        (0.5, TypeError, "must be an integer"),
        (Fraction(1, 2), TypeError, "must be an integer"),
        (pc.PatternSum({"1": 1}), TypeError, "must be an integer"),
    ],
)
def test_only_whole_powers_are_sums(power, error, message):
    with pytest.raises(error, match=message):
        pc.PatternSum({"21": 1}) ** power
