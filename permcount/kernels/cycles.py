"""The 4-cycle sum trace(XYXY) in Õ(n^(3/2)) time and O(n) space.

X[a, b] = [x_b < x_a] and Y[b, c] = [y_b < y_c]. With both axes cut into blocks of
m = 2**shift, X = Xc + Xf (different blocks, same block), and likewise Y. Then

    trace(XYXY) = trace(Xc Y (X + Xf) Y) + trace(Yc Xf (Y + Yf) Xf) + trace(Xf Yf Xf Yf).

`coarse_trace` gives the first term, and on the inverse permutation the second, in O(n²/m).
`fine_trace` gives the third in O(nm log m).
"""

import numpy as np

from permcount.kernels.intrinsics import get, opaque, prefetch, put
from permcount.kernels.jit import Array, helper, i64, kernel, u64
from permcount.kernels.lanes import (
    LINE,
    LINE_WORDS,
    Kind,
    Lanes,
    add_after,
    iota,
    lane,
    load,
    only,
    reinterpret,
    splat,
    store,
    times32,
    total,
)
from permcount.kernels.rank_set import fill, rank
from permcount.kernels.sweeps import clear
from permcount.kernels.wide import add_product

COLUMNS = 2 * LINE_WORDS
"""The columns in a group. Their 32-bit counts travel two to a lane."""
_COUNTS = Kind(np.uint32, COLUMNS)
ROW = 2 * COLUMNS
"""A table row: for each column of a group, the points in it, then the points west of it."""


@helper
def _tabulate(perm: Array, start: int, stop: int, shift: int, own: Array, table: Array) -> None:
    """Make row r of `table` count the r lowest points at the positions [start, stop)."""
    one = splat(LINE, 1)
    clear(table, 0, ROW)
    for x in range(start, stop):
        at, column = ROW * (rank(own, i64(get(perm, x))) + 1), splat(LINE, (x - start) >> shift)
        for half in (0, LINE_WORDS):
            columns = iota(LINE) + half
            store(table, at + half, only(columns == column, one))
            store(table, at + half + COLUMNS, only(column < columns, one))
    for at in range(0, ROW * (stop - start), LINE_WORDS):
        store(table, at + ROW, load(LINE, table, at) + load(LINE, table, at + ROW))


@helper
def _add_lanes(sums: Array, a: Lanes, b: Lanes) -> None:
    for index in range(LINE_WORDS):
        add_product(sums, i64(0), lane(a, index), lane(b, index))


@helper
def load_pairs(table: Array, index: int) -> Lanes:
    """Sixteen counts, two to a lane."""
    return reinterpret(LINE, load(_COUNTS, table, index))


@helper
def _twice(value: int) -> Lanes:
    """A count in both halves of every lane."""
    return splat(LINE, value << 32 | value)


@kernel
def coarse_trace(
    perms: Array,
    first: int,
    last: int,
    shift: int,
    band_shift: int,
    west: Array,
    own: Array,
    table: Array,
    bands: Array,
    sums: Array,
) -> None:
    """For each row, add trace(Xc Z (X + Xf) Z) over the groups [first, last) of 16 columns.

    Z is Y within bands of 2**band_shift values. For each column I this sums, over d west of
    c, the points in I above d times the points west of I below c, and counts the pairs in
    one column twice. Exact if 16·n·m³ < 2**64 and 16·m < 2**16.
    """
    rows, n = perms.shape
    m, half = 1 << shift, splat(LINE, 32)
    for row in range(rows):
        perm = perms[row]
        for start in range(first * COLUMNS * m, last * COLUMNS * m, COLUMNS * m):
            stop = start + COLUMNS * m if start + COLUMNS * m < n else n
            fill(west, perm, i64(0), start)
            fill(own, perm, start, stop)
            _tabulate(perm, start, stop, shift, own, table)
            for band in range(((n - 1) >> band_shift) + 1):
                low, high = band << band_shift, (band + 1) << band_shift
                ceiling = load_pairs(table, ROW * rank(own, high if high < n else n))
                floor = load_pairs(table, ROW * rank(own, low) + COLUMNS) + _twice(rank(west, low))
                store(bands, COLUMNS * band, ceiling)
                store(bands, COLUMNS * band + LINE_WORDS, floor)
            earlier = earlier_odd = splat(LINE, 0)
            for column in range(0, n, m):
                itself = ROW if start <= column < stop else 0
                above = below = below_odd = within = splat(LINE, 0)
                for x in range(column, column + m if column + m < n else n):
                    y = i64(get(perm, x))
                    at, edges = ROW * rank(own, y), COLUMNS * (y >> band_shift)
                    lower = load_pairs(table, at + COLUMNS) + _twice(rank(west, y))
                    lower -= load(LINE, bands, edges + LINE_WORDS)
                    within += times32(lower, above) + times32(lower >> half, above >> half)
                    below += lower
                    below_odd += lower >> half
                    above += load(LINE, bands, edges) - load_pairs(table, at + itself)
                _add_lanes(sums[row], below - (below_odd << half), earlier)
                _add_lanes(sums[row], below_odd, earlier_odd)
                add_product(sums[row], i64(0), total(within), u64(2))
                earlier += above << half >> half
                earlier_odd += above >> half


@kernel
def sort_bands(
    perms: Array, shift: int, strip_shift: int, inverses: Array, bands: Array, cuts: Array
) -> None:
    """For each row, the inverse, and each band of m values from the west.

    A point of a band is ``x << 16 | y``, with x counted within its strip of 2**strip_shift
    positions and y within the band. ``cuts[strip, band]`` is where that band's strip starts.
    """
    rows, n = perms.shape
    for row in range(rows):
        for band in range(cuts.shape[2]):
            put(cuts[row, 0], band, band << shift)
        for strip in range(cuts.shape[1] - 1):
            cursor, start = cuts[row, strip + 1], strip << strip_shift
            for band in range(len(cursor)):
                put(cursor, band, get(cuts[row, strip], band))
            for x in range(start, min(n, start + (1 << strip_shift))):
                y = i64(get(perms[row], x))
                place = i64(get(cursor, y >> shift))
                put(cursor, y >> shift, place + 1)
                put(bands[row], place, (x - start) << 16 | y & (1 << shift) - 1)
                put(inverses[row], y, x)


@helper
def _exchange(tree: Array, index: int, weight: int) -> int:
    """Read one entry of a node, and add `weight` to the entries after it."""
    value = get(tree, index)
    add_after(tree, index & -16, index & 15, weight)
    return value


@helper
def _fine_strip(
    perm: Array,
    points: Array,
    starts: Array,
    ends: Array,
    start: int,
    own: int,
    shift: int,
    offsets: Array,
    tree: Array,
) -> int:
    """The count for the column at `start` against one strip, in which it is column number `own`."""
    m, top, count = 1 << shift, len(offsets) - 1, u64(0)
    roots, limit, stop = offsets[top], (own + 1) << shift, min(len(perm), start + m)
    for x in range(start, stop):
        y = i64(get(perm, x))
        soon = i64(get(starts, i64(get(perm, min(x + 2, stop - 1))) >> shift))
        for index in range(soon, soon + 48, 16):
            prefetch(points, index)
        band, y = y >> shift, y & (m - 1)
        for index in range(i64(get(starts, band)), i64(get(ends, band))):
            point = i64(get(points, index))
            other, height = point >> 16, point & 0xFFFF
            if other >= limit:
                break
            place, insert = other ^ (m - 1), u64(height > y)
            east = _exchange(tree, place, insert)
            level = 1
            while level < top:
                east += _exchange(tree, offsets[u64(level)] + (place >> 4 * level), insert)
                level = opaque(level + 1)
            node = roots + 16 * (other >> shift)
            east += _exchange(tree, node + ((place & (m - 1)) >> 4 * top), insert)
            count += east * (u64(height < y) << u64(other < limit - m))
    return count


@kernel
def fine_trace(
    perms: Array,
    bands: Array,
    cuts: Array,
    first: int,
    last: int,
    shift: int,
    strip_shift: int,
    offsets: Array,
    tree: Array,
    sums: Array,
) -> None:
    """For each row, add trace(Xf Yf Xf Yf) over the columns [first, last).

    A column's points are taken from the west. Each inserts the points above it in its band
    into their own column's counting tree, and for each point below it counts the inserted
    ones further east in that point's column. Two columns give the same count in either
    order, so only those up to this one are visited, a strip at a time to stay in cache. Level j
    of the 16-ary trees starts at ``offsets[j]``, and the top level has a node for each column.
    Exact if 16 <= m <= 2**strip_shift <= 2**16.
    """
    wide, top = strip_shift - shift, len(offsets) - 1
    for row in range(len(perms)):
        for strip in range(((last - 1) >> wide) + 1):
            starts, ends = cuts[row, strip], cuts[row, strip + 1]
            for column in range(max(first, strip << wide), last):
                own = column - (strip << wide)
                used = min(own + 1, 1 << wide)
                for level in range(top):
                    clear(tree, offsets[level], offsets[level] + (used << shift >> 4 * level))
                clear(tree, offsets[top], offsets[top] + 16 * used)
                count = _fine_strip(
                    perms[row], bands[row], starts, ends, column << shift, own, shift, offsets, tree
                )
                add_product(sums[row], i64(0), count, u64(1))
