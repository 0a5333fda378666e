"""The method "brute": compiled enumeration, of all subsets or of one poset's maps."""

import functools
import math

import numpy as np

from permcount.drivers import costs
from permcount.drivers.driver import Driver
from permcount.execution.runner import Runner
from permcount.execution.threads import checkpoint
from permcount.kernels import backtrack
from permcount.kernels.jit import Array
from permcount.kernels.subsets import count_subsets
from permcount.structures import orders
from permcount.structures.patterns import all_patterns

_STEPS_A_CALL = 2**27


class Subsets(Driver):
    """The k-profile, for k >= 1."""

    method = "brute"
    calls = 0.6

    def __init__(self, k: int) -> None:
        self._k = self.exponent = k
        self.complexity, self.width = f"O(n^{k})", math.factorial(k)

    def seconds(self, n: int, exact: bool) -> float:
        subsets, prefixes = (costs.capped(math.comb(n, k)) for k in (self._k, self._k - 1))
        return subsets * costs.SUBSET + prefixes * costs.PREFIX + self.width * costs.SUBSET * 2

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        rows, n = perms.shape
        if n < self._k:
            return self.evaluate(perms[:, :0], runner, exact)
        prefixes, seconds = math.comb(n - 1, self._k - 1), rows * self.seconds(n, exact)
        counts = runner.sum_ranges(_count_subsets, (perms, self._k, exact), prefixes, seconds)
        return counts.take(_codes(self._k), axis=1)


@functools.cache
def _codes(k: int) -> Array:
    """The kernel's code of each pattern, in lexicographic order."""
    table, codes = np.array(all_patterns(k)), np.zeros(math.factorial(k), np.int64)
    for x in range(k):
        codes = codes * (x + 1) + (table[:, :x] < table[:, x, None]).sum(axis=1)
    return codes


def _combination(index: int, n: int, size: int) -> list[int]:
    """The subset of range(n) at this place in lexicographic order."""
    chosen, value = [], 0
    for left in range(size - 1, -1, -1):
        while index and index >= (skipped := math.comb(n - 1 - value, left)):
            index, value = index - skipped, value + 1
        chosen.append(value)
        value += 1
    return chosen


def _count_subsets(shared: tuple[Array, int, bool], start: int, stop: int) -> Array:
    perms, k, exact = shared
    rows, n = perms.shape
    first = np.array(_combination(start, n - 1, k - 1), np.int64)
    counts, below = np.zeros((rows, math.factorial(k)), np.uint64), np.zeros((k, n), np.uint32)
    count_subsets(perms, first, stop - start, first.copy(), np.zeros(k, np.int64), below, counts)
    return counts.astype(object) if exact else counts


class Maps(Driver):
    """The homomorphisms of a non-empty double poset, given by its two orders."""

    method = "brute"
    calls = 0.5

    def __init__(self, west: orders.Order, south: orders.Order) -> None:
        size = self.exponent = len(west)
        self.complexity = f"O(n^{size})"
        north = orders.opposite(south)
        (westward, eastward), heights = _chains(west), _chains(south)
        self._slack = max(map(sum, zip(westward, eastward, strict=True)))
        bounds: list[tuple[int, int]] = []
        starts, place, placed = [0], dict[int, int](), 0
        self._odds = []
        order = sorted(range(size), key=westward.__getitem__)
        for vertex in order:
            # Of the vertices placed so far, only the nearest on each side bind.
            for kind, side in (
                (backtrack.EAST_OF, west),
                (backtrack.NORTH_OF, south),
                (backtrack.SOUTH_OF, north),
            ):
                nearest = orders.maximal(side[vertex] & placed, side)
                bounds += [(kind, place[other]) for other in orders.bits(nearest)]
            starts.append(len(bounds))
            ordered = ((south[vertex] | north[vertex]) & placed).bit_count()
            self._odds.append((westward[vertex], (1 + west[vertex].bit_count()) * (1 + ordered)))
            place[vertex], placed = len(place), placed | 1 << vertex
        self._tables = (
            np.array(starts, np.int64),
            np.array(bounds, np.int64).reshape(-1, 2),
            np.array([(eastward[v], heights[0][v], heights[1][v]) for v in order], np.int64),
        )

    def seconds(self, n: int, exact: bool) -> float:
        """From the partial maps expected in a random permutation."""
        room, maps, seconds = max(n - self._slack, 0), 1.0, 0.0
        for depth, (westward, odds) in enumerate(self._odds, 1):
            scan = costs.SCAN if depth < len(self._odds) else costs.SCAN / 5
            seconds += maps * (costs.PARTIAL_MAP + room / depth * scan)
            maps = min(maps * (room + westward) / odds, 1e200)
        return seconds

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        rows, n = perms.shape
        shared = (perms, self._tables, exact)
        return runner.sum_ranges(_count_maps, shared, n, rows * self.seconds(n, exact))


def _chains(below: orders.Order) -> tuple[list[int], list[int]]:
    """For each vertex, the longest chain below it and the longest above it."""
    down, up = [0] * len(below), [0] * len(below)
    covers = sorted(orders.covers(below), key=lambda pair: below[pair[1]].bit_count())
    for a, b in covers:
        down[b] = max(down[b], down[a] + 1)
    for a, b in reversed(covers):
        up[a] = max(up[a], up[b] + 1)
    return down, up


def _count_maps(shared: tuple[Array, tuple[Array, ...], bool], first: int, last: int) -> Array:
    perms, tables, exact = shared
    cursor, frames = np.zeros(2, np.int64), np.empty((len(tables[2]), 4), np.int64)
    counts = np.zeros(len(perms), np.uint64)
    while not backtrack.count_maps(
        perms, *tables, first, last, _STEPS_A_CALL, cursor, frames, counts
    ):
        checkpoint()
    return (counts.astype(object) if exact else counts)[:, None]
