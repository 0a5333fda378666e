"""The pictures that the subsets of an overlap make, each added to its coefficient in a product.

A *merge* puts the points of two occurrences in one order on one axis. A merge of the positions and
a merge of the values make a picture.
"""

import math
from typing import NamedTuple

import numpy as np

from permcount.algebra.overlaps_kernel import Overlap
from permcount.algebra.totals_kernel import BATCH_KEYS, Totals, add_batch
from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, keep_loops, put


class MergeSpace(NamedTuple):
    """The scratch space of `add_pictures`.

    A merge is a row of places. Its columns are our points, and then their unshared ones, each in
    the order of that axis.
    """

    before: Array
    """For each of their unshared points, how many of our points precede it."""
    lowest: Array
    highest: Array
    """The bounds of `before`, which the shared points set."""
    unshared: Array
    """The places of their unshared points in their pattern."""
    positions: Array
    heights: Array
    """The merges of the positions, and those of the values."""
    columns: Array
    """For each column of `positions`, the column of `heights` that is the same point."""
    from_west: Array
    """The `columns`, in the order of one merge of the positions."""
    weight: Array


def new_space(ours: int, theirs: int, shared: int, passes: int) -> MergeSpace:
    """Scratch space for patterns of these two sizes that share so many points."""
    unshared = theirs - shared
    points = ours + unshared
    before, lowest, highest, places = np.empty((4, unshared), np.int64)
    positions, heights = np.empty((2, math.comb(points - shared, unshared), points), np.uint16)
    columns, from_west = np.empty((2, points), np.uint16)
    weight = np.empty(passes, np.uint64)
    return MergeSpace(
        before, lowest, highest, places, positions, heights, columns, from_west, weight
    )


@kernel
def _list_merges(our_gaps: Array, their_gaps: Array, space: MergeSpace, out: Array) -> int:
    """Write a row of `out` for each merge of two subsets with these gaps. Return their number."""
    keep_loops()
    lowest, highest, before = space.lowest, space.highest, space.before
    point = start = 0
    for gap in range(len(our_gaps)):
        for _ in range(their_gaps[gap]):
            lowest[point] = before[point] = start
            highest[point] = start + our_gaps[gap]
            space.unshared[point] = point + gap
            point += 1
        start += our_gaps[gap] + 1
    ours, theirs = start - 1, point
    count = 0
    while True:
        placed = 0
        for point in range(ours + 1):
            while placed < theirs and before[placed] == point:
                out[count, ours + placed] = point + placed
                placed += 1
            if point < ours:
                out[count, point] = point + placed
        count += 1
        moved = theirs - 1
        while moved >= 0 and before[moved] == highest[moved]:
            moved -= 1
        if moved < 0:
            return count
        before[moved] += 1
        for point in range(moved + 1, theirs):
            before[point] = max(lowest[point], before[point - 1])


@helper
def _link_axes(ours: Array, theirs: Array, space: MergeSpace) -> None:
    """Set `space.columns` for two patterns, once the merges of their positions are listed."""
    for point in range(len(ours)):
        space.columns[point] = ours[point]
    for point in range(len(space.unshared)):
        lower = 0
        for other in space.unshared:
            lower += theirs[other] < theirs[space.unshared[point]]
        space.columns[len(ours) + point] = len(ours) + lower


@helper
def _write_key(heights: Array, from_west: Array, bits: int, totals: Totals, index: int) -> None:
    """Write a picture as a key of the batch: its values from the west, as many a word as fit."""
    width, in_a_word = totals.table.width, 64 // bits
    for word in range(width):
        key = u64(0)
        for position in range(word * in_a_word, min((word + 1) * in_a_word, len(from_west))):
            key = (key << u64(bits)) | get(heights, i64(get(from_west, position)))
        put(totals.batch.keys, index * width + word, key)


@helper
def _add_merged(
    space: MergeSpace, across: int, upward: int, bits: int, totals: Totals, count: int
) -> int:
    """Add the picture of each listed merge of the positions with each one of the values.

    `count` keys are waiting in the batch of `totals`. Return how many wait afterwards.
    """
    passes = totals.passes
    for x in range(across):
        for point in range(len(space.columns)):
            space.from_west[space.positions[x, point]] = space.columns[point]
        for y in range(upward):
            _write_key(space.heights[y], space.from_west, bits, totals, count)
            for word in range(passes):
                put(totals.pending, count * passes + word, get(space.weight, word))
            count += 1
            if count == BATCH_KEYS:
                add_batch(totals, count)
                count = 0
    return count


@kernel
def add_pictures(
    overlap: Overlap,
    our_patterns: Array,
    their_patterns: Array,
    first: int,
    last: int,
    shape: int,
    moduli: Array,
    bits: int,
    space: MergeSpace,
    totals: Totals,
) -> None:
    """Add each picture of our rows [first, last) to `totals`, times its terms' coefficients.

    Each term must be its own owner, so that a row is one subset of one term. `shape` is that of
    the first row, and a value takes `bits` in a key. A picture of s points takes O(s). The totals
    are exact modulo 2**64, and modulo a prime below 2**25 for under 2**39 pictures of one pattern.
    """
    keep_loops()
    ours, theirs, partners = overlap
    count = i64(0)
    for row in range(first, last):
        if row == ours.shape_starts[shape + 1]:
            shape += 1
        partner = partners[shape]
        if partner < 0:
            continue
        our_x, our_y = ours.gaps[ours.xs[row]], ours.gaps[ours.ys[row]]
        for other in range(theirs.shape_starts[partner], theirs.shape_starts[partner + 1]):
            upward = _list_merges(our_y, theirs.gaps[theirs.ys[other]], space, space.heights)
            across = _list_merges(our_x, theirs.gaps[theirs.xs[other]], space, space.positions)
            _link_axes(our_patterns[ours.owners[row]], their_patterns[theirs.owners[other]], space)
            for word in range(totals.passes):
                weight = ours.weights[word, row] * theirs.weights[word, other]
                space.weight[word] = weight % moduli[word] if word else weight
            count = _add_merged(space, across, upward, bits, totals, count)
    add_batch(totals, count)
