"""Sums over the rising pairs, at each point, in O(n²) time and O(n) space.

`kernel.py` defines the words, and the groups, the table and V are as there. A pair (a, c) is rising
if a is south-west of c. The sums at a point p are of three kinds:

- `AS_A` runs over the rising pairs with a = p.
- `PASSING` runs over those with a west of p, and c north-east of p.
- `AS_C` runs over those with c = p.

For the last two, each c keeps running sums over the a that have streamed past. When the stream
reaches p, `PASSING` adds these up over the c above p. When it reaches c, they are its `AS_C`.

The lanes hold floats or words, as the dtype of `RisingSpace.lanes` says.
"""

from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, keep_loops, put
from permcount.jit.rank_set import fill, rank, rank_set_size
from permcount.jit.scratch import aligned
from permcount.jit.vectors import (
    LINE_WORDS,
    U64,
    Lanes,
    iota,
    load,
    multiply_add,
    only,
    register_of,
    short,
    splat,
    store,
    total,
)
from permcount.methods.pairs.kernel import sort_group

AS_A = ("U*V*U", "U*V*V", "U*V*xc", "U*V*yc", "U*V*qc", "U*U*yc", "U*yc*qc")
PASSING = ("U*V", "U*U", "U*xa", "U*ya", "U*qa", "U*xc", "U*yc", "U*qc", "qa*xc", "qa*yc")
AS_C = ("U*V", "U*qa")
"""The summands. With their reflections and corner trees, they give the 5-profile by point."""
WIDTH = len(AS_A) + len(PASSING) + len(AS_C)

GROUP = 256
STEP = U64.count
_STRIDE = GROUP + LINE_WORDS
_X, _Y, _Q, _US, _LIVE, _V, _U, _UU, _UV, _UX, _UY, _UQ, _QA, _SIZE = range(
    0, 14 * _STRIDE, _STRIDE
)
"""Where each array starts in `RisingSpace.lanes`. `_US` has U for the point that is passing. From
`_U` on, they are the running sums of U, U², UV, U·x_a, U·y_a, U·q_a and q_a."""


class RisingSpace(NamedTuple):
    """The scratch space. The first four arrays are those of a `PairsSpace`."""

    west: Array
    own: Array
    xs: Array
    table: Array
    lanes: Array
    """Arrays with an entry for each of the group's points, in order of value."""


def new_space(n: int, dtype: type) -> RisingSpace:
    """The scratch space for n points, with lanes of float64 or uint64."""
    return RisingSpace(
        west=np.empty(rank_set_size(n), np.uint64),
        own=np.empty(rank_set_size(n), np.uint64),
        xs=np.zeros(GROUP, np.uint16),
        table=aligned((GROUP + 1) * GROUP, np.uint16),
        lanes=aligned(_SIZE, dtype),
    )


@helper
def _open_lanes(perm: Array, qs: Array, start: int, size: int, space: RisingSpace) -> None:
    """Give each of the group's points its weights, and empty its sums."""
    keep_loops()
    lanes = space.lanes
    for at in range(0, _SIZE, STEP):
        store(lanes, at, splat(register_of(lanes), 0))
    for place in range(size):
        x = start + i64(get(space.xs, place))
        lanes[u64(_X + place)] = x
        lanes[u64(_Y + place)] = get(perm, x)
        lanes[u64(_Q + place)] = get(qs, x)
        lanes[u64(_LIVE + place)] = 1


@helper
def _add(out: Array, at: int, value: float, scale: float) -> None:
    put(out, at, get(out, at) + u64(i64(value * scale)))


@helper
def _retire(place: int, lanes: Array, scale: float, out: Array, at: int) -> None:
    """Write the `AS_C` of one of the group's points from `at`, and take it out of the pairs."""
    keep_loops()
    _add(out, at, lanes[u64(_UV + place)], scale)
    _add(out, at + 1, lanes[u64(_UQ + place)], scale)
    for array in range(_LIVE, _SIZE, _STRIDE):
        lanes[u64(array + place)] = 0


@helper
def _step(lanes: Array, at: int, is_above: Lanes, left: Lanes, right: Lanes) -> Lanes:
    """Add a product to a vector of running sums. Return their old values, where `is_above`."""
    before = load(left, lanes, at)
    store(lanes, at, multiply_add(left, right, before))
    return only(is_above, before)


@helper
def _pass_with_v(gap: int, size: int, u: int, space: RisingSpace) -> tuple[Lanes, ...]:
    """Pass a point with this gap and u by the group. Return its `AS_A` and first `PASSING`.

    This also leaves the U of its rising pairs in the lanes, and 0 in the others that it reads.
    """
    lanes = space.lanes
    kind = register_of(lanes)
    by_u = by_v = by_x = by_y = by_q = uu_y = u_yq = passing = splat(kind, 0)
    is_above = (gap & (STEP - 1)) - 1 < iota(U64)
    for c in range(gap & -STEP, size, STEP):
        live = short(only(is_above, load(kind, lanes, _LIVE + c)))
        us = short(short(load(kind, space.table, gap * GROUP + c) + u) * live)
        store(lanes, _US + c, us)
        vs = short(_step(lanes, _V + c, is_above, live, splat(kind, 1)))
        uv = us * vs
        passing += _step(lanes, _UV + c, is_above, uv, splat(kind, 1))
        by_u = multiply_add(uv, us, by_u)
        by_v = multiply_add(uv, vs, by_v)
        by_x = multiply_add(uv, short(load(kind, lanes, _X + c)), by_x)
        ys, qs = short(load(kind, lanes, _Y + c)), short(load(kind, lanes, _Q + c))
        by_y = multiply_add(uv, ys, by_y)
        by_q = multiply_add(uv, qs, by_q)
        uy = us * ys
        uu_y = multiply_add(uy, us, uu_y)
        u_yq = multiply_add(uy, qs, u_yq)
        is_above = iota(U64) < STEP
    return by_u, by_v, by_x, by_y, by_q, uu_y, u_yq, passing


@helper
def _pass_without_v(gap: int, size: int, x: int, y: int, q: int, lanes: Array) -> tuple[Lanes, ...]:
    """Return the `PASSING` of a point (x, y) that `_pass_with_v` leaves out.

    One loop for all the sums would run out of registers.
    """
    kind = register_of(lanes)
    uu = u_xa = u_ya = u_qa = u_xc = u_yc = u_qc = q_xc = q_yc = splat(kind, 0)
    is_above = (gap & (STEP - 1)) - 1 < iota(U64)
    for c in range(gap & -STEP, size, STEP):
        us = short(load(kind, lanes, _US + c))
        uu += _step(lanes, _UU + c, is_above, us, us)
        u_xa += _step(lanes, _UX + c, is_above, us, short(splat(kind, x)))
        u_ya += _step(lanes, _UY + c, is_above, us, short(splat(kind, y)))
        u_qa += _step(lanes, _UQ + c, is_above, us, short(splat(kind, q)))
        u_sums = _step(lanes, _U + c, is_above, us, splat(kind, 1))
        live = short(only(is_above, load(kind, lanes, _LIVE + c)))
        q_sums = _step(lanes, _QA + c, is_above, live, short(splat(kind, q)))
        u_qc = multiply_add(u_sums, short(load(kind, lanes, _Q + c)), u_qc)
        xs = short(load(kind, lanes, _X + c))
        u_xc = multiply_add(u_sums, xs, u_xc)
        q_xc = multiply_add(q_sums, xs, q_xc)
        ys = short(load(kind, lanes, _Y + c))
        u_yc = multiply_add(u_sums, ys, u_yc)
        q_yc = multiply_add(q_sums, ys, q_yc)
        is_above = iota(U64) < STEP
    return uu, u_xa, u_ya, u_qa, u_xc, u_yc, u_qc, q_xc, q_yc


@kernel
def rising_sums(
    perm: Array, qs: Array, first: int, stride: int, scale: float, space: RisingSpace, out: Array
) -> None:
    """Add each point's sums, times `scale`, to its `WIDTH` words in `out`.

    This takes the c in every `stride`-th group from the `first` on. O(n·`GROUP`) a group. In lanes
    of words it is exact modulo 2**64. In floats it is exact if `GROUP`·n³ <= 2**53.
    """
    n = len(perm)
    for start in range(first * GROUP, n, stride * GROUP):
        size = min(GROUP, n - start)
        fill(space.west, perm, i64(0), start)
        sort_group(perm, start, start + size, space.own, space.xs, space.table)
        _open_lanes(perm, qs, start, size, space)
        for a in range(start + size):
            y = i64(get(perm, a))
            gap, u = rank(space.own, y), rank(space.west, y)
            at = WIDTH * a
            if a >= start:
                _retire(gap, space.lanes, scale, out, at + len(AS_A) + len(PASSING))
            for found in _pass_with_v(gap, size, u, space):
                _add(out, at, total(found), scale)
                at += 1
            for found in _pass_without_v(gap, size, a, y, i64(get(qs, a)), space.lanes):
                _add(out, at, total(found), scale)
                at += 1
