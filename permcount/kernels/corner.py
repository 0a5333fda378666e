"""The paper's Algorithm 1, over a flat table of steps that trees can share.

A step computes one vector with an entry for each point. It is a row
``(operation, target, a, b, c, east, north)``, where `target`, `a`, `b` and `c` are slots in
the workspace. A slot s >= 0 is a whole vector at ``s * stride``. A slot s < 0 exists for
one tile of points at a time, at ``tiles + ~s * TILE``. A term is a row
``(left, right, degree)``: the dot product of two slots, of products below ``n**degree``.

With `modulus` 0 vectors wrap modulo 2**64; otherwise they are reduced modulo that prime,
which is below 2**31. Terms are summed in 192 bits, so they are exact whenever
their two vectors are.
"""

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, keep_loops, put
from permcount.jit.vectors import (
    U64,
    Lanes,
    iota,
    load,
    only,
    remainder,
    splat,
    store,
    total,
    where,
)
from permcount.jit.wide import add_product, multiply_add, read, write
from permcount.kernels.sweeps import direction_sums, south_west_counts

TILE = 512
STEP = U64.count

ONE = 0
"""1 everywhere."""
LEAF = 1
"""The number of points in a direction. For a corner, `a` holds the south-west counts."""
SIDE = 2
"""1 at the points that lie in a direction from pin number `c`."""
AT = 3
"""Everywhere, the entry of `a` at pin number `c`."""
PRODUCT = 4
"""`a` times `b`."""
SELECT = 5
"""`a` where `c` is 1, and `b` elsewhere."""
COUNT = 6
"""The south-west counts. This and `SUM` are the sweeps, which need whole vectors."""
SUM = 7
"""The sum of `a` over the points in a direction."""


@helper
def _address(slot: int, stride: int, tiles: int, start: int) -> int:
    return slot * stride + start if slot >= 0 else tiles + ~slot * TILE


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
    """The points in a direction other than south-west. Only a corner reads the counts at `at`."""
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
    perm: Array,
    step: Array,
    work: Array,
    stride: int,
    tiles: int,
    start: int,
    stop: int,
    pins: Array,
    modulus: int,
) -> None:
    """Run a step other than a sweep on the points [start, stop), in whole vectors."""
    keep_loops()
    operation, east, north = step[0], step[5], step[6]
    out = _address(step[1], stride, tiles, start)
    a = _address(step[2], stride, tiles, start)
    b = _address(step[3], stride, tiles, start)
    zero, one, count = splat(U64, 0), splat(U64, 1), stop - start
    if operation == PRODUCT:
        for i in range(0, count, STEP):
            value = load(U64, work, a + i) * load(U64, work, b + i)
            store(work, out + i, remainder(value, modulus) if modulus else value)
    elif operation == SELECT:
        c = _address(step[4], stride, tiles, start)
        for i in range(0, count, STEP):
            chosen = zero < load(U64, work, c + i)
            store(work, out + i, where(chosen, load(U64, work, a + i), load(U64, work, b + i)))
    elif operation == LEAF:
        for i in range(0, count, STEP):
            x, y = iota(U64) + (start + i), _values(perm, start + i, work, out + i)
            store(work, out + i, leaf_counts(x, y, len(perm) - 1, east, north, work, a + i))
    elif operation == SIDE:
        pin_x, pin_y = splat(U64, pins[step[4]]), splat(U64, get(perm, pins[step[4]]))
        for i in range(0, count, STEP):
            x, y = iota(U64) + (start + i), _values(perm, start + i, work, out + i)
            value = one
            if east:
                value = only(pin_x < x if east > 0 else x < pin_x, value)
            if north:
                value = only(pin_y < y if north > 0 else y < pin_y, value)
            store(work, out + i, value)
    else:
        value = splat(U64, get(work, a - start + pins[step[4]])) if operation == AT else one
        for i in range(0, count, STEP):
            store(work, out + i, value)


@kernel
def add_terms(
    perm: Array,
    steps: Array,
    terms: Array,
    work: Array,
    stride: int,
    tiles: int,
    start: int,
    stop: int,
    pins: Array,
    modulus: int,
    degrees: tuple[int, int],
    sums: Array,
) -> None:
    """Tile by tile over [start, stop), run pointwise steps and add each term to its sum.

    Up to the first of the `degrees`, a tile's sum fits in 64 bits. Up to the second each product
    does, and their high halves are summed too.
    """
    keep_loops()
    for low in range(start, stop, TILE):
        count = stop - low if stop - low < TILE else TILE
        for index in range(len(steps)):
            pointwise(perm, steps[index], work, stride, tiles, low, low + count, pins, modulus)
        tail = (count - 1) & -STEP
        live = iota(U64) < count - tail
        for index in range(len(terms)):
            a = _address(terms[index, 0], stride, tiles, low)
            b = _address(terms[index, 1], stride, tiles, low)
            if terms[index, 2] <= degrees[0]:
                value = only(live, load(U64, work, a + tail) * load(U64, work, b + tail))
                for i in range(0, tail, STEP):
                    value += load(U64, work, a + i) * load(U64, work, b + i)
                add_product(sums, index, total(value), u64(1))
            elif terms[index, 2] <= degrees[1]:
                value = only(live, load(U64, work, a + tail) * load(U64, work, b + tail))
                high = value >> 32
                for i in range(0, tail, STEP):
                    product = load(U64, work, a + i) * load(U64, work, b + i)
                    value, high = value + product, high + (product >> 32)
                add_product(sums, index, total(high), u64(2**32))
                add_product(sums, index, total(value - (high << 32)), u64(1))
            else:
                words = read(sums, index)
                for i in range(count):
                    words = multiply_add(words, get(work, a + i), get(work, b + i))
                write(sums, index, words)


@helper
def _in_place(perm: Array, pins: Array, relations: Array) -> bool:
    """Whether each row (a, b, east, north) holds: pin b lies in that direction from pin a."""
    for index in range(len(relations)):
        a, b = pins[relations[index, 0]], pins[relations[index, 1]]
        east, north = relations[index, 2], relations[index, 3]
        rise = i64(get(perm, b)) - i64(get(perm, a))
        if (east and east * (b - a) <= 0) or (north and north * rise <= 0):
            return False
    return True


@kernel
def run_program(
    perms: Array,
    steps: Array,
    levels: Array,
    terms: Array,
    kept: Array,
    relations: Array,
    first_pins: Array,
    pins: Array,
    placements: int,
    modulus: int,
    degrees: tuple[int, int],
    work: Array,
    stride: int,
    tiles: int,
    tree: Array,
    count_tree: Array,
    sums: Array,
    vectors: Array,
) -> None:
    """For each row, sum the terms over `placements` placements of the pins from `first_pins` on.

    The steps from ``levels[j]`` on depend on pin j - 1 or a later one, so they alone are run
    again when that pin moves. Those from ``levels[-1]`` on are run by tile. The `kept` slots
    are copied to `vectors`. Each placement costs O(n log n) a corner and O(n) any other step.
    """
    keep_loops()
    rows, n = perms.shape
    zero, tiled = i64(0), levels[len(levels) - 1]
    for row in range(rows):
        perm = perms[row]
        for pin in range(len(pins)):
            pins[pin] = first_pins[pin]
        stale = 0
        for _ in range(placements):
            if _in_place(perm, pins, relations):
                for index in range(levels[stale], tiled):
                    step = steps[index]
                    out = work[step[1] * stride :]
                    if step[0] == COUNT:
                        south_west_counts(perm, zero, n, out, tree, count_tree)
                    elif step[0] == SUM:
                        direction_sums(perm, step[5], step[6], work[step[2] * stride :], out, tree)
                        for i in range(0, n if modulus else 0, STEP):
                            store(out, i, remainder(load(U64, out, i), modulus))
                    else:
                        pointwise(perm, step, work, stride, tiles, zero, n, pins, modulus)
                add_terms(
                    perm, steps[tiled:], terms, work, stride, tiles, zero, n,
                    pins, modulus, degrees, sums[row],
                )  # fmt: skip
                stale = len(pins)
            for pin in range(len(pins) - 1, -1, -1):
                stale = pin + 1 if pin + 1 < stale else stale
                pins[pin] += 1
                if pins[pin] < n:
                    break
                pins[pin] = 0
        for index in range(len(kept)):
            out = vectors[index, row]
            for x in range(n):
                put(out, x, get(work, kept[index] * stride + x))
