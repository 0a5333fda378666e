"""Corner-tree sums over a sample with ties. x and y are *levels*: ranks from 0, without gaps.

A point's *leaves* are eight counts of points, by whether their x and y are lower (<), equal (=) or
anything (·): (<, ·), (·, <), (=, ·), (·, =), (<, <), (<, =), (=, <) and (=, =). Equal counts
include the point itself. They fill the lanes of one vector, so one sum tree serves them all.
"""

from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, prefetch, put
from permcount.jit.scratch import aligned, clear
from permcount.jit.sweeps import exchange, exchange_lanes, leaves_for, sum_tree_size
from permcount.jit.vectors import LINE, LINE_WORDS, lane, load, splat, store, times32
from permcount.jit.wide import add_long_product, add_product, add_wide_lanes

OWN, CORNER, TIMES = range(3)
"""A point's vectors. `OWN` has its leaves. `CORNER` sums the leaves of the points at (≤, <).
`TIMES + j` has its leaves times its leaf j.
"""
VECTORS = TIMES + LINE_WORDS
ONE = LINE_WORDS
"""In place of a leaf, the factor 1."""
TILE = 32
HOEFFDING_SUMS = 8

WEST, SOUTH, SAME_X, SAME_Y, SOUTH_WEST, DUE_WEST, DUE_SOUTH, SAME = range(LINE_WORDS)
"""The lane of each leaf, in the order of the module's docstring."""
_VECTOR, _LEAF = range(2)
"""The columns of `products`."""

_PREFETCH_AHEAD = 8


class TiedSpace(NamedTuple):
    x_ends: Array
    y_ends: Array
    order: Array
    ys: Array
    """The levels of y, with the points sorted by x and then by y."""
    leaves: Array
    seen: Array
    tree: Array


class WeightSpace(NamedTuple):
    tree: Array
    tile: Array
    lanes: Array
    """A 128-bit sum for each product: its low words, then its high ones."""


def new_space(n: int, x_levels: int, y_levels: int) -> TiedSpace:
    """Scratch space for samples of n points with up to this many levels."""
    return TiedSpace(
        x_ends=aligned(x_levels + 1, np.uint32),
        y_ends=aligned(y_levels + 1, np.uint32),
        order=aligned(n),
        ys=aligned(n, np.uint32),
        leaves=aligned(LINE_WORDS * n, np.uint32),
        seen=aligned(y_levels, np.uint32),
        tree=aligned(sum_tree_size(y_levels)),
    )


def new_weight_space(y_levels: int, products: int) -> WeightSpace:
    """The scratch space that `tree_sums` needs beyond a `TiedSpace`, for this many products."""
    return WeightSpace(
        tree=aligned(LINE_WORDS << y_levels.bit_length()),
        tile=aligned(LINE_WORDS * VECTORS * TILE),
        lanes=aligned(LINE_WORDS * 2 * products),
    )


@helper
def _level_starts(levels: Array, count: int, starts: Array) -> None:
    clear(starts, 0, count + 1)
    for point in range(len(levels)):
        at = i64(get(levels, point)) + 1
        put(starts, at, get(starts, at) + u64(1))
    for level in range(count):
        put(starts, level + 1, get(starts, level + 1) + get(starts, level))


@kernel
def count_leaves(xs: Array, ys: Array, columns: int, rows: int, space: TiedSpace) -> None:
    """Sort the points by x and y, and count their leaves. O(n log rows); exact for n < 2**32."""
    x_ends = space.x_ends
    y_ends = space.y_ends
    order = space.order
    leaves = space.leaves
    _level_starts(xs, columns, x_ends)
    _level_starts(ys, rows, y_ends)
    for point in range(len(xs)):
        y = i64(get(ys, point))
        put(order, get(y_ends, y), (get(xs, point) << u64(32)) | u64(y))
        put(y_ends, y, get(y_ends, y) + u64(1))
    for place in range(len(xs)):
        x = i64(get(order, place) >> u64(32))
        put(space.ys, get(x_ends, x), get(order, place))
        put(x_ends, x, get(x_ends, x) + u64(1))
    clear(space.seen, 0, rows)
    clear(space.tree, 0, len(space.tree))
    start = 0
    for x in range(columns):
        first = start
        stop = i64(get(x_ends, x))
        while first < stop:
            y = i64(get(space.ys, first))
            last = first + 1
            while last < stop and i64(get(space.ys, last)) == y:
                last += 1
            below = get(y_ends, y - 1) if y else u64(0)
            west = get(space.seen, y)
            corner = exchange(space.tree, 0, rows - 1, y, u64(last - first)) - u64(first - start)
            put(space.seen, y, west + u64(last - first))
            for at in range(LINE_WORDS * first, LINE_WORDS * last, LINE_WORDS):
                put(leaves, at + WEST, start)
                put(leaves, at + SOUTH, below)
                put(leaves, at + SAME_X, stop - start)
                put(leaves, at + SAME_Y, get(y_ends, y) - below)
                put(leaves, at + SOUTH_WEST, corner)
                put(leaves, at + DUE_WEST, west)
                put(leaves, at + DUE_SOUTH, first - start)
                put(leaves, at + SAME, last - first)
            first = last
        start = stop


@helper
def _add_tile(products: Array, count: int, weights: WeightSpace) -> None:
    """Add each of `products`, over the first `count` points of the tile, to its 128-bit sum."""
    tile = weights.tile
    half = splat(LINE, 32)
    for index in range(len(products)):
        vector = LINE_WORDS * TILE * products[index, _VECTOR]
        leaf = products[index, _LEAF]
        low = middle = high = splat(LINE, 0)
        for at in range(0, LINE_WORDS * count, LINE_WORDS):
            factor = splat(LINE, get(tile, at + leaf) if leaf < ONE else u64(1))
            value = load(LINE, tile, vector + at)
            part = times32(factor, value)
            low = low + part
            middle = middle + (part >> half)
            high = high + times32(factor, value >> half)
        upper = middle + high  # the sum is upper · 2**32 and a small rest
        add_wide_lanes(weights.lanes, 2 * LINE_WORDS * index, upper << half, upper >> half)
        add_wide_lanes(
            weights.lanes, 2 * LINE_WORDS * index, low - (middle << half), splat(LINE, 0)
        )


@helper
def _sum_products(
    n: int, levels: int, products: Array, space: TiedSpace, weights: WeightSpace
) -> None:
    """Sum each of `products` over the sorted points into `weights.lanes`, a tile at a time."""
    tile = weights.tile
    leaves = space.leaves
    size = leaves_for(levels - 1)
    clear(weights.tree, 0, LINE_WORDS * size)
    clear(weights.lanes, 0, len(weights.lanes))
    for start in range(0, n, TILE):
        count = min(TILE, n - start)
        for point in range(start, start + count):
            soon = size + i64(get(space.ys, min(n - 1, point + _PREFETCH_AHEAD)))
            for level in range(1, 7):
                prefetch(weights.tree, LINE_WORDS * (soon >> level))
            at = LINE_WORDS * (point - start)
            own = load(LINE, leaves, LINE_WORDS * point)
            corner = exchange_lanes(weights.tree, size, i64(get(space.ys, point)), own)
            store(tile, at, own)
            store(tile, at + LINE_WORDS * TILE * CORNER, corner)
            for leaf in range(LINE_WORDS):
                times = times32(own, splat(LINE, get(leaves, LINE_WORDS * point + leaf)))
                store(tile, at + LINE_WORDS * TILE * (TIMES + leaf), times)
        _add_tile(products, count, weights)


@kernel
def tree_sums(
    codes: Array,
    levels: Array,
    pairs: Array,
    products: Array,
    space: TiedSpace,
    weights: WeightSpace,
    sums: Array,
) -> None:
    """For each pair of rows of `codes`, sum vector · leaf over the points, for each of `products`.

    Each of a sum's eight lanes counts a corner tree of up to four vertices. O(n log n) a pair;
    exact for n below 2**30.
    """
    for row in range(len(pairs)):
        x, y = pairs[row, 0], pairs[row, 1]
        count_leaves(codes[x], codes[y], levels[x], levels[y], space)
        _sum_products(codes.shape[1], levels[y], products, space, weights)
        for index in range(len(products)):
            low = load(LINE, weights.lanes, 2 * LINE_WORDS * index)
            high = load(LINE, weights.lanes, (2 * index + 1) * LINE_WORDS)
            for place in range(LINE_WORDS):
                add_long_product(
                    sums[row],
                    LINE_WORDS * index + place,
                    lane(low, place),
                    lane(high, place),
                    u64(1),
                )


@kernel
def hoeffding_sums(
    codes: Array, levels: Array, pairs: Array, space: TiedSpace, sums: Array
) -> None:
    """For each pair, the sums of c², c, r²s², r²s, rs², rs, rsc and (r + s)c over the points.

    r and s are twice the midranks from 0, and c is four times the points to the south-west, a tie
    on one axis counting a half and on both a quarter. O(n log n) a pair; exact for n below 2**30.
    """
    one = u64(1)
    two = u64(2)
    leaves = space.leaves
    for row in range(len(pairs)):
        x, y = pairs[row, 0], pairs[row, 1]
        count_leaves(codes[x], codes[y], levels[x], levels[y], space)
        for at in range(0, LINE_WORDS * codes.shape[1], LINE_WORDS):
            r = two * get(leaves, at + WEST) + get(leaves, at + SAME_X) - one
            s = two * get(leaves, at + SOUTH) + get(leaves, at + SAME_Y) - one
            half_tied = get(leaves, at + DUE_WEST) + get(leaves, at + DUE_SOUTH)
            c = two * (two * get(leaves, at + SOUTH_WEST) + half_tied)
            c += get(leaves, at + SAME) - one
            both = r * s
            lefts = (c, c, both, both, both, both, both, r + s)
            rights = (c, one, both, r, s, one, c, c)
            for index in range(HOEFFDING_SUMS):
                add_product(sums[row], index, lefts[index], rights[index])
