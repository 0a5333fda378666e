"""Merged states, in both forms and in every symmetry."""

import collections
import itertools
import math

import numpy as np
import pytest

import permcount as pc
from permcount.avoiders import prices
from permcount.avoiders.merging import graph
from permcount.avoiders.merging.enumerator import MergedDistribution, Merging, mergeable_images
from permcount.avoiders.merging.states_kernel import FORBIDDEN
from permcount.avoiders.meter import Meter
from permcount.execution.options import Options
from permcount.execution.work import Work
from tests import naive
from tests.meshes import assert_enumerates, inline, mesh, random_basis, random_classical

KINDS = (random_classical, naive.random_vincular)


@pytest.fixture(params=["sets", "lists"])
def form(request, monkeypatch):
    """Always or never with a table of which threat implies which."""
    monkeypatch.setattr(prices.Prices, "THREAT_PAIR", 0 if request.param == "sets" else 1)


def mergings(patterns):
    images = mergeable_images(dict.fromkeys(map(mesh, patterns), FORBIDDEN))
    return [Merging(*image) for image in images]


def counts(text, n):
    return mergings(text.split())[0].counts(range(n + 1), inline())


def test_every_pattern_of_up_to_four_points(form):
    for ranks in (ranks for k in range(1, 5) for ranks in itertools.permutations(range(k))):
        found = mergings([(ranks, [])])[0].members(7, inline())
        assert found.tolist() == naive.avoiders(7, [(ranks, [])]).tolist()


@pytest.mark.parametrize("seed", range(12))
def test_random_bases_in_every_symmetry(seed, form):
    patterns = random_basis(seed, KINDS)
    for method in mergings(patterns):
        assert_enumerates(method, patterns, 7)


def test_adjacent_values_are_merged_in_the_inverse():
    pattern = ((1, 2, 0), [(column, 1) for column in range(4)])
    methods = mergings([pattern])
    assert [method.symmetry.swaps for method in methods] == [True, True]
    assert_enumerates(methods[1], [pattern], 6)
    assert mergings([((1, 0), [(1, 1)])]) == []


@pytest.mark.parametrize("seed", range(16))
def test_weighted_counts_within_a_class_and_up_to_a_limit(seed, form):
    rng = np.random.default_rng([seed, 1])
    counted = random_basis([seed, 2], KINDS)
    forbidden = random_basis([seed, 3], KINDS)[: seed % 2]
    limit = (None, None, 0, 1, 2, 3, 9, 30)[seed // 2]
    perms = naive.avoiders(7, forbidden)
    weights = collections.Counter()
    totals = np.zeros(len(perms), np.int64)
    for pattern in counted:
        weight = int(rng.choice([-7, -1, 1, 2] if limit is None else [1, 1, 2]))
        weights[mesh(pattern)] += weight
        totals += weight * naive.mesh_counts(perms, *pattern)
    expected = collections.Counter(totals[totals <= (np.inf if limit is None else limit)].tolist())
    images = mergeable_images(dict(weights) | dict.fromkeys(map(mesh, forbidden), FORBIDDEN))
    assert images
    for _, image in images:
        assert MergedDistribution(image, limit).histogram(7, inline()) == expected


def gessel(n):
    terms = (
        math.comb(2 * k, k) * math.comb(n + 1, k + 1) * math.comb(n + 2, k + 1)
        for k in range(n + 1)
    )
    return sum(terms) // ((n + 1) ** 2 * (n + 2))


def bell_numbers(n):
    row = [1]
    for _ in range(n + 1):
        yield row[0]
        row = list(itertools.accumulate(row, initial=row[-1]))


def test_closed_forms_past_a_word_of_counts_and_of_values(form):
    assert counts("132", 130) == [math.comb(2 * n, n) // (n + 1) for n in range(131)]
    assert counts("1234", 30) == list(map(gessel, range(31)))
    assert counts("v1-23", 30) == list(bell_numbers(30))
    assert counts("", 66) == list(map(math.factorial, range(67)))


def test_eulerian_numbers_past_a_word():
    n = 66
    expected = {
        k: sum((-1) ** j * math.comb(n + 1, j) * (k + 1 - j) ** n for j in range(k + 1))
        for k in range(n)
    }
    assert MergedDistribution({mesh("v21"): 1}, None).histogram(n, inline()) == expected


def test_one_occurrence_has_few_states():
    """Noonan's and Bóna's formulas."""
    n = 40
    meter = inline()
    assert (
        MergedDistribution({mesh("123"): 1}, 1).histogram(n, meter)[1]
        == 3 * math.comb(2 * n, n + 3) // n
    )
    assert MergedDistribution({mesh("132"): 1}, 2).histogram(n, meter)[1] == math.comb(
        2 * n - 3, n - 3
    )
    assert meter.peak < 3e7


def test_members_by_number_past_a_word():
    """With no pattern, number i is the i-th permutation."""
    n = 40
    numbers = [0, 1, 2**48 - 1, 2**48, 2**64 + 5, 2**144, math.factorial(n) - 1]
    digits = np.array([[(i >> (48 * d)) % 2**48 for d in range(4)] for i in numbers], np.uint64)
    rows = mergings([])[0].numbered(n, inline()).at(digits).tolist()
    for number, row in zip(numbers, rows, strict=True):
        later = (sum(other < y for other in row[x + 1 :]) for x, y in enumerate(row))
        assert sum(c * math.factorial(n - 1 - x) for x, c in enumerate(later)) == number


def test_threads_fill_one_table_that_is_often_too_small(monkeypatch):
    monkeypatch.setattr(graph, "_SURE_ROWS", 0)
    monkeypatch.setattr(graph, "_ROW_MARGIN", 0.2)
    monkeypatch.setattr(prices.Prices, "MERGED_EDGE", 1e-5)
    with Options(workers=5).start(Work(1)) as runner:
        assert mergings(["1324"])[0].counts(range(16, 17), Meter(runner)) == [62_300_851_632]
        assert mergings(["25314"])[0].counts(range(14, 15), Meter(runner)) == [14_584_260_700]
        assert MergedDistribution({mesh("2341"): 1}, 1).histogram(11, Meter(runner))[1] == 1_552_588


def test_long_patterns():
    """All but (n - 1)² + 1 permutations avoid a pattern of n - 1 points."""
    pattern = pc.MeshPattern(naive.random_perm(70)).pattern
    assert counts(pattern.replace(" ", ","), 71)[70:] == [
        math.factorial(70) - 1,
        math.factorial(71) - 70**2 - 1,
    ]
