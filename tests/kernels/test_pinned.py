"""The sums with one pin, against their definition as matrix products."""

import functools
import math

import numpy as np
import pytest

from permcount.drivers.pinned import Pinned
from permcount.execution.integers import Wide, read_sums
from permcount.execution.runner import INLINE
from permcount.planning.formulas import read_shipped
from tests import naive


@functools.cache
def formulas(k):
    return list(dict.fromkeys(s.formula for s in read_shipped(k) if s.kernel == "pinned"))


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
    assert evaluate(Pinned(wanted), perms) == [by_definition(perm, wanted) for perm in perms]


@pytest.mark.parametrize("n", [7, 8, 9, 16, 17, 31, 32, 33, 65])
def test_vector_and_tile_edges(n):
    for perm in (naive.random_perm(n), naive.structured(n)[2]):
        expected = [by_definition(perm, formulas(7))]
        for tile in (5, 32):
            assert evaluate(Pinned(formulas(7), tile), [perm], exact=tile == 5) == expected


@pytest.mark.parametrize(
    ("k", "n", "limbs"),
    [
        *((6, n, limbs) for n, limbs in ((27_554, 1), (27_555, 2))),
        *((7, n, limbs) for n, limbs in ((1625, 1), (1626, 1), (3565, 1), (3566, 2), (20_000, 3))),
    ],
)
def test_sorted_points_past_64_bits_at_each_change_of_width(k, n, limbs):
    """In a sorted permutation these factors are as large as they get, and have closed forms."""
    last = "*x" * (k - 6)
    wanted = [f"W(s)*S(w)*y*q{last}", f"w*W(s)*W(s)*S(w)*S(w){last}", f"s*T(w)*x*y*q{last}"]
    driver, power = Pinned(wanted, 2**15 if limbs == 3 else 32), k - 6
    assert max(count for count, _ in driver._limbs(n, True)) == limbs
    below = np.cumsum([0, *(b ** (4 + power) for b in range(n))], dtype=object)[:n]
    cubes = np.cumsum([0, *(b ** (3 + power) for b in range(n))], dtype=object)[:n]
    above = np.cumsum([b ** (2 + power) for b in range(n)][::-1], dtype=object)[::-1]
    pins = np.arange(n).astype(object)
    expected = [(below + pins**2 * above).sum(), below.sum(), (pins * cubes).sum()]
    assert min(expected) > 2**64
    assert evaluate(driver, [np.arange(n)]) == [expected]


def test_too_many_points_for_the_vectors():
    with pytest.raises(ValueError, match=r"at most 2,642,24\d points"):
        evaluate(Pinned(formulas(7)), [np.arange(math.ceil(2 ** (64 / 3)))])


def test_wide_sums_carry():
    edges = [0, 1, 2**63, 2**64 - 1]
    words = np.array([[a, b, 5] for a in edges for b in edges], np.uint64)
    first, second = np.repeat(words, 16, axis=0), np.tile(words, (16, 1))
    found = read_sums((Wide(first) + Wide(second)).words, True)
    assert (found == read_sums(first, True) + read_sums(second, True)).all()
