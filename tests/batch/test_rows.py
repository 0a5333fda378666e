"""Random rows, and their seeds."""

import numpy as np
from scipy.stats import chisquare

import permcount as pc


def test_a_seed_fixes_the_rows():
    perms = pc.random_permutations(100, 25_000, rng=3)
    assert (np.sort(perms) == np.arange(100)).all()
    assert len(np.unique(perms, axis=0)) == len(perms)
    for size in (1, 654, 655, 656, 11_000):
        assert (
            pc.random_permutations(100, size, rng=np.random.default_rng(3)) == perms[:size]
        ).all()
    expected = pc.profile_many(perms, 3)
    for workers in (1, 2, 7):
        assert (pc.sample_profiles(100, 3, len(perms), rng=3, workers=workers) == expected).all()
    assert (pc.sample_counts(100, "231", size=999, rng=3) == expected[:999, 3]).all()
    rng = np.random.default_rng(3)
    assert (
        pc.random_permutations(100, 1, rng=rng) != pc.random_permutations(100, 1, rng=rng)
    ).any()


def test_samples_are_uniform():
    which = pc.sample_profiles(4, 4, 100_000, rng=1).argmax(axis=1)
    assert chisquare(np.bincount(which)).pvalue > 1e-3
    assert chisquare(np.bincount(24 * which[::2] + which[1::2])).pvalue > 1e-3
