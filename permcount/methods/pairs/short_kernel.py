"""ΣUV in 16-bit lanes, for rows of up to `MAX_POINTS` points. `kernel.py` defines the words.

A group is `GROUP` points c in order of value, whose V stay in registers while the points a stream
past. U is u + T, where u counts the points below a and west of the group. T counts those below a,
in the group and west of c. It is below `GROUP`, and a table gives it by the gap of a. So ΣT·V is a
multiply-add of 16-bit lanes, and u multiplies a finished sum.

A last group that is not full leaves its lowest lanes spare. They lie below every gap, so their V
stay 0.
"""

from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array, Fields
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, keep_loops, put
from permcount.jit.rank_set import fill, rank, rank_set_size
from permcount.jit.scratch import aligned, clear, kept_by_thread
from permcount.jit.vectors import (
    Lanes,
    VectorKind,
    add_one,
    convert,
    dot_pairs,
    folded,
    load,
    only,
    splat,
    store,
    total,
)
from permcount.jit.wide import add_product

GROUP = 64
MAX_POINTS = 2**14
"""The longest short row. V fits a signed lane, 8n² fits 32 bits, and `GROUP`·n⁴ fits 64."""

POINTS = VectorKind(np.uint16, GROUP)
_PAIRS = VectorKind(np.uint32, GROUP // 2)
EIGHT = VectorKind(np.uint32, 8)
FOUR = VectorKind(np.uint64, 4)
TABLE_SIZE = (GROUP + 1) * GROUP
"""The entries of a table, which has a vector for each gap."""
_EVERY_BYTE = 0x0101_0101_0101_0101


class ShortSpace(NamedTuple):
    """The scratch space of a group, and the u that it hands on to the next."""

    gaps: Array
    """For each value, a byte with its gap: the number of the group's lanes below it."""
    gap_words: Array
    """The memory of `gaps`, in words."""
    west: Array
    """The rank set of the values west of a task's first group."""
    us: Array
    xs: Array
    ys: Array
    """The position and the value of each lane's point. A spare lane has zeros."""
    vs: Array
    counts: Array
    """The table of T."""


@kept_by_thread
def new_space(n: int) -> ShortSpace:
    """The scratch space for rows of n points."""
    gap_words = np.empty(n // 8 + 1, np.uint64)
    return ShortSpace(
        gaps=gap_words.view(np.uint8),
        gap_words=gap_words,
        west=np.empty(rank_set_size(n), np.uint64),
        us=np.empty(n, np.uint16),
        xs=aligned(GROUP, np.uint16),
        ys=aligned(GROUP, np.uint16),
        vs=aligned(GROUP, np.uint16),
        counts=aligned(TABLE_SIZE, np.uint16),
    )


@helper
def at_gap(table: Array, gap: int) -> Lanes:
    """A table's vector for a gap."""
    return load(POINTS, table, GROUP * gap)


@helper
def gap_of(perm: Array, a: int, space: ShortSpace) -> int:
    """The gap of the point at position a. For a point of the group, that is its lane."""
    return i64(get(space.gaps, i64(get(perm, a))))


@helper
def dot(a: Lanes, b: Lanes) -> Lanes:
    """Eight lanes of 32 bits, with eight products in each, that add up to a dot product."""
    return folded(folded(dot_pairs(a, b)))


@helper
def open_row(perm: Array, start: int, space: ShortSpace) -> None:
    """Set each point's u for the group at position `start`."""
    keep_loops()
    us = space.us
    clear(us, 0, len(perm))
    if start:
        fill(space.west, perm, i64(0), start)
        for a in range(len(perm)):
            put(us, a, rank(space.west, i64(get(perm, a))))


@helper
def open_group(perm: Array, start: int, stop: int, space: ShortSpace) -> None:
    """Give the points at the positions [start, stop) their lanes, and fill the gaps and T."""
    keep_loops()
    words = space.gap_words
    spare = GROUP - (stop - start)
    clear(words, 0, len(words))
    for x in range(start, stop):
        put(space.gaps, i64(get(perm, x)) + 1, 1)
    below = u64(spare)
    for index in range(len(words)):
        running = get(words, index) * u64(_EVERY_BYTE)  # each byte adds up those before it
        put(words, index, running + below * u64(_EVERY_BYTE))
        below += running >> u64(56)
    store(space.xs, 0, splat(POINTS, 0))
    store(space.ys, 0, splat(POINTS, 0))
    for x in range(start, stop):
        place = gap_of(perm, x, space)
        put(space.xs, place, x)
        put(space.ys, place, get(perm, x))
    xs = load(POINTS, space.xs, 0)
    counts = splat(POINTS, 0)
    for gap in range(spare, GROUP):
        store(space.counts, GROUP * gap, counts)
        counts = add_one(get(space.xs, gap) < xs, counts)
    store(space.counts, GROUP * GROUP, counts)


@kernel
def uv_sum(perms: Array, first: int, last: int, scratch: Fields, sums: Array) -> None:
    """For each row, add ΣUV over the c in groups [first, last). O(n) a group, and exact."""
    keep_loops()
    rows, n = perms.shape
    space = ShortSpace(*scratch)
    us = space.us
    period = (2**32 - 1) // (8 * GROUP * n)  # the points a whose ΣT·V fits eight 32-bit lanes
    for row in range(rows):
        perm = perms[row]
        open_row(perm, first * GROUP, space)
        found = u64(0)
        for start in range(first * GROUP, last * GROUP, GROUP):
            stop = min(start + GROUP, n)
            open_group(perm, start, stop, space)
            ys = load(POINTS, space.ys, 0)
            vs = splat(POINTS, 0)
            v_total = u64(0)
            for low in range(0, start, period):
                products = splat(_PAIRS, 0)  # folded only at the end, or AVX-VNNI chains the sums
                for a in range(low, min(low + period, start)):
                    y, gap, u = get(perm, a), gap_of(perm, a, space), get(us, a)
                    products += dot_pairs(at_gap(space.counts, gap), vs)
                    found += u * v_total
                    put(us, a, u + u64(gap))
                    vs = add_one(y < ys, vs)
                    v_total += u64(GROUP - gap)
                found += total(convert(FOUR, folded(folded(products))))
            store(space.vs, 0, vs)
            within = splat(FOUR, 0)
            for a in range(start, stop):
                y, gap = get(perm, a), gap_of(perm, a, space)
                u = get(space.vs, gap)  # the point's own V, where the group starts
                east = only(a < load(POINTS, space.xs, 0), vs)
                within += folded(convert(FOUR, dot(at_gap(space.counts, gap) + u, east)))
                put(us, a, u + u64(gap))
                vs = add_one(y < ys, vs)
            found += total(within)
        add_product(sums[row], 0, found, u64(1))
