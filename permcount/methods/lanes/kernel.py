"""The corner-tree sums of `corner/kernel.py`, for many short permutations with one in each lane.

A *group* is `ROWS` permutations. A vector of theirs has `ROWS` entries for each position, so a
corner sum is a plain O(n²) sweep with no gather and no branch. Nothing is pinned, and n is at most
2**15, since values are compared as signed 16-bit numbers.

Vectors and sums wrap in the lanes that the caller's arrays have, of 32 or 64 bits. There are only
sums and products, so a final count that fits the lanes is exact even if its terms wrap on the way.
"""

from typing import NamedTuple

from permcount.base.aliases import Array, Fields
from permcount.jit.decorators import helper, i64, kernel
from permcount.jit.intrinsics import get, keep_loops, put
from permcount.jit.scratch import aligned
from permcount.jit.vectors import (
    U16,
    add_one,
    lane_count,
    lanes_of,
    load,
    only,
    register_of,
    splat,
    store,
    times32,
)
from permcount.methods.corner import kernel as corner
from permcount.methods.corner.kernel import Slots, address, leaf_counts

ROWS = U16.count
TILE = 16
"""The positions in a tile."""
POSITIONS_A_PASS = 4
"""The positions that one pass of a sweep serves."""


class LaneTables(NamedTuple):
    """The steps and terms of a corner `Program`. The steps from `first_tiled` on run by tile."""

    steps: Array
    terms: Array
    first_tiled: int
    is_short: bool
    """Whether every factor of a term is below 2**32, which multiplies faster."""


def new_slots(n: int, wholes: int, tiled: int, dtype: type) -> Slots:
    """The workspace for one group of permutations of n points."""
    positions = (n + POSITIONS_A_PASS) | 1  # odd, so that slots fall on different cache sets
    stride = positions * ROWS
    return Slots(aligned(wholes * stride + tiled * TILE * ROWS, dtype), stride, wholes * stride)


@kernel
def transpose(rows: Array, groups: Array) -> None:
    """Interleave the rows in groups of `ROWS`. The last row fills any spare lanes. O(n) a row."""
    count, n = rows.shape
    for index in range(len(groups) * ROWS):
        row = rows[index if index < count else count - 1]
        group = groups[index // ROWS]
        place = index % ROWS
        for x in range(n):
            put(group, x * ROWS + place, get(row, x))


@helper
def _sweep(ys: Array, weights: Array, sums: Array, size: int, is_count: bool) -> None:
    """Set `sums` to the weight south-west of each point. In a count every weight is 1."""
    keep_loops()
    kind = register_of(ys)
    for part in range(0, ROWS, lane_count(kind)):
        for b in range(part, size, POSITIONS_A_PASS * ROWS):
            y0, y1 = load(kind, ys, b), load(kind, ys, b + ROWS)
            y2, y3 = load(kind, ys, b + 2 * ROWS), load(kind, ys, b + 3 * ROWS)
            w0, w1 = load(kind, weights, b), load(kind, weights, b + ROWS)
            w2 = load(kind, weights, b + 2 * ROWS)
            s0 = splat(kind, 0)
            s1 = only(y0 < y1, w0)
            s2 = only(y0 < y2, w0) + only(y1 < y2, w1)
            s3 = only(y0 < y3, w0) + only(y1 < y3, w1) + only(y2 < y3, w2)
            if is_count:
                for a in range(part, b, ROWS):
                    y = load(kind, ys, a)
                    s0, s1 = add_one(y < y0, s0), add_one(y < y1, s1)
                    s2, s3 = add_one(y < y2, s2), add_one(y < y3, s3)
            else:
                for a in range(part, b, ROWS):
                    y, weight = load(kind, ys, a), load(kind, weights, a)
                    s0, s1 = s0 + only(y < y0, weight), s1 + only(y < y1, weight)
                    s2, s3 = s2 + only(y < y2, weight), s3 + only(y < y3, weight)
            store(sums, b, s0)
            store(sums, b + ROWS, s1)
            store(sums, b + 2 * ROWS, s2)
            store(sums, b + 3 * ROWS, s3)


@helper
def _direction_sums(group: Array, step: Array, slots: Slots, scratch: Array) -> None:
    """Run a `COUNT` or `SUM`. A corner is reflected to the south-west, and a half-plane is two."""
    keep_loops()
    size = len(group)
    work = slots.work
    is_count = step[corner.OPERATION] == corner.COUNT
    out, source = step[corner.TARGET] * slots.stride, step[corner.A] * slots.stride
    east, north = (-1, -1) if is_count else (step[corner.EAST], step[corner.NORTH])
    ys, weights, sums = scratch[0], scratch[1], scratch[2]
    narrow, wide = lanes_of(U16, ys), lanes_of(U16, work)
    running = splat(wide, 0)
    if north == 0:
        for at in range(0, size, ROWS):
            turned = size - ROWS - at if east > 0 else at
            store(work, out + turned, running)
            running += load(wide, work, source + turned)
        if east != 0:
            return
    for at in range(0, size, ROWS):
        store(work, out + at, running)
    for side in range(-1, 2, 2):
        if north == 0 or side == -east:
            continue
        start = size - ROWS if side > 0 else 0
        flip = -1 if north > 0 else 0  # complementing the values reverses their order
        for at in range(0, size, ROWS):
            weight = splat(wide, 1) if is_count else load(wide, work, source + at)
            turned = start - side * at
            store(weights, turned, weight)
            store(ys, turned, load(narrow, group, at) ^ flip)
        _sweep(ys, weights, sums, size, is_count)
        for at in range(0, size, ROWS):
            found = load(wide, sums, start - side * at)
            store(work, out + at, load(wide, work, out + at) + found)


@helper
def _pointwise(group: Array, step: Array, slots: Slots, start: int, size: int) -> None:
    """Run a step other than a sweep on the `size` entries from `start`."""
    keep_loops()
    work = slots.work
    out = address(step[corner.TARGET], slots, start, TILE * ROWS)
    a = address(step[corner.A], slots, start, TILE * ROWS)
    b = address(step[corner.B], slots, start, TILE * ROWS)
    wide = lanes_of(U16, work)
    last = len(group) // ROWS - 1
    if step[corner.OPERATION] == corner.PRODUCT:
        for i in range(0, size, ROWS):
            store(work, out + i, load(wide, work, a + i) * load(wide, work, b + i))
    elif step[corner.OPERATION] == corner.LEAF:
        for i in range(0, size, ROWS):
            x, y = splat(wide, (start + i) // ROWS), load(wide, group, start + i)
            counts = leaf_counts(x, y, last, step[corner.EAST], step[corner.NORTH], work, a + i)
            store(work, out + i, counts)
    else:
        for i in range(0, size, ROWS):
            store(work, out + i, splat(wide, 1))


@helper
def _add_terms(tables: LaneTables, slots: Slots, start: int, size: int, sums: Array) -> None:
    keep_loops()
    work = slots.work
    terms = tables.terms
    wide = lanes_of(U16, work)
    for index in range(len(terms)):
        a = address(terms[index, corner.LEFT], slots, start, TILE * ROWS)
        b = address(terms[index, corner.RIGHT], slots, start, TILE * ROWS)
        value = load(wide, sums, index * ROWS)
        if tables.is_short:
            for i in range(0, size, ROWS):
                value += times32(load(wide, work, a + i), load(wide, work, b + i))
        else:
            for i in range(0, size, ROWS):
                value += load(wide, work, a + i) * load(wide, work, b + i)
        store(sums, index * ROWS, value)


@kernel
def term_sums(
    groups: Array, table_fields: Fields, slot_fields: Fields, scratch: Array, sums: Array
) -> None:
    """For each group, run the steps and add each term, a dot product of two vectors, to `sums`.

    The last sum is set to the constant 1. The sweeps use three rows of `scratch`, each longer than
    a vector by `POSITIONS_A_PASS`. If its lanes are narrower than the slots', every swept sum must
    fit them. A corner costs O(n²) and any other step O(n), for all the rows of a group at once.
    """
    keep_loops()
    tables, slots = LaneTables(*table_fields), Slots(*slot_fields)
    steps = tables.steps
    size = groups.shape[1]
    for number in range(len(groups)):
        group = groups[number]
        for index in range(tables.first_tiled):
            if steps[index, corner.OPERATION] >= corner.COUNT:
                _direction_sums(group, steps[index], slots, scratch)
            else:
                _pointwise(group, steps[index], slots, i64(0), size)
        for start in range(0, size, TILE * ROWS):
            length = size - start if size - start < TILE * ROWS else TILE * ROWS
            for index in range(tables.first_tiled, len(steps)):
                _pointwise(group, steps[index], slots, start, length)
            _add_terms(tables, slots, start, length, sums[number])
        store(sums[number], sums.shape[1] - ROWS, splat(U16, 1))
