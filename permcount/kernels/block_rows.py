"""The block algorithm's type A: MN and MAX lie in different row blocks.

Every Tree_5/3 is a 3214, or a 213, with a weight on each vertex. Seven row blocks make a
*group*, and each has a lane, in which MN lies in that block. The group's points cut the x axis
into *gaps*. One sweep down the values then meets each ME, and needs a sum tree only over the gaps,
which stays in cache. The eighth lane carries unweighted sums.

All arithmetic is exact modulo 2**64. With `modulus` 0 it is exact outright if n² times the largest
weights of MN and the middle stays below 2**64, and so does n times those of ME and MAX. Otherwise
`modulus` is a prime p with n·p² < 2**63, the weights are below it, and sums are right modulo p.
"""

from typing import NamedTuple

from permcount.kernels.intrinsics import get, prefetch, put
from permcount.kernels.jit import Array, helper, i64, kernel, u64
from permcount.kernels.lanes import (
    LINE,
    LINE_WORDS,
    Lanes,
    iota,
    lane,
    load,
    only,
    remainder,
    splat,
    store,
    where,
)
from permcount.kernels.rank_set import fill, rank
from permcount.kernels.sweeps import clear, direction_sums, exchange_lanes, leaves_for
from permcount.kernels.wide import add_limbs, add_products

MN, MIDDLE, ME, MAX, BELOW = range(5)
"""The places in `roles`. The last is for the middle's south-west sums."""
BLOCKS = LINE_WORDS - 1
ROW = 2 * LINE_WORDS
"""A gap's row of the table: the weights of MN west of it, then of MAX east of it."""
CHUNK = 256
_AHEAD = 8


class Points(NamedTuple):
    """Rows of permutations, with vectors of weights by position and by value."""

    perms: Array
    inverses: Array
    by_x: Array
    by_y: Array


class Space(NamedTuple):
    own: Array
    """The rank set of the group's positions."""
    table: Array
    tree: Array
    tops: Array
    """By value, the weight of MAX to the east and above the group."""
    middles: Array
    """By value, the weight of the middles to the north-west and not above the group."""
    places: Array
    """For a chunk of points, their gaps, and from `CHUNK` on the gaps where their columns end."""
    ends: Array
    """The gap where each column ends."""


@kernel
def complete_weights(points: Points, sources: Array, tree: Array) -> None:
    """Make the last vectors the south-west sums of the `sources`, and restate all by value."""
    perms, inverses, by_x, by_y = points
    rows, count, n = by_x.shape
    for row in range(rows):
        perm = perms[row]
        for index in range(len(sources)):
            out = by_x[row, count - len(sources) + index]
            direction_sums(perm, i64(-1), i64(-1), by_x[row, sources[index]], out, tree)
        for x in range(n):
            put(inverses[row], get(perm, x), x)
        for index in range(count):
            source, target = by_x[row, index], by_y[row, index]
            for y in range(n):
                put(target, y, get(source, get(inverses[row], y)))


@helper
def start_tops(perm: Array, top: Array, height: int, width: int, tops: Array) -> None:
    """Fill `Space.tops` for a group that ends at `height`. MAX keeps to columns of `width`."""
    n = len(perm)
    for start in range(0, n, width):
        running = u64(0)
        for x in range(min(n, start + width) - 1, start - 1, -1):
            y = i64(get(perm, x))
            put(tops, y if y < height else height, running)
            running += get(top, x) * u64(y >= height)


@helper
def open_group(
    inverse: Array, top: Array, bottom: int, height: int, m: int, width: int, space: Space
) -> None:
    """Find the gaps, and for each the weight of the group's MAX to its east, above each block."""
    table, size = space.table, height - bottom
    ceilings = only(iota(LINE) < BLOCKS, splat(LINE, bottom + m) + iota(LINE) * m)
    fill(space.own, inverse, bottom, height)
    for column in range(-(-len(inverse) // width)):
        put(space.ends, column, rank(space.own, min(len(inverse), (column + 1) * width)))
    store(table, ROW * size + LINE_WORDS, splat(LINE, 0))
    for y in range(bottom, height):
        at = ROW * rank(space.own, i64(get(inverse, y))) + LINE_WORDS
        store(table, at, where(y < ceilings, splat(LINE, 0), splat(LINE, get(top, y))))
    for at in range(ROW * (size - 1) + LINE_WORDS, 0, -ROW):
        store(table, at, load(LINE, table, at) + load(LINE, table, at + ROW))


@helper
def find_gaps(inverse: Array, low: int, high: int, width: int, space: Space) -> None:
    """Fill `Space.places` for the values [low, high)."""
    n, own, places, reciprocal = len(inverse), space.own, space.places, 1 / width
    for y in range(low, high):
        put(places, y - low, rank(own, i64(get(inverse, y))))
    for y in range(low, high if width < n else low):
        column = i64((i64(get(inverse, y)) + 0.5) * reciprocal)  # exact below 2**40, and quick
        put(places, CHUNK + y - low, get(space.ends, column))


@helper
def weigh_tops(y: int, index: int, is_confined: bool, space: Space) -> Lanes:
    """The weight of the MAX east of a point, in each lane. It moves `tops` on to the next group."""
    own = load(LINE, space.table, ROW * i64(get(space.places, index)) + LINE_WORDS)
    if is_confined:
        own -= load(LINE, space.table, ROW * i64(get(space.places, CHUNK + index)) + LINE_WORDS)
    weights = own + get(space.tops, y)
    put(space.tops, y, lane(weights, BLOCKS))
    return weights


@helper
def _tabulate_norths(
    inverse: Array,
    north: Array,
    middle: Array,
    bottom: int,
    height: int,
    m: int,
    modulus: int,
    space: Space,
) -> None:
    """For each gap, the weight to its west of each block's MN, and of all the group's middles."""
    table, is_block = space.table, iota(LINE) < BLOCKS
    store(table, 0, splat(LINE, 0))
    for y in range(bottom, height):
        is_own = iota(LINE) == (y - bottom) // m
        row = where(
            is_block,
            only(is_own, splat(LINE, get(north, y))),
            splat(LINE, get(middle, y)),
        )
        store(table, ROW * (rank(space.own, i64(get(inverse, y))) + 1), row)
    for at in range(ROW, ROW * (height - bottom + 1), ROW):
        row = load(LINE, table, at) + load(LINE, table, at - ROW)
        store(table, at, where(is_block, remainder(row, modulus), row) if modulus else row)


@helper
def _norths_of_own(
    inverse: Array, north: Array, y: int, bottom: int, m: int, row: Lanes, modulus: int
) -> Lanes:
    """For one of the group's own points, only the part of its row that lies above it."""
    block, x, weight = (y - bottom) // m, get(inverse, y), u64(0)
    for above in range(y + 1, min(len(inverse), bottom + (block + 1) * m)):
        weight += get(north, above) if get(inverse, above) < x else u64(0)
    weight = weight % u64(modulus) if modulus else weight
    lower = where(iota(LINE) < block, splat(LINE, 0), splat(LINE, weight))
    return where(block < iota(LINE), row, lower)


@kernel
def type_a(
    points: Points,
    roles: Array,
    m: int,
    width: int,
    first: int,
    last: int,
    modulus: int,
    space: Space,
    sums: Array,
) -> None:
    """For each row, add the occurrences whose MN is in the groups [first, last) of 7 row blocks.

    ME and MAX must share a column block of this `width`, which may be n. A role of -1 for the
    middle gives the 213. Each group costs O(n log m + m²).
    """
    rows, n = points.perms.shape
    has_middle, is_block, zero = (
        roles[MIDDLE] >= 0,
        iota(LINE) < BLOCKS,
        splat(LINE, 0),
    )
    table, places, middles = space.table, space.places, space.middles
    for row in range(rows):
        perm, inverse, by_x, by_y = (
            points.perms[row],
            points.inverses[row],
            points.by_x[row],
            points.by_y[row],
        )
        north, middle, east = by_y[roles[MN]], by_y[roles[MIDDLE]], by_y[roles[ME]]
        height = min(n, last * BLOCKS * m)
        start_tops(perm, by_x[roles[MAX]], height, width, space.tops)
        running, weights, below = u64(0), by_x[roles[MIDDLE]], by_x[roles[BELOW]]
        for x in range(n if has_middle else 0):
            y = i64(get(perm, x))
            put(middles, y if y < height else height, running - get(below, x))
            running += get(weights, x) * u64(y < height)
        for bottom in range((last - 1) * BLOCKS * m, first * BLOCKS * m - 1, -BLOCKS * m):
            open_group(inverse, by_y[roles[MAX]], bottom, height, m, width, space)
            _tabulate_norths(inverse, north, middle, bottom, height, m, modulus, space)
            leaves, limbs = leaves_for(height - bottom), (zero, zero, zero, zero)
            clear(space.tree, 0, LINE_WORDS * leaves)
            for high in range(height, 0, -CHUNK):
                low = max(0, high - CHUNK)
                find_gaps(inverse, low, high, width, space)
                for y in range(high - 1, low - 1, -1):
                    soon = i64(get(places, max(0, y - low - _AHEAD)))
                    prefetch(table, ROW * soon)
                    prefetch(table, ROW * soon + LINE_WORDS)
                    place = i64(get(places, y - low))
                    chains = west = load(LINE, table, ROW * place)
                    if y >= bottom:
                        chains = _norths_of_own(inverse, north, y, bottom, m, west, modulus)
                    if has_middle:
                        added = where(is_block, chains, splat(LINE, 1)) * get(middle, y)
                        chains = exchange_lanes(space.tree, leaves, place, added)
                        # The middles in this point's own gap all have the same MN to their west.
                        passed = get(middles, y)
                        chains += west * (passed - lane(chains, BLOCKS))
                        put(middles, y, passed - lane(west, BLOCKS))
                    tops = weigh_tops(y, y - low, width < n, space) * get(east, y)
                    limbs = add_products(limbs, only(is_block, chains), tops)
            add_limbs(sums[row], limbs)
            height = bottom
