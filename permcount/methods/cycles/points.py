"""The driver of the 4-cycle sum at each point, which completes the 4-profile by point."""

import numpy as np

from permcount.base.aliases import Array
from permcount.base.rounding import ceil_div
from permcount.execution import units
from permcount.execution.runner import Runner
from permcount.execution.work import Memory
from permcount.methods.cycles import kernel, points_kernel, prices
from permcount.methods.cycles.driver import Blocked, Cycles, cut_into_blocks
from permcount.methods.cycles.kernel import COLUMNS, ONE_BAND
from permcount.methods.point_sums import ROUGH_SHIFT, PointSums

_MOST_LEFT_OUT = 2**61
"""`CycleWalks.rough` leaves out at most m·n² walks, which must stay within its error."""


class CycleWalks(PointSums):
    """Computes each point's ΣUV over all c, in blocks of ``2**shift``; by default the best."""

    degrees = (3,)
    most_points = 2**28

    def __init__(self, shift: int | None = None, strip_shift: int | None = None) -> None:
        self._shift = shift
        self._strip_shift = strip_shift

    def shift(self, n: int) -> int:
        """The base-2 logarithm of the block size for n points."""
        if self._shift is not None:
            return self._shift
        shifts = range(kernel.LEAF_SHIFT, kernel.MOST_SHIFT + 1)
        exact = (shift for shift in shifts if (n**2 << shift) <= _MOST_LEFT_OUT)
        return min(exact, key=lambda shift: sum(_seconds(n, shift)))

    def seconds(self, n: int, exact: bool) -> float:
        coarse, fine = _seconds(n, self.shift(n))
        again = _ROUGH_SHARE * coarse if exact and self.may_wrap(n) else 0
        return units.sweep(n) + coarse + fine + again

    def memory(self, n: int) -> Memory:
        shift = self.shift(n)
        shared, each = Cycles(shift).memory(n, False)
        return Memory(shared + 24 * n, each + 16 * n + 8 * COLUMNS * (COLUMNS << shift))

    def words(self, perm: Array, runner: Runner) -> Array:
        n = len(perm)
        shift = self.shift(n)
        blocked = cut_into_blocks(perm[None], shift, self._strip_shift, runner)
        coarse, fine = _seconds(n, shift)
        columns = ceil_div(n, 1 << shift)
        groups = ceil_div(columns, COLUMNS)
        startup = n * prices.WALKS_START
        by_position, by_value = runner.sum_ranges(_coarse, blocked, groups, coarse, 0, startup)
        walks = runner.sum_ranges(_fine, blocked, columns, fine, 0, startup / 4)
        walks += by_position
        walks += by_value[perm]
        return walks[None]

    def rough(self, perm: Array, runner: Runner) -> Array:
        n = len(perm)
        shift = self.shift(n)
        seconds = _ROUGH_SHARE * _seconds(n, shift)[0]
        groups = ceil_div(n, COLUMNS << shift)
        startup = n * prices.WALKS_START
        return runner.sum_ranges(_rough, (perm, shift), groups, seconds, 0, startup)


_ROUGH_SHARE = 1 / 4
"""`CycleWalks.rough` makes one of the four coarse passes."""


def _seconds(n: int, shift: int) -> tuple[float, float]:
    """The time of the far and near walks, and that of the fine ones."""
    m = 1 << shift
    coarse = prices.COARSE_WALKS * prices.coarse_trace(n, m, COLUMNS)
    return coarse, 2 * prices.fine_trace(n, m)


def _coarse(blocked: Blocked, first: int, last: int) -> Array:
    """The far and near walks of some groups: a row by position, and one by value."""
    (perm,), (inverse,), strips = blocked
    n, shift = len(perm), strips.shift
    space, buckets = kernel.new_space(n, shift), points_kernel.new_buckets(n, shift)
    walks = np.zeros((2, n), np.uint64)
    for values, band_shift, out in ((perm, ONE_BAND, walks[0]), (inverse, shift, walks[1])):
        points_kernel.far_walks(values, (first, last), shift, band_shift, 0, space, buckets, out)
        points_kernel.near_walks(values, (first, last), shift, band_shift, space, out)
    return walks


def _fine(blocked: Blocked, first: int, last: int) -> Array:
    (perm,), _, strips = blocked
    walks = np.zeros(len(perm), np.uint64)
    tree = kernel.new_fine_tree(strips.strip_shift)
    points_kernel.fine_walks(perm, strips, first, last, tree, walks)
    return walks


def _rough(shared: tuple[Array, int], first: int, last: int) -> Array:
    """The walks with d west of a's column, which are all but a few, over ``2**ROUGH_SHIFT``."""
    perm, shift = shared
    n = len(perm)
    space, buckets = kernel.new_space(n, shift), points_kernel.new_buckets(n, shift)
    walks = np.zeros(n, np.uint64)
    points_kernel.far_walks(
        perm, (first, last), shift, ONE_BAND, ROUGH_SHIFT, space, buckets, walks
    )
    return walks[None]
