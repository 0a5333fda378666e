"""The method "cycles": the 4-cycle sum that completes the 4-profile."""

import itertools
from typing import NamedTuple

import numpy as np

from permcount.drivers import costs
from permcount.drivers.driver import Driver
from permcount.execution.integers import WORD, new_sums, read_sums
from permcount.execution.runner import Runner
from permcount.execution.work import Memory
from permcount.kernels import cycles
from permcount.kernels.jit import Array, aligned
from permcount.kernels.rank_set import rank_set_size

_ONE_BAND = 31


class _Job(NamedTuple):
    perms: Array
    inverses: Array
    bands: Array
    cuts: Array
    shift: int
    strip_shift: int
    exact: bool


class Cycles(Driver):
    """trace(XYXY), in blocks of ``2**shift``; by default the cheapest that is exact."""

    method, complexity, exponent = "cycles", "Õ(n^(3/2))", 1.5
    calls = 3.0

    def __init__(self, shift: int | None = None, strip_shift: int = 16) -> None:
        self._shift, self._strip_shift = shift, strip_shift

    def shift(self, n: int) -> int:
        """The logarithm of the block size."""
        if self._shift is not None:
            return self._shift
        exact = (s for s in range(4, 12) if cycles.COLUMNS * n << 3 * s < WORD)
        return min(exact, key=lambda shift: sum(_seconds(n, shift)))

    def seconds(self, n: int, exact: bool) -> float:
        return sum(_seconds(n, self.shift(n))) + self.serial(n, exact)

    def serial(self, n: int, exact: bool) -> float:
        return costs.sweep(n)

    def memory(self, n: int, exact: bool) -> Memory:
        table = 2 * cycles.ROW * (cycles.COLUMNS << self.shift(n))
        return Memory(8 * n + 4 * (n >> 16) * (n >> self.shift(n)), n + table)

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        rows, n = perms.shape
        shift = self.shift(n)
        columns = ((n - 1) >> shift) + 1
        strip = max(shift, self._strip_shift)
        cuts = np.empty((rows, ((n - 1) >> strip) + 2, columns), np.uint32)
        job = _Job(perms, np.empty_like(perms), np.empty_like(perms), cuts, shift, strip, exact)
        arguments = (perms, shift, strip, job.inverses, job.bands, cuts)
        runner.run_all([lambda: cycles.sort_bands(*arguments)], rows * costs.sweep(n))
        coarse, fine = (rows * seconds for seconds in _seconds(n, shift))
        total = runner.sum_ranges(_coarse, job, -(-columns // cycles.COLUMNS), coarse)
        return total + runner.sum_ranges(_fine, job, columns, fine, growth=0.9)


def _levels(shift: int) -> int:
    return max(2, -(-shift // 4))


def _seconds(n: int, shift: int) -> tuple[float, float]:
    m = 1 << shift
    coarse = 2 * n * (n / (cycles.COLUMNS * m) + 2) * costs.COARSE_POINT * (1 + 8 / m)
    fine = n * (min(m, n) + 16) / 2 * costs.FINE_PAIR * (_levels(shift) + 4) / 6
    return coarse * costs.cache_factor(n), fine * costs.cache_factor(n)


def _coarse(job: _Job, first: int, last: int) -> Array:
    perms, inverses, _, _, shift, _, exact = job
    rows, n = perms.shape
    west, own = np.empty((2, rank_set_size(n)), np.uint64)
    table = aligned(cycles.ROW * ((cycles.COLUMNS << shift) + 1), np.uint16)
    bands, sums = aligned(cycles.COLUMNS * ((n >> shift) + 1)), new_sums(rows)
    cycles.coarse_trace(perms, first, last, shift, _ONE_BAND, west, own, table, bands, sums)
    cycles.coarse_trace(inverses, first, last, shift, shift, west, own, table, bands, sums)
    return read_sums(sums, exact)


def _fine(job: _Job, first: int, last: int) -> Array:
    perms, _, bands, cuts, shift, strip_shift, exact = job
    columns = min(last, 1 << strip_shift - shift)
    sizes = [-(-(columns << shift >> 4 * level) // 16) * 16 for level in range(_levels(shift) - 1)]
    offsets = np.array(list(itertools.accumulate(sizes, initial=0)), np.int64)
    tree, sums = aligned(sum(sizes) + 16 * columns, np.uint32), new_sums(len(perms))
    cycles.fine_trace(perms, bands, cuts, first, last, shift, strip_shift, offsets, tree, sums)
    return read_sums(sums, exact)
