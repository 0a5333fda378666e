"""Mesh patterns in the public calls: the planner, the guard and the ways to run."""

import itertools
import multiprocessing
import subprocess
import sys
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import permuta
import pytest

import permcount as pc
from permcount.execution import runner
from permcount.methods.brute import prices as brute_prices
from permcount.methods.brute import search_turns
from permcount.methods.mesh import kernel as mesh_kernel
from permcount.methods.vincular import corners_kernel, pairs_kernel
from permcount.planning import planner
from permcount.planning.plans import Job
from tests import naive
from tests.steps import record_steps

EXAMPLE = pc.MeshPattern("132", [(1, 1), (3, 2)])


@pytest.fixture
def steps(monkeypatch):
    return record_steps(monkeypatch, mesh_kernel, "count_meshes")


def test_permutas_four_kinds_are_motifs():
    pattern, perm = permuta.Perm((1, 2, 0)), naive.random_perm(25)
    for theirs in (
        permuta.MeshPatt(pattern, [(1, 1)]),
        permuta.VincularPatt(pattern, [1]),
        permuta.CovincularPatt(pattern, [2]),
        permuta.BivincularPatt(pattern, [1], [1]),
    ):
        assert pc.count(perm, theirs) == theirs.count_occurrences_in(permuta.Perm(perm.tolist()))
        assert set(pc.symmetries(theirs)) == set(map(pc.MeshPattern, theirs.all_syms()))
        assert pc.explain(100, theirs) == pc.explain(100, pc.MeshPattern(theirs))
        with pytest.raises(ValueError, match="no finite sum"):
            pc.moments(10, theirs)


def test_permuta_is_not_imported():
    code = "import sys, permcount as pc; pc.symmetries(pc.vincular('1-23')); print(*sys.modules)"
    assert "permuta" not in subprocess.check_output([sys.executable, "-c", code], text=True).split()


def test_without_shading_it_takes_the_classical_methods():
    for motif in (pc.vincular("2-4-1-3"), pc.MeshPattern("2413")):
        assert pc.explain(10**6, motif) == pc.explain(10**6, "2413")
        assert pc.expand(motif) == pc.expand("2413")
        assert pc.moments(9, motif).mean == pc.moments(9, "2413").mean
        assert pc.rank([motif, "2413"]) == 1
        assert pc.symmetries(motif) == [motif, pc.MeshPattern("3142")]


@pytest.mark.parametrize(
    "call",
    [
        pc.expand,
        lambda motif: pc.moments(5, ["21", motif]),
        lambda motif: pc.rank([motif]),
        lambda motif: pc.express(motif, ["21"]),
        lambda motif: pc.express("21", [motif]),
    ],
)
def test_the_algebra_says_why_it_has_no_answer(call):
    with pytest.raises(ValueError, match=r"is no finite sum .* every size; count"):
        call(pc.vincular("1-23"))


def test_a_method_that_cannot_count_it_names_those_that_can():
    with pytest.raises(ValueError, match=r"does not see shaded.*'auto', 'mesh', 'brute'"):
        pc.count("1324", EXAMPLE, method="corner")
    with pytest.raises(ValueError, match="no shaded box"):
        pc.count("1324", "132", method="mesh")
    for method in ("mesh", "brute"):
        assert pc.explain(1000, EXAMPLE, method=method).method == method
    for motif, n in itertools.product((EXAMPLE, pc.MeshPattern("1", [(0, 1)])), (5, 10**6)):
        assert pc.explain(n, motif).method == "mesh"


def test_the_distribution_of_strong_fixed_points():
    found = pc.distribution(6, pc.MeshPattern("1", [(0, 1), (1, 0)]))  # OEIS A145878
    assert found == {0: 497, 1: 160, 2: 45, 3: 12, 4: 5, 6: 1}
    assert [pc.distribution(n, pc.MeshPattern("", [(0, 0)])) for n in (0, 2)] == [{1: 1}, {0: 2}]


@pytest.mark.parametrize(
    "motif", [EXAMPLE, *map(pc.vincular, ("2-41-3", "2-3-14", "13-24"))], ids=str
)
def test_threads_and_executors_agree(motif):
    def results(**options):
        batch = pc.sample_counts(12, motif, 3000, rng=1, **options)
        return (
            pc.count(perm, motif, **options),
            batch.tolist(),
            pc.distribution(6, motif, **options),
        )

    perm = naive.random_perm(3000)
    expected = results(workers=1)
    rows = pc.random_permutations(12, 3000, rng=1)
    assert expected[1] == naive.mesh_counts(rows, naive.std(motif.pattern), motif.shading).tolist()
    assert results(workers=3) == expected
    with ThreadPoolExecutor(2) as pool:
        assert results(executor=pool) == expected
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert results(executor=pool) == expected


@pytest.mark.parametrize("shape", [0, 2], ids=["sorted", "layered"])
@pytest.mark.parametrize("is_batch", [False, True])
def test_a_search_that_outruns_the_limit_stops(shape, is_batch, steps, monkeypatch):
    monkeypatch.setattr(
        "permcount.execution.budget.working_time", lambda: sum(steps) * brute_prices.SEARCH_STEP
    )
    motif = pc.MeshPattern(range(9), [(i, j) for i in range(10) for j in range(i - 1)])
    perm = naive.structured(200)[shape]
    assert pc.explain(200, motif).seconds < 0.05
    with pytest.raises(ValueError, match=r"more than 400 ms.*max_seconds=None"):
        pc.count_many([perm] * (1 + is_batch), motif, max_seconds=0.4)
    assert max(steps) * brute_prices.SEARCH_STEP < 1.1 * runner.TASK_SECONDS


def test_a_hopeless_search_is_refused_before_it_starts(steps):
    with pytest.raises(ValueError, match=r"about .* years.*max_seconds=None"):
        pc.count(range(10**6), pc.MeshPattern("246135", [(0, 0)]))
    assert steps == []


@pytest.mark.parametrize("seed", range(30))
def test_the_estimate_is_near_and_the_worst_case_is_a_bound(seed, steps, monkeypatch):
    rng = np.random.default_rng(seed)
    ranks, boxes = naive.random_mesh(2 + seed % 3, rng)
    motif, n = pc.MeshPattern(ranks, [(1, 1), *boxes]), int(rng.integers(10, 150))
    driver = planner.plan(Job(motif, n), "mesh").driver
    monkeypatch.setattr(brute_prices, "SEARCH_IN_LINE", 10)  # so that no search starts again
    for perm in naive.structured(n):
        steps.clear()
        pc.count(perm, motif, method="mesh", workers=1)
        assert sum(steps) * brute_prices.SEARCH_STEP <= driver.worst(n, False)
    steps.clear()
    for perm in pc.random_permutations(n, 30, rng=seed):
        pc.count(perm, motif, method="mesh", workers=1)
    assert 0.1 < sum(steps) * brute_prices.SEARCH_STEP / 30 / driver.seconds(n, False) < 5


def test_a_large_pattern_is_placed_from_its_best_side():
    motif = pc.MeshPattern(
        pc.vincular("1-2-3-4-" + " ".join(map(str, range(5, 21))) + "]"), [(0, 0)]
    )
    assert all(pc.explain(10**4, image).seconds < 0.01 for image in pc.symmetries(motif))


def test_memory_is_linear():
    perm, covers = naive.random_perm(200_000), pc.MeshPattern("12", [(1, 1)])
    pc.count(perm[:3000], covers)
    tracemalloc.start()
    pc.count(perm, covers)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 16 * len(perm)


def test_a_new_pattern_compiles_nothing():
    for seed in range(30):
        ranks, boxes = naive.random_mesh(1 + seed // 5, np.random.default_rng(seed))
        pc.count(naive.random_perm(20), pc.MeshPattern(ranks, [(0, 0), *boxes]), method="mesh")
    for text in ("1-23", "123", "2-41-3", "1-32-4", "13-24", "1-2-34", "[1-3-2", "14-25-36"):
        pc.count(naive.random_perm(20), pc.vincular(text), method="vincular")
    kernels = (pairs_kernel.count_vincular, corners_kernel.count_apart)
    assert [len(kernel.signatures) for kernel in kernels] == [1, 1]
    but_for_the_role = {types[:-1] for types in mesh_kernel.count_meshes.signatures}
    assert len(but_for_the_role) == 1


LAYERED = np.arange(50_000) // 223 * 446 - np.arange(50_000) % 223
SLOW_IN_LAYERS = pc.MeshPattern(
    "3124", [(0, 0), (0, 4), (1, 4), (2, 0), (2, 1), (2, 2), (2, 3), (3, 2), (4, 0), (4, 3)]
)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_search_that_overruns_gives_other_orders_a_turn(workers, steps):
    assert pc.count(LAYERED, SLOW_IN_LAYERS, method="brute", workers=workers) == 0
    from_the_west = sum(steps)
    steps.clear()
    assert pc.count(LAYERED, SLOW_IN_LAYERS, workers=workers) == 0
    assert sum(steps) < 60 * from_the_west


def test_a_structured_permutation_gives_other_orders_a_turn_before_any_overrun(steps):
    motif, falling = pc.MeshPattern("231", [(1, 1)]), np.arange(10_000)[::-1]
    assert pc.count(falling, motif, method="brute") == 0
    from_the_west = sum(steps)
    steps.clear()
    assert pc.count(falling, motif) == 0
    assert sum(steps) < 60 * from_the_west
    assert sum(steps) * brute_prices.SEARCH_STEP < pc.explain(10_000, motif, workers=1).seconds


def test_a_random_permutation_spends_nothing_on_other_orders(monkeypatch):
    monkeypatch.setattr(search_turns.Turns, "_start_rivals", None)
    assert pc.count(naive.random_perm(1500), pc.MeshPattern("1324", [(2, 2)])) > 0


@pytest.mark.parametrize("seed", range(20))
def test_whichever_order_finishes_first_has_the_count(seed, monkeypatch):
    """Here every search overruns at once, and its rivals get far more time than it does."""
    for name, value in (("_OVERRUN", 1e-9), ("OVERRUN_SHARE", 1e6), ("_LEAST_FOR_RIVALS", 0)):
        monkeypatch.setattr(search_turns, name, value)
    monkeypatch.setattr(brute_prices, "SEARCH_IN_LINE", -1)
    rng = np.random.default_rng(seed)
    ranks, boxes = naive.random_mesh(3 + seed % 2, rng)
    motif = pc.MeshPattern(ranks, [(1, 1), *boxes])
    dashed = pc.symmetries(pc.vincular("1-3-42"))[seed % 8]
    rows = pc.random_permutations(14, 5, rng=seed)
    for pattern, method in ((motif, "mesh"), (dashed, "vincular")):
        expected = naive.mesh_counts(rows, naive.std(pattern.pattern), pattern.shading).tolist()
        assert pc.count_many(rows, pattern, method=method).tolist() == expected
        assert [pc.count(row, pattern, method=method) for row in rows] == expected
