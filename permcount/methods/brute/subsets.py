"""The method "brute" for a profile: every subset is visited."""

import functools
import math

import numpy as np

from permcount.base.aliases import Array
from permcount.execution import units
from permcount.execution.runner import Runner
from permcount.methods.brute import prices
from permcount.methods.brute.subsets_kernel import count_subsets
from permcount.methods.driver import Driver
from permcount.structures.patterns import pattern_rows


class Subsets(Driver):
    """The driver for the k-profile, for k >= 1."""

    method = "brute"
    calls = prices.SUBSETS_CALLS

    def __init__(self, k: int) -> None:
        self._k = self.exponent = k
        self.complexity = f"O(n^{k})"
        self.width = math.factorial(k)

    def seconds(self, n: int, exact: bool) -> float:
        subsets = units.capped(math.comb(n, self._k))
        prefixes = units.capped(math.comb(n, self._k - 1))
        return subsets * prices.SUBSET + prefixes * prices.PREFIX + self.width * prices.SUBSET_TALLY

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        rows, n = perms.shape
        if n < self._k:
            return self.evaluate(perms[:, :0], runner, exact)
        prefixes = math.comb(n - 1, self._k - 1)
        seconds = rows * self.seconds(n, exact)
        counts = runner.sum_ranges(_count_subsets, (perms, self._k, exact), prefixes, seconds)
        return counts.take(pattern_codes(self._k), axis=1)


@functools.cache
def pattern_codes(k: int) -> Array:
    """For the k-patterns in lexicographic order, the code that `count_subsets` gives each."""
    table = pattern_rows(k)
    codes = np.zeros(math.factorial(k), np.int64)
    for x in range(k):
        codes = codes * (x + 1) + (table[:, :x] < table[:, x, None]).sum(axis=1)
    return codes


def _combination(index: int, n: int, size: int) -> list[int]:
    """The subset of range(n) at this place in lexicographic order."""
    chosen = []
    value = 0
    for left in range(size - 1, -1, -1):
        while index and index >= (skipped := math.comb(n - 1 - value, left)):
            index = index - skipped
            value += 1
        chosen.append(value)
        value += 1
    return chosen


def _count_subsets(shared: tuple[Array, int, bool], start: int, stop: int) -> Array:
    perms, k, exact = shared
    rows, n = perms.shape
    first = np.array(_combination(start, n - 1, k - 1), np.int64)
    counts = np.zeros((rows, math.factorial(k)), np.uint64)
    below = np.zeros((k, n), np.uint32)
    count_subsets(perms, first, stop - start, first.copy(), np.zeros(k, np.int64), below, counts)
    return counts.astype(object) if exact else counts
