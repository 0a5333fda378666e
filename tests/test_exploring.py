"""Occurrences, symmetries, and results as arrays and tables."""

import collections
import itertools
import math
import pickle
import sys

import numpy as np
import pandas as pd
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


@pytest.mark.parametrize(
    ("motif", "kinds"),
    [
        ("1342", {str: 8}),
        ("2413", {str: 2}),
        ("", {str: 1}),
        (pc.PatternSum({"12": 2, "132": -1}), {pc.PatternSum: 4}),
        (pc.CornerTree("SE(NE, NW), NE"), {pc.CornerTree: 8}),
        (pc.CornerTree("SE(NE(NW))").to_polytree(), {pc.SNPolytree: 4}),
        (pc.Tree53("NW(NW), SW"), {pc.Tree53: 2, pc.DoublePoset: 6}),
        (pc.Tree53("NW(NW)"), {pc.Tree53: 1, pc.DoublePoset: 3}),
        (pc.DoublePoset(3, [(0, 1)]), {pc.DoublePoset: 2}),
    ],
    ids=repr,
)
def test_images_count_what_the_motif_counts_in_the_images(motif, kinds):
    images, perm = pc.symmetries(motif), naive.random_perm(40)
    turned = [q for p in (perm, np.argsort(perm)) for q in (p, -p, p[::-1], -p[::-1])]
    assert images[0] == motif
    assert collections.Counter(map(type, images)) == kinds
    assert {pc.count(perm, image) for image in images} == {pc.count(p, motif) for p in turned}


def test_a_profile_as_an_array_a_list_and_a_table(monkeypatch):
    found = pc.profile("25314", 3)
    assert np.array(found).tolist() == pd.DataFrame(found)[0].tolist() == [1, 2, 2, 2, 2, 1]
    assert np.array([found, found], float).shape == (2, 6)
    assert found.most_common() == collections.Counter(dict(found)).most_common()
    assert found.most_common(1) == [("132", 2)]
    assert found.to_pandas().loc["132"].tolist() == [2, 0.2]
    for n in (130_000, 150_000):  # between 2**63 and 2**64, and beyond
        large = pc.profile(range(n), 4)
        table = large.to_pandas()
        assert (
            table["count"].sum() == table["count"]["1234"] == np.array(large)[0] == math.comb(n, 4)
        )
        assert (4 * table["count"]).max() == 4 * math.comb(n, 4)
        with pytest.raises(OverflowError):
            np.array(large, np.int64)
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        found.to_pandas()


def test_wide_batches_have_a_deviation():
    wide = pc.sample_profiles(16_200, 5, 3, rng=1)
    assert wide.dtype == object
    assert wide.std(axis=0) == pytest.approx(wide.astype(float).std(axis=0))
    assert np.std(wide[:, 0], ddof=1) == pytest.approx(wide.astype(float)[:, 0].std(ddof=1))
    assert type(wide.sum()) is type(wide[0, 0]) is type(wide.max()) is int
    assert type(pickle.loads(pickle.dumps(wide))) is type(wide > 0) is np.ndarray
    assert repr(wide).startswith("array(")


def test_explain_says_what_will_be_refused():
    assert "max_seconds=None" in repr(pc.explain(10**8, 6))
    assert "max_seconds" not in repr(pc.explain(10**6, 4))
    assert repr(type(pc.explain(9, 1))("cycles", "O(1)", 1.4)).endswith("about 1.4 s")
