"""The near part of "strips": V counts only the points b between a and the middle of its run.

The values of a group's m points cut the others into *gaps*. For c in the group, U = u + T[c]. Here
u counts the points below a and west of the group. T[c] counts those in the group that lie below a
and west of c, so it depends only on a's gap.

The points a are swept by value. Each gap has a *row*, whose entry for b holds ΣT⁰, ΣT and ΣT² over
the c above b. A row takes O(m) to build, and each a then adds up one entry for each of its b.
"""

from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.base.rounding import ceil_div, round_up
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, opaque, prefetch, put
from permcount.jit.rank_set import fill_by_value, rank, rank_set_size
from permcount.jit.scratch import aligned, clear
from permcount.jit.vectors import (
    U16,
    U64,
    Lanes,
    VectorKind,
    add_one,
    convert,
    folded,
    greater_as_floats,
    joined,
    lane,
    load,
    only,
    paired,
    splat,
    store,
    times32,
)
from permcount.jit.wide import add_product
from permcount.methods.strips.kernel import (
    AHEAD,
    ALL,
    BY_U,
    EAST,
    HALVES,
    LOWER,
    SIDES,
    STEP,
    WEIGHTS,
    WEST,
    Cuts,
    SortedPoints,
    Wanted,
    add_weighted,
    is_wanted,
    section,
)

MOST_GROUP = 2**15 - 1
"""An entry has two words, and `NearSpace.entries` holds their index in 16 bits."""
MOST_RUN = 1024
"""With half a run of entries, ΣT then stays within its 38 bits and ΣT⁰ within its 26."""

_SEGMENTS = U64.count
"""A row is built in this many stretches of values at once, one in each lane."""
_SHORT_LANES = U16.count
_SHORTS_WIDENED = VectorKind(np.uint32, _SHORT_LANES)
_ENTRY = VectorKind(np.uint64, 2)
"""The first word has ΣT⁰ from `_COUNT_SHIFT` up and ΣT below it. The second has ΣT²."""
_TWO_ENTRIES = VectorKind(np.uint64, 4)
_COUNT_SHIFT = 38
_ONE_POINT = 1 << _COUNT_SHIFT
_MARK = 1 << 62
"""Every word has this bit, for `greater_as_floats`. In a sum of whole steps it wraps away."""
_NO_POINTS = 0
"""The entry for the gap above the whole group, which adds nothing."""
_PREFETCHED = 128
"""How many of a point's entries are asked for ahead. The processor fetches the rest unasked."""
_SUBTRACTED = SIDES * HALVES * WEIGHTS


class NearSpace(NamedTuple):
    """The scratch space. `xs`, `ts` and `row` go down the group's values, from a blank.

    They are cut into `_SEGMENTS` stretches, which are interleaved.
    """

    own: Array
    """The rank set of the group's values."""
    entry_of_gap: Array
    entries: Array
    """For each point b by position, the entry of its gap. Each run's middle has some padding."""
    xs: Array
    ts: Array
    row: Array
    starts: Array
    """The first word with which each segment starts, and then the second word of each."""


def new_space(n: int, cuts: Cuts) -> NearSpace:
    size = round_up(cuts.group + 1, _SHORT_LANES)
    return NearSpace(
        own=np.empty(rank_set_size(n), np.uint64),
        entry_of_gap=np.empty(cuts.group + 1, np.uint16),
        entries=np.full(ceil_div(n, cuts.run) * (cuts.run + STEP), _NO_POINTS, np.uint16),
        xs=aligned(size, np.uint16),
        ts=aligned(size, np.uint16),
        row=aligned(2 * size),
        starts=aligned(2 * _SEGMENTS),
    )


@helper
def _open_group(points: SortedPoints, start: int, stop: int, space: NearSpace) -> None:
    """Lay out the group at the positions [start, stop), for the lowest gap."""
    size = stop - start
    length = len(space.xs) // _SEGMENTS
    clear(space.xs, 0, len(space.xs))
    clear(space.ts, 0, len(space.ts))
    put(space.entry_of_gap, size, _NO_POINTS)
    for x in range(start, stop):
        gap = i64(get(points.in_group, x))
        segment, step = divmod(size - gap, length)
        put(space.xs, _SEGMENTS * step + segment, x - start)
        in_pairs = _SEGMENTS * (segment & 1) + (segment & -2)  # the order of `paired`
        put(space.entry_of_gap, gap, 2 * _SEGMENTS * step + in_pairs)
    for segment in range(_SEGMENTS):
        put(space.starts, segment, _MARK + (segment * length - 1) * _ONE_POINT)
        put(space.starts, _SEGMENTS + segment, _MARK)
    fill_by_value(space.own, points.xs, start, stop)


@helper
def _fill_entries(perm: Array, run: int, space: NearSpace) -> None:
    """Find the entry of every point b."""
    padding = 0
    for run_start in range(0, len(perm), run):
        middle = run_start + run // 2
        for start, stop, skip in ((run_start, middle, STEP), (middle, run_start + run, 0)):
            for x in range(start, min(stop, len(perm))):
                gap = rank(space.own, i64(get(perm, x)))
                put(space.entries, x + padding, get(space.entry_of_gap, gap))
            padding += skip


@helper
def _pass_point(place: int, space: NearSpace) -> None:
    """Move up a gap, past the point at this place in the group. T grows for the c east of it."""
    counts = splat(U16, 0)
    t_sums = splat(_SHORTS_WIDENED, 0)
    for c in range(0, len(space.xs), _SHORT_LANES):
        is_east = place < load(U16, space.xs, c)
        ts = load(U16, space.ts, c)
        store(space.ts, c, add_one(is_east, ts))
        counts = add_one(is_east, counts)
        t_sums += convert(_SHORTS_WIDENED, only(is_east, ts))
    t_growth = convert(U64, folded(folded(counts)))
    square_growth = t_growth + 2 * convert(U64, folded(folded(t_sums)))
    t_before = square_before = u64(0)
    for segment in range(1, _SEGMENTS):
        t_before += lane(t_growth, segment - 1)
        square_before += lane(square_growth, segment - 1)
        second = _SEGMENTS + segment
        put(space.starts, segment, get(space.starts, segment) + t_before)
        put(space.starts, second, get(space.starts, second) + square_before)


@helper
def _fill_row(space: NearSpace) -> None:
    firsts = load(U64, space.starts, 0)
    squares = load(U64, space.starts, _SEGMENTS)
    for c in range(0, len(space.ts), _SEGMENTS):
        ts = load(U64, space.ts, c)
        firsts += ts | _ONE_POINT
        squares += times32(ts, ts)
        store(space.row, 2 * c, paired(firsts, squares))


@helper
def _add_entries(first: int, length: int, own: Lanes, space: NearSpace) -> tuple[Lanes, Lanes]:
    """The sum of the entries of some points b, and that sum over only the c lower than a.

    `own` is the entry of a's gap. The c between b and a are what b's entry has beyond that.
    """
    least = joined(own, own)
    every = at_least_own = splat(_TWO_ENTRIES, 0)
    at = first
    while at < first + length:
        for offset in range(0, STEP, 2):
            one = load(_ENTRY, space.row, i64(get(space.entries, at + offset)))
            other = load(_ENTRY, space.row, i64(get(space.entries, at + offset + 1)))
            every += joined(one, other)
            at_least_own += greater_as_floats(joined(one, other), least)
        at = opaque(at + STEP)
    return folded(every), folded(at_least_own) - own * length


@helper
def _add_point(sums: Array, start: int, found: Lanes, u: int, y: int, points: SortedPoints) -> None:
    """Add the point a with the value y to one section, given the sum of its entries."""
    count = lane(found, 0) >> u64(_COUNT_SHIFT)
    t_sum = lane(found, 0) & u64(_ONE_POINT - 1)
    uv = u * count + t_sum
    add_weighted(sums, start, uv, y, points)
    add_product(sums, start + BY_U, uv + t_sum, u)
    add_product(sums, start + BY_U, lane(found, 1), u64(1))


@kernel
def near_sums(
    points: SortedPoints,
    cuts: Cuts,
    wanted: Wanted,
    first: int,
    last: int,
    space: NearSpace,
    sums: Array,
) -> None:
    """Add the near part over the c in groups [first, last).

    `sums` has the layout `SHAPE` twice. The second is for the a west of their middles, and must be
    subtracted. O(m² + n·r) a group, for runs of r. Exact to `MOST_GROUP` and `MOST_RUN`.
    """
    n = len(points.perm)
    for start in range(first * cuts.group, last * cuts.group, cuts.group):
        stop = min(n, start + cuts.group)
        _open_group(points, start, stop, space)
        _fill_entries(points.perm, cuts.run, space)
        y = 0
        u = u64(0)
        for gap in range(stop - start + 1):
            _fill_row(space)
            own = load(_ENTRY, space.row, i64(get(space.entry_of_gap, gap)))
            x = i64(get(points.xs, y))
            while (y < n) & (u64(x - start) >= u64(stop - start)):
                soon = i64(get(points.firsts, y + AHEAD))
                for offset in range(0, _PREFETCHED, 32):
                    prefetch(space.entries, soon + offset)
                side = EAST if x < start else WEST
                if is_wanted(wanted, side):
                    length = i64(get(points.lengths, y))
                    every, lower = _add_entries(i64(get(points.firsts, y)), length & -2, own, space)
                    sign = _SUBTRACTED * (length & 1)
                    _add_point(sums, sign + section(side, i64(ALL)), every, u, y, points)
                    _add_point(sums, sign + section(side, i64(LOWER)), lower, u, y, points)
                u += u64(x < start)
                y += 1
                x = i64(get(points.xs, y))
            if y < n:
                _pass_point(x - start, space)
                y += 1
