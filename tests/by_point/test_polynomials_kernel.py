"""The formulas by point, and the kernel that evaluates them."""

import itertools
import math

import numpy as np
import pytest

import permcount as pc
from permcount.by_point.basis import CYCLE_WALKS, RISING_SUMS
from permcount.by_point.polynomials_kernel import MOST_STEP
from permcount.by_point.ways import formulas_for
from permcount.execution.options import Options
from permcount.execution.runner import INLINE
from permcount.execution.work import Work
from permcount.stats.dependence import measures
from tests import naive

FAMILIES = [(1, None), (2, None), (3, None), (4, CYCLE_WALKS), (4, RISING_SUMS), (5, RISING_SUMS)]


def evaluate(driver, perm, exact=False, runner=INLINE):
    return driver.evaluate(np.asarray(perm, np.uint32)[None], runner, exact).tolist()


def by_deleting(perm, k, x):
    whole, rest = (pc.profile(values, k).counts for values in (perm, np.delete(perm, x)))
    return (whole.astype(object) - rest).tolist()


@pytest.mark.parametrize(("k", "extra"), FAMILIES)
def test_the_profile_of_every_small_permutation(k, extra):
    """A formula is derived from up to k points, so the test goes one further."""
    driver = formulas_for(k, None, extra)
    perms = list(itertools.chain(*map(naive.all_perms, range(1, k + 2))))
    for perm in perms if k < 5 else perms[:153] + perms[153::7]:
        assert evaluate(driver, perm) == naive.profile_by_point(perm, k)


@pytest.mark.parametrize(("k", "extra"), [(3, None), (4, RISING_SUMS)])
def test_every_role(k, extra):
    perms = [*naive.all_perms(k + 1), naive.random_perm(11)]
    for role in range(k):
        driver = formulas_for(k, role, extra)
        for perm in perms:
            assert evaluate(driver, perm) == naive.profile_by_point(perm, k, role)


@pytest.mark.parametrize(("k", "extra"), FAMILIES[2:])
@pytest.mark.parametrize("n", [MOST_STEP - 1, MOST_STEP, MOST_STEP + 1, 700])
def test_each_pattern_alone_and_python_ints_agree_with_deleting(k, extra, n):
    perm = naive.random_perm(n)
    counts = evaluate(formulas_for(k, None, extra), perm)
    for x in (0, n // 2, n - 1):
        assert counts[x] == by_deleting(perm, k, x)
    assert evaluate(formulas_for(k, None, extra), perm, exact=True) == counts
    for column in range(1, math.factorial(k), k**2):
        alone = formulas_for(pc.expand(pc.patterns(k)[column]), None, extra)
        assert evaluate(alone, perm) == [[row[column]] for row in counts]


def test_threads_share_out_the_points_and_the_sweeps():
    perm = naive.random_perm(30_001)
    driver = formulas_for(3, None, None)
    with Options(workers=3).start(Work(1)) as runner:
        assert evaluate(driver, perm, runner=runner) == evaluate(driver, perm)


@pytest.mark.parametrize(("k", "extra"), FAMILIES[2:])
def test_coefficients_past_64_bits_with_either_sign(k, extra):
    perm = naive.random_perm(10)
    weights = [(-1) ** column * (7**40 + column) for column in range(math.factorial(k))]
    motif = pc.PatternSum(dict(zip(pc.patterns(k), weights, strict=True)))
    driver = formulas_for(motif, None, extra)
    expected = (np.array(naive.profile_by_point(perm, k), object) @ weights)[:, None].tolist()
    assert min(expected) < [0] < max(expected)
    assert evaluate(driver, perm, exact=True) == expected


def test_the_measures_of_dependence_need_only_sweeps():
    for measure in (measures.TAU_STAR, measures.HOEFFDING, measures.BLUM_KIEFER_ROSENBLATT):
        total, _ = measure.integer_sum(10)
        assert formulas_for(total, None, RISING_SUMS).extra is None


def test_counts_of_corner_trees_past_64_bits_agree_with_deleting():
    n = 200_000
    perm = np.roll(np.arange(n), 999)
    motif = pc.PatternSum({"12345": 1, "54321": -1})
    counts = pc.count_by_point(perm, motif)
    assert counts.max() > 2**64
    for x in (0, n // 2, n - 1):
        assert counts[x] == pc.count(perm, motif) - pc.count(np.delete(perm, x), motif)


@pytest.mark.slow
def test_pair_sums_past_64_bits_agree_with_deleting():
    n = 110_000
    perm = np.arange(n)
    perm[::100] = naive.random_perm(n // 100) * 100
    motif = pc.PatternSum({"12345": 2**10, "25314": 1})
    driver = formulas_for(motif, None, RISING_SUMS)
    assert driver.extra.may_wrap(n)
    counts = pc.count_by_point(perm, motif)
    assert counts.max() > 2**64
    total = pc.count(perm, motif)
    for x in (0, n // 2, n - 1):
        assert counts[x] == total - pc.count(np.delete(perm, x), motif)
