"""The patterns of drawn tuples."""

import collections
import itertools

import numpy as np
import pytest

from permcount.estimates import tuples_kernel
from permcount.estimates.samplers import codes_of
from permcount.estimates.tuples_kernel import FIELDS, OVERHANG, STARTS_STEP
from tests import naive


@pytest.mark.parametrize("k", range(1, 9))
@pytest.mark.parametrize(("n", "starts"), [(20, STARTS_STEP), (10**5, 5 * STARTS_STEP)])
def test_each_tuple_is_tallied_by_its_pattern(k, n, starts):
    perm = naive.random_perm(n).astype(np.uint32)
    xs = np.random.default_rng(k).integers(n, size=starts + OVERHANG, dtype=np.uint32)
    expected = collections.Counter()
    for stretch, start in itertools.product(tuples_kernel._STRETCHES, range(starts)):
        places = sorted({xs[start + stretch * mark] for mark in tuples_kernel._MARKS[:k]})
        expected[naive.std(perm[places].tolist()) if len(places) == k else None] += 1
    tallies = np.zeros((1 << FIELDS[k]) + 1, np.uint32)
    tuples_kernel.tally_tuples(perm, xs, k, np.empty_like(xs), np.empty_like(xs), tallies)
    assert tallies[-1] == expected.pop(None, 0)
    assert tallies[codes_of(np.array(list(expected)))].tolist() == list(expected.values())
    assert tallies[:-1].sum() == expected.total()


@pytest.mark.parametrize("k", range(1, 9))
def test_every_pattern_has_a_code_of_its_own(k):
    codes = codes_of(naive.all_perms(k))
    assert len(set(codes.tolist())) == len(codes)
    assert codes.max() < 1 << FIELDS[k]
