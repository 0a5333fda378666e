"""The sums over all pairs."""

import numpy as np
import pytest

from permcount.execution.runner import INLINE
from permcount.methods.pairs.driver import MAX_POINTS, Pairs
from permcount.methods.pairs.kernel import SUMS
from tests import naive


def evaluate(driver, perm):
    return driver.evaluate(np.array([perm], np.uint32), INLINE, True)[0].tolist()


@pytest.mark.parametrize("n", [1, 2, 7, 8, 9, 15, 16, 17, 31, 32, 33, 64, 65, 200])
def test_pair_sums_at_every_size_of_group_and_period(n):
    for y in (naive.random_perm(n), *naive.structured(n)):
        expected = naive.pair_sums(y, SUMS)
        for group, period in ((1, 1), (3, 5), (8, 7), (31, 64), (32, 64), (768, 8192)):
            assert evaluate(Pairs(True, group, period), y) == expected
            assert evaluate(Pairs(False, group, period), y) == expected[:1]


@pytest.mark.parametrize("n", [10**5, 2 * 10**6, 6 * 10**6, 10**8, MAX_POINTS])
def test_pair_widths_shrink_before_a_lane_overflows(n):
    m, period = Pairs(True).widths(n)
    assert m >= 1 <= period
    assert m * n < 2**32
    assert m * period * n**2 < 2**64
