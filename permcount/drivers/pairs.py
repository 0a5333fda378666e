"""The method "pairs": the sums over all pairs that complete the 4- and 5-profile."""

import functools

import numpy as np

from permcount.drivers import costs
from permcount.drivers.driver import Driver
from permcount.drivers.forest import Forest
from permcount.drivers.program import SOUTH_WEST, Builder
from permcount.execution.integers import WORD, new_sums, read_sums
from permcount.execution.runner import Runner
from permcount.execution.work import Memory
from permcount.kernels import pairs
from permcount.kernels.jit import Array, aligned
from permcount.kernels.lanes import LINE_WORDS
from permcount.kernels.rank_set import rank_set_size

MAX_POINTS = 500_000_000


class Pairs(Driver):
    """ΣUV alone, or if `full` every sum in `kernels.pairs.SUMS`.

    `depth` and `run` are upper limits, which keep the state in cache and flushes rare.
    """

    method, complexity, exponent = "pairs", "O(n^2)", 2

    def __init__(self, full: bool, depth: int = 96, run: int = 8192) -> None:
        self.full, self._depth, self._run = full, depth, run
        self.width = len(pairs.SUMS) if full else 1
        self.calls = 3.2 if full else 1.2

    def seconds(self, n: int, exact: bool) -> float:
        groups = n / (LINE_WORDS * self._depth)
        pair, point = (
            (costs.ALL_PAIR, costs.ALL_POINT) if self.full else (costs.UV_PAIR, costs.UV_POINT)
        )
        return n * (n + min(n, LINE_WORDS * self._depth)) / 2 * pair + n * (1 + groups / 8) * point

    def memory(self, n: int, exact: bool) -> Memory:
        return Memory(17 * n * self.full, n)

    def widths(self, n: int) -> tuple[int, int]:
        """The depth and the run for which no 64-bit lane can overflow."""
        if n > MAX_POINTS:
            raise ValueError(f"the method 'pairs' takes at most {MAX_POINTS:,} points")
        room = (WORD - 1) // n**2
        depth = min(self._depth, -(-n // LINE_WORDS))
        while (LINE_WORDS * depth) ** 2 > room:
            depth -= 1
        return depth, min(self._run, room // (LINE_WORDS * depth))

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        rows, n = perms.shape
        depth, run = self.widths(n)
        counts = _south_west_counts().vectors(perms, runner, False)[0] if self.full else None
        shared = (perms, counts, depth, run, exact)
        groups = -(-n // (LINE_WORDS * depth))
        return runner.sum_ranges(_run, shared, groups, rows * self.seconds(n, exact), growth=1)


@functools.cache
def _south_west_counts() -> Forest:
    builder = Builder()
    return Forest(builder.finish([builder.sum(SOUTH_WEST, builder.one)]), 2)


def _run(shared: tuple[Array, Array | None, int, int, bool], first: int, last: int) -> Array:
    perms, counts, depth, run, exact = shared
    rows, n = perms.shape
    west, own = np.empty((2, rank_set_size(n)), np.uint64)
    scratch = (
        aligned(depth * pairs.STEP),
        west,
        own,
        np.empty(LINE_WORDS * (LINE_WORDS * depth + 1), np.uint16),
    )
    if counts is None:
        sums = new_sums(rows)
        pairs.uv_sum(perms, first, last, depth, *scratch, sums)
        return read_sums(sums, exact)
    sums = new_sums(rows, len(pairs.SUMS) + len(pairs.OVERDRAWN))
    pairs.all_sums(perms, np.ascontiguousarray(counts), first, last, depth, run, *scratch, sums)
    values = read_sums(sums, exact)
    for place, column in enumerate(pairs.OVERDRAWN, len(pairs.SUMS)):
        values[:, column] -= values[:, place]
    return values[:, : len(pairs.SUMS)]
