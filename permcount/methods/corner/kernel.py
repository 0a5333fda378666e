"""Corner tree counts by the paper's Algorithm 1, from a table of steps that trees can share.

`reference_kernel.py` has the algorithm in plain form, and `program.py` makes the table. A *step*
computes one vector with an entry for each point, from up to three others: a, b and c. A *term* is a
result: the dot product of two vectors. Vectors are named by their *slots* in a workspace. A *pin*
is a vertex that is fixed at each point in turn, and vectors may depend on where it is.

With `modulus` 0 vectors wrap modulo 2**64; otherwise they are reduced modulo that prime, which is
below 2**31. Terms are summed in 192 bits, so they are exact whenever their two vectors are.
"""

from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array, Fields
from permcount.base.rounding import round_up
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, keep_loops, put
from permcount.jit.scratch import aligned, kept_by_thread
from permcount.jit.sweeps import (
    bit_set_size,
    count_tree_size,
    direction_sums,
    south_west_counts,
    sum_tree_size,
)
from permcount.jit.vectors import (
    LINE_WORDS,
    U64,
    Lanes,
    iota,
    load,
    only,
    remainder,
    splat,
    store,
    times32,
    total,
    where,
)
from permcount.jit.wide import add_product, multiply_add, read, write

TILE = 512
"""A vector that no sweep needs is computed for this many points at a time, to stay in cache."""
STEP = U64.count

OPERATION, TARGET, A, B, C, EAST, NORTH = STEP_COLUMNS = range(7)
"""The columns of a step. `TARGET`, `A`, `B` and `C` are slots, and the last two are signs."""
LEFT, RIGHT, DEGREE, FACTOR_DEGREE = TERM_COLUMNS = range(4)
"""The columns of a term: two slots, the degree of their product, and the higher of their own."""
FROM_PIN, TO_PIN, EASTWARD, NORTHWARD = RELATION_COLUMNS = range(4)
"""The columns of a relation, which demands that one pin lies in a direction from another."""

# The operations of a step, and what each gives at a point. The last two are the sweeps, which need
# whole vectors.
ONE = 0  # the constant 1
LEAF = 1  # the number of points in a direction; for a corner, `a` holds the result of `COUNT`
SIDE = 2  # 1 if the point lies in a direction from pin number `c`, and otherwise 0
AT = 3  # the entry of `a` at pin number `c`
PRODUCT = 4  # `a` times `b`
SELECT = 5  # `a` if `c` is 1, and otherwise `b`
COUNT = 6  # the number of points to the south-west
SUM = 7  # the sum of `a` over the points in a direction


class CornerTables(NamedTuple):
    """The steps and terms that `run_program` computes, which are the same for any permutation."""

    steps: Array
    levels: Array
    """Where each level starts in `steps`: first the steps that depend on no pin, then those whose
    last pin is 0, 1 and so on. The steps from ``levels[-1]`` on are run a tile at a time."""
    terms: Array
    kept: Array
    """The slots whose vectors are results."""
    relations: Array


class Arithmetic(NamedTuple):
    """The modulus of one pass, and which terms can do without 192-bit products."""

    modulus: int
    short_factors: int
    """Up to this degree of a vector, its entries fit in 32 bits, which multiply faster."""
    short_sums: int
    """Up to this degree of a term, its sum over a tile fits in 64 bits."""
    short_products: int
    """Up to this degree of a term, each of its products fits in 64 bits."""


class Slots(NamedTuple):
    """The workspace. A slot s >= 0 holds a whole vector, and a slot s < 0 one tile of a vector."""

    work: Array
    stride: int
    """The distance between whole vectors, which start at 0."""
    tiles: int
    """Where the negative slots start."""


class CornerSpace(NamedTuple):
    """The scratch space of `run_program`, beside its `Slots`."""

    pins: Array
    sum_tree: Array
    count_tree: Array


def new_slots(n: int, wholes: int, tiled: int, tasks: int = 1) -> list[Slots]:
    """A `Slots` for each task. They share the whole vectors, and each has tiles of its own."""
    stride = round_up(n, LINE_WORDS) | LINE_WORDS  # an odd number of cache lines
    work = aligned(wholes * stride + tasks * tiled * TILE)
    return [Slots(work, stride, wholes * stride + task * tiled * TILE) for task in range(tasks)]


@kept_by_thread
def new_space(n: int, wholes: int, tiled: int, pins: int, has_sums: bool) -> tuple[Fields, Fields]:
    """The `Slots` and `CornerSpace` for n points. With no `SUM`, `sum_tree` is only a bit set."""
    (slots,) = new_slots(n, wholes, tiled)
    sum_tree = aligned(sum_tree_size(n if has_sums else bit_set_size(n)))
    space = CornerSpace(np.empty(pins, np.int64), sum_tree, aligned(count_tree_size(n), np.uint32))
    return tuple(slots), tuple(space)


@helper
def address(slot: int, slots: Slots, start: int, tile: int) -> int:
    """The index in `Slots.work` of a slot's entry `start`, which begins a tile of length `tile`."""
    return slot * slots.stride + start if slot >= 0 else slots.tiles + ~slot * tile


@helper
def _values(perm: Array, x: int, work: Array, spare: int) -> Lanes:
    """A vector of values from position x on, without reading past the end."""
    keep_loops()
    if x + STEP <= len(perm):
        return load(U64, perm, x)
    for index in range(len(perm) - x):
        put(work, spare + index, get(perm, x + index))
    return load(U64, work, spare)


@helper
def leaf_counts(
    x: Lanes, y: Lanes, last: int, east: int, north: int, work: Array, at: int
) -> Lanes:
    """Count the points in a direction other than south-west. `work` has the `COUNT` from `at`."""
    if north == 0:
        return last - x if east > 0 else x
    if east == 0:
        return last - y if north > 0 else y
    south_west = load(x, work, at)
    if east < 0:
        return x - south_west
    south_east = y - south_west
    return last - x - south_east if north > 0 else south_east


@kernel
def pointwise(
    perm: Array, step: Array, slots: Slots, start: int, stop: int, pins: Array, modulus: int
) -> None:
    """Run a step other than a sweep on the points [start, stop), rounded up to whole registers.

    O(1) a point. Exact modulo `modulus`, or modulo 2**64 if that is 0.
    """
    keep_loops()
    work = slots.work
    operation = step[OPERATION]
    east, north = step[EAST], step[NORTH]
    out = address(step[TARGET], slots, start, TILE)
    a = address(step[A], slots, start, TILE)
    b = address(step[B], slots, start, TILE)
    zero = splat(U64, 0)
    one = splat(U64, 1)
    count = stop - start
    if operation == PRODUCT:
        for i in range(0, count, STEP):
            value = load(U64, work, a + i) * load(U64, work, b + i)
            store(work, out + i, remainder(value, modulus) if modulus else value)
    elif operation == SELECT:
        c = address(step[C], slots, start, TILE)
        for i in range(0, count, STEP):
            chosen = zero < load(U64, work, c + i)
            store(work, out + i, where(chosen, load(U64, work, a + i), load(U64, work, b + i)))
    elif operation == LEAF:
        for i in range(0, count, STEP):
            x = iota(U64) + (start + i)
            y = _values(perm, start + i, work, out + i)
            store(work, out + i, leaf_counts(x, y, len(perm) - 1, east, north, work, a + i))
    elif operation == SIDE:
        pin_x, pin_y = splat(U64, pins[step[C]]), splat(U64, get(perm, pins[step[C]]))
        for i in range(0, count, STEP):
            x = iota(U64) + (start + i)
            y = _values(perm, start + i, work, out + i)
            value = one
            if east:
                value = only(pin_x < x if east > 0 else x < pin_x, value)
            if north:
                value = only(pin_y < y if north > 0 else y < pin_y, value)
            store(work, out + i, value)
    else:
        value = splat(U64, get(work, a - start + pins[step[C]])) if operation == AT else one
        for i in range(0, count, STEP):
            store(work, out + i, value)


@kernel
def add_terms(
    perm: Array,
    tables: CornerTables,
    arithmetic: Arithmetic,
    slots: Slots,
    start: int,
    stop: int,
    pins: Array,
    sums: Array,
) -> None:
    """Run the tiled steps on the points [start, stop), and add each term's products to its sum.

    O(1) a point for each step and term. Exact within the limits in `arithmetic`. Where a product
    fits 64 bits but a tile's sum may not, summing the high halves too recovers the carries.
    """
    keep_loops()
    steps, terms = tables.steps, tables.terms
    work = slots.work
    first_tiled = tables.levels[len(tables.levels) - 1]
    for low in range(start, stop, TILE):
        count = stop - low if stop - low < TILE else TILE
        for index in range(first_tiled, len(steps)):
            pointwise(perm, steps[index], slots, low, low + count, pins, arithmetic.modulus)
        tail = (count - 1) & -STEP
        live = iota(U64) < count - tail
        for index in range(len(terms)):
            a = address(terms[index, LEFT], slots, low, TILE)
            b = address(terms[index, RIGHT], slots, low, TILE)
            if terms[index, DEGREE] <= arithmetic.short_sums:
                value = only(live, load(U64, work, a + tail) * load(U64, work, b + tail))
                if terms[index, FACTOR_DEGREE] <= arithmetic.short_factors:
                    for i in range(0, tail, STEP):
                        value += times32(load(U64, work, a + i), load(U64, work, b + i))
                else:
                    for i in range(0, tail, STEP):
                        value += load(U64, work, a + i) * load(U64, work, b + i)
                add_product(sums, index, total(value), u64(1))
            elif terms[index, DEGREE] <= arithmetic.short_products:
                value = only(live, load(U64, work, a + tail) * load(U64, work, b + tail))
                high = value >> 32
                for i in range(0, tail, STEP):
                    product = load(U64, work, a + i) * load(U64, work, b + i)
                    value = value + product
                    high = high + (product >> 32)
                add_product(sums, index, total(high), u64(2**32))
                add_product(sums, index, total(value - (high << 32)), u64(1))
            else:
                words = read(sums, index)
                for i in range(count):
                    words = multiply_add(words, get(work, a + i), get(work, b + i))
                write(sums, index, words)


@helper
def _obey_relations(perm: Array, pins: Array, relations: Array) -> bool:
    for index in range(len(relations)):
        a, b = pins[relations[index, FROM_PIN]], pins[relations[index, TO_PIN]]
        east, north = relations[index, EASTWARD], relations[index, NORTHWARD]
        rise = i64(get(perm, b)) - i64(get(perm, a))
        if (east and east * (b - a) <= 0) or (north and north * rise <= 0):
            return False
    return True


@helper
def _run_whole(perm: Array, step: Array, modulus: int, slots: Slots, space: CornerSpace) -> None:
    """Run a step on all the points."""
    keep_loops()
    n = len(perm)
    out = slots.work[step[TARGET] * slots.stride :]
    if step[OPERATION] == COUNT:
        south_west_counts(perm, i64(0), n, out, space.sum_tree, space.count_tree)
    elif step[OPERATION] == SUM:
        weights = slots.work[step[A] * slots.stride :]
        direction_sums(perm, step[EAST], step[NORTH], weights, out, space.sum_tree)
        if modulus:
            for i in range(0, n, STEP):
                store(out, i, remainder(load(U64, out, i), modulus))
    else:
        pointwise(perm, step, slots, i64(0), n, space.pins, modulus)


@kernel
def run_program(
    perms: Array,
    table_fields: Fields,
    arithmetic_fields: Fields,
    first_pins: Array,
    placements: int,
    scratch: tuple[Fields, Fields],
    sums: Array,
    vectors: Array,
) -> None:
    """For each row, sum the terms over `placements` placements of the pins from `first_pins` on.

    When a pin moves, only the steps that depend on it run again. The kept slots are copied to
    `vectors`. A placement costs O(n log n) for a sweep over a corner, and O(n) for any other step.
    """
    keep_loops()
    rows, n = perms.shape
    tables, arithmetic = CornerTables(*table_fields), Arithmetic(*arithmetic_fields)
    slots, space = Slots(*scratch[0]), CornerSpace(*scratch[1])
    pins = space.pins
    first_tiled = tables.levels[len(tables.levels) - 1]
    for row in range(rows):
        perm = perms[row]
        for pin in range(len(pins)):
            pins[pin] = first_pins[pin]
        stale_level = 0
        for _ in range(placements):
            if _obey_relations(perm, pins, tables.relations):
                for index in range(tables.levels[stale_level], first_tiled):
                    _run_whole(perm, tables.steps[index], arithmetic.modulus, slots, space)
                add_terms(perm, tables, arithmetic, slots, i64(0), n, pins, sums[row])
                stale_level = len(pins)
            for pin in range(len(pins) - 1, -1, -1):  # the pins count up as digits do
                stale_level = pin + 1 if pin + 1 < stale_level else stale_level
                pins[pin] += 1
                if pins[pin] < n:
                    break
                pins[pin] = 0
        for index in range(len(tables.kept)):
            out = vectors[index, row]
            for x in range(n):
                put(out, x, get(slots.work, tables.kept[index] * slots.stride + x))
