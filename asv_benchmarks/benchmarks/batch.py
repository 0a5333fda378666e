"""How batches scale with threads, and with the number and length of their rows."""

import itertools

import numpy as np

import permcount as pc

from .inputs import permutations, sizes
from .versions import versioned

LENGTHS = (10, 20, 40, 80, 160, 320, 640, 1250, 2500, 5000, 10_000)
ROW_WORK = {3: 4e9, 4: 1e9, 5: 3e8, 6: 2e7, 7: 4e6}
"""For each k, the rows of a batch times about the square of their length."""


@versioned
class Threads:
    params = (sizes(1000, 50_000), [4, 5], [1, 2])
    param_names = ("rows", "k", "workers")

    def setup(self, rows, k, workers):
        self.perms = permutations(rows)
        self.time_profiles(rows, k, workers)

    def time_profiles(self, rows, k, workers):
        pc.profile_many(self.perms, k, workers=workers)


@versioned
class Lengths:
    """The map of batches: the k-profiles of rows of n points, on one thread."""

    params = (sizes(3, 4, 5, 6, 7), sizes(*LENGTHS))
    timeout = 300
    param_names = ("k", "n")

    def setup(self, k, n):
        self.perms = permutations(self.rows(k, n), n)
        self.time_profiles(k, n)

    @staticmethod
    def rows(k, n):
        """Enough to fill many vectors, in about a second at most. A long row may be alone."""
        rows = int(ROW_WORK[k] / (n + 100) ** 2)
        return max(1, rows if rows < 32 else min(rows, 20_000) // 32 * 32)

    def time_profiles(self, k, n):
        pc.profile_many(self.perms, k, workers=1)


@versioned
class Sampling:
    params = sizes(1000, 10**5, 10**6)
    param_names = ("rows",)

    def setup(self, rows):
        self.time_profiles(1000)  # fewer rows might take another method
        self.time_counts(1000)

    def time_permutations(self, rows):
        pc.random_permutations(100, rows, rng=1)

    def time_profiles(self, rows):
        pc.sample_profiles(100, 4, rows, rng=1)

    def time_counts(self, rows):
        pc.sample_counts(100, "2413", rows, rng=1)


@versioned
class WholeGroup:
    """One pattern over all n! permutations."""

    params = (sizes(6, 9), ["2413", "246135"])
    param_names = ("n", "pattern")

    def setup(self, n, pattern):
        self.perms = np.array(list(itertools.permutations(range(n))))
        self.time_count(n, pattern)

    def time_count(self, n, pattern):
        pc.count_many(self.perms, pattern)
