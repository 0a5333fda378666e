"""Powers and lifts, and the guards of those and of products."""

import itertools
import math
import re
from fractions import Fraction

import numpy as np
import pytest

import permcount as pc
from permcount.algebra import multiplying, products
from permcount.algebra.outlines import outline_of
from permcount.algebra.pattern_sum import terms_of
from permcount.algebra.terms import as_arrays
from permcount.base import machine
from permcount.execution import progress
from permcount.execution.runner import INLINE
from tests import naive

INVERSIONS = pc.PatternSum({"21": 1})


def density(perm, total):
    return sum(
        Fraction(naive.count_sum(perm, {name: c}), math.comb(len(perm), len(name)))
        for name, c in total.items()
    )


@pytest.mark.parametrize(
    "terms", [{}, {"": -2}, {"21": 1}, {"": 1, "1": Fraction(-1, 3), "12": 2**40}]
)
@pytest.mark.parametrize("power", [0, 1, 2, np.int64(3)])
def test_counting_respects_powers(terms, power):
    found = pc.PatternSum(terms) ** power
    for perm in map(naive.random_perm, (0, 2, 7, 9)):
        assert naive.count_sum(perm, found) == naive.count_sum(perm, terms) ** int(power)


def test_the_powers_of_a_point_have_stirling_numbers():
    expected = {k: math.factorial(k) * c for k, c in enumerate([0, 1, 15, 25, 10, 1])}
    found = pc.PatternSum({"1": 1}) ** 5
    assert found == {name: expected[k] for k in range(1, 6) for name in pc.patterns(k)}


@pytest.mark.parametrize("sizes", [[], [0], [3], [0, 1, 2], [2, 4], [0, 4]], ids=str)
def test_a_lift_has_the_density_of_the_sum_in_each_pattern(sizes):
    terms = naive.random_sum(np.random.default_rng(len(sizes)), sizes)
    total = pc.PatternSum(terms) * Fraction(2**70, 3)
    for k in range(max(sizes, default=0), 6):
        expected = {perm: density(perm, total) for perm in itertools.permutations(range(k))}
        assert repr(total.lift(k)) == repr(pc.PatternSum(expected))


def test_a_long_pattern_lifts_without_listing_all_of_its_size():
    pattern = tuple(naive.random_perm(40).tolist())
    lifted = pc.PatternSum({pattern: 1}).lift(41)
    assert (len(lifted), sum(lifted.values())) == (40**2 + 1, 41)


def test_a_sum_is_not_lifted_down():
    with pytest.raises(ValueError, match=r"size, 2, not 1: .*smaller patterns"):
        INVERSIONS.lift(1)


@pytest.mark.parametrize(
    ("job", "size", "advice"),
    [
        (INVERSIONS.__pow__, 10**6, r"the power (\d+) would fit"),
        (INVERSIONS.lift, 10, r"k = (\d+) would fit"),
        (lambda k: pc.PatternSum({range(k): 1}) * pc.PatternSum({range(k): 2}), 300, r"to (\d+) p"),
        (lambda order: pc.moment(100, "21", order), 10, r"the order (\d+) would fit"),
    ],
    ids=["power", "lift", "product", "moment"],
)
def test_a_refusal_comes_first_and_names_the_most_that_fits(job, size, advice, monkeypatch):
    monkeypatch.setattr(machine, "memory", lambda: 4e7)
    with monkeypatch.context() as unable, pytest.raises(ValueError, match=advice) as refusal:
        unable.setattr(multiplying, "multiply", None)
        job(size)
    fitting = int(re.search(advice, str(refusal.value))[1])
    assert job(fitting)
    with pytest.raises(ValueError, match="GiB of memory"):
        job(fitting + 1)


def test_no_term_may_pass_the_largest_pattern():
    with pytest.raises(ValueError, match="at most 1,000 points"):
        pc.PatternSum({range(1000): 1}) * pc.PatternSum({"1": 1})


def test_a_long_product_has_a_bar(monkeypatch, capsys):
    monkeypatch.setattr(progress, "DELAY", 0)
    monkeypatch.setattr(progress, "on_terminal", lambda: True)
    for job in (lambda: INVERSIONS * INVERSIONS, lambda: INVERSIONS**3):
        job()
        assert "100%" in capsys.readouterr().err


def test_a_long_product_returns_to_python_often_enough_for_ctrl_c(monkeypatch):
    """The first call of the kernel is interrupted, and it has a small part of the work."""
    every = pc.PatternSum(dict.fromkeys(pc.patterns(5), 1))

    def interrupted(overlap, ours, theirs, first, last, *rest):
        if len(overlap.ours.gaps) == 1 < overlap.ours.gaps[0, 0]:  # no point is shared
            assert last - first < len(overlap.ours.xs) / 2
            raise KeyboardInterrupt

    monkeypatch.setattr(products.kernel, "add_pictures", interrupted)
    with pytest.raises(KeyboardInterrupt):
        every * pc.PatternSum(dict.fromkeys(pc.patterns(4), 1))


@pytest.mark.parametrize(("pattern", "n", "highest"), [("21", 6, 40), ("132", 7, 9), ("21", 99, 4)])
def test_no_power_has_more_terms_than_were_foreseen(pattern, n, highest):
    terms, points = terms_of(pc.PatternSum({pattern: 1})), range(n + 1)
    foreseen, _ = multiplying.foresee_powers(outline_of(terms), highest, points)
    formed = multiplying.powers(as_arrays(terms, 1), highest, points, INLINE)
    for outline, power in zip(foreseen, formed, strict=True):
        assert sum(outline.terms.values()) >= sum(len(each.patterns) for each in power.values())
