"""The diagonal of the 4-cycle sum, which is ΣUV over all c for each point a, in Õ(n^(3/2)) time.

That entry counts the *walks* (b, c, d) with b south of a and west of c, and d west of a and south
of c. `kernel.py` defines the columns, the bands and their tables. The walks are of five kinds.
Inverting the permutation exchanges b with d, and columns with bands.

    d lies in       b lies in     c lies in                          Kernel
    another column                                                   `far_walks`
    a's column      another band                                     `far_walks`, on the inverse
    a's column      a's band      another column than b              `near_walks`
    a's column      a's band      b's column, another band than d    `near_walks`, on the inverse
    a's column      a's band      b's column and d's band            `fine_walks`
"""

import numpy as np

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, keep_loops, prefetch, put
from permcount.jit.rank_set import rank
from permcount.jit.scratch import aligned, clear
from permcount.jit.vectors import LINE_WORDS, VectorKind, load, splat, store
from permcount.methods.cycles.kernel import (
    CHUNK,
    COLUMNS,
    ONE_BAND,
    ROW,
    CyclesSpace,
    SortedStrips,
    find_edges,
    find_places,
    fine_strip,
    start_wests,
    sum_column,
    tabulate,
)

_SUMS = VectorKind(np.uint64, COLUMNS)


def new_buckets(n: int, shift: int) -> Array:
    """The *buckets* of `far_walks`, which each have a word for every column of a group.

    The group's values and the floors of the bands cut the values into buckets. Bucket 0 is spare.
    """
    return aligned(COLUMNS * (min(n, COLUMNS << shift) + (n >> shift) + 2))


@helper
def _fill_buckets(
    perm: Array,
    group: tuple[int, int],
    band_shift: int,
    lost_bits: int,
    space: CyclesSpace,
    buckets: Array,
) -> None:
    """Add each point b's pairs (c, d) to its bucket, with a lane for the d west of each column."""
    keep_loops()
    start, stop = group
    pairs = splat(_SUMS, 0)
    for end in range(len(perm), 0, -CHUNK):
        begin = max(0, end - CHUNK)
        find_places(perm, begin, end, space)
        for x in range(begin, end):
            at = COLUMNS * (i64(get(space.places, x - begin) + (get(perm, x) >> band_shift)) + 1)
            prefetch(buckets, at)
            prefetch(buckets, at + LINE_WORDS)
        for x in range(end - 1, begin - 1, -1):
            place = i64(get(space.places, x - begin))
            is_own = u64(x - start) < u64(stop - start)
            at = COLUMNS * (place + is_own + (i64(get(perm, x)) >> band_shift) + 1)
            store(buckets, at, load(_SUMS, buckets, at) + (pairs >> lost_bits))
            west = get(space.wests, x)
            pairs += load(_SUMS, space.table, ROW * place + COLUMNS) + west
            put(space.wests, x, west + u64(place))


@kernel
def far_walks(
    perm: Array,
    groups: tuple[int, int],
    shift: int,
    band_shift: int,
    lost_bits: int,
    space: CyclesSpace,
    buckets: Array,
    out: Array,
) -> None:
    """Add to `out` the walks with d west of a's column, for the a in a range of groups.

    The point b keeps to a's band of 2**band_shift values. O(n) a group. Exact modulo 2**64. With
    `lost_bits`, the counts are divided by that power of 2, and are too small by less than n.
    """
    keep_loops()
    n = len(perm)
    first, last = groups
    width = COLUMNS << shift
    start_wests(perm, first * width, i64(ONE_BAND), space)
    for start in range(first * width, last * width, width):
        stop = min(n, start + width)
        tabulate(perm, start, stop, shift, space)
        clear(buckets, 0, len(buckets))
        _fill_buckets(perm, (start, stop), band_shift, lost_bits, space, buckets)
        running = splat(_SUMS, 0)
        for at in range(0, len(buckets), COLUMNS):
            running += load(_SUMS, buckets, at)
            store(buckets, at, running)
        for x in range(start, stop):
            y = i64(get(perm, x))
            band, column = y >> band_shift, (x - start) >> shift
            own = rank(space.own, y) + band + 1
            under_band = rank(space.own, band << band_shift) + band
            walks = get(buckets, COLUMNS * own + column)
            put(out, x, get(out, x) + walks - get(buckets, COLUMNS * under_band + column))


@kernel
def near_walks(
    perm: Array,
    groups: tuple[int, int],
    shift: int,
    band_shift: int,
    space: CyclesSpace,
    out: Array,
) -> None:
    """Add to `out` the walks with d in a's column, b in a's band, and c east of b's column.

    The point c keeps to a range of groups, and to d's band of 2**band_shift values. O(n) a group,
    and exact.
    """
    n = len(perm)
    first, last = groups
    m = 1 << shift
    start_wests(perm, first * COLUMNS * m, shift, space)
    for start in range(first * COLUMNS * m, last * COLUMNS * m, COLUMNS * m):
        stop = min(n, start + COLUMNS * m)
        tabulate(perm, start, stop, shift, space)
        find_edges(n, shift, band_shift, space)
        for x in range(0, n, m):
            sum_column(perm[x : x + m], space.wests[x:], start <= x < stop, shift, space, out[x:])


@kernel
def fine_walks(
    perm: Array, strips: SortedStrips, first: int, last: int, tree: tuple[Array, Array], out: Array
) -> None:
    """Add to `out` the walks whose every step stays in a column or a band.

    The point a keeps to the columns [first, last). O(m²) vector steps a column, and exact.
    """
    n = len(perm)
    points, cuts, shift, strip_shift = strips
    bands = ((n - 1) >> shift) + 1
    for strip in range(((n - 1) >> strip_shift) + 1):
        starts = cuts[0, strip * bands :]
        for x in range(first << shift, last << shift, 1 << shift):
            is_own = (x >> strip_shift) == strip
            fine_strip(perm[x : x + (1 << shift)], points[0], starts, is_own, shift, tree, out[x:])
