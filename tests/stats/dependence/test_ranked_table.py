"""Ranking the columns of a test."""

import math

import numpy as np
import pytest

from permcount.stats import tau_star


def test_a_missing_value_is_refused_before_anything_is_ranked_or_drawn():
    rng = np.random.default_rng(1)
    for ties in ("raise", "first", "random"):
        with pytest.raises(ValueError, match=r"missing value .* in y"):
            tau_star([1, 1, 2, 3, 4], [1, 2, 3, 4, math.nan], ties=ties, rng=rng)
    assert rng.random() == np.random.default_rng(1).random()


def test_a_value_whose_pair_is_dropped_is_no_tie():
    found = tau_star([1, 1, 2, 3, 4, 5], [math.nan, 2, 1, 4, 3, 5], nan_policy="omit")
    assert found == tau_star([1, 2, 3, 4, 5], [2, 1, 4, 3, 5])


def test_of_two_long_columns_with_ties_the_first_is_named():
    x, y = np.random.default_rng(0).random(300_000), np.zeros(300_000)
    x[-1] = x[0]
    with pytest.raises(ValueError, match="tie in x"):
        tau_star(x, y, workers=2)
