"""The inverse, sums and inflations, against their definitions."""

import itertools

import numpy as np
import pandas as pd
import permuta
import pytest

import permcount as pc
from tests import naive

SMALL = [perm for n in range(4) for perm in itertools.permutations(range(n))]


def by_definition(pattern, blocks):
    return naive.std([(y, v) for y, block in zip(pattern, blocks, strict=True) for v in block])


def assert_is(found, expected):
    assert (found.dtype, tuple(found)) == (np.int64, tuple(expected))


@pytest.mark.parametrize("pattern", SMALL, ids=naive.name)
def test_every_small_inflation(pattern):
    for blocks in itertools.product(SMALL[:4] + SMALL[7:8], repeat=len(pattern)):
        assert_is(pc.inflate(pattern, blocks), by_definition(pattern, blocks))
        assert_is(pc.direct_sum(*blocks), by_definition(sorted(pattern), blocks))
        assert_is(pc.skew_sum(*blocks), by_definition(sorted(pattern)[::-1], blocks))


@pytest.mark.parametrize("n", [0, 1, 5, 3000])
def test_the_inverse(n):
    perm = naive.random_perm(n)
    assert_is(pc.inverse(perm / 7)[perm], range(n))


@pytest.mark.parametrize(
    "spell",
    [
        lambda: "231",
        lambda: "2, 3, 1",
        lambda: [0.5, 7, -1],
        lambda: iter([2, 3, 1]),
        lambda: np.array([2, 3, 1], np.uint8),
        lambda: pd.Series([20, 30, 10], index=[2, 0, 1]),
        lambda: permuta.Perm((1, 2, 0)),
    ],
)
def test_every_spelling(spell):
    assert_is(pc.inverse(spell()), [2, 0, 1])
    assert_is(pc.direct_sum(spell(), spell()), [1, 2, 0, 4, 5, 3])
    assert_is(pc.skew_sum(spell(), "1"), [2, 3, 1, 0])
    assert_is(pc.inflate(spell(), iter(["1", spell(), "1"])), [1, 3, 4, 2, 0])


@pytest.mark.parametrize("kind", [np.array, pd.DataFrame])
def test_the_rows_of_a_table_are_blocks(kind):
    assert_is(pc.inflate("21", kind([[9, 5], [1, 2]])), [3, 2, 0, 1])


def test_a_pattern_of_any_length_inflates():
    perm = naive.random_perm(1500)
    assert_is(pc.inflate(perm, ["1"] * 1500), perm)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (
            lambda: pc.inflate("231", ["1", "21"]),
            ValueError,
            "blocks, 2, is not the pattern's size",
        ),
        (lambda: pc.inflate("21", "12"), TypeError, "a list of permutations, not str"),
        (lambda: pc.inflate("21", {"1", "21"}), TypeError, "not set"),
        (lambda: pc.inflate("21", [1, 2]), TypeError, "block 0: .*not int"),
        (lambda: pc.inflate("22", ["1", "1"]), ValueError, "in the pattern"),
        (lambda: pc.direct_sum("12", [3, 3]), ValueError, "argument 1: "),
        (lambda: pc.direct_sum(["12", "21"]), ValueError, r"direct_sum\(\*perms\)"),
        (lambda: pc.skew_sum([[0, 1], [1, 0]]), ValueError, r"skew_sum\(\*perms\)"),
        (lambda: pc.inverse(naive.all_perms(3)), ValueError, "invert each in turn"),
        (lambda: pc.inverse(pc.vincular("1-32")), TypeError, "not MeshPattern; .*symmetries"),
        (lambda: pc.direct_sum(*[range(10**8)] * 11), ValueError, "at most 1,000,000,000"),
    ],
)
def test_errors(call, error, message):
    with pytest.raises(error, match=message):
        call()
