"""Enumeration is quick in random permutations, and must not run away in the others."""

import itertools
import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import permcount as pc
from permcount.execution import runner
from permcount.methods.brute import maps_kernel, prices
from permcount.methods.brute.maps import Maps
from permcount.planning import pinning, planner
from permcount.planning.plans import Job
from tests import naive
from tests.steps import record_steps


@pytest.fixture
def steps(monkeypatch):
    return record_steps(monkeypatch, maps_kernel, "count_maps")


def bipartite(lower, upper):
    pairs = list(itertools.product(range(lower), range(lower, lower + upper)))
    return pc.DoublePoset(lower + upper, pairs, pairs)


def random_motif(kind, rng):
    label, size = str(rng.choice(naive.LABELS)), int(rng.integers(5, 41))
    leaves = [(label, [])] * size
    if kind == "star":
        return pc.CornerTree(leaves)
    if kind == "broom":
        for _ in range(rng.integers(1, 6)):
            leaves = [(label, leaves)]
        return pc.CornerTree(leaves)
    if kind == "bipartite":
        return bipartite(int(rng.integers(2, 4)), size // 2)
    return pc.PatternSum({tuple(range(size))[:: rng.choice((1, -1))]: 1})


def test_the_known_runaways(steps):
    assert pc.count("2413", pc.CornerTree(", ".join(["NE"] * 40))) == 2**40 + 1
    assert pc.count(range(78), range(50), max_seconds=1) == math.comb(78, 50)
    perm, above = naive.random_perm(8), naive.corner(naive.random_perm(8), "NE").astype(object)
    assert pc.count(perm, bipartite(2, 14)) == (above.dot(above.T) ** 14).sum()
    assert sum(steps) < 1e7


@pytest.mark.parametrize("kind", ["star", "broom", "bipartite", "monotone"])
@pytest.mark.parametrize("seed", range(8))
def test_auto_works_no_more_than_a_few_polynomial_plans(kind, seed, steps):
    rng = np.random.default_rng(seed)
    motif = random_motif(kind, rng)
    for n in (int(rng.integers(2, 12)), motif.size + int(rng.integers(0, 40))):
        polynomial = planner.plan(Job(motif, n), "pinned")
        assert planner.plan(Job(motif, n)).elapsed <= polynomial.elapsed
        for perm in (naive.random_perm(n, seed), *naive.structured(n)[:3]):
            steps.clear()
            assert pc.count(perm, motif, workers=1) == pc.count(perm, motif, method="pinned")
            assert sum(steps) * prices.SEARCH_STEP <= planner.RISK * polynomial.elapsed


@pytest.mark.parametrize("seed", range(40))
def test_the_worst_case_is_a_bound(seed, steps):
    rng = np.random.default_rng(seed)
    poset = pc.DoublePoset(6, *naive.random_orders(6, rng, rng.uniform(0.2, 1)))
    n = int(rng.integers(1, 13))
    for perm in (naive.random_perm(n, seed), *naive.structured(n)):
        steps.clear()
        pc.count(perm, poset, method="brute", workers=1)
        assert steps[-1] <= Maps(poset._west, poset._south).worst(n) + 1


def test_enumeration_keeps_its_wins_in_random_permutations(steps, monkeypatch):
    pattern, perm = naive.random_perm(12), naive.random_perm(45)
    fallback = planner.plan(Job(pc.expand(pattern), 45)).driver._fallback
    monkeypatch.setattr(fallback, "evaluate", None)
    assert pc.count(perm, pattern, workers=1) == pc.count(perm, pattern, method="brute")
    assert 10 * sum(steps) * prices.SEARCH_STEP < fallback.seconds(45, False)


@pytest.mark.parametrize("threads", [None, 2])
def test_a_batch_falls_back_for_the_rows_that_need_it(threads, steps):
    perms = pc.random_permutations(60, 300, rng=1)
    perms[[7, 250]] = np.arange(60)
    total = pc.PatternSum({"": 5, tuple(range(30)): -2, tuple(range(31)): 1})
    expected = np.full(300, 5, object)
    expected[[7, 250]] += math.comb(60, 31) - 2 * math.comb(60, 30)
    with ThreadPoolExecutor(2) as pool:
        assert pc.count_many(perms, total, executor=threads and pool).tolist() == list(expected)


def test_a_row_too_heavy_for_a_task_is_spread_over_many(steps):
    perms = pc.random_permutations(36, 50, rng=1)
    perms[20] = np.arange(36)
    counts = pc.count_many(perms, range(10), method="brute", workers=2)
    assert counts[20] == math.comb(36, 10)
    assert (np.delete(counts, 20) == pc.count_many(np.delete(perms, 20, 0), range(10))).all()
    assert (
        max(steps) * prices.SEARCH_STEP
        < 1.1 * runner.TASK_SECONDS
        < sum(steps) * prices.SEARCH_STEP
    )


@pytest.mark.parametrize(
    "call",
    [
        lambda **options: pc.count(range(78), range(50), **options),
        lambda **options: pc.count_many([range(78)] * 100, range(50), **options),
    ],
    ids=["single", "batch"],
)
def test_an_enumeration_that_outruns_the_limit_stops(call, steps, monkeypatch):
    monkeypatch.setattr(
        "permcount.execution.budget.working_time", lambda: sum(steps) * prices.SEARCH_STEP
    )
    with pytest.raises(ValueError, match=r"more than 400 ms.*limit is 400 ms.*max_seconds=None"):
        call(method="brute", max_seconds=0.4)


def test_a_hopeless_sum_is_refused_before_its_terms_are_planned(monkeypatch):
    total = pc.PatternSum(dict.fromkeys(map(tuple, pc.random_permutations(9, 2000, rng=1)), 1))
    planned, homomorphisms = [], pinning.homomorphisms
    monkeypatch.setattr(pinning, "homomorphisms", lambda g: planned.append(g) or homomorphisms(g))
    with pytest.raises(ValueError, match=r"about .* (days|years).*max_seconds=None"):
        pc.count(naive.random_perm(3000), total, workers=2)
    assert len(planned) < 50


def test_the_limit_covers_all_windows_and_all_resamples():
    series = np.random.default_rng(0).normal(size=100_000)
    with pytest.raises(ValueError, match=r"about .* days.*max_seconds=None"):
        pc.stats.global_permutation_entropy(series, 8, window=90, workers=2)
    for call in (
        lambda **options: pc.stats.global_permutation_entropy(series[:999], 4, 50, **options).sum(),
        *(
            lambda test=test, **options: test(
                series[:100], series[100:200], n_resamples=2000, rng=1, **options
            )
            for test in (pc.stats.tau_star, pc.stats.hoeffding_d, pc.stats.blum_kiefer_rosenblatt)
        ),
    ):
        with pytest.raises(ValueError, match="max_seconds=None"):
            call(max_seconds=2e-4, workers=1)
        with ThreadPoolExecutor(2) as pool:
            assert call(max_seconds=None, executor=pool, progress=False) == call()
