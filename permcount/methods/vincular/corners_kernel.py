"""A vincular pattern that is one block of adjacent points, with at most one lone point each side.

The block's values cut the others into gaps. The points west of the block in one gap are a
difference of two south-west counts, and those east of it are the rest of the gap. For example, 1-23
is the sum over the ascents of the number of points south-west of the ascent's first point.
"""

from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.jit import sweeps
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, keep_loops
from permcount.jit.scratch import aligned
from permcount.jit.vectors import (
    U64,
    Lanes,
    VectorKind,
    iota,
    lane_count,
    load,
    splat,
    times32,
    total,
    where,
)
from permcount.jit.wide import add_product

ABSENT = -1
"""Stands for the gap of a side that has no lone point."""

_STARTS = VectorKind(np.uint64, 2 * U64.count)
_ONE_START = VectorKind(np.uint64, 1)


class Shape(NamedTuple):
    """A block and the gaps of its lone points. Gap g lies above g of the block's points."""

    offsets: Array
    """The positions of the block's points within it, from the lowest point to the highest."""
    own_below: Array
    """For each point in `offsets`, how many of the block's points lie south-west of it."""
    west_gap: int
    east_gap: int
    is_rising: bool
    """Whether the western lone point is below the eastern."""

    def shares_gap(self) -> bool:
        """Whether there are two lone points, in the same gap."""
        return self.west_gap == self.east_gap != ABSENT


class FlankedSpace(NamedTuple):
    counts: Array
    """For each point, the number of those to its south-west."""
    value_sums: Array
    """For each point, the sum of the values south-west of it. Empty unless `shares_gap`."""
    bits: Array
    count_tree: Array
    sum_tree: Array


def new_space(shape: Shape, n: int) -> FlankedSpace:
    shares_gap = shape.shares_gap()
    return FlankedSpace(
        counts=np.empty(n, np.uint32),
        value_sums=np.empty(n if shares_gap else 0, np.uint64),
        bits=np.empty(sweeps.bit_set_size(n), np.uint64),
        count_tree=aligned(sweeps.count_tree_size(n), np.uint32),
        sum_tree=aligned(sweeps.sum_tree_size(n)) if shares_gap else np.empty(0, np.uint64),
    )


@helper
def _at(kind: Lanes, array: Array, shape: Shape, place: int, x: int) -> Lanes:
    """For the blocks that start from x on, the entry at their point of rank `place`."""
    return load(kind, array, x + i64(get(shape.offsets, place)))


@helper
def _misfits(kind: Lanes, perm: Array, shape: Shape, x: int) -> Lanes:
    """Lanes that are negative for the starts, from x on, at which the block does not occur."""
    misfits = splat(kind, 0)
    lower = _at(kind, perm, shape, i64(0), x)
    for place in range(1, len(shape.offsets)):
        value = _at(kind, perm, shape, place, x)
        misfits |= value - lower
        lower = value
    return misfits


@helper
def _gap(
    kind: Lanes, perm: Array, counts: Array, shape: Shape, gap: int, x: int
) -> tuple[Lanes, Lanes, Lanes]:
    """How many points of a gap lie west of the block, how many east, and the value above it."""
    if gap == len(shape.offsets):
        west = iota(kind) + x
        ceiling = splat(kind, len(perm))
    else:
        west = _at(kind, counts, shape, gap, x) - get(shape.own_below, gap)
        ceiling = _at(kind, perm, shape, gap, x)
    size = ceiling
    if gap > 0:
        west -= _at(kind, counts, shape, gap - 1, x) - get(shape.own_below, gap - 1)
        size -= _at(kind, perm, shape, gap - 1, x) + 1
    return west, size - west, ceiling


@helper
def _values_below(
    kind: Lanes, perm: Array, space: FlankedSpace, shape: Shape, place: int, x: int
) -> Lanes:
    """The sum of the values west of the block, and below its point at this place."""
    values = _at(kind, space.value_sums, shape, place, x)
    for lower in range(place):
        if get(shape.offsets, lower) < get(shape.offsets, place):
            values -= _at(kind, perm, shape, lower, x)
    return values


@helper
def _pairs_in_one_gap(kind: Lanes, perm: Array, space: FlankedSpace, shape: Shape, x: int) -> Lanes:
    """For the blocks that start from x on, the ways to choose two lone points in the same gap.

    A western point of value y has ceiling - 1 - y values above it in the gap. Summing that, less
    the pairs of western points, leaves the pairs that rise from west to east.
    """
    gap = shape.west_gap
    west, east, ceiling = _gap(kind, perm, space.counts, shape, gap, x)
    values = _values_below(kind, perm, space, shape, gap, x)
    if gap > 0:
        values -= _values_below(kind, perm, space, shape, gap - 1, x)
    rising = times32(west, ceiling - 1) - values - (times32(west, west - 1) >> 1)
    return rising if shape.is_rising else times32(west, east) - rising


@helper
def _add_span(
    kind: Lanes, perm: Array, space: FlankedSpace, shape: Shape, span: tuple[int, int], sums: Array
) -> None:
    """Add the occurrences whose block starts in a span of whole vectors."""
    low_halves = high_halves = splat(kind, 0)
    for x in range(span[0], span[1], lane_count(kind)):
        if len(space.value_sums):
            choices = _pairs_in_one_gap(kind, perm, space, shape, x)
        else:
            west = east = splat(kind, 1)
            if shape.west_gap != ABSENT:
                west, _, _ = _gap(kind, perm, space.counts, shape, shape.west_gap, x)
            if shape.east_gap != ABSENT:
                _, east, _ = _gap(kind, perm, space.counts, shape, shape.east_gap, x)
            choices = times32(west, east)
        choices = where(_misfits(kind, perm, shape, x) < 0, splat(kind, 0), choices)
        low_halves += choices & (2**32 - 1)
        high_halves += choices >> 32
    add_product(sums, 0, total(low_halves), u64(1))
    add_product(sums, 0, total(high_halves), u64(2**32))


@kernel
def _add_occurrences(
    perm: Array, space: FlankedSpace, shape: Shape, start: int, stop: int, sums: Array
) -> None:
    """Add a row's occurrences that start in [start, stop), from its sweeps. O(n), and exact."""
    keep_loops()
    middle = stop - (stop - start) % lane_count(_STARTS)
    _add_span(_STARTS, perm, space, shape, (start, middle), sums)
    _add_span(_ONE_START, perm, space, shape, (middle, stop), sums)


@kernel
def count_apart(
    perms: Array, shape: Shape, start: int, stop: int, space: FlankedSpace, sums: Array
) -> None:
    """Add each row's occurrences whose block starts in [start, stop). O(n log n), and exact.

    Any two lone points lie in different gaps, so their choices multiply.
    """
    end = stop + len(shape.offsets) - 1
    for row in range(len(perms)):
        if shape.west_gap != ABSENT or shape.east_gap != ABSENT:
            sweeps.south_west_counts(
                perms[row], start, end, space.counts, space.bits, space.count_tree
            )
        _add_occurrences(perms[row], space, shape, start, stop, sums[row])


@kernel
def count_in_one_gap(
    perms: Array, shape: Shape, start: int, stop: int, space: FlankedSpace, sums: Array
) -> None:
    """Add each row's occurrences whose block starts in [start, stop). O(n log n), and exact.

    The two lone points share a gap, which is not the highest. Any range sweeps the whole row.
    """
    n = perms.shape[1]
    for row in range(len(perms)):
        perm = perms[row]
        sweeps.south_west_counts(perm, i64(0), n, space.counts, space.bits, space.count_tree)
        sweeps.direction_sums(perm, i64(-1), i64(-1), perm, space.value_sums, space.sum_tree)
        _add_occurrences(perm, space, shape, start, stop, sums[row])
