"""Many sums over all pairs of a pinned point a and a point b, with eight pins in the lanes.

Every vector has eight lanes for each b, so a sum along an axis is one running add. The points
are visited in a few passes, by position or by value, a tile at a time. A step is a row
``(operation, target, a, b, c)`` over slots that hold one tile each, and only what must cross from
one pass to the next is stored whole.

The last pass goes by position, and feeds the *blocks*. A block is a row ``(a, b, r0, r1, r2, r3,
shift, mask, is_short)``: the limb ``(a·b >> shift) & mask`` of a left factor, against four right
ones. In a short block, all of these are whole and fit in 32 bits, which multiply faster. Its
eight sums stay in registers over a tile: four over all b, and four over those south of the pin.
Tiles west and east of the pin add to separate totals, so no term multiplies by w or s.

A term is a row ``(sum, west_only, i, j, k)``: one of those sums, times three of the pin's totals.
"""

from typing import NamedTuple

from permcount.kernels.intrinsics import get, prefetch, put
from permcount.kernels.jit import Array, helper, i64, kernel, u64
from permcount.kernels.lanes import (
    LINE,
    LINE_WORDS,
    Lanes,
    carry,
    iota,
    lane,
    load,
    only,
    splat,
    store,
    times32,
    total,
)
from permcount.kernels.sweeps import clear, exchange_lanes, leaves_for
from permcount.kernels.wide import add_long_product, add_product, add_wide_lanes

FIXED = 0
"""Vector number `a` of those that no pin affects."""
WEST, SOUTH = 1, 2
"""1 where b lies on that side of the pin."""
PRODUCT = 3
"""`a` times `b`."""
RUNNING = 4
"""The sum of `a` times `b` over the earlier points of this pass. It ends as total number `c`."""
CORNER = 5
"""In a pass by position, the sum of `a` to the south-west, through tree number `b`."""
LOAD, STORE = 6, 7
"""`target` from whole vector number `b`, or to it."""

RIGHTS = 4
SUM_SIZE = 2 * LINE_WORDS
"""A sum has 128 bits in each lane: its low words, then its high ones."""


class Program(NamedTuple):
    """`passes` holds where each starts in `steps`, and `sizes` the tile and the whole vectors."""

    steps: Array
    passes: Array
    blocks: Array
    terms: Array
    sizes: Array


class Scratch(NamedTuple):
    tiles: Array
    """The slots. The first two are the masks of the blocks."""
    whole: Array
    trees: Array
    totals: Array
    """Number 0 is 1 for a lane that has a pin."""
    sums: Array
    """Those west of the pins, then the others."""
    points: Array


@helper
def _run_step(
    perm: Array,
    fixed: Array,
    step: Array,
    sizes: Array,
    space: Scratch,
    count: int,
    xs: Lanes,
    ys: Lanes,
) -> None:
    tile, wholes, tiles, points = sizes[0], sizes[1], space.tiles, space.points
    operation, out, a = step[0], LINE_WORDS * tile * step[1], LINE_WORDS * tile * step[2]
    b = LINE_WORDS * tile * step[3]
    if operation == PRODUCT:
        for i in range(0, LINE_WORDS * count, LINE_WORDS):
            store(tiles, out + i, load(LINE, tiles, a + i) * load(LINE, tiles, b + i))
    elif operation == RUNNING:
        running = load(LINE, space.totals, LINE_WORDS * step[4])
        for i in range(0, LINE_WORDS * count, LINE_WORDS):
            value = load(LINE, tiles, a + i) * load(LINE, tiles, b + i)
            store(tiles, out + i, running)
            running += value
        store(space.totals, LINE_WORDS * step[4], running)
    elif operation == FIXED:
        vector = fixed[step[2]]
        for i in range(count):
            store(tiles, out + LINE_WORDS * i, splat(LINE, get(vector, get(points, i))))
    elif operation >= LOAD:
        for i in range(count):
            prefetch(space.whole, LINE_WORDS * (wholes * i64(get(points, tile + i)) + step[3]))
            at = LINE_WORDS * (wholes * i64(get(points, i)) + step[3])
            if operation == LOAD:
                store(tiles, out + LINE_WORDS * i, load(LINE, space.whole, at))
            else:
                store(space.whole, at, load(LINE, tiles, out + LINE_WORDS * i))
    elif operation == CORNER:
        leaves = leaves_for(len(perm))
        tree = space.trees[LINE_WORDS * leaves * step[3] :]
        for i in range(count):
            y, weight = i64(get(perm, get(points, i))), load(LINE, tiles, a + LINE_WORDS * i)
            store(tiles, out + LINE_WORDS * i, exchange_lanes(tree, leaves, y, weight))
    else:
        for i in range(count):
            x = get(points, i)
            side = x < xs if operation == WEST else get(perm, x) < ys
            store(tiles, out + LINE_WORDS * i, only(side, splat(LINE, 1)))


@helper
def _times(a: Lanes, b: Lanes, is_short: bool) -> Lanes:
    return times32(a, b) if is_short else a * b


@helper
def _add_block(
    block: Array, tile: int, count: int, space: Scratch, at: int, is_short: bool
) -> None:
    size, tiles = LINE_WORDS * tile, space.tiles
    a, b, r0, r1 = size * block[0], size * block[1], size * block[2], size * block[3]
    r2, r3, shift, mask = (
        size * block[4],
        size * block[5],
        splat(LINE, block[6]),
        splat(LINE, block[7]),
    )
    s0 = s1 = s2 = s3 = t0 = t1 = t2 = t3 = splat(LINE, 0)
    for i in range(0, LINE_WORDS * count, LINE_WORDS):
        left = _times(load(LINE, tiles, a + i), load(LINE, tiles, b + i), is_short)
        left = (left if is_short else (left >> shift) & mask) & load(LINE, tiles, i)
        south = left & load(LINE, tiles, size + i)
        right = load(LINE, tiles, r0 + i)
        s0, t0 = s0 + _times(left, right, is_short), t0 + _times(south, right, is_short)
        right = load(LINE, tiles, r1 + i)
        s1, t1 = s1 + _times(left, right, is_short), t1 + _times(south, right, is_short)
        right = load(LINE, tiles, r2 + i)
        s2, t2 = s2 + _times(left, right, is_short), t2 + _times(south, right, is_short)
        right = load(LINE, tiles, r3 + i)
        s3, t3 = s3 + _times(left, right, is_short), t3 + _times(south, right, is_short)
    for value in (s0, t0, s1, t1, s2, t2, s3, t3):
        add_wide_lanes(space.sums, at, value, splat(LINE, 0))
        at += SUM_SIZE


@helper
def _add_blocks(blocks: Array, tile: int, count: int, space: Scratch, at: int) -> None:
    for index in range(len(blocks)):
        if blocks[index, 8]:  # each call is compiled for its own width
            _add_block(blocks[index], tile, count, space, at, True)
        else:
            _add_block(blocks[index], tile, count, space, at, False)
        at += 2 * RIGHTS * SUM_SIZE


@helper
def _add_terms(terms: Array, space: Scratch, exact: bool, out: Array) -> None:
    sums, totals, east = space.sums, space.totals, len(space.sums) // 2
    for index in range(len(terms)):
        term = terms[index]
        at = SUM_SIZE * term[0]
        low, high = load(LINE, sums, at), load(LINE, sums, at + LINE_WORDS)
        if not term[1]:
            more = load(LINE, sums, east + at)
            low, high = low + more, high + load(LINE, sums, east + at + LINE_WORDS)
            high += carry(low, more)
        weight = load(LINE, totals, 0)
        for place in range(2, 5):
            weight *= load(LINE, totals, LINE_WORDS * term[place])
        if exact:
            for pin in range(LINE_WORDS):
                add_long_product(out, index, lane(low, pin), lane(high, pin), lane(weight, pin))
        else:
            add_product(out, index, total(low * weight), u64(1))


@kernel
def pinned_sums(
    perms: Array,
    inverses: Array,
    fixed: Array,
    first: int,
    last: int,
    exact: bool,
    program: Program,
    space: Scratch,
    out: Array,
) -> None:
    """For each row, add each term over the pins at the positions [8·first, 8·last).

    A group of pins costs O(n) a step or block, and O(n log n) a corner. The terms are exact modulo
    2**64. If `exact`, they are so outright, provided that every vector, left factor and pin's
    weight is below 2**64, and so is the tile times a limb times a right factor.
    """
    rows, n = perms.shape
    steps, passes, tile, points = program.steps, program.passes, program.sizes[0], space.points
    ones = splat(LINE, -1)
    for row in range(rows):
        perm, inverse = perms[row], inverses[row]
        for start in range(LINE_WORDS * first, LINE_WORDS * last, LINE_WORDS):
            for i in range(LINE_WORDS):
                put(points, i, get(perm, start + i if start + i < n else start))
            xs, ys = iota(LINE) + start, load(LINE, points, 0)
            for array in (space.sums, space.totals, space.trees):
                clear(array, 0, len(array))
            store(space.totals, 0, only(xs < n, splat(LINE, 1)))
            for number in range(len(passes) - 1):
                to_go = len(passes) - 2 - number
                for low in range(0, n, tile):
                    count = n - low if n - low < tile else tile
                    for i in range(2 * tile):  # the next tile too, to prefetch it
                        place = low + i if low + i < n else low
                        put(points, i, get(inverse, place) if to_go & 1 else u64(place))
                    for index in range(passes[number], passes[number + 1]):
                        _run_step(
                            perm, fixed[row], steps[index], program.sizes, space, count, xs, ys
                        )
                    # A tile that the pins cut is taken twice, once for each side.
                    for side in range(
                        low >= start + LINE_WORDS, 0 if to_go else 1 + (low + count > start)
                    ):
                        for i in range(count):
                            is_west = only(low + i < xs, ones)
                            is_south = get(perm, low + i) < ys
                            store(space.tiles, LINE_WORDS * i, ones - is_west if side else is_west)
                            store(space.tiles, LINE_WORDS * (tile + i), only(is_south, ones))
                        at = side * (len(space.sums) // 2)
                        _add_blocks(program.blocks, tile, count, space, at)
            _add_terms(program.terms, space, exact, out[row])
