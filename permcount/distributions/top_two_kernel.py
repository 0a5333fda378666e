"""A sum of patterns over all permutations of n points, as a histogram.

The two largest values are placed last. With them in the gaps p <= q of a permutation of the other
m = n - 2 points, the count is ``c + A[p] + A[q] + B[p, q]``. Here c counts the patterns themselves;
A those less their top, each adding to a range of gaps; and B those less their top two, each adding
to a rectangle, in one table for each order of the two.

The permutations that differ only in their last five positions go side by side, in a *block* of 60
lanes. A comparison of two positions is then a bit mask over those lanes.

A *part* is a pattern, whole or less its top points. A *slot* is where one of those went, as the
number of points to its west.
"""

from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import bits_below, get, popcount, put
from permcount.jit.scratch import aligned, clear
from permcount.jit.vectors import add_lanes, add_where

WHOLE, LESS_ONE, TOP_EAST, TOP_WEST = range(4)
TAIL_POINTS, WIDTH, USED_LANES = 5, 64, 60
COPIES = 4
"""The histogram has this many copies, so that successive additions seldom wait for each other."""
SIZE, KIND, FIRST_SLOT, SECOND_SLOT, COEFFICIENT, NEIGHBOURS = range(6)
"""The columns of a part. From `NEIGHBOURS` on, each point has two: the earlier points nearest below
and above it, or -1."""


class TopTwoSpace(NamedTuple):
    less: Array
    """For two positions, the lanes in which the first has the lower value."""
    at: Array
    tables: Array
    sums: Array


def new_space(n: int, bins: int) -> TopTwoSpace:
    dtype = np.uint16 if bins <= 2**16 else np.uint32
    return TopTwoSpace(
        less=np.zeros((n, n), np.uint64),
        at=np.zeros(n + 2, np.int64),
        tables=aligned(2 * n * n * WIDTH, dtype),
        sums=aligned(n * WIDTH, dtype),
    )


@helper
def _compare(index: int, m: int, tails: Array, values: Array, less: Array) -> None:
    """Set ``less[i, j]`` to the lanes in which position i has a lower value than position j.

    `index` numbers the first m - 5 values. ``tails[j, t]`` has the lanes where the j-th of the last
    five is above t of those five, and ``tails[i, 6 + j]`` those where the i-th is below the j-th.
    """
    head = m - TAIL_POINTS
    free = (1 << m) - 1
    every = bits_below(USED_LANES)
    for x in range(head - 1, -1, -1):
        values[x] = index % (m - x)
        index = index // (m - x)
    for x in range(head):
        rest = free
        for _ in range(values[x]):
            rest &= rest - 1
        values[x] = rest & -rest
        free ^= values[x]
    for i in range(head):
        for j in range(head):
            less[i, j] = every if values[i] < values[j] else u64(0)
        for j in range(TAIL_POINTS):
            less[i, head + j] = tails[j, popcount(u64(free & (values[i] - 1)))]
            less[head + j, i] = every ^ less[i, head + j]
    for i in range(TAIL_POINTS):
        for j in range(TAIL_POINTS):
            less[head + i, head + j] = tails[i, TAIL_POINTS + 1 + j]


@helper
def _add_occurrence(part: Array, at: Array, m: int, mask: int, tables: Array) -> None:
    """Add a part's occurrence to the two difference tables. Their rows m + 1 hold c and A."""
    side = m + 2
    value = u64(part[COEFFICIENT])
    low = at[part[FIRST_SLOT]] + 1
    high = at[part[FIRST_SLOT] + 1] + 1
    minus = u64(0) - value
    if part[KIND] == WHOLE:
        add_where(tables, WIDTH * (m + 1) * side, mask, value)
    elif part[KIND] == LESS_ONE:
        add_where(tables, WIDTH * ((2 * side - 1) * side + low), mask, value)
        add_where(tables, WIDTH * ((2 * side - 1) * side + high), mask, minus)
    else:
        base = (part[KIND] - TOP_EAST) * side
        left = at[part[SECOND_SLOT]] + 1
        right = at[part[SECOND_SLOT] + 1] + 1
        add_where(tables, WIDTH * ((base + low) * side + left), mask, value)
        add_where(tables, WIDTH * ((base + low) * side + right), mask, minus)
        if high <= m:
            add_where(tables, WIDTH * ((base + high) * side + left), mask, minus)
            add_where(tables, WIDTH * ((base + high) * side + right), mask, value)


@helper
def _search(part: Array, m: int, less: Array, at: Array, masks: Array, tables: Array) -> None:
    """Visit the positions at which some lane has this part. ``at[i + 1]`` is that of point i."""
    size = part[SIZE]
    depth = 0
    at[0] = -1
    at[1] = -1
    at[size + 1] = m
    masks[0] = bits_below(USED_LANES)
    if size == 0:
        _add_occurrence(part, at, m, masks[0], tables)
        return
    while depth >= 0:
        at[depth + 1] += 1
        x = at[depth + 1]
        if x > m - size + depth:
            depth -= 1
            continue
        below = part[NEIGHBOURS + 2 * depth]
        above = part[NEIGHBOURS + 2 * depth + 1]
        mask = masks[depth]
        if below >= 0:
            mask &= less[at[below + 1], x]
        if above >= 0:
            mask &= less[x, at[above + 1]]
        if mask and depth + 1 == size:
            _add_occurrence(part, at, m, mask, tables)
        elif mask:
            depth += 1
            at[depth + 1] = x
            masks[depth] = mask


@helper
def _tally(m: int, offset: int, tables: Array, sums: Array, histogram: Array) -> None:
    """Take prefix sums of the differences, and tally the count for each place of the top two."""
    side = m + 2
    every = u64(0) - u64(1)
    whole = WIDTH * (m + 1) * side
    singles = WIDTH * (2 * side - 1) * side
    add_where(tables, whole, every, u64(offset))
    for q in range(1, m + 1):
        add_lanes(tables, singles + WIDTH * q, tables, singles + WIDTH * (q - 1))
    for table in range(2):
        for p in range(m + 1):
            row = WIDTH * (table * side + p) * side
            clear(sums, 0, WIDTH)
            add_lanes(sums, 0, tables, whole)
            add_lanes(sums, 0, tables, singles + WIDTH * p)
            for q in range(m + 1):
                at = row + WIDTH * q
                if p:
                    add_lanes(tables, at, tables, at - WIDTH * side)
                add_lanes(sums, 0, tables, at)
                if q >= p:
                    clear(sums, WIDTH * (q + 1), WIDTH * (q + 2))
                    add_lanes(sums, WIDTH * (q + 1), sums, 0)
                    add_lanes(sums, WIDTH * (q + 1), tables, singles + WIDTH * q)
            for at in range(WIDTH * (p + 1), WIDTH * (m + 2), WIDTH):
                for first in range(at, at + USED_LANES, COPIES):
                    for copy in range(COPIES):
                        bin_ = COPIES * i64(get(sums, first + copy)) + copy
                        put(histogram, bin_, get(histogram, bin_) + u64(1))


@kernel
def count_all(
    n: int,
    first: int,
    last: int,
    parts: Array,
    offset: int,
    tails: Array,
    space: TopTwoSpace,
    histogram: Array,
) -> None:
    """Add to the histogram of count + `offset` the permutations of the blocks [first, last).

    There are (n - 2)! / 60 blocks, for n >= 7. Each costs O(n²) and a search for each part. Exact
    if count + `offset` always fits the unsigned type of `tables` and `sums`.
    """
    less, at, tables, sums = space
    m = n - 2
    for block in range(first, last):
        _compare(block >> 1, m, tails[block & 1], at, less)
        clear(tables, 0, len(tables))
        for index in range(len(parts)):
            _search(parts[index], m, less, at, less[m], tables)
        _tally(m, offset, tables, sums, histogram)
