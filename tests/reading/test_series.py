"""Batches of series, in the three calls that take them."""

import array
import collections

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import permcount as pc

ROWS = [[3, 2, 1, 0], [2, 1, 0, 4], [1, 3, 2, 5]]
CALLS = [pc.consecutive_profile, pc.stats.permutation_entropy, pc.stats.global_permutation_entropy]


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize(
    "form", [lambda row: array.array("d", row), collections.deque, pd.Series, pl.Series, pa.array]
)
def test_a_list_of_columns_is_a_batch(call, form):
    assert np.array_equal(call(list(map(form, ROWS)), 2), call(ROWS, 2))


@pytest.mark.parametrize("call", CALLS)
def test_nested_series_keep_their_masks_and_their_order(call):
    masked = np.ma.masked_equal(ROWS, 4)
    with pytest.raises(ValueError, match=r"series \[1, 1\]: missing value .* position 3"):
        call([np.ma.array(ROWS), masked], 2)
    expected = call([ROWS] * 2, 2)
    assert np.array_equal(call([pd.DataFrame(ROWS), pl.DataFrame(ROWS, orient="row")], 2), expected)
    order = [0, 2, 4, 1, 3, 5]
    coded = [pd.Series(pd.Categorical.from_codes(row, order, ordered=True)) for row in ROWS]
    assert np.array_equal(call([coded] * 2, 2), expected)
    for ragged in ([ROWS, ROWS[:2]], [ROWS, [*ROWS[:2], [1, 2]]], [ROWS, 5]):
        with pytest.raises(ValueError, match="equally long"):
            call(ragged, 2)
