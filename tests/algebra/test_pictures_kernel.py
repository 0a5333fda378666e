"""The numbers of pictures, with and without a table of merges, and however the rows are cut."""

import collections

import numpy as np
import pytest

import permcount as pc
from permcount.algebra import overlaps, pictures
from permcount.algebra.pattern_sum import terms_of
from permcount.algebra.terms import as_arrays, side_by_side
from permcount.execution.runner import INLINE, Runner
from tests import naive


class RowByRow(Runner):
    def pieces(self, units, *_):
        return units


def counted(ours, theirs, runner=INLINE):
    """For each pair of sums, the total of their product's coefficients of each size."""
    sides = (side_by_side(as_arrays(terms_of(s), 1) for s in side) for side in (ours, theirs))
    found = pictures.count_pictures(*sides, range(99), (len(ours), len(theirs)), runner)
    return [
        [{size: int(m[i, j]) for size, m in found.items() if m[i, j]} for j in range(len(theirs))]
        for i in range(len(ours))
    ]


def totals(terms):
    found = collections.Counter()
    for pattern, value in terms.items():
        found[len(pattern)] += value
    return {size: value for size, value in found.items() if value}


@pytest.fixture(params=[False, True], ids=["without a table", "with a table"])
def either_way(request, monkeypatch):
    monkeypatch.setattr(pictures, "_is_tabled", lambda *_: request.param)
    monkeypatch.setattr(overlaps, "_SUBSETS_A_TASK", 20)


@pytest.mark.parametrize("scale", [1, -(3**70)])
def test_against_every_covered_permutation(scale, either_way):
    rng = np.random.default_rng(0)
    ours = [naive.random_sum(rng, [0, 2, 3], terms=4), {}, {"231": 1}]
    theirs = [naive.random_sum(rng, [1, 2]), {"21": 1}]
    theirs = [{name: value * scale for name, value in terms.items()} for terms in theirs]
    expected = [[totals(naive.product(a, b)) for b in theirs] for a in ours]
    sums = [list(map(pc.PatternSum, side)) for side in (ours, theirs)]
    assert counted(*sums) == counted(*sums, RowByRow()) == expected


@pytest.mark.parametrize(("k", "other"), [(2, 7), (2, 8), (2, 9), (5, 4)])
def test_against_products_where_their_subsets_fill_several_lines(k, other, either_way):
    rng = np.random.default_rng(k)
    a, b = (pc.PatternSum(naive.random_sum(rng, [size], largest=2**40)) for size in (k, other))
    assert counted([a], [b]) == counted([b], [a]) == [[totals(terms_of(a * b))]]


def test_the_largest_patterns_with_the_largest_residues():
    """A coefficient of -1 is the largest residue, and 2**200 calls for the primes."""
    pattern = tuple(naive.random_perm(pictures.MOST_POINTS).tolist())
    plain, large = pc.PatternSum({pattern: 1}), pc.PatternSum({pattern: -(2**200)})
    ((expected,),) = counted([plain], [plain])
    assert expected[32] == 601_080_390**2
    assert counted([large], [-plain]) == [[{size: c * 2**200 for size, c in expected.items()}]]
