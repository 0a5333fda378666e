"""Statistics in terms of patterns.

A statistic made of patterns of at most k points is fixed by its values on the permutations of
at most k points, and the kernels themselves supply those values.
"""

import functools
import math

import numpy as np

from permcount.algebra.motifs import offsets
from permcount.base.aliases import Array
from permcount.execution.runner import INLINE, Runner
from permcount.methods.combinations import Statistics
from permcount.structures.patterns import all_patterns

_ROWS = 120
"""The permutations in a task, which keeps its arrays in cache."""


@functools.cache
def _table(n: int) -> Array:
    return np.array(all_patterns(n), np.uint32).reshape(math.factorial(n), n)


def small_values(statistics: Statistics, k: int) -> Array:
    """A row for each permutation of at most k points, and a column for each statistic."""
    blocks = [statistics.evaluate(_table(n), INLINE, False) for n in range(k + 1)]
    return np.concatenate(blocks).view(np.int64)


@functools.cache
def _deletions(n: int) -> Array:
    """For each position and each permutation of n points, the number of what deleting it leaves."""
    table = _table(n).astype(np.int64)
    digits = n ** np.arange(n - 1, dtype=np.int64)[::-1]
    smaller = _table(n - 1) @ digits
    rests = (np.delete(table - (table > table[:, [x]]), x, axis=1) for x in range(n))
    return np.stack([np.searchsorted(smaller, rest @ digits) for rest in rests])


def coefficients(
    statistics: Statistics, k: int, runner: Runner = INLINE, seconds: float = 0
) -> Array:
    """The same shape in int16: how often each statistic counts each pattern.

    By inclusion and exclusion, that is a sum over the subsets of the pattern, with alternating
    signs. If D adds up the deletions of one point, it is exp(-D) of the values.
    """
    out = np.empty((offsets(k)[-1], statistics.width), np.int16)
    values: list[Array] = []

    def fill(n: int, start: int, lower: Array) -> Array | None:
        rows = slice(start, start + _ROWS)
        found = statistics.evaluate(_table(n)[rows], INLINE, False).view(np.int64)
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
            functools.partial(fill, n, start, lower) for start in range(0, len(_table(n)), _ROWS)
        ]
        blocks = runner.run_all(calls, seconds * math.factorial(n) / len(out))
        if n < k:
            values.append(np.concatenate(blocks))
    return out


def _deleted(values: Array, deletions: Array) -> Array:
    """D of the values: for each permutation, their sum over its deletions of one point."""
    return sum(values[rests] for rests in deletions)  # type: ignore[return-value]


def _horner(values: list[Array]) -> Array:
    """What the sizes so far add to the next size n, by Horner's rule.

    That size's coefficients are its values, less D of this over n!.
    """
    n = len(values)
    lower = values[0].astype(np.int64)
    for size in range(1, n):
        lower = values[size] * np.int64(math.perm(n, size)) - _deleted(lower, _deletions(size))
    return lower
