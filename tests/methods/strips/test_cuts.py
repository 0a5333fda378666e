"""The choice of the strips' widths."""

import pytest

from permcount.methods.pairs.driver import MAX_POINTS
from permcount.methods.strips.cuts import far_widths, is_exact, quickest_cuts
from permcount.methods.strips.kernel import RUNS, Cuts, Wanted

EVERYTHING = Wanted(east=True, west=True, by_u=True)


@pytest.mark.parametrize("wanted", [Wanted(True, False, False), EVERYTHING])
@pytest.mark.parametrize("n", [1, 925, 10**5, 2**26 - 1, 2**26, 10**8, 2**28, MAX_POINTS])
def test_the_widths_nest_and_shrink_before_a_word_overflows(n, wanted):
    run, subgroup, group = cuts = quickest_cuts(n, wanted)
    digit_bits, period = far_widths(n, subgroup)
    assert is_exact(n, cuts)
    assert group % (RUNS * run) == group % subgroup == period % subgroup == 0
    assert n < 4**digit_bits
    assert 0 < period * n * (n + subgroup) < 2**64


def test_a_full_subgroup_is_exact_up_to_digits_of_13_bits():
    cuts = Cuts(66, 924, 924)
    assert is_exact(2**26 - 1, cuts)
    assert not is_exact(2**26, cuts)


def test_the_widths_grow_with_n():
    small, large = quickest_cuts(10**4, EVERYTHING), quickest_cuts(10**6, EVERYTHING)
    assert 3 <= large.run / small.run < large.group / small.group
