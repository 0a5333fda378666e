"""Occurrences, one after another."""

import collections
import itertools

import numpy as np
import permuta
import pytest

import permcount as pc
from permcount import listing
from tests import naive


def by_oracle(perm, k):
    found = collections.defaultdict(list)
    for places in itertools.combinations(range(len(perm)), k):
        found[naive.std([perm[x] for x in places])].append(places)
    return found


@pytest.mark.parametrize("budget", [1, 2**24])
def test_occurrences_in_every_small_permutation(budget, monkeypatch):
    monkeypatch.setattr(listing, "STRETCH_STEPS", budget)
    perms = [
        *(p for n in range(6) for p in naive.all_perms(n).tolist()),
        naive.random_perm(22).tolist(),
    ]
    for perm, k in itertools.product(perms, range(5)):
        expected = by_oracle(perm, k)
        for pattern in itertools.permutations(range(k)):
            assert list(pc.occurrences(perm, pattern)) == expected[pattern]


def test_occurrences_are_lazy_and_pause(monkeypatch):
    perm, calls, kernel = naive.random_perm(10**6), [], listing.list_occurrences

    def counted(*arguments):
        calls.append(kernel(*arguments))
        if len(calls) == 3:
            raise KeyboardInterrupt
        return calls[-1]

    monkeypatch.setattr(listing, "list_occurrences", counted)
    assert naive.std(perm[list(next(pc.occurrences(perm, "246135")))].tolist()) == naive.std(
        "246135"
    )
    assert calls == [1]
    with pytest.raises(KeyboardInterrupt):
        next(pc.occurrences(range(10**6), "1243"))
    with pytest.raises(ValueError, match="tie"):
        pc.occurrences([1, 1], "12")
    with pytest.raises(TypeError, match="expand"):
        pc.occurrences("12", pc.CornerTree("NE"))


@pytest.mark.parametrize("seed", range(48))
def test_occurrences_of_mesh_patterns(seed, monkeypatch):
    monkeypatch.setattr(listing, "STRETCH_STEPS", (1, 2**24)[seed % 2])
    rng = np.random.default_rng(seed)
    ranks, boxes = naive.random_mesh(seed % 5, rng, rng.uniform(0, 0.5))
    motif = pc.MeshPattern(ranks, boxes)
    n = (3, 80, 40, 22, 16)[len(ranks)]
    for perm in ([], *naive.all_perms(4), naive.random_perm(n, seed), *naive.structured(n)):
        assert list(pc.occurrences(perm, motif)) == naive.mesh_occurrences(perm, ranks, boxes)


def test_occurrences_of_vincular_patterns_are_lazy():
    theirs = permuta.VincularPatt(permuta.Perm((1, 3, 0, 2)), [2])
    perm = naive.random_perm(20)
    assert list(pc.occurrences(perm, theirs)) == list(
        theirs.occurrences_in(permuta.Perm(perm.tolist()))
    )
    assert next(pc.occurrences(range(10**6), pc.vincular("1-2-34-5]"))) == (0, 1, 2, 3, 10**6 - 1)
