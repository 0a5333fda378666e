"""Writing sums of patterns in a vector-space basis of cheap statistics, by exact linear algebra."""

import collections
import functools
import itertools

import numpy as np

from permcount.algebra.motifs import offsets
from permcount.algebra.spans import independent_columns, to_array, to_flint
from permcount.base.aliases import Array
from permcount.methods.combinations import Linear, Statistics
from permcount.planning.coefficients import small_values
from permcount.planning.definitions import SmallPermutations
from permcount.planning.formulas import Family, Statistic, drivers_for, families_of
from permcount.structures.patterns import Pattern, all_patterns, columns

MAX_DERIVED = 5
"""The largest k whose bases are chosen when first needed. Larger ones are shipped."""


class Basis:
    """Independent statistics for patterns of up to k points: corner trees, and one more family.

    The corner trees come first and the rest add rank, so a sum that lies in the span of the
    corner trees gets no coefficient on any other kernel.
    """

    def __init__(self, family: Family, k: int) -> None:
        self._family = family
        self._k = k
        families = families_of(family)
        candidates = [statistic for used in families for statistic in used.candidates(k)]
        values = np.hstack([candidate_values(used, k) for used in families])
        chosen = independent_columns(values)
        self.statistics = [candidates[column] for column in chosen]
        values = values[:, chosen]
        self.complete = values.shape[0] == values.shape[1]
        self._rows = slice(None) if self.complete else independent_columns(values.T)
        self._values = to_flint(values)
        self._inverse, self._denominator = to_flint(values[self._rows]).inv().numer_denom()

    def profile(self) -> Linear | None:
        """A driver for every pattern of size k, if the basis spans them all."""
        if not self.complete:
            return None
        start, stop = offsets(self._k)[-2:]
        return self._driver(to_array(self._inverse)[:, start:stop].T)

    def express(self, terms: dict[Pattern, int]) -> Linear | None:
        """A driver for a non-zero sum of patterns, if it lies in the span."""
        target = np.zeros((offsets(self._k)[-1], 1), object)
        for pattern, coefficient in terms.items():
            for row, count in _containing(self._k, len(pattern))[pattern].items():
                target[row] += coefficient * count
        solution = self._inverse * to_flint(target[self._rows])
        if self._values * solution != to_flint(target) * self._denominator:
            return None
        return self._driver(to_array(solution).T)

    def _driver(self, matrix: Array) -> Linear:
        return combination(self.statistics, self._family, self._k, matrix, int(self._denominator))


basis = functools.cache(Basis)


def candidate_values(family: Family, k: int) -> Array:
    """A family's candidates (columns) on every permutation of at most k points (rows, by size)."""
    candidates = list(family.candidates(k))
    if candidates and not family.has_definitions:
        return small_values(Statistics(*drivers_for(candidates, family, k)), k)
    perms = SmallPermutations(k)
    values = np.empty((len(perms.sizes), len(candidates)), np.int64)
    for column, (_, formula, power) in enumerate(candidates):
        values[:, column] = perms.values(formula) * perms.sizes**power
    return values


def combination(
    statistics: list[Statistic], family: Family, k: int, matrix: Array, denominator: int
) -> Linear:
    """A driver for ``matrix @ statistics / denominator``, which skips the unused statistics."""
    used = np.flatnonzero((matrix != 0).any(axis=0))
    parts = drivers_for([statistics[column] for column in used], family, k)
    return Linear(*parts, matrix[:, used], denominator)


@functools.cache
def _containing(k: int, size: int) -> dict[Pattern, collections.Counter[int]]:
    """For each pattern of a size, its count in each permutation of up to k points, by row."""
    counts = {pattern: collections.Counter[int]() for pattern in all_patterns(size)}
    for n in range(size, k + 1):
        for perm, place in columns(n).items():
            for part in itertools.combinations(perm, size):
                counts[tuple(map(sorted(part).index, part))][offsets(k)[n] + place] += 1
    return counts
