"""Pairs that are no order."""

import pytest

import permcount as pc


@pytest.mark.parametrize("pairs", ["01", 1])
def test_an_order_is_a_list_of_pairs(pairs):
    with pytest.raises(TypeError, match="west must be a list of pairs"):
        pc.DoublePoset(2, west=pairs)
