"""How "strips" cuts a permutation, and the arrays and sums that its parts share.

For points a and c, U counts the points west of c and south of a, and V those west of a and south
of c. Pairs are *ordered* here, so that every weight lies on a and every sum is linear in V. For
each `SIDES` of a on which c can lie, the parts add up UV times each of the `WEIGHTS`: once over all
the c, and once over those *lower* than a.

The positions are cut into *groups* for c, and into *runs* for a. V is its value at the middle of
a's run, plus or minus some of the points between a and that middle. `far_kernel.py` takes the first
term, and `near_kernel.py` the second. Both leave out the pairs within one group.
"""

from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.base.rounding import ceil_div
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, put
from permcount.jit.rank_set import padded_size
from permcount.jit.wide import add_product

RUNS = 14
"""The runs in a *bundle*, which the far part takes side by side."""
STEP = 8
"""The near part reads this many of the points between at a time."""
AHEAD = 2
"""The near part looks this many values ahead, to prefetch."""

EAST, WEST, SIDES = range(3)
ALL, LOWER, HALVES = range(3)
BY_ONE, BY_X, BY_Y, BY_Q, BY_U, WEIGHTS = range(6)
SHAPE = (SIDES, HALVES, WEIGHTS)
"""The layout of a part's sums."""


class Cuts(NamedTuple):
    """The widths of the strips. A group is a whole number of subgroups, and of bundles."""

    run: int
    subgroup: int
    group: int


class Wanted(NamedTuple):
    """Which sums over ordered pairs are wanted. The parts leave the others unfinished."""

    east: bool
    west: bool
    by_u: bool


class SortedPoints(NamedTuple):
    """A permutation's points, as the parts read them. From `xs` on, the arrays are by value."""

    perm: Array
    in_group: Array
    """By position, each point's rank within its group."""
    in_subgroup: Array
    """For each subgroup, the places of its points in it, in order of value."""
    xs: Array
    qs: Array
    firsts: Array
    """Where the points between this one and its run's middle start, in `NearSpace.entries`."""
    lengths: Array
    """The number of points between, rounded up to whole steps, and 1 more west of the middle."""


def new_points(perm: Array, counts: Array, cuts: Cuts) -> SortedPoints:
    """The `SortedPoints` of a permutation, whose q by position are `counts`."""
    n = len(perm)
    points = SortedPoints(
        perm=perm,
        in_group=np.empty(n, np.uint32),
        in_subgroup=np.empty(n, np.uint16),
        xs=np.full(padded_size(n), n, np.uint32),
        qs=np.empty(n, np.uint32),
        firsts=np.zeros(n + AHEAD, np.uint32),
        lengths=np.empty(n, np.uint16),
    )
    group_sizes = np.zeros(ceil_div(n, cuts.group), np.uint32)
    subgroup_ends = np.arange(0, n, cuts.subgroup, dtype=np.uint32)
    _fill_points(points, counts, cuts, group_sizes, subgroup_ends)
    return points


@kernel
def _fill_points(
    points: SortedPoints, counts: Array, cuts: Cuts, group_sizes: Array, subgroup_ends: Array
) -> None:
    n = len(points.perm)
    for x in range(n):
        y = i64(get(points.perm, x))
        put(points.xs, y, x)
        put(points.qs, y, get(counts, x))
    for y in range(n):
        x = get(points.xs, y)
        group, subgroup, run = x // u64(cuts.group), x // u64(cuts.subgroup), x // u64(cuts.run)
        put(points.in_group, x, get(group_sizes, group))
        put(group_sizes, group, get(group_sizes, group) + u64(1))
        put(points.in_subgroup, get(subgroup_ends, subgroup), x - subgroup * u64(cuts.subgroup))
        put(subgroup_ends, subgroup, get(subgroup_ends, subgroup) + u64(1))
        # Each middle has `STEP` entries of padding, which the points on both sides may read.
        offset = i64(x) - i64(run) * cuts.run - cuts.run // 2
        length = (abs(offset) + STEP - 1) & -STEP
        entry = i64(x) + STEP * i64(run)
        put(points.firsts, y, entry if offset < 0 else entry + STEP - length)
        put(points.lengths, y, length + (offset < 0))


@helper
def is_wanted(wanted: Wanted, side: int) -> bool:
    return wanted.east if side == EAST else wanted.west


@helper
def section(side: int, half: int) -> int:
    """Where the sums of one side and half start."""
    return (side * HALVES + half) * WEIGHTS


@helper
def add_weighted(sums: Array, start: int, uv: int, y: int, points: SortedPoints) -> None:
    """Add the ΣUV of the point a with the value y, times each weight but U, to one section."""
    add_product(sums, start + BY_ONE, uv, u64(1))
    add_product(sums, start + BY_X, uv, get(points.xs, y))
    add_product(sums, start + BY_Y, uv, u64(y))
    add_product(sums, start + BY_Q, uv, get(points.qs, y))
