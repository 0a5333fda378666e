"""The search for a mesh pattern, and its scans of rectangles."""

import itertools
import math

import numpy as np
import permuta
import pytest

import permcount as pc
from permcount.execution.runner import INLINE
from permcount.jit.decorators import kernel
from permcount.methods.brute import prices as brute_prices
from permcount.methods.brute import search_turns, searching
from permcount.methods.mesh import rectangles_kernel
from permcount.methods.mesh.driver import MeshSearch, plots_of
from permcount.methods.mesh.tables import placings_of
from permcount.structures.mesh_pattern import mesh_of
from tests import naive

SMALL = [naive.all_perms(n) for n in range(7)]


def in_order(perms, motif, order):
    mesh = mesh_of(motif)
    driver = searching.Searches([(MeshSearch(mesh, placings_of(mesh, order), "mesh"), 1)])
    return driver.evaluate(np.array(perms, np.uint32), INLINE, False)[:, 0].tolist()


def with_lines(size, rng):
    """A sparse shading, with some whole columns and rows."""
    ranks, boxes = naive.random_mesh(size, rng, rng.uniform(0, 0.4))
    for line in np.flatnonzero(rng.random(2 * size + 2) < 0.25).tolist():
        boxes += [(line // 2, other)[:: 1 - line % 2 * 2] for other in range(size + 1)]
    return ranks, boxes


@kernel
def scan(plot, axis, span, band, backwards):
    found, _ = rectangles_kernel.nearest(plot, axis, span, band, backwards)
    return found, rectangles_kernel.count_inside(plot, axis, span, band)


@pytest.mark.parametrize("n", [1, 7, 8, 9, 16, 17, 33, 200])
def test_scans_at_the_edges_of_vectors(n):
    rng = np.random.default_rng(n)
    for perm in (naive.random_perm(n), *naive.structured(n)):
        (plot,) = plots_of(perm.astype(np.uint32)[None])
        for axis, backwards, _ in itertools.product((0, 1), (False, True), range(60)):
            span, band = (tuple(np.sort(rng.choice(n + 1, 2, False)).tolist()) for _ in "xy")
            others = np.argsort(perm) if axis else perm
            inside = [c for c in range(*span) if band[0] <= others[c] < band[1]]
            first = max(inside, default=span[0] - 1) if backwards else min(inside, default=span[1])
            assert scan(plot, axis, span, band, backwards) == (first, len(inside))


@pytest.mark.parametrize("ranks", [(), (0,), (0, 1), (1, 0)])
def test_every_shading_of_up_to_two_points(ranks):
    grid = list(itertools.product(range(len(ranks) + 1), repeat=2))
    for chosen in itertools.product((False, True), repeat=len(grid)):
        boxes = list(itertools.compress(grid, chosen))
        for perms in SMALL[:3] + SMALL[5:6]:
            found = pc.count_many(perms, pc.MeshPattern(ranks, boxes))
            assert found.tolist() == naive.mesh_counts(perms, ranks, boxes).tolist(), boxes


@pytest.mark.parametrize("seed", range(40))
def test_every_order_in_every_small_permutation(seed):
    rng = np.random.default_rng(seed)
    ranks, boxes = (naive.random_mesh, with_lines)[seed % 2](3 + seed // 25, rng)
    for perms in SMALL[2:]:
        expected = naive.mesh_counts(perms, ranks, boxes).tolist()
        for order in itertools.permutations(range(len(ranks))):
            assert in_order(perms, pc.MeshPattern(ranks, boxes), order) == expected, order


@pytest.mark.parametrize("seed", range(30))
def test_longer_permutations_and_patterns(seed):
    rng = np.random.default_rng(seed)
    size, n = [(1, 100), (2, 70), (3, 33), (4, 17), (5, 13)][seed % 5]
    ranks, boxes = (naive.random_mesh, with_lines)[seed % 2](size, rng)
    perms = [*pc.random_permutations(n, 20, rng=seed), *naive.structured(n)]
    perms += list(pc.random_permutations(n, 20, rng=seed, model=pc.Permuton(ranks)))
    expected = naive.mesh_counts(perms, ranks, boxes).tolist()
    motif = pc.MeshPattern(ranks, boxes)
    assert pc.count_many(perms, motif).tolist() == expected
    for _ in range(4):
        assert in_order(perms, motif, rng.permutation(size).tolist()) == expected


@pytest.mark.parametrize("seed", range(20))
def test_against_permuta_under_all_symmetries(seed):
    rng = np.random.default_rng(seed)
    ranks, boxes = naive.random_mesh(2 + seed % 3, rng, 0.2)
    theirs = permuta.MeshPatt(permuta.Perm(ranks), boxes)
    ours, perm = pc.MeshPattern(ranks, boxes), naive.random_perm(14, seed)
    expected = theirs.count_occurrences_in(permuta.Perm(perm.tolist()))
    assert len(naive.mesh_occurrences(perm, ranks, boxes)) == expected == pc.count(perm, theirs)
    for _ in range(4):  # two reflections in turn give the whole group
        ours, perm = ours.swap(), np.argsort(perm)
        assert pc.count(perm, ours) == expected
        ours, perm = ours.reverse(), perm[::-1]
        assert pc.count(perm, ours) == expected
    assert pc.count(-perm, ours.complement()) == expected


@pytest.mark.parametrize("seed", range(10))
def test_a_search_may_pause_after_every_move_of_any_range(seed, monkeypatch):
    monkeypatch.setattr(search_turns, "TASK_SECONDS", 1e-9)
    monkeypatch.setattr(brute_prices, "SEARCH_IN_LINE", -1)
    ranks, boxes = (naive.random_mesh, with_lines)[seed % 2](
        seed % 3 + 1, np.random.default_rng(seed)
    )
    for perm in (naive.random_perm(12, seed), *naive.structured(12)):
        found = pc.count(perm, pc.MeshPattern(ranks, [(0, 1), *boxes]), method="mesh", workers=2)
        assert found == len(naive.mesh_occurrences(perm, ranks, [(0, 1), *boxes]))


def test_counts_with_closed_forms_in_long_permutations():
    n = 200_000
    strong_fixed_points = pc.MeshPattern("1", [(0, 1), (1, 0)])
    covers = pc.MeshPattern("12", [(1, 1)])
    assert pc.count(range(n), strong_fixed_points) == n
    assert pc.count(range(n), covers) == n - 1
    perm = naive.random_perm(n)
    records = np.count_nonzero(perm == np.maximum.accumulate(perm))
    assert pc.count(perm, pc.MeshPattern("1", [(0, 1)])) == records
    diagonal = pc.MeshPattern(range(30), [(i, i) for i in range(1, 30)])
    assert pc.count(range(3000), diagonal, max_seconds=None) == 3000 - 29
    assert pc.count(range(40), pc.MeshPattern(range(36), [(0, 1)])) == math.comb(40, 36)
