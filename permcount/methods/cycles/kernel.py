"""The 4-cycle sum trace(XYXY) in Õ(n^(3/2)) time and O(n) space.

X[a, b] is 1 if b is west of a, and Y[b, c] is 1 if b is south of c. So the trace counts the closed
walks through the points that step west, north, west and north. Cut the positions into *columns* and
the values into *bands*, both of m = 2**shift. Then X = Xc + Xf, where the *coarse* Xc steps to
another column and the *fine* Xf stays in one. Likewise Y = Yc + Yf for bands, and

    trace(XYXY) = trace(Xc Y (X + Xf) Y) + trace(Yc Xf (Y + Yf) Xf) + trace(Xf Yf Xf Yf).

`coarse_trace` gives the first term, and on the inverse permutation the second, in O(n²/m).
`fine_trace` gives the third in O(nm) vector steps.
"""

from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, opaque, prefetch, put
from permcount.jit.rank_set import fill, rank, rank_set_size
from permcount.jit.scratch import aligned, clear
from permcount.jit.vectors import (
    LINE,
    LINE_WORDS,
    U32,
    Lanes,
    VectorKind,
    add_one,
    convert,
    iota,
    lane,
    lane_count,
    load,
    reinterpret,
    splat,
    store,
    times32,
    total,
)
from permcount.jit.wide import add_product

COLUMNS = 2 * LINE_WORDS
"""The columns in a *group*, which one sweep serves. Their 32-bit counts multiply two to a word."""
ROW = 2 * COLUMNS
"""A table row: for each column of a group, the points in it, then the points west of it."""
CHUNK = 32
LEAF_SHIFT = 5
LEAF = 1 << LEAF_SHIFT
"""The positions in a leaf of a counting tree, whose 16-bit counts fill a cache line."""
MOST_SHIFT = 11
"""The largest `shift`. With wider columns, the 16-bit counts could overflow."""
ONE_BAND = 31
"""A shift by which every value falls in band 0."""

_Y_MASK = 2**MOST_SHIFT - 1
_COUNTS = VectorKind(np.uint32, COLUMNS)
_SHORT_COUNTS = VectorKind(np.uint16, COLUMNS)
_LEAF = VectorKind(np.uint16, LEAF)


class CyclesSpace(NamedTuple):
    own: Array
    """The rank set of the group's values."""
    wests: Array
    """For each point, how many lie below it in its band and west of the group, in 32 bits."""
    table: Array
    """Row r counts the r lowest points of the group, in 16 bits."""
    edges: Array
    """For each band, the first half of the row at its ceiling, and the second at its floor."""
    floors: Array
    """For each band, how many of the group's points lie below it."""
    places: Array
    """For a chunk of points, how many of the group's lie below each."""


class SortedStrips(NamedTuple):
    """For each row, the points sorted by *strip* of 2**strip_shift positions, and then by value."""

    points: Array
    """Each is ``(x << MOST_SHIFT) | y``, with x counted within its strip and y within its band."""
    cuts: Array
    """``cuts[strip * bands + band]`` is where that band starts in that strip."""
    shift: int
    strip_shift: int


def new_space(n: int, shift: int) -> CyclesSpace:
    """The scratch space of `coarse_trace`, for n points in columns of ``2**shift``."""
    bands = (n >> shift) + 1
    return CyclesSpace(
        own=np.empty(rank_set_size(n), np.uint64),
        wests=np.empty(n, np.uint32),
        table=aligned(ROW * ((COLUMNS << shift) + 1), np.uint16),
        edges=aligned(ROW * bands, np.uint16),
        floors=np.empty(bands, np.uint32),
        places=np.empty(CHUNK, np.uint32),
    )


def new_fine_tree(strip_shift: int) -> tuple[Array, Array]:
    """The leaves and the roots of the counting tree that `fine_trace` needs."""
    size = 1 << strip_shift
    return aligned(size, np.uint16), aligned(size // LEAF + COLUMNS, np.uint32)


@helper
def tabulate(perm: Array, start: int, stop: int, shift: int, space: CyclesSpace) -> None:
    """Fill `CyclesSpace.own` and `CyclesSpace.table` for the group at positions [start, stop)."""
    own, table = space.own, space.table
    fill(own, perm, start, stop)
    columns = iota(_SHORT_COUNTS)
    zero = splat(_SHORT_COUNTS, 0)
    store(table, 0, splat(_LEAF, 0))
    for x in range(start, stop):
        at = ROW * (rank(own, i64(get(perm, x))) + 1)
        column = (x - start) >> shift
        store(table, at, add_one(columns == column, zero))
        store(table, at + COLUMNS, add_one(column < columns, zero))
    running = splat(_LEAF, 0)
    for at in range(ROW, ROW * (stop - start + 1), ROW):
        running += load(_LEAF, table, at)
        store(table, at, running)


@helper
def _add_lanes(sums: Array, a: Lanes, b: Lanes) -> None:
    for index in range(LINE_WORDS):
        add_product(sums, i64(0), lane(a, index), lane(b, index))


@helper
def start_wests(perm: Array, start: int, band_shift: int, space: CyclesSpace) -> None:
    """Fill `CyclesSpace.wests` for the group at position `start`."""
    fill(space.own, perm, i64(0), start)
    for band in range(len(space.floors)):
        put(space.floors, band, rank(space.own, min(len(perm), band << band_shift)))
    for x in range(len(perm)):
        y = i64(get(perm, x))
        put(space.wests, x, u64(rank(space.own, y)) - get(space.floors, y >> band_shift))


@helper
def find_edges(n: int, band_shift: int, ceiling_shift: int, space: CyclesSpace) -> None:
    """Fill `CyclesSpace.edges` and `CyclesSpace.floors` for the current group.

    The ceilings are those of the bands of 2**ceiling_shift values: `band_shift` or `ONE_BAND`.
    """
    table, edges = space.table, space.edges
    for band in range(((n - 1) >> band_shift) + 1):
        low = rank(space.own, band << band_shift)
        high = rank(space.own, min(n, (band + 1) << ceiling_shift))
        put(space.floors, band, low)
        store(edges, ROW * band, load(_SHORT_COUNTS, table, ROW * high))
        store(edges, ROW * band + COLUMNS, load(_SHORT_COUNTS, table, ROW * low + COLUMNS))


@helper
def find_places(values: Array, begin: int, end: int, space: CyclesSpace) -> None:
    """Fill `CyclesSpace.places` for the values [begin, end), and prefetch their table rows."""
    for x in range(begin, end):
        place = rank(space.own, i64(get(values, x)))
        prefetch(space.table, ROW * place)
        put(space.places, x - begin, place)


@helper
def sum_column(
    values: Array,
    wests: Array,
    is_own: bool,
    band_shift: int,
    space: CyclesSpace,
    by_point: Array | None,
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Sum over one column's points, in a lane for each column I of the group, and update `wests`.

    Let A count the points in I above a point, and B those west of I below it. This returns ΣA; ΣB
    for the even and for the odd I; and ΣA(d)·B(c) over the column's pairs with d west of c.
    Each c's part of that last sum is added to `by_point`, if there is one.
    """
    table, edges, places = space.table, space.edges, space.places
    itself = ROW if is_own else 0
    above = splat(_COUNTS, 0)
    below = below_odd = within = splat(LINE, 0)
    for begin in range(0, len(values), CHUNK):
        end = min(len(values), begin + CHUNK)
        find_places(values, begin, end, space)
        for x in range(begin, end):
            place = i64(get(places, x - begin))
            band = i64(get(values, x)) >> band_shift
            floor = load(_SHORT_COUNTS, edges, ROW * band + COLUMNS)
            in_group = load(_SHORT_COUNTS, table, ROW * place + COLUMNS) - floor
            lower = reinterpret(LINE, convert(_COUNTS, in_group) + get(wests, x))
            higher = reinterpret(LINE, above)
            products = times32(lower, higher) + times32(lower >> 32, higher >> 32)
            within += products
            if by_point is not None:
                put(by_point, x, get(by_point, x) + total(products))
            below += lower
            below_odd += lower >> 32
            ceiling = load(_SHORT_COUNTS, edges, ROW * band)
            above += convert(_COUNTS, ceiling - load(_SHORT_COUNTS, table, ROW * place + itself))
            put(wests, x, get(wests, x) + u64(place) - get(space.floors, band))
    return reinterpret(LINE, above), below - (below_odd << 32), below_odd, within


@kernel
def coarse_trace(
    perms: Array,
    first: int,
    last: int,
    shift: int,
    band_shift: int,
    space: CyclesSpace,
    sums: Array,
) -> None:
    """For each row, add trace(Xc Z (X + Xf) Z) over the groups [first, last) of 16 columns.

    Z is Y within bands of 2**band_shift values. For each column I this sums, over d west of c, the
    points in I above d times the points west of I below c, and counts the pairs in one column
    twice. O(n) a group. Exact if 16·n·m³ < 2**64 and m <= 2**MOST_SHIFT.
    """
    rows, n = perms.shape
    m = 1 << shift
    for row in range(rows):
        perm = perms[row]
        start_wests(perm, first * COLUMNS * m, band_shift, space)
        for start in range(first * COLUMNS * m, last * COLUMNS * m, COLUMNS * m):
            stop = start + COLUMNS * m if start + COLUMNS * m < n else n
            tabulate(perm, start, stop, shift, space)
            find_edges(n, band_shift, band_shift, space)
            earlier = earlier_odd = splat(LINE, 0)
            for x in range(0, n, m):
                above, below, below_odd, within = sum_column(
                    perm[x : x + m], space.wests[x:], start <= x < stop, band_shift, space, None
                )
                _add_lanes(sums[row], below, earlier)
                _add_lanes(sums[row], below_odd, earlier_odd)
                add_product(sums[row], i64(0), total(within), u64(2))
                earlier += above & 0xFFFFFFFF
                earlier_odd += above >> 32


@kernel
def sort_strips(perms: Array, inverses: Array, strips: SortedStrips) -> None:
    """Fill `inverses` and `strips` for each row, by a counting sort in O(n + strips·bands)."""
    rows, n = perms.shape
    points, cuts, shift, strip_shift = strips
    bands = ((n - 1) >> shift) + 1
    in_strip, in_band = (1 << strip_shift) - 1, (1 << shift) - 1
    for row in range(rows):
        inverse = inverses[row]
        ends = cuts[row]
        clear(ends, 0, len(ends))
        for x in range(n):
            y = i64(get(perms[row], x))
            cell = (x >> strip_shift) * bands + (y >> shift)
            put(ends, cell, get(ends, cell) + u64(1))
            put(inverse, y, x)
        for cell in range(1, len(ends)):
            put(ends, cell, get(ends, cell) + get(ends, cell - 1))
        for y in range(n - 1, -1, -1):
            x = i64(get(inverse, y))
            cell = (x >> strip_shift) * bands + (y >> shift)
            place = i64(get(ends, cell)) - 1
            put(ends, cell, place)
            put(points[row], place, ((x & in_strip) << MOST_SHIFT) | (y & in_band))


@helper
def _insert(leaves: Array, roots: Array, width: int, x: int) -> None:
    """Add 1 to the count of each position west of x in its column, which has `width` leaves."""
    at = x & -LEAF
    leaf = x >> LEAF_SHIFT
    store(leaves, at, add_one(iota(_LEAF) < x - at, load(_LEAF, leaves, at)))
    at = leaf & -width
    while at <= (leaf | (width - 1)):  # on to the column's end, so that the branch is predicted
        store(roots, at, add_one(iota(U32) < leaf - at, load(U32, roots, at)))
        at = opaque(at + lane_count(U32))


@helper
def fine_strip(
    column: Array,
    points: Array,
    cuts: Array,
    is_own: bool,
    shift: int,
    tree: tuple[Array, Array],
    by_point: Array | None,
) -> int:
    """The part of `fine_trace` that pairs one column, given by its values, with one strip.

    Each point's part of that is added to `by_point`, if there is one.
    """
    m = 1 << shift
    leaves, roots = tree
    clear(leaves, 0, len(leaves))
    clear(roots, 0, len(roots))
    count = u64(0)
    for x in range(len(column)):
        before = count
        y = i64(get(column, x))
        index, end = i64(get(cuts, y >> shift)), i64(get(cuts, (y >> shift) + 1))
        soon = i64(get(cuts, i64(get(column, min(x + 2, len(column) - 1))) >> shift))
        for ahead in range(0, 48, 16):
            prefetch(points, soon + ahead)
        while index < end and (i64(get(points, index)) & _Y_MASK) < (y & (m - 1)):
            other = i64(get(points, index)) >> MOST_SHIFT
            count += get(leaves, other) + get(roots, other >> LEAF_SHIFT)
            index += 1
        if by_point is not None:
            put(by_point, x, get(by_point, x) + count - before)
        if is_own:
            index += 1  # past the point itself
        while index < end:
            other = i64(get(points, index)) >> MOST_SHIFT
            _insert(leaves, roots, m >> LEAF_SHIFT, other)
            index = opaque(index + 1)
    return count


@kernel
def fine_trace(
    perms: Array,
    strips: SortedStrips,
    first: int,
    last: int,
    tree: tuple[Array, Array],
    sums: Array,
) -> None:
    """For each row, add trace(Xf Yf Xf Yf) over the columns [first, last).

    Take a column's points a from the west. For each point b below a in its band, count the points
    inserted so far that lie east of b in b's column. Then insert the points above a in its band.
    The counts are in a tree of two levels, a strip at a time to stay in cache. Two strips give the
    same count in either order, so only those up to the column's own are visited.

    O(m²) vector steps a column. Exact if `LEAF` <= m <= 2**MOST_SHIFT, and
    m <= 2**strip_shift <= 2**(32 - MOST_SHIFT).
    """
    rows, n = perms.shape
    points, cuts, shift, strip_shift = strips
    bands = ((n - 1) >> shift) + 1
    columns_shift = strip_shift - shift
    for row in range(rows):
        for strip in range(((last - 1) >> columns_shift) + 1):
            starts = cuts[row, strip * bands :]
            for column in range(max(first, strip << columns_shift), last):
                values = perms[row, column << shift : (column + 1) << shift]
                is_own = (column >> columns_shift) == strip
                count = fine_strip(values, points[row], starts, is_own, shift, tree, None)
                add_product(sums[row], i64(0), count, u64(1 if is_own else 2))
