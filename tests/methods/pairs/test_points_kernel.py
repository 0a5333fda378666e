"""The sums over rising pairs at each point."""

import itertools

import numpy as np
import pytest

from permcount.execution.options import Options
from permcount.execution.runner import INLINE
from permcount.execution.work import Work
from permcount.methods.pairs import points
from permcount.methods.pairs.points import REFLECTIONS, RisingSums
from permcount.methods.pairs.points_kernel import AS_A, AS_C, GROUP, PASSING
from tests import naive


def defined(perm):
    """The sums of one reflection, from matrices whose entry [a, c] is for that pair."""
    n, y = len(perm), np.asarray(perm)
    x, table = np.arange(n), naive.dominance(perm)
    v, q = table[:n, y], table[x, y]
    names = {"U": v.T, "V": v, "xc": x, "yc": y, "qc": q}
    names |= {"xa": x[:, None], "ya": y[:, None], "qa": q[:, None]}
    rises = naive.corner(perm, "NE")

    def summands(formula):
        return eval(formula, names) * rises

    for formula in AS_A:
        yield summands(formula).sum(axis=1)
    for formula in PASSING:
        from_west = summands(formula).cumsum(axis=0) - summands(formula)
        yield (from_west * rises).sum(axis=1)
    for formula in AS_C:
        yield summands(formula).sum(axis=0)


def in_each_reflection(perm):
    rows = []
    for reverses, complements in REFLECTIONS:
        order = slice(None, None, -1 if reverses else 1)
        values = len(perm) - 1 - perm if complements else perm
        rows += [sums[order].tolist() for sums in defined(values[order])]
    return rows


def words(perm, runner=INLINE):
    return RisingSums().words(perm.astype(np.uint32), runner)


@pytest.fixture(params=["floats", "words"])
def lanes(request, monkeypatch):
    if request.param == "words":
        monkeypatch.setattr(points, "MOST_IN_FLOATS", 0)


def test_every_small_permutation(lanes):
    for perm in itertools.chain(*map(naive.all_perms, range(1, 6))):
        assert words(perm).tolist() == in_each_reflection(perm)


@pytest.mark.parametrize("n", [7, 8, 9, GROUP - 1, GROUP, GROUP + 1, 2 * GROUP + 3])
def test_the_edges_of_vectors_and_groups(lanes, n):
    for perm in (naive.random_perm(n), naive.structured(n)[2]):
        assert words(perm).tolist() == in_each_reflection(perm)


def test_tasks_share_out_the_groups():
    perm = naive.random_perm(3000)
    with Options(workers=8).start(Work(1)) as runner:
        assert np.array_equal(words(perm, runner), words(perm))


def test_the_rough_sums_are_the_high_halves():
    perm = naive.random_perm(3000).astype(np.uint32)
    exact = words(perm) >> np.uint64(32)
    errors = exact.astype(np.int64) - RisingSums().rough(perm, INLINE).astype(np.int64)
    assert exact.max() > 1000
    assert 0 <= errors.min() <= errors.max() <= len(perm) / GROUP + 1


def test_floats_are_exact_in_the_longest_row_that_takes_them():
    assert GROUP * points.MOST_IN_FLOATS**3 <= 2**53
    n = points.MOST_IN_FLOATS
    job = points._RisingJob(np.arange(n, dtype=np.uint32), np.float64(1), n // GROUP)
    last_group = job.parts - 1
    in_floats = points._part(job, 0, last_group)
    assert in_floats.max() > 2**51
    assert np.array_equal(in_floats, points._part(job._replace(scale=np.uint64(1)), 0, last_group))
