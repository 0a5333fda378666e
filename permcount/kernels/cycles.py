"""The 4-cycle sum trace(XYXY) in Õ(n^(3/2)) time and O(n) space.

X[a, b] = [x_b < x_a] and Y[b, c] = [y_b < y_c]. With both axes cut into blocks of
m = 2**shift, X = Xc + Xf (different blocks, same block), and likewise Y. Then

    trace(XYXY) = trace(Xc Y (X + Xf) Y) + trace(Yc Xf (Y + Yf) Xf) + trace(Xf Yf Xf Yf).

`coarse_trace` gives the first term, and on the inverse permutation the second, in O(n²/m).
`fine_trace` gives the third in O(nm log m).
"""

from permcount.kernels.jit import Array, helper, i64, kernel, u64
from permcount.kernels.lanes import (
    LANES,
    Lanes,
    add_after,
    get,
    iota,
    lane,
    load,
    put,
    splat,
    store,
    times32,
    total,
    where,
)
from permcount.kernels.rank_set import fill, rank
from permcount.kernels.sweeps import clear
from permcount.kernels.wide import add_product

ROW = 2 * LANES
"""A table row: for eight columns, the points in each, then the points west of each."""


@helper
def _tabulate(perm: Array, start: int, stop: int, shift: int, own: Array, table: Array) -> None:
    """Make row r of `table` count the r lowest points at the positions [start, stop)."""
    zero, one = splat(0), splat(1)
    store(table, 0, zero)
    store(table, LANES, zero)
    for x in range(start, stop):
        at, column = ROW * (rank(own, i64(get(perm, x))) + 1), splat((x - start) >> shift)
        store(table, at, where(iota() - column < one, one, zero))
        store(table, at + LANES, where(column < iota(), one, zero))
    for at in range(0, ROW * (stop - start), LANES):
        store(table, at + ROW, load(table, at) + load(table, at + ROW))


@helper
def _add_lanes(sums: Array, a: Lanes, b: Lanes) -> None:
    for index in range(LANES):
        add_product(sums, i64(0), lane(a, index), lane(b, index))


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
    """For each row, add trace(Xc Z (X + Xf) Z) over the groups [first, last) of 8 columns.

    Z is Y within bands of 2**band_shift values. A lane takes one column I. It sums, over d
    west of c, the points in I above d times the points west of I below c, and counts the
    pairs in one column twice. Exact if 8·n·m³ < 2**64 and m < 2**16.
    """
    rows, n = perms.shape
    m = 1 << shift
    for row in range(rows):
        perm = perms[row]
        for start in range(first * LANES * m, last * LANES * m, LANES * m):
            stop = start + LANES * m if start + LANES * m < n else n
            fill(west, perm, i64(0), start)
            fill(own, perm, start, stop)
            _tabulate(perm, start, stop, shift, own, table)
            for band in range(((n - 1) >> band_shift) + 1):
                low, high = band << band_shift, (band + 1) << band_shift
                store(bands, ROW * band, load(table, ROW * rank(own, high if high < n else n)))
                floor = splat(rank(west, low)) + load(table, ROW * rank(own, low) + LANES)
                store(bands, ROW * band + LANES, floor)
            earlier = splat(0)
            for column in range(0, n, m):
                itself = ROW if start <= column < stop else 0
                above = below = within = splat(0)
                for x in range(column, column + m if column + m < n else n):
                    y = i64(get(perm, x))
                    at, edges = ROW * rank(own, y), ROW * (y >> band_shift)
                    lower = load(table, at + LANES) - load(bands, edges + LANES)
                    lower += splat(rank(west, y))
                    within += times32(lower, above)
                    below += lower
                    above += load(bands, edges) - load(table, at + itself)
                _add_lanes(sums[row], below, earlier)
                add_product(sums[row], i64(0), total(within), u64(2))
                earlier += above


@kernel
def sort_bands(perms: Array, shift: int, cursor: Array, inverses: Array, bands: Array) -> None:
    """For each row, the inverse, and each band of m values as ``x << 32 | y`` from the west."""
    rows, n = perms.shape
    for row in range(rows):
        for band in range(len(cursor)):
            put(cursor, band, band << shift)
        for x in range(n):
            y = i64(get(perms[row], x))
            place = i64(get(cursor, y >> shift))
            put(cursor, y >> shift, place + 1)
            put(bands[row], place, x << 32 | y)
            put(inverses[row], y, x)


@kernel
def fine_trace(
    perms: Array,
    bands: Array,
    first: int,
    last: int,
    shift: int,
    offsets: Array,
    tree: Array,
    sums: Array,
) -> None:
    """For each row, add trace(Xf Yf Xf Yf) over the columns [first, last).

    A column's points are taken from the west. Each inserts the points above it in its band
    into their own column's counting tree, and for each point below it counts the inserted
    ones further east in that point's column. Two columns give the same count in either
    order, so only those up to this one are visited. Level j of the 16-ary trees starts at
    ``offsets[j]``, and the top level has a node for each column. Exact if m < 2**16.
    """
    rows, n = perms.shape
    m, top = 1 << shift, len(offsets) - 1
    for row in range(rows):
        perm, points = perms[row], bands[row]
        for column in range(first, last):
            start, stop = column << shift, (column + 1) << shift
            for level in range(top):
                clear(tree, offsets[level], offsets[level] + (stop >> 4 * level))
            clear(tree, offsets[top], offsets[top] + 16 * (column + 1))
            count = u64(0)
            for x in range(start, stop if stop < n else n):
                y = i64(get(perm, x))
                low = y & -m
                for index in range(low, low + m if low + m < n else n):
                    point = i64(get(points, index))
                    other, height = point >> 32, point & 0xFFFFFFFF
                    if other >= stop:
                        break
                    place, insert, east = other ^ (m - 1), u64(height > y), u64(0)
                    for level in range(top):
                        east += get(tree, offsets[u64(level)] + place)
                        add_after(tree, offsets[u64(level)] + (place & -16), place & 15, insert)
                        place >>= 4
                    node = offsets[u64(top)] + 16 * (other >> shift)
                    place &= (m - 1) >> 4 * top
                    east += get(tree, node + place)
                    add_after(tree, node, place, insert)
                    count += east * (u64(height < y) << u64(other < start))
            add_product(sums[row], i64(0), count, u64(1))
