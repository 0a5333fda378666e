"""The general ways to count by point: searches, leaving out, and rerooting."""

import itertools
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import numpy as np
import pytest

import permcount as pc
from permcount.algebra.motifs import read_motif
from permcount.by_point import rerooting, ways
from permcount.by_point.basis import RISING_SUMS
from permcount.by_point.leaving_out import LeavingOut
from permcount.by_point.polynomials import PointPolynomials
from permcount.by_point.rerooting import Rerooting
from permcount.by_point.results import WeightedParts
from permcount.execution.runner import INLINE
from permcount.methods.brute.searching import Searches
from permcount.planning.plans import Job
from tests import naive


def evaluate(driver, perm, exact=False):
    return driver.evaluate(np.asarray(perm, np.uint32)[None], INLINE, exact)[:, 0].tolist()


def random_posets(count):
    rng = np.random.default_rng(count)
    for _ in range(count):
        size = int(rng.integers(1, 6))
        west, south = naive.random_orders(size, rng)
        perm = naive.random_perm(int(rng.integers(1, 8)), size)
        yield pc.DoublePoset(size, west, south), perm, naive.maps(size, west, south, perm)


def test_a_search_credits_each_point_of_a_map_once():
    for poset, perm, maps in random_posets(60):
        for role in (None, *range(poset.size)):
            expected = naive.credited(maps, len(perm), role)
            assert evaluate(ways._searches(poset, role), perm) == expected


def test_leaving_out_counts_a_map_once():
    for poset, perm, maps in random_posets(25):
        driver = LeavingOut(Job(poset, len(perm)))
        for exact in (False, True):
            assert evaluate(driver, perm, exact) == naive.credited(maps, len(perm))


def test_rerooting_gives_the_roles_of_a_forest():
    forests = 0
    for poset, perm, maps in random_posets(100):
        for role in range(poset.size):
            if driver := ways._rerooting(poset, role):
                forests += 1
                assert evaluate(driver, perm) == naive.credited(maps, len(perm), role)
    assert forests > 100


@pytest.mark.parametrize("k", range(1, 5))
def test_rerooting_gives_the_monotone_patterns_of_every_small_permutation(k):
    rising, falling = (ways._rerooting(pc.expand(p), None) for p in (range(k), range(k)[::-1]))
    for perm in itertools.chain(*map(naive.all_perms, range(1, 6))):
        expected = naive.profile_by_point(perm, k)
        assert evaluate(rising, perm) == [row[0] for row in expected]
        assert evaluate(falling, perm, exact=True) == [row[-1] for row in expected]


@pytest.mark.parametrize("n", [30, 31, 250])  # 31 is the first whose 13th power passes 2**64
def test_rerooting_adds_up_the_roles_modulo_each_prime(n):
    k = 14
    perm = np.argsort(np.arange(n) + 3 * np.random.default_rng(n).random(n))
    roles = (naive.chain("SW", role) + naive.chain("NE", k - 1 - role) for role in range(k))
    expected = sum(naive.by_root(perm, tree) for tree in roles)
    assert expected.min() > (2**64 if n > 31 else 0)
    driver = ways._rerooting(pc.expand(range(k)), None)
    assert evaluate(driver, perm, exact=True) == expected.tolist()
    assert evaluate(driver, perm) == (expected % 2**64).tolist()
    with ThreadPoolExecutor(2) as pool:
        assert pc.count_by_point(perm, range(k), executor=pool).tolist() == expected.tolist()


def test_the_roots_of_a_long_pattern_share_their_branches():
    with mock.patch.object(rerooting, "edge", wraps=rerooting.edge) as edge:
        ways._rerooting(pc.expand(range(50)), None)
    assert edge.call_count == 2 * 49


def test_formulas_give_the_roles_of_a_small_poset():
    for poset, perm, maps in random_posets(100):
        for role in range(poset.size if poset.size <= ways.MOST_BY_ROLE else 0):
            driver = ways.formulas_for(poset, role, RISING_SUMS)
            assert evaluate(driver, perm, exact=True) == naive.credited(maps, len(perm), role)


def test_a_search_of_every_small_permutation():
    for perm in itertools.chain(*map(naive.all_perms, range(1, 6))):
        for role in (None, 0, 2):
            expected = [row[3] for row in naive.profile_by_point(perm, 3, role)]
            assert evaluate(ways._searches(pc.expand("231"), role), perm) == expected


def test_mesh_patterns_in_every_role():
    rng = np.random.default_rng(4)
    for trial in range(80):
        ranks, boxes = naive.random_mesh(int(rng.integers(1, 5)), rng, rng.uniform(0.05, 0.3))
        perm = naive.random_perm(int(rng.integers(1, 13)), trial)
        found = naive.mesh_occurrences(perm, ranks, boxes)
        for role in (None, *range(len(ranks))):
            counts = pc.count_by_point(perm, pc.MeshPattern(ranks, boxes), role=role)
            assert counts.tolist() == naive.credited(found, len(perm), role)


@pytest.mark.parametrize("motif", [pc.vincular("2-41-3"), pc.MeshPattern("132", [(1, 1), (3, 2)])])
def test_a_long_search_in_tasks_agrees_with_the_list_of_occurrences(motif):
    for perm in (naive.random_perm(250), naive.structured(250)[2]):
        found = list(pc.occurrences(perm, motif))
        with ThreadPoolExecutor(3) as pool:
            for role in (None, 1):
                counts = pc.count_by_point(perm, motif, role=role, executor=pool)
                assert counts.tolist() == naive.credited(found, len(perm), role)


def test_the_roles_of_a_tree_past_64_bits():
    perm = naive.random_perm(120)
    children = naive.random_tree(16, np.random.default_rng(1))
    tree = pc.CornerTree(children)
    assert pc.count_by_point(perm, tree, role=0).tolist() == naive.by_root(perm, children).tolist()
    counts = pc.count_by_point(perm, tree, role=9)
    assert counts.max() > 2**64
    assert counts.tolist() == pc.count_by_root(perm, tree.reroot(9)).tolist()


def test_a_tree_and_a_long_pattern_past_64_bits_agree_with_deleting():
    n = 400
    perm = np.roll(np.arange(n), 7)
    for motif in (range(14), pc.CornerTree(naive.chain("NE", 13))):
        counts = pc.count_by_point(perm, motif)
        assert counts.max() > 2**64
        for x in (0, n - 1):
            assert counts[x] == pc.count(perm, motif) - pc.count(np.delete(perm, x), motif)


@pytest.mark.parametrize("scale", [1, -(10**20)])
@pytest.mark.parametrize("role", [None, 1])
def test_a_sum_in_parts(role, scale):
    terms = {"123456": 3 * scale, "654321": -2, "1342": 5, "21": -7}
    total, perm = pc.PatternSum(terms), naive.random_perm(1500)
    assert type(ways.plan_by_point(Job(total, len(perm)), role).driver) is WeightedParts
    parts = [c * pc.count_by_point(perm, p, role=role).astype(object) for p, c in terms.items()]
    assert pc.count_by_point(perm, total, role=role).tolist() == sum(parts).tolist()


def test_a_role_in_a_long_sum_is_refused_before_its_terms_are_planned():
    total = pc.PatternSum(dict.fromkeys(pc.patterns(7), 1))
    spy = mock.patch.object(ways, "_searches", wraps=ways._searches)
    with spy as planned, pytest.raises(ValueError, match="would take"):
        pc.count_by_point(range(10**5), total, role=0)
    assert planned.call_count < 30


@pytest.mark.parametrize(
    "motif",
    [pc.PatternSum({"132": "1/7"}), pc.PatternSum({"12": 10**30}), pc.vincular("21"), "123456"],
)
def test_the_guard_allows_for_the_result(motif):
    perm = naive.random_perm(50_000).astype(np.uint32)
    pc.count_by_point(perm, motif, workers=1)
    tracemalloc.start()
    pc.count_by_point(perm, motif, workers=1)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    chosen = ways.plan_by_point(Job(read_motif(motif), len(perm)), None)
    assert peak < sum(chosen.work.memory) + 8 * len(perm) < 4 * peak


def test_a_search_that_overruns_gives_way_to_leaving_out():
    ranks, side = (0, 2, 4, 1, 3, 5), 10
    perm = [side * rank + offset for rank in ranks for offset in range(side)]
    fallback = mock.Mock(wraps=LeavingOut(Job(pc.expand(ranks), len(perm))), lost_bits=0)
    fallback.seconds.return_value = fallback.overhead.return_value = 1e-6
    driver = ways._searches(pc.expand(ranks), None).backed_by(fallback)
    assert evaluate(driver, perm) == [side**5] * len(perm)
    fallback.evaluate.assert_called_once()


@pytest.mark.parametrize(
    ("target", "n", "role", "kind"),
    [
        (3, 10**6, None, PointPolynomials),
        (pc.expand("2413"), 10**4, 1, PointPolynomials),
        (pc.Tree53("NW"), 10**5, None, PointPolynomials),
        (pc.Tree53("NW"), 10**5, 0, PointPolynomials),
        (pc.DoublePoset.from_permutation("2413"), 10**4, 0, PointPolynomials),
        (pc.expand("1234567"), 10**6, None, Rerooting),
        (pc.CornerTree("NE(SW(NW, SE), NE), SW"), 10**6, 3, Rerooting),
        (pc.PatternSum({"12345": 1, "54321": 1}), 10**6, 0, WeightedParts),
        (pc.PatternSum({"123456": 1, "12": 1}), 10**5, None, WeightedParts),
        (6, 1000, None, LeavingOut),
        (pc.expand("25314"), 100, 2, Searches),
    ],
)
def test_the_choice(target, n, role, kind):
    assert type(ways.plan_by_point(Job(target, n), role).driver) is kind
