"""Sums of the formulas of `corner.notation`, over all pairs of a pinned point a and a point b.

The pins of a *group* have consecutive values, and each has a vector lane, so a sum along an axis is
one running add for them all. The points b are visited in a few *passes*, by position or by value, a
tile at a time. A *step* works on slots that hold one tile each, and only what must cross from one
pass to the next is stored whole. The last pass goes by position, and feeds `products_kernel.py`,
or in a short row `short_rows_kernel.py`.

A *term* is one formula: a sum from there, times a *weight*. That is a product of three *totals*
T(f), which depend on the pin alone.
Sum 2j is product j over all b, and sum 2j + 1 over those south of the pin. So ``s*T(w)*x*y`` is the
sum of x·y south of the pin, times the number of points west of the pin.
"""

import math
from typing import NamedTuple

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, keep_loops, prefetch, put
from permcount.jit.scratch import aligned, clear
from permcount.jit.sweeps import exchange_lanes, leaves_for
from permcount.jit.target import VECTOR_BYTES
from permcount.jit.vectors import (
    U64,
    Lanes,
    add_one,
    carry,
    lane,
    load,
    register_of,
    splat,
    store,
    times32,
    total,
)
from permcount.jit.wide import add_long_product, add_product
from permcount.methods.pinned import short_rows_kernel as short_rows
from permcount.methods.pinned.products_kernel import (
    PAIR_SIZE,
    PART,
    RIGHTS,
    SUM_SIZE,
    add_tile,
    part_at,
    pin_count,
)
from permcount.methods.pinned.short_rows_kernel import SUM, WEIGHT, WEST_ONLY

OPERATION, TARGET, A, B, C = range(5)
"""The columns of a step."""
TOTALS_A_WEIGHT = 3

# The operations of a step, and what each gives at a point.
FIXED = 0  # vector number A of those that no pin affects
WEST, SOUTH = 1, 2  # 1 if the point lies on that side of the pin, and otherwise 0
PRODUCT = 3  # A times B
RUNNING = 4  # the sum of A times B over the earlier points of this pass; it ends as total number C
CORNER = 5  # in a pass by position, the sum of A to the south-west, through sum tree number B
LOAD, STORE = 6, 7  # these copy TARGET from whole vector number B, or to it


class PinnedTables(NamedTuple):
    """What `pinned_sums` computes. `passes` holds the index in `steps` where each pass starts."""

    steps: Array
    passes: Array
    blocks: Array
    terms: Array
    weights: Array
    """For each weight, the numbers of its totals."""
    tile: int
    """The points in a tile."""
    slots: int
    """The number of slots. The next three count the whole vectors, sum trees and totals."""
    wholes: int
    trees: int
    totals: int
    is_short: bool
    """Whether the factors of every step are below 2**32."""
    is_short_row: bool
    """Whether `short_rows_kernel` adds the products."""


class PinnedSpace(NamedTuple):
    """The scratch space of `pinned_sums`. The first four arrays have lanes of 32 or 64 bits."""

    tiles: Array
    """The slots, then those of a short row's masks, and one spare entry."""
    whole: Array
    trees: Array
    totals: Array
    """The totals, and one spare entry. Total number 0 is 1 in each lane that has a pin."""
    points: Array
    """The positions of this tile's points, and then of the next one's."""
    lists: Array
    sums: Array
    weights: Array
    """For each weight, a vector for each part."""
    short_sums: Array
    short_terms: Array


def space_bytes(n: int, tables: PinnedTables, lane_bytes: int) -> int:
    """The memory that `new_space` takes."""
    arrays = _space_arrays(n, tables, lane_bytes).values()
    return sum(math.prod(shape) * item_bytes for shape, item_bytes in arrays)


def new_space(n: int, tables: PinnedTables, lane_bytes: int) -> PinnedSpace:
    """The scratch space for permutations of n points, in lanes of 4 or 8 bytes."""
    arrays = {
        name: aligned(math.prod(shape), f"u{item_bytes}").reshape(shape)
        for name, (shape, item_bytes) in _space_arrays(n, tables, lane_bytes).items()
    }
    return PinnedSpace(**arrays)


def _space_arrays(
    n: int, tables: PinnedTables, lane_bytes: int
) -> dict[str, tuple[tuple[int, ...], int]]:
    """The shape of each array on this processor, and the bytes of its entries."""
    pins = VECTOR_BYTES // lane_bytes
    products = RIGHTS * len(tables.blocks)
    is_short_row = tables.is_short_row
    return {
        "tiles": ((pins * (tables.slots + len(short_rows.MASKS)) * tables.tile + 1,), lane_bytes),
        "whole": ((pins * tables.wholes * n,), lane_bytes),
        "trees": (((pins * tables.trees) << max(n, 1).bit_length(),), lane_bytes),
        "totals": ((pins * tables.totals + 1,), lane_bytes),
        "points": ((2 * (tables.tile + pins),), 8),
        "lists": ((2, tables.tile), 8),
        "sums": ((2, pins // PART, 0 if is_short_row else PAIR_SIZE * products), 8),
        "weights": ((pins * len(tables.weights),), 8),
        "short_sums": ((short_rows.PRODUCT_SIZE * products if is_short_row else 0,), 8),
        "short_terms": ((PART * len(tables.terms) if is_short_row else 0,), 8),
    }


@helper
def _multiply(
    step: Array, tile: int, is_short: bool, tiles: Array, totals: Array, size: int
) -> None:
    """Run a `PRODUCT` or a `RUNNING`."""
    kind = register_of(tiles)
    pins = pin_count(tiles)
    slot = pins * tile
    is_running = step[OPERATION] == RUNNING
    out, a, b = slot * step[TARGET], slot * step[A], slot * step[B]
    running = load(kind, totals, pins * step[C])
    if pins == PART and not is_short:
        for i in range(0, size, pins):
            value = load(kind, tiles, a + i) * load(kind, tiles, b + i)
            store(tiles, out + i, running if is_running else value)
            running += value
    elif is_running:
        for i in range(0, size, pins):
            value = times32(load(kind, tiles, a + i), load(kind, tiles, b + i))
            store(tiles, out + i, running)
            running += value
    else:
        for i in range(0, size, pins):
            store(tiles, out + i, times32(load(kind, tiles, a + i), load(kind, tiles, b + i)))
    if is_running:
        store(totals, pins * step[C], running)


@helper
def _run_step(
    perm: Array,
    fixed: Array,
    step: Array,
    tables: PinnedTables,
    space: PinnedSpace,
    count: int,
    xs: Lanes,
    ys: Lanes,
) -> None:
    tile = tables.tile
    tiles = space.tiles
    points = space.points
    kind = register_of(tiles)
    pins = pin_count(tiles)
    operation = step[OPERATION]
    out = pins * tile * step[TARGET]
    if PRODUCT <= operation <= RUNNING:
        _multiply(step, tile, tables.is_short, tiles, space.totals, pins * count)
    elif operation == FIXED:
        vector = fixed[step[A]]
        for i in range(count):
            store(tiles, out + pins * i, splat(kind, get(vector, get(points, i))))
    elif operation >= LOAD:
        whole = space.whole[pins * step[B] :]
        stride = pins * tables.wholes
        for i in range(count):
            prefetch(whole, stride * i64(get(points, tile + i)))
            at = stride * i64(get(points, i))
            if operation == LOAD:
                store(tiles, out + pins * i, load(kind, whole, at))
            else:
                store(whole, at, load(kind, tiles, out + pins * i))
    elif operation == CORNER:
        leaves = leaves_for(len(perm))
        a = pins * tile * step[A]
        tree = space.trees[pins * leaves * step[B] :]
        for i in range(count):
            y = i64(get(perm, get(points, i)))
            weight = load(kind, tiles, a + pins * i)
            store(tiles, out + pins * i, exchange_lanes(tree, leaves, y, weight))
    else:
        for i in range(count):
            x = get(points, i)
            side = x < xs if operation == WEST else get(perm, x) < ys
            store(tiles, out + pins * i, add_one(side, splat(kind, 0)))


@helper
def _multiply_totals(weights: Array, totals: Array, out: Array) -> None:
    """Multiply the totals of each weight. `out` gets a vector for each part."""
    pins = pin_count(totals)
    own = splat(U64, -1 if pins == PART else 2**32 - 1)
    for index in range(len(weights)):
        for part in range(pins // PART):
            weight = part_at(totals, i64(0), part) & own
            for place in range(TOTALS_A_WEIGHT):
                weight *= part_at(totals, weights[index, place], part) & own
            store(out, pins * index + PART * part, weight)


@helper
def _add_terms(
    terms: Array, part: int, all_sums: Array, weights: Array, exact: bool, out: Array
) -> None:
    pins = PART * all_sums.shape[1]
    for index in range(len(terms)):
        term = terms[index]
        sums = all_sums[term[WEST_ONLY], part]
        south = SUM_SIZE * (term[SUM] | 1)
        low, high = load(U64, sums, south), load(U64, sums, south + PART)
        if not (term[SUM] & 1):
            more = load(U64, sums, south - SUM_SIZE)
            low += more
            high += load(U64, sums, south - PART) + carry(low, more)
        weight = load(U64, weights, pins * term[WEIGHT] + PART * part)
        if exact:
            for pin in range(PART):
                add_long_product(out, index, lane(low, pin), lane(high, pin), lane(weight, pin))
        else:
            add_product(out, index, total(low * weight), u64(1))


@helper
def _open_group(inverse: Array, bottom: int, stop: int, space: PinnedSpace) -> tuple[Lanes, Lanes]:
    """Clear the sums, and return the positions and values of the pins from `bottom` on."""
    kind = register_of(space.tiles)
    pins = pin_count(space.tiles)
    points = space.points
    for pin in range(pins):
        y = bottom + pin
        place = pin % PART * (pins // PART) + pin // PART
        put(points, place, get(inverse, y if y < stop else bottom))
        put(points, pins + place, y)
    for part in range(pins // PART):
        clear(space.sums[0, part], 0, space.sums.shape[2])
    clear(space.short_sums, 0, len(space.short_sums))
    clear(space.totals, 0, len(space.totals))
    clear(space.trees, 0, len(space.trees))
    xs, ys = load(kind, points, 0), load(kind, points, pins)
    store(space.totals, 0, add_one(ys < stop, splat(kind, 0)))
    return xs, ys


@kernel
def pinned_sums(
    perms: Array,
    inverses: Array,
    fixed: Array,
    first: int,
    last: int,
    exact: bool,
    tables: PinnedTables,
    space: PinnedSpace,
    out: Array,
) -> None:
    """For each row, add each term over the pins with the values [first, last).

    A group of pins costs O(n) a step or block, and O(n log n) a `CORNER`. The terms are exact
    modulo 2**64. With `exact` they are exact outright, if these are all below 2**64: every vector,
    left factor and product of totals, and the tile's length times a limb of a left factor times a
    right factor. In 32-bit lanes, every vector and total must fit 32 bits.
    """
    keep_loops()
    rows, n = perms.shape
    steps, passes, blocks, tile = tables.steps, tables.passes, tables.blocks, tables.tile
    tiles, points, lists = space.tiles, space.points, space.lists
    pins = pin_count(tiles)
    masks = tiles[pins * tables.slots * tile :]
    is_short_row = pins > PART and tables.is_short_row
    clear(space.short_terms, 0, len(space.short_terms))
    for row in range(rows):
        perm = perms[row]
        inverse = inverses[row]
        for bottom in range(first, last, pins):
            xs, ys = _open_group(inverse, bottom, last, space)
            for number in range(len(passes) - 1):
                passes_left = len(passes) - 2 - number
                for low in range(0, n, tile):
                    count = n - low if n - low < tile else tile
                    for i in range(2 * tile):  # the next tile too, to prefetch it
                        place = low + i if low + i < n else low
                        put(points, i, get(inverse, place) if passes_left & 1 else u64(place))
                    for index in range(passes[number], passes[number + 1]):
                        _run_step(perm, fixed[row], steps[index], tables, space, count, xs, ys)
                    if passes_left:
                        continue
                    values = perm[low : low + count]
                    if is_short_row:
                        lengths = short_rows.list_points(values, low, xs, ys, bottom, masks, lists)
                        short_rows.add_tile(blocks, tiles, masks, lists, lengths, space.short_sums)
                    else:
                        add_tile(values, bottom, blocks, tiles, lists, space.sums)
            _multiply_totals(tables.weights, space.totals, space.weights)
            if is_short_row:
                short_rows.add_terms(
                    tables.terms, space.short_sums, space.weights, space.short_terms
                )
            else:
                for part in range(pins // PART):
                    _add_terms(tables.terms, part, space.sums, space.weights, exact, out[row])
        if is_short_row:
            short_rows.total_terms(space.short_terms, out[row])
