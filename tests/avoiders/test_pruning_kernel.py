"""Searching a class of mesh patterns from the west."""

import itertools

import pytest

from permcount.avoiders import walking
from permcount.avoiders.enumerator import Symmetry, distinct_images
from permcount.avoiders.pruning import Pruning
from tests import naive
from tests.meshes import assert_enumerates, inline, mesh, random_basis


def pruning(*patterns):
    return Pruning(Symmetry(), map(mesh, patterns))


@pytest.mark.parametrize("ranks", [(0,), (1, 0)])
def test_every_shading_of_up_to_two_points(ranks):
    boxes = list(itertools.product(range(len(ranks) + 1), repeat=2))
    for chosen in itertools.product((False, True), repeat=len(boxes)):
        pattern = (ranks, list(itertools.compress(boxes, chosen)))
        found = pruning(pattern).members(5, inline())
        assert found.tolist() == naive.avoiders(5, [pattern]).tolist()


@pytest.mark.parametrize("seed", range(16))
def test_random_bases_in_every_symmetry(seed, monkeypatch):
    monkeypatch.setattr(walking, "SLICE", (64, 4096)[seed % 2])
    patterns = random_basis(seed)
    for image in distinct_images(dict.fromkeys(map(mesh, patterns), 1)):
        assert_enumerates(Pruning(*image), patterns, 7)


def test_published_counts():
    assert pruning("v2-41-3").counts(range(8, 10), inline()) == [17_734, 112_657]
    assert pruning(((0,), [(0, 1), (1, 0)])).counts(range(6, 7), inline()) == [497]


def test_a_thin_class_at_the_largest_size():
    n = Pruning.most_points

    assert pruning("12", ((0,), [(1, 0)])).counts(range(n, n + 1), inline()) == [0]
    method = pruning("12", ((0, 2, 1), [(1, 1)]))
    assert method.members(n, inline()).tolist() == [list(range(n))[::-1]]
