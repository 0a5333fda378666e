"""Contingency tables, against listing the shuffles and scoring each set of four points."""

import collections
import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.stats import chisquare

from permcount.stats.dependence import contingency_kernel, table_laws
from tests import naive

MARGINS = [
    ([4], [4]),
    ([5], [2, 3]),
    ([1, 4], [5]),
    ([2, 2], [2, 2]),
    ([1, 3, 2], [4, 2]),
    ([2, 1, 3, 1], [1, 2, 2, 2]),
    ([1] * 5, [1] * 5),
]


def shuffled_tables(x_counts, y_counts):
    """Each table, flat, with the number of shuffles that give it."""
    xs, ys = (np.arange(len(counts)).repeat(counts) for counts in (x_counts, y_counts))
    cells = len(x_counts) * len(y_counts)
    return collections.Counter(
        tuple(np.bincount(xs * len(y_counts) + shuffled, minlength=cells).tolist())
        for shuffled in itertools.permutations(ys)
    )


def listed(x_counts, y_counts, block):
    x_counts, y_counts = np.array(x_counts), np.array(y_counts)
    upcoming = np.empty((len(x_counts), len(y_counts)), np.uint32)
    contingency_kernel.first_table(x_counts, y_counts, np.empty_like(y_counts), upcoming)
    found, at_end = [], 0
    while not at_end:
        some = np.empty((block, *upcoming.shape), np.uint32)
        at_end = contingency_kernel.list_tables(x_counts, upcoming, np.empty_like(y_counts), some)
        found += list(some[: at_end or block])
    return np.array(found)


@pytest.mark.parametrize("block", [1, 3, 1000])
@pytest.mark.parametrize("margins", MARGINS, ids=str)
def test_every_table_is_listed_once(margins, block):
    found = [tuple(table.ravel().tolist()) for table in listed(*margins, block)]
    assert found == sorted(shuffled_tables(*margins))
    assert math.log(len(found)) <= table_laws.log_table_bound(*map(np.array, margins)) + 1e-9


@pytest.mark.parametrize("margins", MARGINS[3:], ids=str)
def test_drawn_tables_are_those_of_uniform_shuffles(margins):
    x_counts, y_counts = map(np.array, margins)
    draws = np.random.default_rng(0).random((20_000, x_counts.sum() - x_counts.max()))
    draws[0] = np.nextafter(1, 0)
    drawn = np.zeros((len(draws), len(x_counts), len(y_counts)), np.uint32)
    ys = np.arange(len(y_counts), dtype=np.uint32).repeat(y_counts)
    contingency_kernel.draw_tables(draws, x_counts, y_counts, ys, drawn)
    seen = collections.Counter(map(tuple, drawn.reshape(len(drawn), -1).tolist()))
    shuffles = shuffled_tables(*margins)
    assert set(seen) <= set(shuffles)
    expected = np.array(list(shuffles.values())) * len(draws) / shuffles.total()
    assert chisquare([seen[table] for table in shuffles], expected).pvalue > 1e-3


@pytest.mark.parametrize("margins", MARGINS, ids=str)
def test_the_score_of_every_small_table(margins):
    every = listed(*margins, 100)
    numerators, denominator = table_laws.tau_star_numerators(every, np.array(margins[1]))
    for table, numerator in zip(every, numerators.tolist(), strict=True):
        xs, ys = np.indices(table.shape).reshape(2, -1).repeat(table.ravel(), axis=1)
        assert Fraction(numerator, denominator) == naive.tau_star(xs, ys)


@pytest.mark.parametrize("largest", [5, 22_000, 25_000, 10**8])
@pytest.mark.parametrize("seed", range(3))
def test_scores_up_to_and_past_64_bits(largest, seed):
    table = np.random.default_rng(seed).integers(largest // 2, largest, (2, 3), np.uint32)
    expected = 0
    for four in itertools.combinations_with_replacement(np.ndindex(table.shape), 4):
        times = collections.Counter(four).items()
        ways = math.prod(math.comb(int(table[cell]), count) for cell, count in times)
        expected += ways * 3 * naive.tau_star(*zip(*four, strict=True))
    y_counts = table.sum(axis=0, dtype=np.int64)
    assert table_laws.tau_star_numerators(table[None], y_counts)[0].tolist() == [expected]
    assert largest < 10**8 or abs(expected) > 2**64
