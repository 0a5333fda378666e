"""Preparing a sum of patterns for `top_two_kernel`, and running that over all permutations."""

import collections
import functools
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.distributions import prices
from permcount.distributions import top_two_kernel as kernel
from permcount.execution.runner import Runner
from permcount.execution.work import Memory, Work
from permcount.structures.patterns import Pattern, nearest_earlier, pattern_rows

LEAST_POINTS = kernel.TAIL_POINTS + 2
MOST_BINS = 2**18


class _Part(NamedTuple):
    """A pattern less some of its top points, and how many points lie west of where those were."""

    rest: Pattern
    kind: int
    first_slot: int = 0
    second_slot: int = 0


class TopTwo:
    """The distribution of a sum of patterns over all n! permutations, by `top_two_kernel`.

    The patterns have up to n points and integer coefficients. The method `fits` if n is large
    enough, and the possible counts are few enough for a dense histogram.
    """

    def __init__(self, terms: dict[Pattern, int], n: int) -> None:
        self._n = n
        self._constant = terms.get((), 0)
        terms = {pattern: value for pattern, value in terms.items() if pattern}
        self._scale = math.gcd(*terms.values()) or 1
        self._terms = {pattern: value // self._scale for pattern, value in terms.items()}
        lowest = collections.Counter[int]()  # by size, the least that its patterns can add up to
        highest = collections.Counter[int]()
        for pattern, value in self._terms.items():
            k = len(pattern)
            extreme = value * math.comb(n, k)
            lowest[k] = min(lowest[k], extreme)
            highest[k] = max(highest[k], extreme)
        self._offset = -lowest.total()
        self._bins = highest.total() - lowest.total() + 1
        self.fits = n >= LEAST_POINTS and self._bins <= MOST_BINS

    @property
    def _blocks(self) -> int:
        """The kernel's units of work: each is 60 permutations of the lowest n - 2 values."""
        return math.factorial(self._n - 2) // kernel.USED_LANES

    @functools.cached_property
    def work(self) -> Work:
        n = self._n
        sizes = collections.Counter(map(len, self._terms))
        searching = sum(count * prices.top_two_search(n - 2, k) for k, count in sizes.items())
        block = searching + kernel.USED_LANES * n * (n - 1) * prices.TOP_TWO_COUNT
        return Work(self._blocks * block, 0, Memory(0, 8 * (kernel.COPIES + 2) * self._bins))

    def run(self, runner: Runner) -> dict[int, int]:
        merged = collections.Counter[_Part]()
        for pattern, value in self._terms.items():
            for part in _parts(pattern):
                merged[part] += value
        parts = np.zeros((len(merged), kernel.NEIGHBOURS + 2 * self._n), np.int64)
        for row, ((rest, kind, *slots), value) in zip(parts, merged.items(), strict=True):
            neighbours = itertools.chain(*nearest_earlier(rest))
            entries = [len(rest), kind, *slots, value, *neighbours]
            row[: len(entries)] = entries
        parts = parts[(parts[:, kernel.SIZE] <= self._n - 2) & (parts[:, kernel.COEFFICIENT] != 0)]
        shared = (self._n, parts, self._offset, self._bins)
        histogram = runner.sum_ranges(_run, shared, self._blocks, self.work.seconds)
        found = np.flatnonzero(histogram).tolist()
        lowest = self._constant - self._offset * self._scale
        return {lowest + place * self._scale: int(histogram[place]) for place in found}


def _parts(pattern: Pattern) -> Iterator[_Part]:
    """The pattern whole, without its highest point, and without its two highest."""
    k = len(pattern)
    yield _Part(pattern, kernel.WHOLE)
    top = pattern.index(k - 1)
    yield _Part(tuple(v for v in pattern if v < k - 1), kernel.LESS_ONE, top)
    if k > 1:
        second = pattern.index(k - 2)
        kind = kernel.TOP_EAST if top > second else kernel.TOP_WEST
        west, east = sorted((top, second))
        rest = tuple(v for v in pattern if v < k - 2)
        yield _Part(rest, kind, west, east - 1)  # the western one is gone too


@functools.cache
def _tail_masks() -> Array:
    """The masks of lanes that `top_two_kernel._compare` reads, of shape (2, 5, 11).

    The 120 orders of the last five points fill the lanes twice. For each half and each point, the
    first six masks compare its rank with 0 to 5, and the other five with each point's.
    """
    points = kernel.TAIL_POINTS
    ranks = pattern_rows(points).reshape(2, kernel.USED_LANES, points, 1)
    reaches_rank = ranks >= np.arange(points + 1, dtype=np.int64)
    is_below_other = ranks < ranks.swapaxes(2, 3)
    holds = np.concatenate([reaches_rank, is_below_other], axis=3)
    lanes = np.arange(kernel.USED_LANES, dtype=np.uint64)[:, None, None]
    return np.ascontiguousarray((holds.astype(np.uint64) << lanes).sum(axis=1))


def _run(shared: tuple[int, Array, int, int], first: int, last: int) -> Array:
    n, parts, offset, bins = shared
    histogram = np.zeros(kernel.COPIES * bins, np.uint64)
    space = kernel.new_space(n, bins)
    kernel.count_all(n, first, last, parts, offset, _tail_masks(), space, histogram)
    return histogram.reshape(bins, kernel.COPIES).sum(axis=1)
