"""The shipped bases for k = 6 and 7, and the exact solve."""

import math
from fractions import Fraction

import numpy as np
import pytest

import permcount as pc
from permcount.base import machine
from permcount.execution import progress
from permcount.methods.pinned.driver import Pinned
from permcount.planning import planner, selection, solving
from permcount.planning.formulas import read_shipped
from tests import naive


@pytest.mark.parametrize("k", [6, 7])
def test_the_shipped_basis_is_invertible(k):
    """If it were not, nothing could tell random counts from the others with their statistics."""
    system, rng = solving.system(k), np.random.default_rng(k)
    table = solving.shipped_table(k)
    counts = rng.integers(-(2**30), 2**30, (2, len(table)))
    values = np.array([np.einsum("p,ps->s", row, table) for row in counts])
    assert (system.solve(values) == counts).all()
    assert (system.solve(values.astype(object) * 3**100) == counts.astype(object) * 3**100).all()
    assert not table[solving.SMALL :, : solving.SMALL].any()


def test_the_sparse_inverse_for_six_points_is_the_dense_one():
    numerators, denominator = solving.system(6).exact_inverse
    units = np.eye(solving.SMALL, dtype=np.uint64) * np.uint64(denominator)
    for bits in (32, 64):
        found = solving.system(6).to_6_profile.times(units, bits)
        assert (found == numerators[:, -720:].astype(np.int64) % 2 ** (bits - 6)).all()


@pytest.mark.parametrize(("last", "before", "after"), [(62, 32, 64), (2435, 64, None)])
def test_both_sides_of_each_change_in_the_lanes_of_the_6_profile(last, before, after):
    driver = solving.Solved(6, 6)
    assert (driver._lane_bits(last), driver._lane_bits(last + 1)) == (before, after)
    for n in (last, last + 1):
        half = naive.Inflation.monotone(n // 2, 6), naive.Inflation.monotone(n - n // 2, 6)
        rotated = naive.Inflation.of([1, 0], half, 6)
        sorted_rows = [naive.Inflation.monotone(n, 6, step) for step in (1, -1)]
        rows = [*sorted_rows, rotated, naive.Inflation.mixed(n, 6)]
        found = pc.profile_many([row.perm for row in rows], 6, method="pinned")
        assert found.tolist() == [row.profile(6) for row in rows]


@pytest.mark.parametrize(
    ("k", "rows"), [*((6, rows) for rows in (1, 7, 8, 9, 15, 16, 17, 31, 32, 33)), (7, 9), (7, 17)]
)
def test_batches_that_do_not_fill_the_last_vector(k, rows):
    perms = pc.random_permutations(10, rows, rng=rows)
    expected = pc.profile_many(perms, k, method="brute")
    assert np.array_equal(pc.profile_many(perms, k, method="pinned"), expected)


def test_the_command_chooses_the_start_of_the_shipped_basis():
    levels = selection.choose_levels(5)
    assert [statistic for level in levels for statistic in level] == read_shipped(6)[:154]
    assert sum(statistic.family != "pinned" for statistic in read_shipped(6)[1:]) == 595


def test_statistics_that_fit_no_whole_counts_give_no_profile(monkeypatch):
    k, perm, evaluate = 7, naive.random_perm(12), Pinned._evaluate
    assert pc.profile(perm, k, method="pinned").counts.tolist() == naive.profile(perm, k)

    def spoiled(*arguments):
        values = evaluate(*arguments)
        values += np.uint64(1)
        return values

    monkeypatch.setattr(Pinned, "_evaluate", spoiled)
    with pytest.raises(ArithmeticError, match="no result"):
        pc.profile(perm, k, method="pinned")


@pytest.mark.parametrize("n", [464, 465, 1626, 3565, 3566])
def test_inflations_at_each_change_of_width(n):
    large = naive.Inflation.mixed(n, 7)
    assert pc.profile(large.perm, 7, method="pinned").counts.tolist() == large.profile(7)


@pytest.mark.slow
def test_the_6_profile_in_limbs():
    large = naive.Inflation.mixed(27_555, 6)
    assert pc.profile(large.perm, 6).counts.tolist() == large.profile(6)


def test_a_6_profile_past_64_bits():
    large = naive.Inflation.monotone(5000, 6, -1)
    assert pc.profile(large.perm, 6).counts.tolist() == large.profile(6)
    assert large.profile(6)[-1] > 2**64


def test_motifs_of_seven_points_take_one_pin():
    large, rng = naive.Inflation.mixed(700, 7), np.random.default_rng(0)
    cross = [(a, b) for a in range(3) for b in range(3, 7)]
    for motif in (
        "2461357",
        pc.PatternSum({"": 1, "21": "1/3", "246135": -(2**70), "3517246": 5}),
        pc.DoublePoset(7, cross, cross),
        *(naive.random_perm(7, seed) for seed in rng.integers(99, size=5)),
    ):
        assert pc.count(large.perm, motif, method="pinned") == large.count_sum(pc.expand(motif))
        assert pc.explain(10**5, motif).complexity.startswith(
            ("O(n^2)", "O(n^2 log", "Õ", "O(n log")
        )
    assert pc.explain(10**5, "1234567").method == "corner"
    assert pc.count(large.perm, pc.PatternSum({"2461357": Fraction(1, 7)})) * 7 == pc.count(
        large.perm, "2461357"
    )


def test_batches_and_the_entropy():
    perms = pc.random_permutations(30, 45, rng=1)
    expected = pc.profile_many(perms, 7, method="brute")
    assert (pc.sample_profiles(30, 7, 45, rng=1, method="pinned", workers=3) == expected).all()
    assert pc.stats.global_permutation_entropy(range(2000), 7, 1000, 1000).tolist() == [0, 0]


def test_auto_weighs_the_setup_and_the_guards_see_it(monkeypatch):
    built = {7: solving.system(7)}
    monkeypatch.setattr(solving, "_systems", {})
    planner._plan.cache_clear()
    assert [pc.explain(n, 7).method for n in (50, 200)] == ["brute", "pinned"]
    with pytest.raises(ValueError, match="max_seconds"):
        pc.profile(range(9), 7, method="pinned", max_seconds=0.5)
    with monkeypatch.context() as small:
        small.setattr(machine, "memory", lambda: 2e8)
        with pytest.raises(ValueError, match="memory"):
            pc.profile(range(9), 7, method="pinned")

    def interrupt(bar, amount):
        if bar._done > 0.1:
            raise KeyboardInterrupt
        bar._done += amount

    with monkeypatch.context() as watched, pytest.raises(KeyboardInterrupt):
        watched.setattr(progress.Progress, "advance", interrupt)
        pc.profile(range(9), 7, method="pinned")
    assert not solving._systems
    solving._systems.update(built)
    assert pc.explain(50, 7).method == "pinned"
    assert pc.profile(range(50), 7)["1234567"] == math.comb(50, 7)
    planner._plan.cache_clear()
