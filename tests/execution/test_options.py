"""Hopeless calls are refused before they allocate, and with advice that works."""

import itertools
import json
import subprocess
import sys
import threading
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import permcount as pc
from permcount.base import machine
from permcount.execution import runner
from permcount.execution.options import Options
from permcount.planning import pinning
from permcount.stats.dependence import resampling
from tests import naive

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="ulimit -v binds only on Linux")


def python(*arguments):
    root = Path(__file__).parents[2]
    return subprocess.run(
        [sys.executable, *arguments], cwd=root, check=True, capture_output=True, text=True
    ).stdout


@on_linux
@pytest.mark.slow
def test_every_hopeless_call_is_refused_under_ulimit_after_little_work():
    outcomes = list(map(json.loads, python("-m", "tests.execution.hopeless").splitlines()))
    assert len(outcomes) > 150
    causes = ("would take", "at most", "too large", "past the limit")
    for call, kind, message, work in outcomes:
        assert kind == "ValueError" and any(cause in message for cause in causes), (call, message)
        assert "n_resamples=10" not in call or "fewer shuffles" in message
        # Only classes and distributions are estimated by trials, on smaller sizes.
        has_trials = any(name in call for name in ("pc.Av(", "pc.distribution(", "pc.joint_dist"))
        assert work < (3 if has_trials else 0.05), (call, work)
    assert max(work for *_, work in outcomes) > 0.05, "the work of the trials went unseen"


@on_linux
@pytest.mark.parametrize("limit", ["RLIMIT_AS", "RLIMIT_DATA"])
def test_a_job_that_fits_under_ulimit_runs_on_the_threads_that_fit(limit):
    code = f"""
import resource, permcount as pc
from permcount.base import machine
pc.sample_counts(50, "21", 1000)
used = machine._in_use()
size = (used.mapped if "{limit}" == "RLIMIT_AS" else used.data) + 400_000_000
resource.setrlimit(resource.{limit}, (size, size))
print(3e8 < machine.memory() < 4e8, len(pc.sample_counts(50, "21", 10**6, workers=200)))
"""
    assert python("-c", code).split() == ["True", "1000000"]


@pytest.fixture
def little_memory(monkeypatch):
    monkeypatch.setattr(machine, "memory", lambda: 4e6)


@pytest.mark.parametrize(
    "call",
    [
        lambda: pc.count((value for value in itertools.count()), "21"),
        lambda: pc.count_many(itertools.permutations(range(200)), "21"),
        lambda: pc.standardize([range(200)] * 10**5),
        lambda: pc.count("1 " * 10**6, "21"),
        lambda: pc.from_cycles([itertools.count()]),
        lambda: pc.rank(itertools.repeat("21")),
        lambda: pc.rank(pc.patterns(6)),
        lambda: pc.moments(9, itertools.repeat("21")),
        lambda: pc.count_morphisms(pc.DoublePoset(12), pc.DoublePoset(100), "mono"),
        lambda: pc.corner_trees(8),
        lambda: pc.sn_polytrees(8),
        lambda: pc.tree53s(14),
        lambda: pc.double_posets(5),
        lambda: pc.hom_to_embeddings(pc.DoublePoset(5)),
        lambda: pc.expand(pc.DoublePoset(9)),
    ],
)
def test_with_little_memory_smaller_jobs_are_refused_too(call, little_memory):
    with pytest.raises(ValueError, match="GiB of memory"):
        call()


def test_a_histogram_that_outgrows_memory_is_stopped(monkeypatch):
    monkeypatch.setattr(pc.distributions.packing, "_COUNT_BYTES", 2**40)
    with pytest.raises(ValueError, match=r"different counts.*sample_counts"):
        pc.distribution(5, "21")


def test_a_refused_permutation_is_never_ranked(monkeypatch):
    monkeypatch.setattr(pc.counting, "rank_perm", None)
    for call in (
        lambda **options: pc.profile(np.arange(10**5), 5, **options),
        lambda **options: pc.count_by_root(np.arange(10**6), pc.CornerTree("NE"), **options),
        lambda **options: pc.count_by_type(np.arange(10**5), pc.Tree53("NW"), **options),
    ):
        with pytest.raises(ValueError, match="max_seconds=None"):
            call(max_seconds=1e-4)


def test_planning_a_large_sum_counts_against_the_limit(monkeypatch):
    total = pc.PatternSum(dict.fromkeys(map(tuple, pc.random_permutations(9, 9000, rng=1)), 1))
    planned, homomorphisms = [], pinning.homomorphisms
    monkeypatch.setattr(pinning, "homomorphisms", lambda g: planned.append(g) or homomorphisms(g))
    with pytest.raises(ValueError, match="max_seconds=None"):
        pc.distribution(9, total, max_seconds=10)
    with pytest.raises(ValueError, match="max_seconds=None"):
        pc.count(range(9), total, max_seconds=10)
    assert len(planned) < 50


def test_a_few_tied_rows_take_the_exact_law_within_the_limit():
    data = np.random.default_rng(0).integers(3, size=(9, 6))
    exact = pc.stats.pairwise(data, ties="keep", null="exact", max_seconds=0.5)
    assert exact.pvalue[0, 1] == pc.stats.tau_star(*data.T[:2], ties="keep", null="exact").pvalue


@pytest.mark.parametrize("ties", [False, True])
def test_ctrl_c_leaves_pairwise_only_short_tasks(ties, monkeypatch):
    """Each task under way is run to its end, so none may hold a whole pair's resamples."""
    data = np.random.default_rng(0).normal(size=(100, 6))
    estimates, count_reaching = [], resampling._count_reaching

    def interrupted(shared, first, last):
        shuffles, _ = shared
        estimates.append(shuffles.work.seconds * (last - first) / 300_000)
        if len(estimates) == 3:
            raise KeyboardInterrupt
        return count_reaching(shared, first, last)

    monkeypatch.setattr(resampling, "_count_reaching", interrupted)
    before = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt):
        pc.stats.pairwise(
            data.round(1) if ties else data, ties="keep", n_resamples=300_000, workers=2
        )
    for thread in set(threading.enumerate()) - before:
        thread.join(60)
    assert len(estimates) <= 6
    assert max(estimates) <= 2 * runner.TASK_SECONDS


STAR = pc.CornerTree([("SW", [])] * 200)


T1 = pc.Tree53("NW(NW), SW")


JOBS = {
    "blocks": lambda **options: pc.count(naive.random_perm(60_000), T1, method="blocks", **options),
    "types": lambda **options: pc.count_by_type(naive.random_perm(30_000), T1, 300, **options),
    "by root": lambda **options: pc.count_by_root(np.arange(5000), STAR, **options)[-1],
    "west": lambda **options: pc.count(np.arange(3000), STAR, method="west", **options),
    "4-profile": lambda **options: pc.profile(naive.random_perm(200_000), 4, **options),
    "6-profile": lambda **options: pc.profile(naive.random_perm(2000), 6, **options),
    "batch": lambda **options: pc.sample_counts(300_000, "2143", 8, rng=1, **options).sum(),
}


@pytest.mark.parametrize("job", JOBS.values(), ids=JOBS)
def test_the_guard_knows_the_memory_and_gives_up_threads_first(job, monkeypatch):
    needs, start = [], Options.start
    monkeypatch.setattr(Options, "start", lambda s, w: needs.append(w.memory) or start(s, w))
    expected = job(workers=64)
    shared, each = needs[-1]
    monkeypatch.setattr(machine, "NEGLIGIBLE", 0)
    monkeypatch.setattr(machine, "memory", lambda: shared + 2.5 * each)
    tracemalloc.start()
    assert job(workers=64) == expected
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert machine.memory() / 6 < peak < machine.memory() + 3e6  # the input and the plan
    monkeypatch.setattr(machine, "memory", lambda: shared + 0.9 * each)
    with pytest.raises(ValueError, match="GiB of memory"):
        job(workers=64)
