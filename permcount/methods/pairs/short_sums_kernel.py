"""All the `SUMS` of `kernel.py` in 16-bit lanes, with the groups of `short_kernel.py`.

The pairs are taken in both orders, so c lies east or west of a. Exchanging a and c exchanges U and
V. So every weight lies on a, and every sum is linear in V: for each a and each side, it is enough
to have ΣV, ΣT·V and ΣT²·V, over all c and over those above a.

The *moments* of a are four of those: ΣV over all c and over those above, and then the same for
ΣT·V. With the first two times u, they add up to ΣUV. ΣT²·V is needed only in all.
"""

from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, keep_loops, put
from permcount.jit.scratch import aligned, clear, kept_by_thread
from permcount.jit.vectors import (
    Lanes,
    VectorKind,
    convert,
    folded,
    four_totals,
    iota,
    joined,
    lane,
    load,
    only,
    splat,
    store,
    times32,
    total,
    where,
)
from permcount.jit.wide import add_product
from permcount.methods.pairs.kernel import BY_A, BY_C, PLAIN, RISING, TIMES_U, TIMES_V, WITHOUT_V
from permcount.methods.pairs.short_kernel import (
    EIGHT,
    FOUR,
    GROUP,
    POINTS,
    TABLE_SIZE,
    ShortSpace,
    at_gap,
    dot,
    gap_of,
    open_group,
    open_row,
)

_MOMENTS = VectorKind(np.uint32, 4)
_EAST, _WEST, _WITHOUT_V = _PARTS = range(3)
"""The parts of a point's sums: over the c on each side of it, and for the sums without V."""

_ABOVE = aligned(TABLE_SIZE, np.uint16)
_ABOVE[:] = np.triu(np.ones((GROUP + 1, GROUP), np.uint16)).ravel()


class SumsSpace(NamedTuple):
    """The scratch space that `all_sums` needs beside a `ShortSpace`."""

    above: Array
    """The table that is 1 in the lanes above the gap. It is never written."""
    counts_above: Array
    """The table of T, with 0 in the lanes below the gap."""
    squares: Array
    squares_above: Array
    qs: Array
    """The q of each lane's point."""
    moments: Array
    """For each of `_PARTS`, each point's moments in this group, or what `_weighed` gives for it."""
    by_gap: Array
    """For each gap, `_weighed` over the whole group."""
    by_point: Array
    """For each of `_PARTS`, each point's moments with the first two times u, over all groups."""


@kept_by_thread
def new_sums_space(n: int) -> SumsSpace:
    """The further scratch space for rows of n points."""
    return SumsSpace(
        above=_ABOVE,
        counts_above=aligned(TABLE_SIZE, np.uint16),
        squares=aligned(TABLE_SIZE, np.uint16),
        squares_above=aligned(TABLE_SIZE, np.uint16),
        qs=aligned(GROUP, np.uint16),
        moments=aligned(len(_PARTS) * 4 * n, np.uint32).reshape(len(_PARTS), -1),
        by_gap=aligned(4 * (GROUP + 1), np.uint32),
        by_point=aligned(len(_PARTS) * 4 * n).reshape(len(_PARTS), -1),
    )


@helper
def _moments(gap: int, vs: Lanes, v_sum: Lanes, space: ShortSpace, more: SumsSpace) -> Lanes:
    """The moments of a point in this gap. The lanes of `v_sum` add up to ΣV."""
    return four_totals(
        v_sum,
        dot(at_gap(more.above, gap), vs),
        dot(at_gap(space.counts, gap), vs),
        dot(at_gap(more.counts_above, gap), vs),
    )


@helper
def _weighed(gap: int, ys: Lanes, qs: Lanes, space: ShortSpace, more: SumsSpace) -> Lanes:
    """Σy, Σq, ΣT·y and ΣT·q over the lanes above a gap."""
    ones, counts = at_gap(more.above, gap), at_gap(more.counts_above, gap)
    return four_totals(dot(ones, ys), dot(ones, qs), dot(counts, ys), dot(counts, qs))


@helper
def _widened(sums: Lanes) -> Lanes:
    """Four words with the same total as the eight lanes of a `dot`, which must be below 2**31."""
    return convert(FOUR, folded(sums))


@helper
def _open_tables(qs: Array, size: int, space: ShortSpace, more: SumsSpace) -> None:
    """Fill in the group's q, and the tables that follow from T."""
    keep_loops()
    for place in range(GROUP):
        put(more.qs, place, get(qs, i64(get(space.xs, place))))
    for gap in range(GROUP - size, GROUP + 1):
        counts = at_gap(space.counts, gap)
        counts_above = counts * at_gap(more.above, gap)
        store(more.counts_above, GROUP * gap, counts_above)
        store(more.squares, GROUP * gap, counts * counts)
        store(more.squares_above, GROUP * gap, counts * counts_above)


@helper
def _weigh_west(perm: Array, start: int, size: int, space: ShortSpace, more: SumsSpace) -> None:
    """Set the moments for the sums without V, of the points west of the group."""
    keep_loops()
    ys, qs = load(POINTS, space.ys, 0), load(POINTS, more.qs, 0)
    for gap in range(GROUP - size, GROUP + 1):
        store(more.by_gap, 4 * gap, _weighed(gap, ys, qs, space, more))
    moments = more.moments[_WITHOUT_V]
    for a in range(start):
        store(moments, 4 * a, load(_MOMENTS, more.by_gap, 4 * gap_of(perm, a, space)))


@helper
def _pass_outside(
    perm: Array,
    first: int,
    last: int,
    vs: Lanes,
    moments: Array,
    space: ShortSpace,
    more: SumsSpace,
) -> tuple[Lanes, Lanes, Lanes]:
    """Stream the points [first, last) past a group on one side of them, and set their moments.

    `vs` is V at the first. This returns ΣT²·V over all their pairs, the same over those with c
    above a, and V after the last.
    """
    keep_loops()
    period = 2**31 // (8 * GROUP**2 * len(perm))  # the points whose sums `_widened` can take
    v_sum = dot(at_gap(more.above, 0), vs)
    squared = squared_above = splat(FOUR, 0)
    for low in range(first, last, period):
        plain = above = splat(EIGHT, 0)
        for a in range(low, min(low + period, last)):
            gap = gap_of(perm, a, space)
            store(moments, 4 * a, _moments(gap, vs, v_sum, space, more))
            plain += dot(at_gap(more.squares, gap), vs)
            above += dot(at_gap(more.squares_above, gap), vs)
            vs += at_gap(more.above, gap)
            v_sum += only(iota(EIGHT) < 1, splat(EIGHT, GROUP - gap))
        squared += _widened(plain)
        squared_above += _widened(above)
    return squared, squared_above, vs


@helper
def _pass_inside(
    perm: Array, start: int, stop: int, side: int, vs: Lanes, space: ShortSpace, more: SumsSpace
) -> tuple[Lanes, Lanes, Lanes]:
    """`_pass_outside` for the group's own points, with the lanes on one side of each."""
    keep_loops()
    flip = 0 if side == _EAST else -1  # complementing the positions reverses their order
    xs = load(POINTS, space.xs, 0) ^ flip
    squared = squared_above = splat(FOUR, 0)
    for a in range(start, stop):
        gap = gap_of(perm, a, space)
        on_side = only((a ^ flip) < xs, vs)
        v_sum = dot(at_gap(more.above, 0), on_side)
        store(more.moments[side], 4 * a, _moments(gap, on_side, v_sum, space, more))
        squared += _widened(dot(at_gap(more.squares, gap), on_side))
        squared_above += _widened(dot(at_gap(more.squares_above, gap), on_side))
        vs += at_gap(more.above, gap + 1)
    return squared, squared_above, vs


@helper
def _weigh_inside(perm: Array, start: int, stop: int, space: ShortSpace, more: SumsSpace) -> None:
    """Set the moments for the sums without V, of the group's own points."""
    keep_loops()
    for a in range(start, stop):
        is_east = a < load(POINTS, space.xs, 0)
        ys = only(is_east, load(POINTS, space.ys, 0))
        qs = only(is_east, load(POINTS, more.qs, 0))
        weighed = _weighed(gap_of(perm, a, space), ys, qs, space, more)
        store(more.moments[_WITHOUT_V], 4 * a, weighed)


@helper
def _add_moments(us: Array, first: int, last: int, moments: Array, by_point: Array) -> Lanes:
    """Add the points' moments, the first two times u, to `by_point`. Return Σ of that times u."""
    keep_loops()
    by_u = splat(FOUR, 0)
    for a in range(first, last):
        u = splat(FOUR, get(us, a))
        factors = where(iota(FOUR) < 2, u, splat(FOUR, 1))
        found = load(FOUR, moments, 4 * a)
        store(by_point, 4 * a, load(FOUR, by_point, 4 * a) + times32(found, factors))
        by_u += times32(found, times32(factors, u))
    return by_u


@helper
def _add_side(sums: Array, offset: int, side: int, plain: int, above: int) -> None:
    """Add a sum over the c on one side of a, to the `SUMS` at this offset in both sections."""
    add_product(sums, PLAIN + offset, plain, u64(1))
    add_product(sums, RISING + offset, above if side == _EAST else plain - above, u64(1))


@helper
def _add_group(
    perm: Array, start: int, stop: int, space: ShortSpace, more: SumsSpace, sums: Array
) -> None:
    """Add a group's part of `SumsSpace.by_point`, and of ΣU²V, where U² is u² + 2uT + T²."""
    keep_loops()
    n = len(perm)
    if start:
        _weigh_west(perm, start, stop - start, space, more)
    _weigh_inside(perm, start, stop, space, more)
    _add_moments(space.us, i64(0), stop, more.moments[_WITHOUT_V], more.by_point[_WITHOUT_V])
    # V is 0 where the points west of the group begin. Those east of it begin with V at its end.
    at_first = at_start = splat(POINTS, 0)
    for side in range(2):
        moments = more.moments[side]
        first, last = (0, start) if side == _EAST else (stop, n)
        outside, outside_above, vs = _pass_outside(
            perm, first, last, at_first, moments, space, more
        )
        if side == _EAST:
            at_start = vs
        inside, inside_above, at_first = _pass_inside(
            perm, start, stop, side, at_start, space, more
        )
        by_u = _add_moments(
            space.us, min(first, start), max(last, stop), moments, more.by_point[side]
        )
        plain = lane(by_u, 0) + u64(2) * lane(by_u, 2) + total(outside + inside)
        above = lane(by_u, 1) + u64(2) * lane(by_u, 3) + total(outside_above + inside_above)
        _add_side(sums, TIMES_U if side == _EAST else TIMES_V, side, plain, above)


@helper
def _add_points(perm: Array, qs: Array, by_point: Array, sums: Array) -> None:
    """Add each point's sums to `sums`, times its weights. To the west, it is the c of `SUMS`."""
    keep_loops()
    n = len(perm)
    for low in range(0, n, GROUP):
        by_one = by_x = by_y = by_q = without_v = splat(FOUR, 0)
        for a in range(low, min(low + GROUP, n)):
            east = folded(load(FOUR, by_point[_EAST], 4 * a))
            west = folded(load(FOUR, by_point[_WEST], 4 * a))
            weighed = folded(load(FOUR, by_point[_WITHOUT_V], 4 * a))
            both = joined(east, west)
            y = get(perm, a)
            by_one += both
            by_x += both * a
            by_y += both * y
            by_q += both * get(qs, a)
            without_v += joined(weighed * a, weighed * y)
        _add_side(sums, i64(0), i64(_EAST), lane(by_one, 0), lane(by_one, 1))
        for weight, found in enumerate((by_x, by_y, by_q)):
            _add_side(sums, BY_A + weight, i64(_EAST), lane(found, 0), lane(found, 1))
            _add_side(sums, BY_C + weight, i64(_WEST), lane(found, 2), lane(found, 3))
        for index, place in enumerate((0, 1, 3)):  # Σ y_a·U·y_c is not among them
            add_product(sums, WITHOUT_V + index, lane(without_v, place), u64(1))


@kernel
def all_sums(
    perms: Array, qs: Array, first: int, last: int, space: ShortSpace, more: SumsSpace, sums: Array
) -> None:
    """For each row, add the part of the `SUMS` that the c in groups [first, last) give.

    O(n) a group. Exact for rows of up to `short_kernel.MAX_POINTS` points.
    """
    keep_loops()
    rows, n = perms.shape
    for row in range(rows):
        perm = perms[row]
        open_row(perm, first * GROUP, space)
        for part in range(len(more.by_point)):
            clear(more.by_point[part], 0, 4 * n)
        for start in range(first * GROUP, last * GROUP, GROUP):
            stop = min(start + GROUP, n)
            open_group(perm, start, stop, space)
            _open_tables(qs[row], stop - start, space, more)
            _add_group(perm, start, stop, space, more, sums[row])
            for a in range(n):
                put(space.us, a, get(space.us, a) + u64(gap_of(perm, a, space)))
        _add_points(perm, qs[row], more.by_point, sums[row])
