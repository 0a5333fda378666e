"""The 4-cycle sum at each point."""

import itertools

import numpy as np
import pytest

from permcount.execution.options import Options
from permcount.execution.runner import INLINE
from permcount.execution.work import Work
from permcount.methods.cycles import kernel, points
from permcount.methods.cycles.points import CycleWalks
from tests import naive


def defined(perm):
    cross = naive.dominance(perm)[: len(perm), perm]
    return (cross * cross.T).sum(axis=1).tolist()


def at_one_point(perm, a):
    """The sum at a point of a long permutation, in O(n)."""
    below, west = (perm < perm[a]).astype(np.int64), (np.argsort(perm) < a).astype(np.int64)
    us, vs = below.cumsum() - below, (west.cumsum() - west)[perm]
    return (us * vs).sum(dtype=object)


def walks(driver, perm, runner=INLINE):
    (found,) = driver.words(perm.astype(np.uint32), runner)
    return found.tolist()


def test_every_small_permutation():
    for perm in itertools.chain(*map(naive.all_perms, range(1, 6))):
        assert walks(CycleWalks(), perm) == defined(perm)


@pytest.mark.parametrize("n", [31, 32, 33, 511, 512, 513, 1100])
def test_every_block_size(n):
    for perm in (naive.random_perm(n), *naive.structured(n)):
        expected = defined(perm)
        for shift, strip_shift in itertools.product((5, 6, 8, 11), (5, 7, 21)):
            assert walks(CycleWalks(shift, strip_shift), perm) == expected


def test_the_largest_blocks_in_several_tasks():
    n = 17 << kernel.MOST_SHIFT
    for perm in (naive.random_perm(n), *naive.structured(n)[:2]):
        with Options(workers=3).start(Work(1)) as runner:
            found = walks(CycleWalks(kernel.MOST_SHIFT), perm, runner)
        assert found == walks(CycleWalks(6), perm)
        assert [found[a] for a in (5, n // 2, n - 1)] == [
            at_one_point(perm, a) for a in (5, n // 2, n - 1)
        ]


def test_the_rough_sums_are_near_the_high_halves(monkeypatch):
    """In so few points, a shorter shift must stand in for the real one."""
    monkeypatch.setattr(points, "ROUGH_SHIFT", 8)
    n, shift = 4000, 5
    perm = naive.random_perm(n).astype(np.uint32)
    driver = CycleWalks(shift)
    exact = driver.words(perm, INLINE).astype(np.int64) >> 8
    errors = exact - driver.rough(perm, INLINE).astype(np.int64)
    assert 0 <= errors.min() <= errors.max() <= n + (n**2 << shift >> 8) < exact.max() / 10


@pytest.mark.slow
def test_sums_past_64_bits():
    n = 3_900_000
    perm = np.roll(np.arange(n, dtype=np.uint32), 1000)
    driver = CycleWalks()
    with Options().start(Work(1)) as runner:
        words = driver.words(perm, runner)
        (carries,) = driver.carries(perm, words, runner)
    assert carries[-1] == 1
    for a in (0, 999, n // 2, n - 50_000, n - 1):
        assert int(words[0, a]) + (int(carries[a]) << 64) == at_one_point(perm, a)
