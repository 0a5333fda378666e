import itertools
import math
import pickle

import numpy as np
import pytest

import permcount as pc
from permcount.planning import pinning
from permcount.planning.basis import basis
from permcount.planning.methods import ROWS
from permcount.planning.planner import plan
from permcount.planning.plans import Job
from tests import naive


def kernels(motif, n=10**6, method="auto"):
    return {leaf.method for leaf in plan(Job(pc.expand(motif), n), method).driver.leaves()}


@pytest.mark.parametrize(
    ("kernel", "ranks"),
    [
        ("corner", [32, 132]),
        ("cycles", [33, 134]),
        ("blocks", [33, 153]),
        ("pairs", [33, 153]),
        ("strips", [33, 153]),
        ("pinned", [33, 153]),
    ],
)
def test_ranks_of_the_statistics(kernel, ranks):
    chosen = [basis(ROWS[kernel][0].family, k).statistics for k in (4, 5)]
    assert [len(statistics) - 1 for statistics in chosen] == ranks  # without the empty pattern


def test_the_corner_span_runs_only_corner_trees():
    eight = {"1234", "1243", "2134", "2143", "3412", "3421", "4312", "4321"}
    for pattern in pc.patterns(4):
        for method in ("auto", "blocks"):
            assert (kernels(pattern, method=method) == {"corner"}) == (pattern in eight)
    perm = naive.random_perm(60)
    for text in ("SE(NE(NW(SW)))", "NE(SE, NW), SW(SE)"):
        total = pc.expand(pc.CornerTree(text)) / 3
        assert kernels(total) == {"corner"}
        assert 3 * pc.count(perm, total, method="corner") == pc.count(perm, pc.CornerTree(text))


@pytest.mark.parametrize("n", [200, 924, 3000])
def test_a_short_5_profile_does_not_derive_the_basis_of_strips(n):
    job = Job(5, n)
    *_, offer = ROWS["strips"][0].offers(job)
    assert offer.floor > plan(job).elapsed


def test_choices_at_scale():
    assert [pc.explain(10**6, k).method for k in range(1, 9)] == [
        *["corner"] * 3, "cycles", "strips", "pinned", "pinned", "brute"
    ]  # fmt: skip
    assert pc.explain(10, 6).method == "brute"
    assert pc.explain(10**6, pc.CornerTree("NE(SE)").to_poset(), method="pinned").method == "corner"
    assert pc.explain(10**7, pc.Tree53("NW(NW), SW(SW)")).method == "blocks"
    assert pc.explain(10**4, "246135").complexity == "O(n^2)"


@pytest.mark.parametrize("k", [3, 4, 5, 6])
def test_both_sides_of_every_switch_of_method(k):
    def method(n):
        return pc.explain(n, k).method

    sizes = sorted({int(1.2**i) for i in range(12, 66 if k < 5 else 40)})
    switches = [pair for pair in itertools.pairwise(sizes) if len(set(map(method, pair))) > 1]
    assert switches
    for low, high in switches:
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if method(middle) == method(low) else (low, middle)
        for large in (naive.Inflation.mixed(low, k), naive.Inflation.mixed(high, k)):
            assert pc.profile(large.perm, k).counts.tolist() == large.profile(k)


@pytest.mark.parametrize("seed", range(30))
def test_pins_are_as_few_as_possible(seed):
    graph = pc.DoublePoset(8, *naive.random_orders(8, np.random.default_rng(seed), 0.5))._graph

    def is_forest(removed):
        group = {v: {v} for v in range(8)}
        kept = itertools.combinations(set(range(8)) - set(removed), 2)
        for a, b in [pair for pair in kept if pair[1] in graph[pair[0]]]:
            if b in group[a]:
                return False
            group |= dict.fromkeys(group[a] | group[b], group[a] | group[b])
        return True

    pins = pinning.choose_pins(graph, pinning.core_of(graph, range(8)))
    assert is_forest(pins)
    assert not pins or not any(map(is_forest, itertools.combinations(range(8), len(pins) - 1)))


def test_a_job_of_days_is_refused_until_the_guard_is_lifted():
    perm = naive.random_perm(10**5)
    for call in (
        lambda: pc.profile(perm, 8),
        lambda: pc.count(perm, naive.random_perm(30)),
        lambda: pc.count(perm, naive.random_perm(1000)),
        lambda: pc.count(perm, "2413", method="brute"),
        lambda: pc.sample_counts(10**5, "25314", 10**7),
        lambda: pc.count_by_type(np.arange(3 * 10**6), pc.Tree53("NW(NW)"), 10**6),
    ):
        with pytest.raises(ValueError, match=r"about .* (days|years).*max_seconds=None"):
            call()
    with pytest.raises(ValueError, match="max_seconds"):
        pc.count(perm, "12", max_seconds=1e-9)
    assert pc.count(range(9), "12", max_seconds=None) == 36


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: pc.profile("12", -1), ValueError, "from 0 to 8"),
        (lambda: pc.profile("12", 9), ValueError, "from 0 to 8"),
        (lambda: pc.profile("12", 2.0), TypeError, "integer.*from 0 to 8"),
        (lambda: pc.profile("12", True), TypeError, "integer"),
        (lambda: pc.explain(9, 2.5), TypeError, "integer"),
        (lambda: pc.profile("12", 2, method="fast"), ValueError, "'auto', 'corner', 'west'"),
        (lambda: pc.profile("12", 2, method=[]), TypeError, "'auto', 'corner', 'west'"),
        (
            lambda: pc.profile("12", 5, method="cycles"),
            ValueError,
            "'auto', 'blocks', 'pairs', 'strips', 'lanes', 'pinned', 'brute'$",
        ),
        (lambda: pc.profile("12", 8, method="pinned"), ValueError, "'auto', 'brute'$"),
        (lambda: pc.count("12", "3214", method="corner"), ValueError, "outside the span.*'blocks'"),
        (
            lambda: pc.count("12", pc.CornerTree("NE"), method="west"),
            ValueError,
            "pure-west.*'corner'",
        ),
        (
            lambda: pc.count_by_root("12", pc.CornerTree("NE"), method="west"),
            ValueError,
            "pure-west",
        ),
        (lambda: pc.count_by_root("12", "NE"), TypeError, "takes a CornerTree"),
        (lambda: pc.count_by_type("12", pc.Tree53("NW"), 0), ValueError, "block_size"),
        (lambda: pc.count("12", pc.patterns(3)), ValueError, "list of patterns"),
        (lambda: pc.count("12", ["21", "1"]), ValueError, "list of patterns"),
        (lambda: pc.count("12", "1224"), ValueError, "in the pattern: tie"),
        (lambda: pc.count("12", 21), TypeError, "a motif is"),
        (lambda: pc.count("12", "NE"), ValueError, "CornerTree"),
        (lambda: pc.count("12", range(10**4)), ValueError, "permutation comes first"),
        (lambda: pc.count("12", "12", workers=0), ValueError, "workers"),
        (lambda: pc.count("12", "12", executor=2), TypeError, "get_executor"),
        (lambda: pc.count("12", "12", progress="yes"), TypeError, "progress"),
    ],
)
def test_bad_options(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_a_profile_is_a_mapping():
    found = pc.profile(naive.random_perm(30), 3)
    assert list(found) == pc.patterns(3)
    assert found["231"] == found[(1, 2, 0)] == found["20 30 10"] == found.counts[3]
    assert type(found["231"]) is int
    assert "12" not in found
    assert found.densities.tolist() == [count / math.comb(30, 3) for count in found.values()]
    assert (found.n, found.k) == (30, 3)
    assert pickle.loads(pickle.dumps(found)) == found
    assert not pc.profile("21", 3).densities.any()
