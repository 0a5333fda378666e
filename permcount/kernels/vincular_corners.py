"""A vincular pattern that is one block, with at most one lone point on each side.

The block's values cut the others into gaps. The points west of the block in one gap are a
difference of two south-west counts, and those east of it are the rest of the gap.
"""

from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.jit import wide
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, keep_loops, kept_if, opaque
from permcount.jit.scratch import aligned
from permcount.kernels import sweeps

ABSENT = -1
"""Stands for the gap of a side that has no lone point."""


class Shape(NamedTuple):
    """Gap g lies above g of the block's points."""

    offsets: Array
    """Of the block's points from its start, from the lowest to the highest."""
    own_below: Array
    """For each of those, how many of the block's points lie south-west of it."""
    west_gap: int
    east_gap: int
    is_rising: bool
    """Whether the western lone point is below the eastern."""


class Space(NamedTuple):
    counts: Array
    """The south-west count of each point."""
    bits: Array
    tree: Array


def new_space(n: int) -> Space:
    """For rows of n points."""
    return Space(
        counts=np.empty(n, np.uint32),
        bits=aligned(sweeps.bit_set_size(n)),
        tree=aligned(sweeps.count_tree_size(n), np.uint32),
    )


@helper
def _fits(perm: Array, offsets: Array, x: int) -> bool:
    """Whether the points from x on form the block."""
    fits = True
    lower = get(perm, x + i64(get(offsets, 0)))
    for place in range(1, len(offsets)):
        value = get(perm, x + i64(get(offsets, opaque(place))))
        fits &= lower < value
        lower = value
    return fits


@helper
def _gap_ends(perm: Array, shape: Shape, gap: int, x: int) -> tuple[int, int]:
    """The values [low, high) of a gap, for the block at x."""
    low = get(perm, x + i64(get(shape.offsets, gap - 1))) + u64(1) if gap > 0 else u64(0)
    is_top = gap == len(shape.offsets)
    return low, u64(len(perm)) if is_top else get(perm, x + i64(get(shape.offsets, gap)))


@helper
def _west_below(counts: Array, shape: Shape, place: int, x: int) -> int:
    """The points west of the block at x, and below its point number `place` from the lowest."""
    if place < 0:
        return u64(0)
    if place == len(shape.offsets):
        return u64(x)
    return get(counts, x + i64(get(shape.offsets, place))) - get(shape.own_below, place)


@helper
def _sides_of_gap(perm: Array, counts: Array, shape: Shape, gap: int, x: int) -> tuple[int, int]:
    """How many points of a gap lie west of the block at x, and how many east."""
    west = _west_below(counts, shape, gap, x) - _west_below(counts, shape, gap - 1, x)
    low, high = _gap_ends(perm, shape, gap, x)
    return west, high - low - west


@kernel
def count_apart(
    perms: Array, shape: Shape, start: int, stop: int, space: Space, sums: Array
) -> None:
    """For each row, add the occurrences whose block starts in [start, stop).

    The lone points lie in different gaps, so their choices multiply. O(n log n), and exact.
    """
    keep_loops()
    counts, bits, tree = space
    for row in range(len(perms)):
        perm = perms[row]
        if shape.west_gap != ABSENT or shape.east_gap != ABSENT:
            sweeps.south_west_counts(perm, start, stop + len(shape.offsets) - 1, counts, bits, tree)
        words = wide.read(sums[row], 0)
        for x in range(start, stop):
            west = east = u64(1)
            if shape.west_gap != ABSENT:
                west, _ = _sides_of_gap(perm, counts, shape, shape.west_gap, x)
            if shape.east_gap != ABSENT:
                _, east = _sides_of_gap(perm, counts, shape, shape.east_gap, x)
            words = wide.multiply_add(words, kept_if(_fits(perm, shape.offsets, x), west), east)
        wide.write(sums[row], 0, words)


@helper
def _values_below(perm: Array, value_sums: Array, shape: Shape, place: int, x: int) -> int:
    """The sum of the values of those that `_west_below` counts, for a point of the block."""
    offset = get(shape.offsets, place)
    found = get(value_sums, x + i64(offset))
    for lower in range(place):
        other = get(shape.offsets, opaque(lower))
        found -= kept_if(other < offset, get(perm, x + i64(other)))
    return found


@kernel
def count_in_one_gap(
    perms: Array, shape: Shape, space: Space, value_sums: Array, sum_tree: Array, sums: Array
) -> None:
    """For each row, add the occurrences of a pattern whose two lone points lie in the same gap.

    A western point of value y has high - 1 - y values above it in the gap. Summing that, less the
    pairs of western points, leaves the rising pairs from west to east. O(n log n), and exact.
    `value_sums` has n entries, and `sum_tree` is a sum tree over n values.
    """
    keep_loops()
    rows, n = perms.shape
    counts, bits, tree = space
    length = len(shape.offsets)
    gap = shape.west_gap
    for row in range(rows):
        perm = perms[row]
        sweeps.south_west_counts(perm, i64(0), n, counts, bits, tree)
        sweeps.direction_sums(perm, i64(-1), i64(-1), perm, value_sums, sum_tree)
        words = wide.read(sums[row], 0)
        passed = u64(0)
        for x in range(n - length + 1):
            values = passed if gap == length else _values_below(perm, value_sums, shape, gap, x)
            if gap > 0:
                values -= _values_below(perm, value_sums, shape, gap - 1, x)
            west, east = _sides_of_gap(perm, counts, shape, gap, x)
            _, high = _gap_ends(perm, shape, gap, x)
            rising = west * (high - u64(1)) - values - (west * (west - u64(1)) >> u64(1))
            pairs = rising if shape.is_rising else west * east - rising
            words = wide.multiply_add(words, pairs, u64(_fits(perm, shape.offsets, x)))
            passed += get(perm, x)
        wide.write(sums[row], 0, words)
