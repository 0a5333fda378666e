"""Moments of any order, against distributions and published polynomials."""

import math
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
import sympy

import permcount as pc
from tests import naive

N = sympy.Symbol("n")


def from_distribution(n, motif, order, central):
    law = {c: Fraction(t, math.factorial(n)) for c, t in pc.distribution(n, motif).items()}
    centre = sum(count * chance for count, chance in law.items()) if central else 0
    return sum((count - centre) ** order * chance for count, chance in law.items())


@pytest.mark.parametrize("central", [False, True])
@pytest.mark.parametrize(
    ("motif", "highest"),
    [
        ("", 3),
        (pc.PatternSum({}), 2),
        ("1", 4),
        ("21", 6),
        ("231", 5),
        ("1342", 4),
        ("25314", 2),
        (pc.CornerTree("NE, SE"), 3),
        (pc.PatternSum({"": "1/2", "12": -(2**70), "132": "2/3"}), 4),
    ],
    ids=str,
)
def test_moments_agree_with_the_distribution_at_every_n(motif, highest, central):
    for order in range(highest + 1):
        polynomial = pc.moment(N, motif, order, central=central)
        for n in (0, 1, 2, 3, 4, 7):
            found = pc.moment(n, motif, order, central=central)
            assert found == polynomial.subs(N, n) == from_distribution(n, motif, order, central)
            assert type(found) is (int if found.denominator == 1 else Fraction)


@pytest.mark.parametrize("seed", range(3))
def test_random_sums_agree_with_the_distribution(seed):
    total = pc.PatternSum(naive.random_sum(np.random.default_rng(seed), [1, 2, 3]))
    for order in (3, 4):
        assert pc.moment(9, total, order) == from_distribution(9, total, order, False)


@pytest.mark.slow
def test_the_sixth_moment_agrees_where_all_its_pictures_fit():
    assert pc.moment(18, "132", 6, central=True) == from_distribution(18, "132", 6, True)


def test_a_small_n_allows_a_high_order():
    assert pc.moment(4, "132", 41, central=True) == from_distribution(4, "132", 41, True)


@pytest.mark.parametrize(
    ("pattern", "order", "expected"),
    [
        ("132", 2, (N - 2) * (21 * N**2 + 78 * N + 77) / 21_600),
        ("132", 3, (N - 2) * sympy.Poly([129, 3705, 5355, 8655, 11356], N).as_expr() / 12_700_800),
        ("21", 4, sympy.Poly([100, 328, -127, -997, -372], N).as_expr() / 43_200),
    ],
)
def test_published_central_moments(pattern, order, expected):
    expected *= N * (N - 1)
    assert pc.moment(N, pattern, order, central=True) == expected.expand()
    assert pc.moment(10**30, pattern, order, central=True) == expected.subs(N, 10**30)


def test_n_may_be_an_expression_or_one_of_sympys_integers():
    assert pc.moment(N + 1, "21", 1).expand() == (N * (N + 1) / 4).expand()
    assert pc.moment(sympy.Integer(3), "21", 1) == Fraction(3, 2)


def test_the_mean_of_a_pattern_of_any_size():
    assert pc.moment(101, range(100), 1) == Fraction(101, math.factorial(100))
    assert pc.moment(50, range(100), 5) == 0


def test_sympy_is_not_imported():
    code = "import sys, permcount as pc; pc.moment(5, '21', 1); sys.exit('sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ((5, "21", -1), ValueError, "order must be at least 0"),
        ((5, "21", 1.5), TypeError, "order must be an integer"),
        ((-1, "21", 1), ValueError, "n must be at least 0"),
        (("n", "21", 1), TypeError, "an integer or a SymPy symbol, not str"),
        ((sympy.Rational(1, 2), "21", 1), TypeError, "an integer or a SymPy symbol"),
        ((5, pc.vincular("21"), 2), ValueError, "no finite sum"),
        ((5, ["21", "12"], 2), ValueError, "a list of patterns"),
        ((99, range(17), 2), ValueError, "17 points.* at most 16; the order 1 would fit"),
        ((2, "21", 1001), ValueError, "the order 1000 would fit, or .* distribution"),
    ],
)
def test_errors(arguments, error, message):
    with pytest.raises(error, match=message):
        pc.moment(*arguments)


def test_central_is_a_flag():
    with pytest.raises(TypeError, match="central must be True or False"):
        pc.moment(5, "21", 2, central="no")
