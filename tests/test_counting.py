"""Small calls in a loop, which skip the runner and reuse their scratch space."""

import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import permcount as pc
from permcount.execution.options import Options
from tests import naive


@pytest.fixture
def starts(monkeypatch):
    """The list of the jobs for which a runner is started."""
    seen, start = [], Options.start
    monkeypatch.setattr(Options, "start", lambda *job: seen.append(job) or start(*job))
    return seen


def test_only_an_instant_job_does_without_a_runner(starts):
    perm = naive.random_perm(20)
    expected = naive.count_sum(perm, {"2413": 1})
    assert (pc.count(perm, "2413"), len(starts)) == (expected, 0)
    assert (pc.count(perm, "2413", progress=True), len(starts)) == (expected, 1)
    with ThreadPoolExecutor(1) as pool:
        assert (pc.count(perm, "2413", executor=pool), len(starts)) == (expected, 2)
    pc.profile(naive.random_perm(5000), 5)
    assert len(starts) == 3


def test_a_job_that_was_instant_is_still_refused_by_a_lower_limit():
    perm = naive.random_perm(100)
    pc.count(perm, "2413")
    with pytest.raises(ValueError, match="max_seconds"):
        pc.count(perm, "2413", max_seconds=1e-9)


@pytest.mark.parametrize("dtype", [np.int64, np.uint64, np.int8, np.float32, np.float64])
def test_every_call_of_a_loop_checks_its_values(dtype):
    perm = naive.random_perm(30).astype(dtype)
    expected = naive.count_sum(perm, {"132": 1})
    assert pc.count(perm, "132") == pc.count(3 * perm, "132") == expected
    perm[7] = perm[3]
    with pytest.raises(ValueError, match="positions 3 and 7"):
        pc.count(perm, "132")
    if perm.dtype.kind == "f":
        perm[7] = np.nan
        with pytest.raises(ValueError, match="missing value"):
            pc.count(perm, "132")


def test_values_that_are_not_aligned_in_memory():
    perm = naive.random_perm(30)
    shifted = np.frombuffer(b"." + perm.astype(np.int64).tobytes(), np.int64, offset=1)
    assert not shifted.flags.aligned
    assert pc.count(shifted, "132") == naive.count_sum(perm, {"132": 1})


@pytest.mark.parametrize("method", ["pairs", "lanes"])
def test_a_negative_sum_keeps_its_sign(method):
    total = pc.PatternSum({"2413": -1, "3142": 2, "4321": -5})
    for perm in naive.extreme_rows(12):
        assert pc.count(perm, total, method=method) == naive.count_sum(perm, total)


@pytest.mark.parametrize("method", ["pairs", "lanes"])
@pytest.mark.parametrize("k", [4, 5])
def test_loops_on_several_threads_share_no_scratch_space(k, method):
    rows = [naive.random_perm(n, seed) for seed in range(100) for n in (70, 130)]
    expected = pc.profile_many(rows, k).tolist()
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            found = pool.map(lambda row: pc.profile(row, k, method=method).counts.tolist(), rows)
            assert list(found) == expected
    finally:
        sys.setswitchinterval(interval)
