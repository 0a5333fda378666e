"""A permuton's densities, against the slow sum over cells and against samples."""

import itertools
import math
import multiprocessing
import re
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

import permcount as pc
from permcount.batch import permuton_densities
from tests import naive


def assert_as_by_cells(permuton, k):
    law = naive.permuton_law(permuton.weights, k)
    expected = [law[pattern] for pattern in itertools.permutations(range(k))]
    np.testing.assert_allclose(permuton.densities(k), expected, rtol=1e-12)


def random_grid(shape, cells):
    rng = np.random.default_rng(shape)
    grid = np.zeros(shape)
    grid.flat[rng.choice(grid.size, cells, replace=False)] = rng.random(cells)
    return grid


def test_a_known_value():
    np.testing.assert_allclose(pc.Permuton([1, 0]).densities(3) * 48, [2, 2, 2, 11, 11, 20])


@pytest.mark.parametrize("k", range(6))
@pytest.mark.parametrize(
    ("shape", "cells"),
    [((1, 1), 1), ((1, 4), 2), ((2, 2), 3), ((2, 3), 5), ((4, 3), 6), ((9, 9), 5)],
)
def test_small_grids(shape, cells, k):
    assert_as_by_cells(pc.Permuton(random_grid(shape, cells)), k)


@pytest.mark.parametrize("rows", [7, 8, 9, 16, 17])
def test_grids_at_the_edges_of_the_lanes(rows):
    grid = random_grid((3, rows), 3)
    grid[np.arange(rows) % 3, np.arange(rows)] += 0.1
    assert_as_by_cells(pc.Permuton(grid), 3)
    assert_as_by_cells(pc.Permuton(grid.T), 3)


@pytest.mark.parametrize("k", range(6))
@pytest.mark.parametrize("perm", ["1", "21", "231", "25314", "362514"])
def test_the_grid_of_a_permutation(perm, k):
    assert_as_by_cells(pc.Permuton(perm), k)


@pytest.mark.parametrize(("n", "k"), [(3, 8), (9, 7), (60, 4)])
def test_both_formulas_agree_on_the_grid_of_a_permutation(n, k):
    own = pc.Permuton(naive.random_perm(n))
    finer = pc.Permuton(np.repeat(own.weights, 2, axis=0))
    np.testing.assert_allclose(finer.densities(k), own.densities(k), rtol=1e-11)


def test_a_permutation_is_counted_whether_it_comes_as_a_grid_or_not(monkeypatch):
    monkeypatch.setattr(permuton_densities, "_sum_over_columns", None)
    own = pc.Permuton(naive.random_perm(300))
    padded = pc.Permuton(np.insert(3 * own.weights, [0, 7], 0, axis=1))
    assert np.array_equal(padded.densities(4), own.densities(4))


def test_a_long_permutation_whose_counts_pass_64_bits():
    n = 200_000
    found = pc.Permuton(range(n)).densities(4)
    assert found.sum() == pytest.approx(1, abs=1e-14)
    assert found[-1] == pytest.approx(1 / n**3 / 24, rel=1e-12)


@pytest.mark.parametrize("weights", [random_grid((20, 20), 60), naive.random_perm(30)])
def test_against_samples(weights):
    permuton = pc.Permuton(weights)
    drawn = pc.sample_profiles(30, 4, 20_000, rng=1, model=permuton, densities=True)
    scores = (drawn.mean(axis=0) - permuton.densities(4)) / drawn.std(axis=0) * math.sqrt(20_000)
    assert np.abs(scores).max() < 4


@pytest.mark.parametrize("scale", [1e308, 1e-320])
def test_only_the_shares_of_the_mass_matter(scale):
    grid = np.array([[1.0, 1.0], [0.0, 1.0]])
    assert np.array_equal(pc.Permuton(grid * scale).densities(3), pc.Permuton(grid).densities(3))


def test_every_bit_is_the_same_however_the_tasks_are_run(monkeypatch):
    permuton = pc.Permuton(random_grid((30, 31), 500))
    whole = permuton.densities(4)
    monkeypatch.setattr(permuton_densities, "_STEPS_A_TASK", 10**5)
    expected = permuton.densities(4, workers=1)
    np.testing.assert_allclose(expected, whole, rtol=1e-12)
    assert np.array_equal(permuton.densities(4, workers=5), expected)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert np.array_equal(permuton.densities(4, executor=pool), expected)


@pytest.mark.parametrize("weights", [np.ones((5, 5)), "25314"])
def test_the_bar(weights, capsys):
    pc.Permuton(weights).densities(4, progress=True)
    assert capsys.readouterr().err.count("100%") >= 1


def test_a_refusal_names_what_fits():
    with pytest.raises(ValueError, match="sample_profiles, or pass max_seconds=None") as refusal:
        pc.Permuton(np.ones((200, 200))).densities(6, max_seconds=0.05)
    k, side = map(int, re.search(r"k = (\d) or a grid of (\d+) by", str(refusal.value)).groups())
    for m, size in ((200, k), (side, 6)):
        found = pc.Permuton(np.ones((m, m))).densities(size, max_seconds=0.05)
        np.testing.assert_allclose(found, 1 / math.factorial(size))
    with pytest.raises(ValueError, match="k = 7 would fit"):
        pc.Permuton(range(1000)).densities(8)
    with pytest.raises(ValueError, match="from 0 to 8"):
        pc.Permuton("21").densities(9)
