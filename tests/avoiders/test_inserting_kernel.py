"""Listing a classical class by inserting points."""

import itertools
import math

import pytest

import permcount as pc
from permcount.avoiders import walking
from permcount.avoiders.inserting import Inserting
from permcount.avoiders.meter import Meter
from permcount.execution.options import Options
from permcount.execution.work import Work
from tests import naive
from tests.meshes import assert_enumerates, inline, random_basis, random_classical


def inserting(*patterns):
    return Inserting([naive.std(name) for name in pc.Av(*patterns).basis])


def test_every_pattern_of_up_to_four_points():
    for ranks in (ranks for k in range(1, 5) for ranks in itertools.permutations(range(k))):
        assert_enumerates(Inserting([ranks]), [(ranks, [])], 6)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("nodes", [4, walking.SLICE])
def test_random_bases_in_slices_of_any_size(seed, nodes, monkeypatch):
    monkeypatch.setattr(walking, "SLICE", nodes)
    patterns = random_basis(seed, [random_classical])
    assert_enumerates(inserting(*(ranks for ranks, _ in patterns)), patterns, 7)


@pytest.mark.parametrize("size", [5, 6, 7, 8])
def test_patterns_about_as_long_as_the_members(size):
    patterns = [(tuple(naive.random_perm(size, seed).tolist()), []) for seed in range(3)]
    assert_enumerates(Inserting([ranks for ranks, _ in patterns]), patterns, 7)


def test_published_counts():
    assert inserting("1324").counts(range(11, 12), inline()) == [3_824_112]
    assert inserting("1324", "2143", "3412", "4231").counts(range(16, 17), inline()) == [132_648]


@pytest.mark.parametrize("n", [64, 65, 129])
def test_sites_in_several_words(n):
    for basis in (("132", "321"), ("312", "123"), ("231", "123")):
        expected = [math.comb(size, 2) + 1 for size in range(n + 1)]
        assert inserting(*basis).counts(range(n + 1), inline()) == expected
    rotations = [[*range(cut, n), *range(cut)] for cut in range(n)]
    assert inserting("132", "213", "321").members(n, inline()).tolist() == rotations


def test_a_pattern_that_passes_a_word():
    rotation = (*range(66, 70), *range(66))
    method = Inserting([(0, 2, 1), (1, 0, 2), (2, 1, 0), rotation])
    assert method.counts(range(69, 73), inline()) == [69, 69, 69, 69]


def test_the_work_charged_does_not_depend_on_the_threads():
    charged = set()
    for workers in (1, 2, 7):
        with Options(workers).start(Work(1)) as runner:
            inserting("1324").counts(range(12, 13), Meter(runner))
        charged.add(runner.budget.spent)
    assert len(charged) == 1
