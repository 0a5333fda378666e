"""Patterns for the tests of classes, as the oracle's pairs and as the drivers take them."""

import numpy as np

import permcount as pc
from permcount.avoiders.meter import Meter
from permcount.execution.runner import INLINE
from permcount.structures.mesh_pattern import mesh_of
from tests import naive


def inline():
    return Meter(INLINE)


def mesh(pattern):
    """From a pair of ranks and boxes, or from text, which is vincular if it starts with "v"."""
    if isinstance(pattern, tuple):
        return mesh_of(pc.MeshPattern(*pattern))
    return mesh_of(pc.vincular(pattern[1:]) if pattern[0] == "v" else pc.MeshPattern(pattern))


def random_classical(size, rng):
    return tuple(rng.permutation(size).tolist()), []


def random_basis(seed, kinds=(random_classical, naive.random_vincular, naive.random_mesh)):
    """One to four patterns, each made by one of these functions. Few have under three points."""
    rng = np.random.default_rng(seed)
    sizes = rng.choice([1, 2, 3, 4, 5], rng.integers(1, 5), p=[0.03, 0.07, 0.3, 0.45, 0.15])
    return [kinds[rng.integers(len(kinds))](int(size), rng) for size in sizes]


def assert_enumerates(method, patterns, n):
    """Its counts of every size and of the last, and its members."""
    expected = [naive.avoiders(size, patterns) for size in range(n + 1)]
    assert method.counts(range(n + 1), inline()) == list(map(len, expected))
    assert method.counts(range(n, n + 1), inline()) == [len(expected[n])]
    for size in (0, 1, 2, n):
        assert method.members(size, inline()).tolist() == expected[size].tolist()
