"""The sums with one pin, against their definition as matrix products."""

import functools
import math

import numpy as np
import pytest

from permcount.execution.integers import Wide, read_sums
from permcount.execution.runner import INLINE, Runner
from permcount.methods.pinned import driver as pinned_driver
from permcount.methods.pinned.driver import Pinned
from permcount.methods.pinned.products_kernel import HALVES, LONG, SHORT
from permcount.planning.formulas import read_shipped
from tests import naive


@functools.cache
def formulas(k):
    return list(dict.fromkeys(s.formula for s in read_shipped(k) if s.family == "pinned"))


def by_definition(perm, wanted):
    """Each factor is a matrix [pin, point]."""
    x, y = np.arange(len(perm)), np.asarray(perm)
    w, s = (x < x[:, None]).astype(np.int64), (y < y[:, None]).astype(np.int64)
    sides = {"W": w, "S": s, "SW": w * s, "T": np.ones_like(w)}
    names = {name: lambda f, side=side: f @ side.T for name, side in sides.items()}
    names |= {"w": w, "s": s}
    names |= {leaf: names[name](sides["T"]) for leaf, name in (("x", "W"), ("y", "S"), ("q", "SW"))}
    return [int(eval(formula, names).sum()) for formula in wanted]


def evaluate(driver, perms, exact=True):
    return driver.evaluate(np.array(perms, np.uint32), INLINE, exact).tolist()


@pytest.mark.parametrize("n", range(1, 6))
def test_every_small_permutation(n):
    perms, wanted = naive.all_perms(n), formulas(7)[::17]
    expected = [by_definition(perm, wanted) for perm in perms]
    assert evaluate(Pinned(wanted), perms) == expected
    assert evaluate(Pinned(wanted), perms, exact=False) == expected


@pytest.mark.parametrize("n", [7, 8, 9, 15, 16, 17, 31, 32, 33, 65])
@pytest.mark.parametrize("form", [SHORT, HALVES, LONG])
def test_vector_and_tile_edges(n, form, monkeypatch):
    if form != SHORT:  # in wide lanes, and with cuts that these small factors reach
        cut = pinned_driver._Cut(HALVES, 1, 4) if form == HALVES else pinned_driver._Cut(LONG, 3, 7)
        monkeypatch.setattr(Pinned, "_cut", lambda *_: cut)
    for perm in (naive.random_perm(n), naive.structured(n)[2]):
        expected = [by_definition(perm, formulas(7))]
        assert evaluate(Pinned(formulas(7), 5), [perm]) == expected
        if form != LONG:  # limbs are only for exact counts
            assert evaluate(Pinned(formulas(7), 32), [perm], exact=False) == expected


@pytest.mark.parametrize(
    ("k", "n", "tile"),
    [
        (6, 48, 48),
        (6, 49, 25),
        (6, 97, 33),
        (6, 143, 10),
        (6, 171, 5),
        (6, 172, None),
        (7, 53, 9),
        (7, 61, 5),
        (7, 62, None),
    ],
)
def test_short_rows_up_to_the_last_tile_that_fits_32_bits(k, n, tile, monkeypatch):
    monkeypatch.setattr(pinned_driver, "_LEAST_SHORT_TILE", 5)  # as with the widest vectors
    driver, perms = Pinned(formulas(k)), naive.extreme_rows(n)
    assert driver._short_tile(n) == tile
    found = evaluate(driver, perms, exact=False)
    assert found == evaluate(driver, perms)
    assert [found[0][::9], found[-1][::9]] == [
        by_definition(perm, formulas(k)[::9]) for perm in perms[[0, -1]]
    ]


class HighestPins(Runner):
    """Leaves out all but the last few units of 16 pins."""

    UNITS = 10

    def sum_ranges(self, function, shared, units, seconds):
        return function(shared, units - self.UNITS, units)


@pytest.mark.parametrize(
    ("k", "n", "tile", "form", "limbs"),
    [
        (6, 27_554, 32, SHORT, 1),
        (6, 27_555, 32, HALVES, 1),
        (6, 65_535, 32, HALVES, 1),
        (6, 65_536, 32, LONG, 2),
        (7, 1625, 32, SHORT, 1),
        (7, 1626, 32, HALVES, 1),
        (7, 11_585, 32, HALVES, 1),
        (7, 11_586, 32, HALVES, 1),
        (7, 20_000, 2**15, LONG, 3),
    ],
)
def test_sorted_points_past_64_bits_at_each_change_of_width(k, n, tile, form, limbs):
    """In a sorted permutation these factors are as large as they get, and have closed forms."""
    last = "*x" * (k - 6)
    wanted = [f"W(s)*S(w)*y*q{last}", f"w*W(s)*W(s)*S(w)*S(w){last}", f"s*T(w)*x*y*q{last}"]
    driver, power = Pinned(wanted, tile), k - 6
    assert max(driver._cuts(n, True))[:2] == (form, limbs)
    pins = np.arange(n).astype(object)
    below, cubes = (np.cumsum(pins**degree) - pins**degree for degree in (4 + power, 3 + power))
    above = np.cumsum(pins[::-1] ** (2 + power))[::-1]
    by_pin = [below + pins**2 * above, below, pins * cubes]
    expected = [sums[16 * (-(-n // 16) - HighestPins.UNITS) :].sum() for sums in by_pin]
    assert min(expected) > 2**64
    found = driver.evaluate(np.arange(n, dtype=np.uint32)[None], HighestPins(), True)
    assert found.tolist() == [expected]


def test_too_many_points_for_the_vectors():
    with pytest.raises(ValueError, match=r"at most 2,642,24\d points"):
        evaluate(Pinned(formulas(7)), [np.arange(math.ceil(2 ** (64 / 3)))])


def test_wide_sums_carry():
    edges = [0, 1, 2**63, 2**64 - 1]
    words = np.array([[a, b, 5] for a in edges for b in edges], np.uint64)
    first, second = np.repeat(words, 16, axis=0), np.tile(words, (16, 1))
    found = read_sums((Wide(first) + Wide(second)).words, True)
    assert (found == read_sums(first, True) + read_sums(second, True)).all()
