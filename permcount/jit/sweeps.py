"""Sums over a corner or a half-plane of every point: the edge function of a corner tree.

A *sum tree* does the job of a Fenwick tree, with nodes of one cache line. A node holds, for each
child, the sum of the children before it. So a query reads one entry a level, and an update is one
masked vector add a level. To *exchange* at y is to do both: read the sum below y, and add at y.
"""

import numpy as np

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, halves, keep_loops, opaque, popcount, prefetch, put
from permcount.jit.scratch import clear
from permcount.jit.vectors import (
    Lanes,
    VectorKind,
    exchange_in_line,
    iota,
    lane_count,
    load,
    only,
    splat,
    store,
    where,
)

_AHEAD = 24
SHORT_ROW = 16**3
"""The most values that three levels of 16 hold."""
_NODE = VectorKind(np.uint32, 16)
_CACHED = 2**14
"""The most values for which a sum tree needs no prefetching."""


def bit_set_size(n: int) -> int:
    """The words in which `south_west_counts` marks the values that it has passed."""
    return n // 64 + 1


def count_tree_size(n: int) -> int:
    """The uint32 entries that `south_west_counts` needs for its tree."""
    last = max(0, n - 1) >> 6
    in_16_bits = (last | 31) + 1 + ((last >> 5) | 31) + 1
    return in_16_bits // 2 + tree_size(last >> 10, 16)


def sum_tree_size(n: int) -> int:
    """The uint64 entries that a sum tree over n values needs."""
    return max(tree_size(n - 1, 8), 24)  # a short row's tree has three lines at least


def tree_size(last: int, fan: int) -> int:
    """The entries of a tree over 0..last, whose nodes have this many children."""
    size = fan
    while last > 0:
        last //= fan
        size += fan * (last + 1)
    return size


@helper
def exchange(tree: Array, offset: int, last: int, y: int, weight: int) -> int:
    """In the sum tree over 0..last at `offset`: add `weight` at y, and return the sum below y."""
    below = u64(0)
    while last:
        below += exchange_in_line(tree, offset, y, weight)
        offset += (last | 7) + 1
        last = opaque(last >> 3)
        y >>= 3
    return below


@helper
def exchange_lanes(tree: Array, leaves: int, place: int, weight: Lanes) -> Lanes:
    """`exchange` for a vector of weights, in a binary tree whose nodes sum their lower halves."""
    node = leaves + place
    size = lane_count(weight)
    bits, bit, before = splat(weight, place), splat(weight, 1), splat(weight, 0)
    while leaves > 1:
        node >>= 1
        leaves = opaque(leaves >> 1)
        is_lower = (bits & bit) == 0
        value = load(weight, tree, size * node)
        store(tree, size * node, value + only(is_lower, weight))
        before = where(is_lower, before, before + value)
        bit = bit + bit
    return before


@helper
def leaves_for(size: int) -> int:
    """The least power of two above `size`."""
    leaves = 2
    while leaves <= size:
        leaves += leaves
    return leaves


@kernel
def south_west_counts(
    perm: Array, start: int, stop: int, out: Array, bits: Array, tree: Array
) -> None:
    """Set ``out[x]`` to the number of points south-west of point x, for x in [start, stop).

    O(n log n), and exact. A bit set holds the values that were passed. Above it are two levels of
    16 bits, which span 2**16 values, and then a tree of 32 bits.
    A range in the east half is swept from the east, so that it has less to catch up on.
    """
    keep_loops()
    n = len(perm)
    narrow = halves(tree)
    last = (n - 1) >> 6
    offset_2k = (last | 31) + 1  # where the level with an entry for every 2**11 values starts
    offset_64k = (offset_2k + ((last >> 5) | 31) + 1) >> 1  # in entries of 32 bits
    from_east = start > n - stop
    clear(bits, 0, last + 1)
    clear(tree, 0, len(tree))
    for x in range(stop if from_east else 0, n if from_east else start):
        y = i64(get(perm, x))
        put(bits, y >> 6, get(bits, y >> 6) | (u64(1) << u64(y & 63)))
    if stop - start < n:
        _count_bits(bits, last, narrow, tree, offset_64k)
    x, stride = (stop - 1, -1) if from_east else (start, 1)
    for _ in range(stop - start):
        y = i64(get(perm, x))
        word = get(bits, y >> 6)
        bit = u64(1) << u64(y & 63)
        put(bits, y >> 6, word | bit)
        below = u64(popcount(word & (bit - u64(1))))
        below += exchange_in_line(narrow, 0, y >> 6, 1)
        if n > 2**11:
            below += exchange_in_line(narrow, offset_2k, y >> 11, 1)
        if n > 2**16:
            below += exchange_in_line(tree, offset_64k, y >> 16, 1)
        offset = offset_64k
        top = last >> 10
        place = y >> 16
        while top > 15:
            offset += (top | 15) + 1
            top = opaque(top >> 4)
            place >>= 4
            below += exchange_in_line(tree, offset, place, 1)
        put(out, x, u64(y) - below if from_east else below)
        x += stride


@helper
def _count_bits(bits: Array, last: int, narrow: Array, tree: Array, offset_64k: int) -> None:
    """Enter a bit set in an empty tree. A query sums all the levels, so filling two suffices."""
    running = before_group = 0
    for place in range(last + 1):
        if (place & 1023) == 0:
            before_group = running
            put(tree, offset_64k + (place >> 10), before_group)
        put(narrow, place, running - before_group)
        running = opaque(running + popcount(get(bits, place)))


@helper
def _weight_bound(weights: Array, n: int) -> int:
    """A number that no weight exceeds, with no more bits than the heaviest."""
    heaviest = u64(0)
    for x in range(n):
        heaviest |= get(weights, x)
    return heaviest


@helper
def _narrow_levels(heaviest: int, n: int) -> int:
    """How many levels of a 16-ary tree over n values have sums that fit 32 bits."""
    levels = 0
    while (n >> (4 * levels)) > 16 and heaviest < u64(2**28 >> (4 * levels)):
        levels += 1
    return levels


@helper
def _corner_sums(
    perm: Array, east: int, north: int, weights: Array, out: Array, tree: Array, levels: int
) -> None:
    """`direction_sums` for a corner. The tree's lowest `levels` take 32 bits, halving its size."""
    keep_loops()
    n = len(perm)
    narrow = halves(tree)
    x, stride = (n - 1, -1) if east > 0 else (0, 1)
    narrow_size = 0
    for level in range(levels):
        narrow_size += (((n - 1) >> (4 * level)) | 15) + 1
    wide_start = narrow_size // 2
    wide_last = (n - 1) >> (4 * levels)
    clear(tree, 0, min(len(tree), wide_start + 2 * wide_last + 16))
    ahead = _AHEAD * stride if n > _CACHED else n
    passed = u64(0)
    for _ in range(n):
        if u64(x + ahead) < u64(n):
            soon = i64(get(perm, x + ahead))
            if levels:
                prefetch(narrow, soon)
                prefetch(narrow, n + (soon >> 4))
            else:
                prefetch(tree, soon)
                prefetch(tree, n + (soon >> 3))
        y = i64(get(perm, x))
        weight = get(weights, x)
        below = u64(0)
        offset = 0
        last = n - 1
        while offset < narrow_size:
            below += exchange_in_line(narrow, offset, y, weight)
            offset = opaque(offset + (last | 15) + 1)
            last >>= 4
            y >>= 4
        below += exchange(tree, wide_start, wide_last, y, weight)
        put(out, x, passed - below if north > 0 else below)
        passed += weight
        x += stride


@helper
def _corner_sums_of_counts(
    perm: Array, east: int, north: int, weights: Array, out: Array, tree: Array
) -> None:
    """`_corner_sums` for 2**16 < n <= 2**20 and weights below 2**20, as counts of points are.

    The tree has a fixed shape, which saves a quarter of the time: three levels of 32 bits under
    three of 64. The highest comes first, so that every level starts at a constant. The level at
    `offset_16` has an entry for every 16 values, and so on.
    """
    keep_loops()
    n = len(perm)
    narrow = halves(tree)
    x, stride = (n - 1, -1) if east > 0 else (0, 1)
    offset_256k = 0
    offset_32k = 2**3
    offset_4k = 2**6
    offset_256 = 2**12  # from here on, in entries of 32 bits
    offset_16 = 2**13
    offset_1 = 2**13 + 2**16
    clear(narrow, 0, offset_1 + ((n - 1) | 15) + 1)
    ahead = _AHEAD * stride
    passed = u64(0)
    for _ in range(n):
        if u64(x + ahead) < u64(n):
            soon = i64(get(perm, x + ahead))
            prefetch(narrow, offset_1 + soon)
            prefetch(narrow, offset_16 + (soon >> 4))
        y = i64(get(perm, x))
        weight = get(weights, x)
        below = exchange_in_line(narrow, offset_1, y, weight)
        below += exchange_in_line(narrow, offset_16, y >> 4, weight)
        below += exchange_in_line(narrow, offset_256, y >> 8, weight)
        below += exchange_in_line(tree, offset_4k, y >> 12, weight)
        below += exchange_in_line(tree, offset_32k, y >> 15, weight)
        below += exchange_in_line(tree, offset_256k, y >> 18, weight)
        put(out, x, passed - below if north > 0 else below)
        passed += weight
        x += stride


@helper
def _corner_sums_of_short_row(
    perm: Array, east: int, north: int, weights: Array, out: Array, tree: Array
) -> None:
    """`_corner_sums` for up to `SHORT_ROW` points whose total weight is below 2**32.

    The tree has two or three levels in 32 bits, with the root first. Every point changes the root,
    so that stays in a register, and its copy in the tree serves only the queries.
    """
    keep_loops()
    n = len(perm)
    narrow = halves(tree)
    x, stride = (n - 1, -1) if east > 0 else (0, 1)
    root = splat(_NODE, 0)
    root_shift = 8 if n > 2**8 else 4
    offset_16 = 2**4
    offset_1 = offset_16 + (((n - 1) >> 4) | 15) + 1
    clear(narrow, 0, offset_1 + ((n - 1) | 15) + 1)
    passed = u64(0)
    for _ in range(n):
        y = i64(get(perm, x))
        weight = get(weights, x)
        below = exchange_in_line(narrow, offset_1, y, weight)
        if n > 2**8:
            below += exchange_in_line(narrow, offset_16, y >> 4, weight)
        below += get(narrow, y >> root_shift)
        root += only((y >> root_shift) < iota(_NODE), splat(_NODE, weight))
        store(narrow, 0, root)
        put(out, x, passed - below if north > 0 else below)
        passed += weight
        x += stride


@kernel
def direction_sums(
    perm: Array, east: int, north: int, weights: Array, out: Array, tree: Array
) -> None:
    """Set ``out[x]`` to the sum of the weights of the points in a direction from point x.

    `east` and `north` are signs, and a zero leaves that axis free. O(n log n) for a corner
    and O(n) otherwise; exact modulo 2**64. `out` may be `weights` itself.
    """
    keep_loops()
    n = len(perm)
    first, stride = (n - 1, -1) if east > 0 else (0, 1)
    origin, sign = (n - 1, -1) if north > 0 else (0, 1)
    running = u64(0)
    if east and north:
        heaviest = _weight_bound(weights, n)
        levels = _narrow_levels(heaviest, n)
        if n <= SHORT_ROW and heaviest < u64(2**32 // n):
            _corner_sums_of_short_row(perm, east, north, weights, out, tree)
        elif levels >= 3 and 2**16 < n <= 2**20:
            _corner_sums_of_counts(perm, east, north, weights, out, tree)
        else:
            _corner_sums(perm, east, north, weights, out, tree, levels)
    elif east:
        for step in range(n):
            x = first + stride * step
            weight = get(weights, x)
            put(out, x, running)
            running += weight
    elif north:
        for x in range(n):
            put(tree, get(perm, x), get(weights, x))
        for step in range(n):
            y = origin + sign * step
            weight = get(tree, y)
            put(tree, y, running)
            running += weight
        for x in range(n):
            put(out, x, get(tree, get(perm, x)))
    else:
        for x in range(n):
            running += get(weights, x)
        for x in range(n):
            put(out, x, running)
