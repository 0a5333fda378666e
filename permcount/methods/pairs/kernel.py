"""ΣUV and 20 weighted sums like it over all pairs of points, in O(n²) time and O(n) space.

For a west of c, U counts the points west of c and south of a, and V those west of a and south of c.
In 1324, the pair (3, 4) has U = 2 and V = 1. A point's q counts the points to its south-west. The
pair is *rising*, with s = 1, if a is south of c, and otherwise *falling*, with s = 0.

The points c are taken in *groups* of m positions, sorted by value, while every a streams past. The
*gap* of a is the number of the group's values below it. The rising pairs are then those from the
gap on, so s splits a range and needs no mask. U is a's count u west of the group plus an entry of a
table, by gap and c. V is kept for each c, and a adds 1 to it in its rising pairs. When a reaches a
point of the group, that point *retires*: its V stays 0, so it adds nothing more.
"""

from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.base.rounding import round_up
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, keep_loops, prefetch, put
from permcount.jit.rank_set import fill, rank, rank_set_size
from permcount.jit.scratch import aligned, clear
from permcount.jit.vectors import (
    U16,
    U64,
    Lanes,
    add_one,
    iota,
    load,
    only,
    splat,
    store,
    times32,
    total,
)
from permcount.jit.wide import add_product

SUMS = (
    *(
        f"{sign}U*V{weight}"
        for sign in ("", "s*")
        for weight in ("", "*xa", "*ya", "*qa", "*U", "*xc", "*yc", "*qc", "*V")
    ),
    *("s*U*xa*yc", "s*U*xa*qc", "s*U*ya*qc"),
)
"""The summands that, with corner trees, give the 5-profile. The first is enough for size 4."""
PLAIN, RISING, WITHOUT_V = map(SUMS.index, ("U*V", "s*U*V", "s*U*xa*yc"))
"""Where the three sections of `SUMS` start."""
BY_A, TIMES_U, BY_C, TIMES_V = map(SUMS.index, ("U*V*xa", "U*V*U", "U*V*xc", "U*V*V"))
"""Offsets within the `PLAIN` and `RISING` sections."""
CORRECTIONS = len(SUMS)
"""Where two more sums follow, to be subtracted from ΣUV·V and Σs·UV·V: see `all_sums`."""

STEP = U64.count
PADDING = U16.count
"""The lengths of the rows of `PairsSpace` are whole multiples of this."""
_AHEAD = 2

_BY_Y, _BY_Q, _YS_ABOVE, _QS_ABOVE, _GAP_SIZE = range(5)
"""A gap's entries in `PairsSpace.by_gap`, and their number."""


class WindowFrame(NamedTuple):
    """The places of the rows' points in a permutation, of which each row may be only a window.

    The arrays have the shape of the rows, and hold uint32.
    """

    origin: int
    """The position of a row's first point."""
    ys: Array
    qs: Array
    wests: Array
    """For each point, the points below it that lie west of its row."""


class PairsSpace(NamedTuple):
    """The scratch space. From `xs` on, each array has the group's points in order of value."""

    west: Array
    """The rank set of the values west of the group."""
    own: Array
    table: Array
    """By gap and c, the group's points west of c and below the gap."""
    by_gap: Array
    """For each gap, what `_weigh_rising` gives with u = 0, and what each unit of u adds."""
    xs: Array
    ys: Array
    qs: Array
    vs: Array
    live: Array
    """1 until the point retires."""
    falling: Array
    """ΣUV over the point's falling pairs since the last flush."""
    rising: Array


def new_space(n: int, m: int) -> PairsSpace:
    stride = round_up(m + 1, PADDING)
    ys, qs, vs, live, falling, rising = aligned(6 * stride).reshape(6, stride)
    return PairsSpace(
        west=np.empty(rank_set_size(n), np.uint64),
        own=np.empty(rank_set_size(n), np.uint64),
        table=aligned((m + 1) * stride, np.uint16),
        by_gap=np.empty(_GAP_SIZE * (m + 1), np.uint64),
        xs=np.zeros(stride, np.uint16),
        ys=ys,
        qs=qs,
        vs=vs,
        live=live,
        falling=falling,
        rising=rising,
    )


@helper
def sort_group(perm: Array, start: int, stop: int, own: Array, xs: Array, table: Array) -> None:
    """Fill the `own`, `xs` and `table` of a `PairsSpace`, for the positions [start, stop)."""
    stride = len(xs)
    fill(own, perm, start, stop)
    for x in range(start, stop):
        put(xs, rank(own, i64(get(perm, x))), x - start)
    clear(table, 0, stride)
    for gap in range(stop - start):
        x = get(xs, gap)
        row = gap * stride
        for c in range(0, stride, PADDING):
            is_east = x < load(U16, xs, c)
            store(table, row + stride + c, add_one(is_east, load(U16, table, row + c)))


@helper
def _open_group(perm: Array, start: int, stop: int, space: PairsSpace) -> None:
    """Sort the points at the positions [start, stop), and start their sums."""
    fill(space.west, perm, i64(0), start)
    sort_group(perm, start, stop, space.own, space.xs, space.table)
    for array in (space.vs, space.live, space.falling, space.rising):
        clear(array, 0, len(array))
    for place in range(stop - start):
        put(space.live, place, 1)


@helper
def _weigh_rising(gap: int, u: int, space: PairsSpace) -> tuple[int, int]:
    """ΣU·y_c and ΣU·q_c over the rising pairs of a point a, which has this gap and u."""
    stride = len(space.xs)
    by_y = by_q = splat(U64, 0)
    for c in range(gap & -STEP, stride, STEP):
        counts = only(gap - c - 1 < iota(U64), load(U64, space.table, gap * stride + c) + u)
        by_y += times32(counts, load(U64, space.ys, c))
        by_q += times32(counts, load(U64, space.qs, c))
    return total(by_y), total(by_q)


@helper
def _open_weights(
    ys: Array, qs: Array, wests: Array, start: int, size: int, space: PairsSpace
) -> None:
    """Fill in the group's y and q, and its V at the start of the row."""
    clear(space.ys, size, len(space.ys))
    clear(space.qs, size, len(space.qs))
    for place in range(size):
        x = start + i64(get(space.xs, place))
        put(space.ys, place, get(ys, x))
        put(space.qs, place, get(qs, x))
        put(space.vs, place, get(wests, x))


@helper
def _open_gaps(size: int, space: PairsSpace) -> None:
    """Fill in `PairsSpace.by_gap`."""
    ys_above = qs_above = u64(0)
    clear(space.by_gap, _GAP_SIZE * size, _GAP_SIZE * (size + 1))
    for place in range(size - 1, -1, -1):
        ys_above += get(space.ys, place)
        qs_above += get(space.qs, place)
        by_y, by_q = _weigh_rising(place, i64(0), space)
        at = _GAP_SIZE * place
        put(space.by_gap, at + _BY_Y, by_y)
        put(space.by_gap, at + _BY_Q, by_q)
        put(space.by_gap, at + _YS_ABOVE, ys_above)
        put(space.by_gap, at + _QS_ABOVE, qs_above)


@helper
def _add_without_v(
    sums: Array, gap: int, u: int, x: int, y: int, is_inside: bool, space: PairsSpace
) -> None:
    """Add one point a's part of the three sums without V. It `is_inside` the group, or west."""
    if is_inside:
        put(space.ys, gap, 0)
        put(space.qs, gap, 0)
        by_y, by_q = _weigh_rising(gap, u, space)
    else:
        at = _GAP_SIZE * gap
        by_y = get(space.by_gap, at + _BY_Y) + u64(u) * get(space.by_gap, at + _YS_ABOVE)
        by_q = get(space.by_gap, at + _BY_Q) + u64(u) * get(space.by_gap, at + _QS_ABOVE)
    add_product(sums, WITHOUT_V, by_y, u64(x))
    add_product(sums, WITHOUT_V + 1, by_q, u64(x))
    add_product(sums, WITHOUT_V + 2, by_q, u64(y))


@helper
def _flush(place: int, start: int, space: PairsSpace, sums: Array) -> None:
    """Move one point c's ΣUV, times each of its weights, to the 192-bit sums."""
    rising = get(space.rising, place)
    plain = rising + get(space.falling, place)
    put(space.rising, place, 0)
    put(space.falling, place, 0)
    for section, value in ((PLAIN, plain), (RISING, rising)):
        add_product(sums, section, value, u64(1))
        add_product(sums, section + BY_C, value, get(space.xs, place) + u64(start))
        add_product(sums, section + BY_C + 1, value, get(space.ys, place))
        add_product(sums, section + BY_C + 2, value, get(space.qs, place))
        add_product(sums, section + TIMES_V, value, get(space.vs, place))


@helper
def _products(space: PairsSpace, at: int, u: Lanes, v: Lanes) -> tuple[Lanes, Lanes]:
    """UV for a vector of pairs, and UV times the table's part of U."""
    part = load(U64, space.table, at)
    counts = part + u
    return times32(counts, v), times32(times32(counts, part), v)


@helper
def _pair_sums(
    gap: int, u: int, next_gap: int, space: PairsSpace
) -> tuple[int, int, int, int, int, int]:
    """Sum over the pairs of one point a with the group's points c, and update their V.

    This returns the two sums of `_products` over all pairs, the same two over the rising pairs, and
    then a's part of the two `CORRECTIONS`.
    """
    vs = space.vs
    falling = space.falling
    rising = space.rising
    stride = len(space.vs)
    row = gap * stride
    next_row = next_gap * stride
    edge = gap & -STEP
    west = splat(U64, u)
    # The vector that the gap cuts has pairs of both kinds.
    is_rising = gap - edge - 1 < iota(U64)
    v = load(U64, vs, edge)
    plain, plain_u = _products(space, row + edge, west, v)
    up, up_u = only(is_rising, plain), only(is_rising, plain_u)
    down, down_u = plain - up, plain_u - up_u
    risen, fallen = load(U64, rising, edge) + up, load(U64, falling, edge) + down
    store(rising, edge, risen)
    store(falling, edge, fallen)
    store(vs, edge, v + only(is_rising, load(U64, space.live, edge)))
    up_correction, down_correction = only(is_rising, risen), only(is_rising, fallen)
    for c in range(0, edge, STEP):
        prefetch(space.table, next_row + c)
        product, product_u = _products(space, row + c, west, load(U64, vs, c))
        down += product
        down_u += product_u
        store(falling, c, load(U64, falling, c) + product)
    for c in range(edge + STEP, stride, STEP):
        prefetch(space.table, next_row + c)
        v = load(U64, vs, c)
        product, product_u = _products(space, row + c, west, v)
        up += product
        up_u += product_u
        risen = load(U64, rising, c) + product
        store(rising, c, risen)
        store(vs, c, v + load(U64, space.live, c))
        up_correction += risen
        down_correction += load(U64, falling, c)
    return (
        total(down + up),
        total(down_u + up_u),
        total(up),
        total(up_u),
        total(down_correction + up_correction),
        total(up_correction),
    )


@helper
def _add_weighted(
    sums: Array, section: int, value: int, with_table: int, x: int, y: int, q: int, u: int
) -> None:
    """Add one point a's ΣUV times each of its weights. ΣUV·U is ``value * u + with_table``."""
    add_product(sums, section + BY_A, value, u64(x))
    add_product(sums, section + BY_A + 1, value, u64(y))
    add_product(sums, section + BY_A + 2, value, u64(q))
    add_product(sums, section + TIMES_U, value, u64(u))
    add_product(sums, section + TIMES_U, with_table, u64(1))


@kernel
def all_sums(
    perms: Array,
    frame: WindowFrame,
    m: int,
    period: int,
    skips_without_v: bool,
    first: int,
    last: int,
    space: PairsSpace,
    sums: Array,
) -> None:
    """For each row, add the `SUMS` over the c in groups [first, last).

    No product has three large factors: a weight of a or c multiplies a finished sum. V steps by 0
    or 1, so summation by parts gives ΣUV·V as the last V times ΣUV, less a *correction*, which adds
    up the running ΣUV at each step. The sums of each c are flushed every `period` points a.

    O(n·m) a group. Exact if m·n < 2**32, m < 2**15 and m·period·n² < 2**64, where n is the length
    of the whole permutation.
    """
    keep_loops()
    rows, n = perms.shape
    for row in range(rows):
        perm, ys, qs, wests = perms[row], frame.ys[row], frame.qs[row], frame.wests[row]
        out = sums[row]
        for start in range(first * m, last * m, m):
            stop = start + m if start + m < n else n
            _open_group(perm, start, stop, space)
            _open_weights(ys, qs, wests, start, stop - start, space)
            if start and not skips_without_v:
                _open_gaps(stop - start, space)
            since_flush = 0
            for a in range(stop):
                if since_flush == period:
                    since_flush = 0
                    for place in range(stop - start):
                        _flush(place, frame.origin + start, space, out)
                since_flush += 1
                x, y, q = frame.origin + a, i64(get(ys, a)), i64(get(qs, a))
                gap = rank(space.own, i64(get(perm, a)))
                u = rank(space.west, i64(get(perm, a))) + i64(get(wests, a))
                if a >= start:
                    _flush(gap, frame.origin + start, space, out)
                    put(space.vs, gap, 0)
                    put(space.live, gap, 0)
                if not skips_without_v:
                    _add_without_v(out, gap, u, x, y, a >= start, space)
                soon = i64(get(perm, a + _AHEAD if a + _AHEAD < n else a))
                found = _pair_sums(gap, u, rank(space.own, soon), space)
                plain, plain_u, rising, rising_u, plain_correction, rising_correction = found
                _add_weighted(out, i64(PLAIN), plain, plain_u, x, y, q, u)
                _add_weighted(out, i64(RISING), rising, rising_u, x, y, q, u)
                add_product(out, CORRECTIONS, plain_correction, u64(1))
                add_product(out, CORRECTIONS + 1, rising_correction, u64(1))
