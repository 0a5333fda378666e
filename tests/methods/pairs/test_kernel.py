"""The sums over all pairs."""

import numpy as np
import pytest

from permcount.execution.runner import INLINE, Runner
from permcount.methods.pairs import short_kernel
from permcount.methods.pairs.driver import MAX_POINTS, LongPairs, Pairs
from permcount.methods.pairs.kernel import SUMS
from tests import naive


def evaluate_rows(driver, perms, runner=INLINE):
    return driver.evaluate(np.array(perms, np.uint32), runner, True).tolist()


def evaluate(driver, perm):
    return evaluate_rows(driver, [perm])[0]


class UnitByUnit(Runner):
    """Gives each group of points a task of its own."""

    def sum_ranges(self, function, shared, units, seconds, **options):
        return sum(function(shared, unit, unit + 1) for unit in range(units))


@pytest.mark.parametrize("n", [1, 2, 7, 8, 9, 15, 16, 17, 31, 32, 33, 64, 65, 200])
def test_long_pair_sums_at_every_size_of_group_and_period(n):
    for y in (naive.random_perm(n), *naive.structured(n)):
        expected = naive.pair_sums(y, SUMS)
        for group, period in ((1, 1), (3, 5), (8, 7), (31, 64), (32, 64), (768, 8192)):
            assert evaluate(LongPairs(True, group, period), y) == expected
            assert evaluate(LongPairs(False, group, period), y) == expected[:1]


@pytest.mark.parametrize("n", [10**5, 2 * 10**6, 6 * 10**6, 10**8, MAX_POINTS])
def test_pair_widths_shrink_before_a_lane_overflows(n):
    m, period = Pairs(True).widths(n)
    assert m >= 1 <= period
    assert m * n < 2**32
    assert m * period * n**2 < 2**64


@pytest.mark.parametrize("n", range(1, 7))
def test_short_pair_sums_on_every_small_permutation(n):
    perms = naive.all_perms(n)
    expected = [naive.pair_sums(np.array(y), SUMS) for y in perms]
    assert evaluate_rows(Pairs(True), perms) == expected
    assert evaluate_rows(Pairs(False), perms) == [sums[:1] for sums in expected]


@pytest.mark.parametrize("n", [7, 8, 9, 63, 64, 65, 127, 128, 129, 255, 256, 257, 321])
@pytest.mark.parametrize("runner", [INLINE, UnitByUnit()])
def test_short_pair_sums_at_the_edges_of_a_group(n, runner):
    perms = naive.extreme_rows(n)
    expected = [naive.pair_sums(y, SUMS) for y in perms]
    assert evaluate_rows(Pairs(True), perms, runner) == expected
    assert evaluate_rows(Pairs(False), perms, runner) == [sums[:1] for sums in expected]


@pytest.mark.parametrize("n", [2897, short_kernel.MAX_POINTS, short_kernel.MAX_POINTS + 1])
def test_short_pair_sums_between_flushes_and_past_64_bits(n):
    """From 2,897 points even ΣUV flushes its lanes within a group. The long kernel is the check."""
    perms = naive.extreme_rows(n)[[0, 1, 4, -1]]
    expected = evaluate_rows(LongPairs(True), perms)
    assert evaluate_rows(Pairs(True), perms) == expected
    assert evaluate_rows(Pairs(False), perms) == [sums[:1] for sums in expected]
    cubes = sum(a**3 * (n - 1 - a) for a in range(n))  # in a sorted row U = V = a
    assert expected[0][SUMS.index("U*V*U")] == cubes
    assert (cubes > 2**64) == (n > 2897)
