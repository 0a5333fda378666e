"""Occurrences, one after another."""

import collections
import itertools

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
    monkeypatch.setattr(listing, "_POSITIONS_A_CALL", budget)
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
