"""The histogram of a sum of patterns over all permutations, through `kernels.census`."""

import collections
import functools
import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from permcount.base.aliases import Array
from permcount.drivers import costs
from permcount.execution.runner import Runner
from permcount.execution.work import Memory, Work
from permcount.kernels import census
from permcount.structures.patterns import Pattern, all_patterns, nearest_earlier

LEAST_POINTS = census.TAIL + 2
MOST_BINS = 2**18


class Census:
    """For non-empty patterns of up to n points, with integer coefficients.

    It `fits` if n is large enough, and the possible counts few enough for a dense histogram.
    """

    def __init__(self, terms: dict[Pattern, int], n: int) -> None:
        self._n = n
        self._scale = math.gcd(*terms.values()) or 1
        self._terms = {pattern: value // self._scale for pattern, value in terms.items()}
        lowest = collections.Counter[int]()  # by size, the least that its patterns can add up to
        highest = collections.Counter[int]()
        for pattern, value in self._terms.items():
            k = len(pattern)
            most = value * math.comb(n, len(pattern))
            lowest[k] = min(lowest[k], most)
            highest[k] = max(highest[k], most)
        self._offset = -lowest.total()
        self._bins = highest.total() - lowest.total() + 1
        self.fits = n >= LEAST_POINTS and self._bins <= MOST_BINS

    @property
    def _blocks(self) -> int:
        return math.factorial(self._n - 2) // census.USED

    @property
    def work(self) -> Work:
        n = self._n
        sizes = collections.Counter(map(len, self._terms))
        searched = sum(
            count * (3 + math.comb(n - 2, j) * min(1, 30 / math.factorial(j)))
            for k, count in sizes.items()
            for j in range(1, k + 1)
        )
        block = searched * costs.CENSUS_STEP + census.USED * n * (n - 1) * costs.CENSUS_COUNT
        return Work(self._blocks * block, 0, Memory(0, 8 * (census.COPIES + 2) * self._bins))

    def run(self, runner: Runner) -> dict[int, int]:
        """Each count that occurs, and how often."""
        merged = collections.Counter[tuple[Any, ...]]()
        for pattern, value in self._terms.items():
            for part in _parts(pattern):
                merged[part] += value
        parts = np.zeros((len(merged), census.NEIGHBOURS + 2 * self._n), np.int64)
        for row, ((rest, kind, *slots), value) in zip(parts, merged.items(), strict=True):
            neighbours = itertools.chain(*nearest_earlier(rest))
            entries = [len(rest), kind, *slots, value, *neighbours]
            row[: len(entries)] = entries
        parts = parts[(parts[:, census.SIZE] <= self._n - 2) & (parts[:, census.COEFFICIENT] != 0)]
        shared = (self._n, parts, self._offset, self._bins)
        histogram = runner.sum_ranges(_run, shared, self._blocks, self.work.seconds)
        found = np.flatnonzero(histogram).tolist()
        return {(place - self._offset) * self._scale: int(histogram[place]) for place in found}


def _parts(pattern: Pattern) -> Iterator[tuple[Pattern, int, int, int]]:
    """The pattern, and it less one and two of its top points, with the slots that they go in."""
    k = len(pattern)
    yield pattern, census.WHOLE, 0, 0
    top = pattern.index(k - 1)
    yield tuple(v for v in pattern if v < k - 1), census.LESS_ONE, top, 0
    if k > 1:
        second = pattern.index(k - 2)
        kind = census.TOP_EAST if top > second else census.TOP_WEST
        yield tuple(v for v in pattern if v < k - 2), kind, min(top, second), max(top, second) - 1


@functools.cache
def _tails() -> Array:
    """The masks that `census._compare` reads, for each half of the orders of five points."""
    orders = np.array(all_patterns(census.TAIL)).reshape(2, census.USED, census.TAIL, 1)
    holds = np.concatenate(
        [orders >= np.arange(census.TAIL + 1), orders < orders.swapaxes(2, 3)], 3
    )
    bits = holds.astype(np.uint64) << np.arange(census.USED, dtype=np.uint64)[:, None, None]
    return np.ascontiguousarray(bits.sum(axis=1))


def _run(shared: tuple[int, Array, int, int], first: int, last: int) -> Array:
    n, parts, offset, bins = shared
    histogram = np.zeros(census.COPIES * bins, np.uint64)
    census.count_all(n, first, last, parts, offset, _tails(), census.new_space(n, bins), histogram)
    return histogram.reshape(bins, census.COPIES).sum(axis=1)
