"""The block algorithm's last type: MAX shares its column block with ME and its row block with MN.

Weights and `modulus` are as in `blocks_rows`. With `modulus` 0, sums are exact if n² times the
largest weights of MN, the middle and ME stays below 2**64. One column block
is handled at a time, in O(n + m³) and with no product tree. Its points are numbered from
the west and ranked from the south. The *prefix* of a choice of MAX holds, for each rank,
the weight of the choices of ME that lie west of MAX and below that rank.

A middle west of the column is first counted with every ME below MN. The *excess*, in which ME is
above the middle, is summed apart, and the caller subtracts it.
"""

from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.base.rounding import ceil_div
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, kept_if, opaque, prefetch, put
from permcount.jit.rank_set import fill, rank, rank_set_size
from permcount.jit.scratch import aligned, clear
from permcount.jit.vectors import (
    LINE_WORDS,
    U64,
    iota,
    lane_count,
    load,
    only,
    register_of,
    reinterpret,
    splat,
    store,
    times32,
    total,
    where,
)
from permcount.jit.wide import add_long_product, multiply_add, read, write
from permcount.methods.blocks.rows_kernel import BELOW, MAX, ME, MIDDLE, MN, Points

# Rows of `local`. By number: the rank; the weight of the ME south-west in the same column
# block; the weight of the MN south-west in the same row block. By rank: the number; the value;
# where the row block starts; the weight of the chains that `_weigh_west` finds.
_RANK, _EAST_BELOW, _NORTH_BELOW, _NUMBER, _VALUE, _FLOOR, _CHAINS = range(7)
LOCAL_ROWS = 7
ROUGH = 4
CHUNK = 256
AHEAD = 32
"""A prefix and the gaps start this late in their rows, whose length is a whole multiple of it."""


class CellsSpace(NamedTuple):
    own: Array
    """The rank set of the column's values."""
    local: Array
    prefixes: Array
    """In 32 bits where the weights allow, which keeps them in cache."""
    gaps: Array
    """By rank, the weight of the middles passed in the gap below. 32 bits need such `prefixes`."""
    bands: Array
    """For each row block, the weight of its middles west of the column."""
    rough: Array
    """For each 2**ROUGH values, their index in `gaps`.

    With the top bit added, that is only a lower bound, and any of them may be an MN.
    """
    places: Array
    """The entries of `rough` for a chunk of points."""


def prefix_shape(n: int, m: int) -> tuple[int, int]:
    """Taking MAX in batches keeps the prefixes O(n) at any block size."""
    stride = (m // AHEAD + 2) * AHEAD
    return min(m, max(4 * n, 2**18) // stride + 1) + 1, stride


def new_space(n: int, m: int, has_short_prefixes: bool, has_short_gaps: bool) -> CellsSpace:
    """For blocks of m points. Short sums are those that fit in 32 bits."""
    batch, stride = prefix_shape(n, m)
    prefixes = aligned(batch * stride, np.uint32 if has_short_prefixes else np.uint64)
    return CellsSpace(
        own=np.empty(rank_set_size(n), np.uint64),
        local=aligned(LOCAL_ROWS * stride).reshape(-1, stride),
        prefixes=prefixes.reshape(batch, stride),
        gaps=aligned(stride, np.uint32 if has_short_gaps else np.uint64),
        bands=np.empty(ceil_div(n, m), np.uint64),
        rough=np.empty((n >> ROUGH) + 1, np.uint16),
        places=np.empty(CHUNK, np.uint16),
    )


@helper
def _reduced(value: int, modulus: int) -> int:
    return value % u64(modulus) if modulus else value


@helper
def _describe_column(
    perm: Array,
    inverse: Array,
    north: Array,
    m: int,
    start: int,
    size: int,
    own: Array,
    local: Array,
) -> None:
    """Fill `own` and `local`. `north` holds the weights of MN by value."""
    fill(own, perm, start, start + size)
    for point in range(size):
        y = i64(get(perm, start + point))
        place = rank(own, y)
        floor = y - y % m
        weight = u64(0)
        for lower in range(floor, y):
            weight += kept_if(i64(get(inverse, lower)) < start + point, get(north, lower))
        put(local[_RANK], point, place)
        put(local[_NORTH_BELOW], point, weight)
        put(local[_NUMBER], place, point)
        put(local[_VALUE], place, y)
        put(local[_FLOOR], place, floor)
    put(local[_VALUE], size, len(perm))
    put(local[_FLOOR], size, len(perm))


@helper
def _top_bit(array: Array) -> int:
    return 1 << (8 * array.itemsize - 1)


@helper
def _tabulate_gaps(size: int, local: Array, rough: Array) -> None:
    """Fill `rough`."""
    done = 0
    top_bit = _top_bit(rough)
    for place in range(size + 1):
        floor = i64(get(local[_FLOOR], place)) >> ROUGH
        if place == size:  # above the last rank, no value is an MN
            floor += 1
        end = (i64(get(local[_VALUE], place)) >> ROUGH) + 1
        at_least = min(AHEAD + place, top_bit - 1) + top_bit
        entry = AHEAD + place if AHEAD + place < top_bit else at_least
        for index in range(done, floor):
            put(rough, index, entry)
        for index in range(max(done, floor), end):
            put(rough, index, at_least)
        done = end


@helper
def _weigh_west(
    inverse: Array,
    by_y: Array,
    roles: Array,
    m: int,
    start: int,
    modulus: int,
    space: CellsSpace,
) -> None:
    """For each rank, weigh the chains west of the column whose MN is in the gap below that rank.

    A chain is an MN and a middle, or an MN alone. MN must be in the rank's own row block.
    """
    floors = space.local[_FLOOR]
    values = space.local[_VALUE]
    has_middle = roles[MIDDLE] >= 0
    norths, middles, below = by_y[roles[MN]], by_y[roles[MIDDLE]], by_y[roles[BELOW]]
    lower_bands = u64(0)
    place = 0
    for band in range(len(space.bands)):
        low = band * m
        lower = lower_bands
        while i64(get(floors, place)) == band * m:
            high = i64(get(values, place))
            chains = u64(0)
            for y in range(low, high):
                is_west = kept_if(i64(get(inverse, y)) < start, ~u64(0))
                passed = _reduced(lower - get(below, y), modulus) if has_middle else u64(1)
                chains += passed * (get(norths, y) & is_west)
                lower += get(middles, y) & is_west
            put(space.local[_CHAINS], place, chains)
            low = high
            place += 1
        lower_bands += get(space.bands, band)


@helper
def _west_of_column(top: int, weight: int, prefix: Array, local: Array, sums: Array) -> None:
    """For MAX number `top`, add each chain west of the column with each ME below its MN."""
    place = i64(get(local[_RANK], top))
    words = (u64(0), u64(0), u64(0))
    floor = get(local[_FLOOR], place)
    while place >= 0 and get(local[_FLOOR], place) == floor:
        words = multiply_add(words, get(local[_CHAINS], place), get(prefix, AHEAD + place))
        place = opaque(place - 1)
    add_long_product(sums, i64(0), words[0], words[1], weight)


@helper
def _inside_column(
    perm: Array,
    weights: Array,
    roles: Array,
    start: int,
    top: int,
    prefix: Array,
    local: Array,
    modulus: int,
    sums: Array,
) -> None:
    """For MAX number `top`, add the occurrences whose middle (or MN, if none) is in the column."""
    y_top, floor = get(perm, start + top), get(local[_FLOOR], get(local[_RANK], top))
    norths = weights[roles[MN]]
    middles = weights[roles[MIDDLE]]
    has_middle = roles[MIDDLE] >= 0
    north = get(local[_NORTH_BELOW], top)
    words = (u64(0), u64(0), u64(0))
    for point in range(top - 1, -1, -1):
        y = get(perm, start + point)
        same_row = kept_if(y - floor < y_top - floor, ~u64(0))
        weight = get(norths, start + point) & same_row
        north -= weight
        if has_middle:
            between = kept_if(y < y_top, north - (get(local[_NORTH_BELOW], point) & same_row))
            weight = _reduced(between * get(middles, start + point), modulus)
        place = i64(get(local[_RANK], point))
        east = get(prefix, AHEAD + place) + u64(modulus) - get(local[_EAST_BELOW], point)
        words = multiply_add(words, weight, east)
    add_long_product(sums, i64(0), words[0], words[1], get(weights[roles[MAX]], start + top))


@helper
def _middles_under_easts(prefix: Array, gaps: Array, place: int, modulus: int) -> int:
    """The weight of the pairs of a middle below an ME, both below the gap number `place`.

    The sum runs down from `place`, into the zeros ahead of the gaps, so it needs no mask.
    """
    kind = register_of(gaps)
    found = splat(U64, 0)
    full = splat(kind, get(prefix, AHEAD + place) + u64(modulus))
    while place > 0:
        for at in range(place, place + AHEAD, lane_count(kind)):
            easts = reinterpret(U64, full - load(kind, prefix, at))
            middles = reinterpret(U64, load(kind, gaps, at))
            if lane_count(kind) == lane_count(U64):
                found += easts * middles
            else:
                odd_middles = reinterpret(U64, load(kind, gaps, at + 1))
                found += times32(easts, middles) + times32(easts >> 32, odd_middles)
        place = opaque(place - AHEAD)
    return total(found)


@helper
def _extend_prefix(prefix: Array, following: Array, place: int, weight: int, modulus: int) -> None:
    """Set `following` to `prefix` with one more point, of rank `place`."""
    kind = register_of(prefix)
    ranks = iota(kind) - AHEAD
    for index in range(0, len(prefix), lane_count(kind)):
        value = load(kind, prefix, index) + only(place < ranks, splat(kind, weight))
        if modulus:
            value = where(value - modulus < 0, value, value - modulus)
        store(following, index, value)
        ranks += lane_count(kind)


@helper
def _excess(
    perm: Array,
    weights: Array,
    roles: Array,
    start: int,
    low: int,
    high: int,
    modulus: int,
    space: CellsSpace,
    sums: Array,
) -> None:
    """Add the excess for MAX numbers [low, high) to the second sum."""
    gaps = space.gaps
    places = space.places
    top_bit = _top_bit(space.rough)
    numbers, values, floors = space.local[_NUMBER], space.local[_VALUE], space.local[_FLOOR]
    norths, middles, tops = weights[roles[MN]], weights[roles[MIDDLE]], weights[roles[MAX]]
    words = read(sums, 1)
    clear(gaps, 0, len(gaps))
    for stop in range(start, 0, -CHUNK):
        # Finding the gaps first, without a branch, lets their cache misses overlap.
        begin = max(0, stop - CHUNK)
        for x in range(begin, stop):
            put(places, x - begin, get(space.rough, get(perm, x) >> u64(ROUGH)))
        for x in range(begin - CHUNK, begin, LINE_WORDS):  # the next chunk
            prefetch(perm, x)
            prefetch(middles, x)
            prefetch(norths, x)
        for x in range(stop - 1, begin - 1, -1):
            at = i64(get(places, x - begin))
            if at >= top_bit:
                y = i64(get(perm, x))
                place = at - top_bit - AHEAD
                while i64(get(values, place)) < y:
                    place += 1
                above = place
                while i64(get(floors, above)) <= y:
                    top = i64(get(numbers, above))
                    above += 1
                    if low <= top < high:
                        prefix = space.prefixes[u64(top - low)]
                        count = _middles_under_easts(prefix, gaps, place, modulus)
                        count = _reduced(count, modulus) * get(norths, x)
                        words = multiply_add(words, count, get(tops, start + top))
                at = AHEAD + place
            put(gaps, at, get(gaps, at) + get(middles, x))
    write(sums, 1, words)


@kernel
def neither(
    points: Points,
    roles: Array,
    m: int,
    first: int,
    last: int,
    modulus: int,
    space: CellsSpace,
    sums: Array,
) -> None:
    """For each row, add the occurrences whose MAX is in the columns [first, last), and the excess.

    The choices of MAX are taken in batches, as many as `prefixes` holds besides one spare
    row. One sweep west from the column then meets every MN of the batch, and each pair of
    MN and MAX costs one contiguous pass over the gaps.
    """
    rows, n = points.perms.shape
    local, prefixes, bands = space.local, space.prefixes, space.bands
    batch = len(prefixes) - 1
    has_middle = roles[MIDDLE] >= 0
    for row in range(rows):
        perm = points.perms[row]
        inverse = points.inverses[row]
        out = sums[row]
        weights = points.by_x[row]
        by_y = points.by_y[row]
        clear(bands, 0, len(bands))
        counted = 0
        for start in range(first * m, last * m, m):
            size = m if start + m < n else n - start
            _describe_column(perm, inverse, by_y[roles[MN]], m, start, size, space.own, local)
            if has_middle:
                _tabulate_gaps(size, local, space.rough)
                for x in range(counted, start):
                    band = get(perm, x) // u64(m)
                    put(bands, band, get(bands, band) + get(weights[roles[MIDDLE]], x))
                counted = start
            _weigh_west(inverse, by_y, roles, m, start, modulus, space)
            clear(prefixes[batch], 0, prefixes.shape[1])
            for low in range(0, size, batch):
                high = low + batch if low + batch < size else size
                _extend_prefix(prefixes[batch], prefixes[0], i64(0), u64(0), modulus)
                for top in range(low, high):
                    prefix = prefixes[top - low]
                    place = i64(get(local[_RANK], top))
                    put(local[_EAST_BELOW], top, get(prefix, AHEAD + place))
                    _inside_column(perm, weights, roles, start, top, prefix, local, modulus, out)
                    _west_of_column(top, get(weights[roles[MAX]], start + top), prefix, local, out)
                    east = get(weights[roles[ME]], start + top)
                    _extend_prefix(prefix, prefixes[top - low + 1], place, east, modulus)
                if has_middle:
                    _excess(perm, weights, roles, start, low, high, modulus, space, out)
