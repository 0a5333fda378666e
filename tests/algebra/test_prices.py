"""The long calls of the algebra have a bar and a limit."""

import functools
import itertools
import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import pytest

import permcount as pc
from permcount.algebra import motifs, pictures

TREES = [tree for k in range(1, 5) for tree in pc.corner_trees(k)]
SHARED = {
    "moments": functools.partial(pc.moments, 50, ["2413", pc.PatternSum({"21": 2**70, "132": -1})]),
    "moment": functools.partial(pc.moment, 50, pc.PatternSum({"21": 2**70, "132": -1}), 3),
    "rank": functools.partial(pc.rank, [*TREES, "2413"]),
    "express": functools.partial(pc.express, "2143", TREES),
}
CALLS = SHARED | {
    "expand": functools.partial(pc.expand, pc.DoublePoset(4)),
    "lift": functools.partial(pc.PatternSum({"21": 1}).lift, 4),
    "corner_trees": functools.partial(pc.corner_trees, 4),
    "sn_polytrees": functools.partial(pc.sn_polytrees, 5),
    "tree53s": functools.partial(pc.tree53s, 9),
    "double_posets": functools.partial(pc.double_posets, 4),
    "hom_to_embeddings": functools.partial(pc.hom_to_embeddings, pc.DoublePoset(3)),
    "count_morphisms": functools.partial(pc.count_morphisms, pc.DoublePoset(4), "25314", "mono"),
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_the_bar_and_the_guard(call, capsys):
    expected = repr(call())
    assert capsys.readouterr().err == ""
    assert repr(call(progress=True, max_seconds=None)) == expected
    assert "100%" in capsys.readouterr().err
    with pytest.raises(ValueError, match="max_seconds=None"):
        call(max_seconds=1e-9)


@pytest.mark.parametrize("name", sorted(CALLS.keys() - {"expand"}))
def test_a_call_that_outruns_its_estimate_stops(name, monkeypatch):
    clock = itertools.count(step=100)  # the second check finds the time up
    monkeypatch.setattr("permcount.execution.budget.working_time", clock.__next__)
    with pytest.raises(ValueError, match="more than 90 s"):
        CALLS[name](max_seconds=90)


def test_threads_and_processes_give_the_same():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        for call in SHARED.values():
            assert repr(call(executor=pool)) == repr(call(workers=3)) == repr(call(workers=1))


def test_moments_are_refused_before_the_work_that_is_too_long(monkeypatch):
    monkeypatch.setattr(pictures, "_count", None)
    with pytest.raises(ValueError, match=r"about .*sample_counts"):  # all its subsets are alike
        pc.moments(1000, [range(16)], max_seconds=1, workers=1)
    monkeypatch.setattr(pictures, "list_overlaps", None)
    many = pc.PatternSum({tuple(row): 1 for row in pc.random_permutations(14, 1510, rng=1)})
    with pytest.raises(ValueError, match=r"about .*sample_counts"):
        pc.moments(1000, [many, "1324"], max_seconds=1)
    monkeypatch.setattr(motifs, "as_sum", None)
    with pytest.raises(ValueError, match=r"about .*sample_counts"):
        pc.moments(1000, [pc.DoublePoset(9)] * 100, max_seconds=1)
