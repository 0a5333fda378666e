"""The variance of a consecutive count."""

from fractions import Fraction

import numpy as np
import pytest

from permcount.algebra.overlaps import consecutive_variances
from tests import naive


@pytest.mark.parametrize(("k", "delay"), [(1, 1), (2, 1), (3, 1), (4, 1), (6, 1), (2, 4), (3, 2)])
def test_against_all_permutations_of_seven(k, delay):
    counts = np.array([naive.consecutive_profile(p, k, delay) for p in naive.all_perms(7).tolist()])
    sums, squares = counts.sum(axis=0).tolist(), (counts**2).sum(axis=0).tolist()
    expected = [
        Fraction(q, 5040) - Fraction(s, 5040) ** 2 for s, q in zip(sums, squares, strict=True)
    ]
    assert consecutive_variances(7 - (k - 1) * delay, k, delay) == expected
