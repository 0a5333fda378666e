"""The sums of "pairs", computed by strips."""

import itertools

import numpy as np
import pytest

import permcount as pc
from permcount.execution.runner import INLINE
from permcount.methods.pairs.driver import Pairs
from permcount.methods.pairs.kernel import SUMS, WITHOUT_V
from permcount.methods.strips import driver
from permcount.methods.strips.cuts import is_exact
from permcount.methods.strips.driver import Strips
from permcount.methods.strips.far_kernel import Widths
from permcount.methods.strips.kernel import RUNS, Cuts, Wanted
from tests import naive

SMALL_CUTS = [Cuts(1, 1, 14), Cuts(1, 14, 28), Cuts(2, 7, 28), Cuts(3, 42, 42), Cuts(17, 119, 238)]


def evaluate(strips, perm):
    return strips.evaluate(np.array([perm], np.uint32), INLINE, True)[0].tolist()


def agrees_with_pairs(cuts, perm):
    return evaluate(Strips(cuts=cuts), perm) == evaluate(Pairs(True), perm)


@pytest.mark.parametrize("size", [1, 2, 3, 4, 5])
def test_every_small_permutation_alone_and_across_the_edge_of_a_group(size):
    strips = Strips(cuts=Cuts(2, 4, 28))
    for small in naive.all_perms(size):
        across = naive.random_perm(26 + size)
        across[26:] = np.sort(across[26:])[small]
        for perm in (small, across):
            assert evaluate(strips, perm) == naive.pair_sums(perm, SUMS)


@pytest.mark.parametrize("n", [14, 15, 27, 28, 29, 43, 63, 64, 65, 128, 238, 239, 246, 247, 500])
def test_ragged_groups_subgroups_and_runs(n):
    for perm in (naive.random_perm(n), *naive.structured(n)):
        expected = naive.pair_sums(perm, SUMS)
        for cuts in SMALL_CUTS:
            assert evaluate(Strips(cuts=cuts), perm) == expected


@pytest.mark.parametrize("n", [924, 925, 1849])
def test_the_default_widths_from_one_full_tree_on(n):
    for perm in (naive.random_perm(n), naive.structured(n)[-1]):
        assert evaluate(Strips(), perm) == naive.pair_sums(perm, SUMS)


def test_rows_are_summed_apart_and_wrap_unless_exact():
    perms = np.array([naive.random_perm(20_000), range(20_000)], np.uint32)
    expected = Pairs(True).evaluate(perms, INLINE, True)
    assert expected.max() > 2**64
    assert np.array_equal(Strips().evaluate(perms, INLINE, True), expected)
    assert Strips().evaluate(perms, INLINE, False).tolist() == (expected % 2**64).tolist()


def test_each_sum_alone_runs_only_its_own_parts(monkeypatch):
    perm = naive.random_perm(100)
    expected = dict(zip(SUMS, naive.pair_sums(perm, SUMS), strict=True))
    with monkeypatch.context() as patch:
        patch.delattr(driver, "_without_v")
        for name in SUMS[:WITHOUT_V]:
            assert evaluate(Strips([name], Cuts(2, 7, 28)), perm) == [expected[name]]
    for part in ("_inner", "_near", "_far"):
        monkeypatch.delattr(driver, part)
    for name in SUMS[WITHOUT_V:]:
        assert evaluate(Strips([name], Cuts(2, 7, 28)), perm) == [expected[name]]


@pytest.mark.parametrize("part", [driver._near, driver._far])
def test_a_side_that_is_not_wanted_is_left_out(part):
    cuts = Cuts(2, 7, 28)
    points = driver._sorted_points(naive.random_perm(100).astype(np.uint32), cuts, INLINE)
    job = driver._new_job(points, cuts, Wanted(east=True, west=False, by_u=False), INLINE)
    found = dict(zip(SUMS, part(job, 1, 2), strict=True))
    assert found["U*V*xa"] != 0 == found["U*V*xc"]


def test_a_motif_asks_only_for_the_sides_and_squares_that_it_needs(monkeypatch):
    asked = []
    with_v = driver._with_v
    monkeypatch.setattr(
        driver, "_with_v", lambda job, *rest: asked.append(job) or with_v(job, *rest)
    )
    perm, tree = naive.random_perm(1000), pc.Tree53("NW(NW), SW")
    assert pc.count(perm, tree, method="strips") == pc.count(perm, tree, method="pairs")
    pc.count(perm, "12345", method="strips")
    pc.count(perm, "25314", method="strips")
    assert [job.wanted for job in asked] == [Wanted(False, True, False), Wanted(True, True, True)]


def test_patterns_alone_agree_with_an_inflation():
    large = naive.Inflation.mixed(3000, 5)
    counts = [pc.count(large.perm, pattern, method="strips") for pattern in pc.patterns(5)]
    assert counts == large.profile(5)


def low_runs_under_one_group(cuts):
    """A rising group, and then a run whose first point alone lies above it: the largest sums."""
    rising = cuts.run + np.arange(cuts.group)
    return np.concatenate([rising - 1, [cuts.run + cuts.group - 1], np.arange(cuts.run - 1)])


@pytest.mark.parametrize(
    ("inside", "outside"),
    [
        (Cuts(1024, 512, 28_672), Cuts(2048, 512, 28_672)),
        (Cuts(780, 780, 32_760), Cuts(293, 586, 32_816)),
    ],
    ids=["run", "group"],
)
def test_both_sides_of_the_bounds_of_the_near_part(inside, outside):
    for cuts in (inside, outside):
        perm = low_runs_under_one_group(cuts)
        assert is_exact(len(perm), cuts) == agrees_with_pairs(cuts, perm) == (cuts is inside)


@pytest.mark.parametrize(("run", "holds"), [(726, True), (792, False)])
def test_both_sides_of_the_bound_on_a_lane(run, holds):
    cuts = Cuts(run, 924, RUNS * run)
    n = cuts.group + cuts.subgroup
    perm = np.insert(np.arange(n - 1), cuts.group - 1, n - 1)  # the last run gets the top point
    assert is_exact(n, cuts) == agrees_with_pairs(cuts, perm) == holds


@pytest.mark.parametrize(
    ("n", "cuts", "digit_bits", "holds"),
    [
        (256, Cuts(1, 14, 14), 4, True),
        (290, Cuts(1, 14, 14), 4, False),
        (13_000, Cuts(66, 924, 924), 13, True),
        (13_000, Cuts(66, 924, 924), 14, False),
        (18_000, Cuts(51, 714, 714), 14, True),
    ],
)
def test_digits_must_hold_n_and_fit_a_lane(monkeypatch, n, cuts, digit_bits, holds):
    monkeypatch.setattr(driver, "far_widths", lambda *_: Widths(digit_bits, cuts.group))
    assert agrees_with_pairs(cuts, np.arange(n)) == holds


def test_any_period_gives_the_same_sums(monkeypatch):
    for perm, period in itertools.product(naive.structured(150), (7, 14, 63)):
        monkeypatch.setattr(driver, "far_widths", lambda *_, period=period: Widths(4, period))
        assert evaluate(Strips(cuts=Cuts(2, 7, 28)), perm) == naive.pair_sums(perm, SUMS)


def test_the_period_flushes_a_point_before_it_passes_64_bits():
    """In a sorted permutation, the last point has U = V = x_c with each c."""
    cuts = Cuts(66, 924, 924)
    last = 4200 * cuts.group
    points = driver._sorted_points(np.arange(last + 1, dtype=np.uint32), cuts, INLINE)
    job = driver._new_job(points, cuts, Wanted(east=False, west=True, by_u=False), INLINE)
    squares = (last - 1) * last * (2 * last - 1) // 6
    assert squares > 2**64
    column = SUMS.index("U*V*xc")
    assert driver._far(job, 4200, 4201)[column] == last * squares
    unflushed = job._replace(widths=job.widths._replace(period=last))
    assert driver._far(unflushed, 4200, 4201)[column] == last * (squares % 2**64)
