"""A search that pauses."""

import numpy as np

import permcount as pc
from permcount.methods.brute import prices, search_turns
from tests import naive


def test_enumeration_resumes_after_each_pause(monkeypatch):
    monkeypatch.setattr(search_turns, "TASK_SECONDS", 1e-9)
    monkeypatch.setattr(prices, "SEARCH_IN_LINE", -1)
    perms = [naive.random_perm(10, seed) for seed in range(5)]
    poset = pc.DoublePoset.from_permutation("1342")
    expected = [naive.count_sum(perm, {"1342": 1}) for perm in perms]
    assert pc.count_many(np.array(perms), poset, method="brute").tolist() == expected
