"""Statistics in terms of patterns.

A statistic made of patterns of at most k points is fixed by its values on the permutations of
at most k points, and here the kernels supply those values. `definitions.py` has some without them.
"""

import functools
import math

import numpy as np

from permcount.algebra.motifs import offsets
from permcount.base.aliases import Array
from permcount.execution.runner import INLINE, Runner
from permcount.methods.combinations import Statistics
from permcount.structures.patterns import pattern_rows

_ROWS = 120
"""The permutations in a task, which keeps its arrays in cache."""


@functools.cache
def _permutations(n: int) -> Array:
    return pattern_rows(n, np.uint32)


def small_values(statistics: Statistics, k: int) -> Array:
    """The statistics (columns) on every permutation of at most k points (rows, by size)."""
    parts = [statistics.evaluate(_permutations(n), INLINE, False) for n in range(k + 1)]
    return np.concatenate(parts).view(np.int64)


@functools.cache
def _deletions(n: int) -> Array:
    """Entry [x, p] is the lexicographic index of permutation p of n points, less its point x."""
    table = _permutations(n).astype(np.int64)
    digits = n ** np.arange(n - 1, dtype=np.int64)[::-1]
    smaller = _permutations(n - 1) @ digits
    rests = (np.delete(table - (table > table[:, [x]]), x, axis=1) for x in range(n))
    return np.stack([np.searchsorted(smaller, rest @ digits) for rest in rests])


def coefficients(
    statistics: Statistics, k: int, runner: Runner = INLINE, seconds: float = 0
) -> Array:
    """How often each statistic (column) counts each pattern of at most k points (row), in int16.

    By inclusion and exclusion, that is an alternating sum of its values on the pattern's subsets.
    If D adds up the values after each deletion of one point, it is exp(-D) of the values.
    """
    out = np.empty((offsets(k)[-1], statistics.width), np.int16)
    values: list[Array] = []

    def fill(n: int, start: int, lower: Array) -> Array | None:
        rows = slice(start, start + _ROWS)
        found = statistics.evaluate(_permutations(n)[rows], INLINE, False).view(np.int64)
        top = found
        if n:
            top = found - _deleted(lower, _deletions(n)[:, rows]) // math.factorial(n)
        if np.abs(top).max() >= 2**15:
            raise OverflowError("a coefficient does not fit in 16 bits")
        out[offsets(k)[n] : offsets(k)[n + 1]][rows] = top
        return found.astype(np.int32) if n < k else None

    for n in range(k + 1):
        lower = _horner(values) if n else np.zeros(0)
        calls = [
            functools.partial(fill, n, start, lower)
            for start in range(0, len(_permutations(n)), _ROWS)
        ]
        parts = runner.run_all(calls, seconds * math.factorial(n) / len(out))
        if n < k:
            values.append(np.concatenate(parts))
    return out


def _deleted(values: Array, deletions: Array) -> Array:
    """Apply D: for each permutation, add up the values of its deletions of one point."""
    return sum(values[rests] for rests in deletions)  # type: ignore[return-value]


def _horner(values: list[Array]) -> Array:
    """The array L for which the next size n has the coefficients ``values - D(L) / n!``.

    `values` has an array for each size below n. Horner's rule sums the series of exp(-D).
    """
    n = len(values)
    lower = values[0].astype(np.int64)
    for size in range(1, n):
        lower = values[size] * np.int64(math.perm(n, size)) - _deleted(lower, _deletions(size))
    return lower
