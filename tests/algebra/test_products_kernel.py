"""Products of sums, against every covered permutation and against their counts."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

import permcount as pc
from permcount.algebra import overlaps, products
from permcount.algebra.pattern_sum import terms_of
from tests import naive

SMALL = [name for k in range(4) for name in pc.patterns(k)]


def single(pattern):
    return pc.PatternSum({pattern if isinstance(pattern, str) else tuple(pattern): 1})


def occurrences(perm, pattern):
    subsets = itertools.combinations(range(len(perm)), len(pattern))
    return [xs for xs in subsets if naive.std([perm[x] for x in xs]) == pattern]


def test_known_products():
    assert str(single("1") * single("21")) == "2·21 + 132 + 213 + 2·231 + 2·312 + 3·321"
    mixed = single("12") * single("21")
    assert (len(mixed), sum(mixed.values())) == (24, 44)


def test_every_pair_of_small_patterns():
    pairs = [(a, b) for a, b in itertools.product(SMALL, repeat=2) if len(a + b) < 6]
    for a, b in [*pairs, ("231", "132")]:
        assert single(a) * single(b) == naive.product({a: 1}, {b: 1}), (a, b)


@pytest.mark.parametrize("scale", [1, 2**27, -(2**58), 2**62, Fraction(3**90, 7)])
def test_sums_with_signs_and_large_coefficients(scale):
    rng = np.random.default_rng(1)
    a = {name: c * scale + 1 for name, c in naive.random_sum(rng, [0, 2, 3]).items()}
    b = naive.random_sum(rng, [0, 1, 2], largest=2**31)
    found, expected = pc.PatternSum(a) * pc.PatternSum(b), pc.PatternSum(naive.product(a, b))
    assert repr(found) == repr(expected)  # so the order and the types agree too
    assert hash(found) == hash(expected)


@pytest.mark.parametrize("value", [2**63 - 1, 2**63, -(2**63), -(2**63) - 1, 2**64, 2**88, 2**89])
def test_coefficients_at_the_ends_of_the_moduli(value):
    assert pc.PatternSum({"21": value}) * single("") == {"21": value}


def test_terms_that_cancel_are_left_out():
    point, nothing = single("1"), pc.PatternSum({})
    assert point * (point - 1) == {"12": 2, "21": 2}
    assert point * nothing == nothing * point == {}


@pytest.mark.parametrize("seed", range(4))
def test_counting_respects_products(seed):
    rng = np.random.default_rng(seed)
    a, b = (naive.random_sum(rng, rng.choice(5, 2)) for _ in range(2))
    found = pc.PatternSum(a) * pc.PatternSum(b)
    for perm in (naive.random_perm(n, seed) for n in (0, 3, 8, 11)):
        assert naive.count_sum(perm, found) == naive.count_sum(perm, a) * naive.count_sum(perm, b)


@pytest.mark.parametrize(("k", "other"), [(5, 5), (14, 2), (15, 2), (16, 1), (33, 1), (65, 1)])
def test_long_patterns_whose_keys_take_several_words(k, other):
    """Each term is checked by the covers that it has. Their total is the number of pictures."""
    a, b = tuple(naive.random_perm(k)), tuple(naive.random_perm(other, 1))
    found = single(a) * single(b)
    terms = terms_of(found)
    assert list(terms) == sorted(terms, key=lambda perm: (len(perm), perm))
    for perm in list(terms)[:: len(terms) // 12]:
        ours, theirs = (occurrences(perm, pattern) for pattern in (a, b))
        assert terms[perm] == sum(len({*xs, *ys}) == len(perm) for xs in ours for ys in theirs)
    disjoint = sum(value for perm, value in terms.items() if len(perm) == k + other)
    assert disjoint == math.comb(k + other, k) ** 2


def test_the_cuts_between_tasks_change_nothing(monkeypatch):
    rng = np.random.default_rng(2)
    a, b = (pc.PatternSum(naive.random_sum(rng, [2, 3, 4], terms=5)) for _ in range(2))
    expected = a * b
    monkeypatch.setattr(products, "TASK_SECONDS", 1e-6)
    monkeypatch.setattr(overlaps, "_SUBSETS_A_TASK", 7)
    assert a * b == b * a == expected
