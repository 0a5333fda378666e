"""The block algorithm's last type: MAX shares its column block with ME and its row block with MN.

Weights and `modulus` are as in `block_rows`. With `modulus` 0, sums are exact if n² times the
largest weights of MN, the middle and ME stays below 2**64. One column block
is handled at a time, in O(n + m³) and with no product tree. Its points are numbered from
the west and ranked from the south. The *prefix* of a choice of MAX holds, for each rank,
the weight of the choices of ME that lie west of MAX and below that rank.
"""

from typing import NamedTuple

from permcount.kernels.block_rows import BELOW, CHUNK, MAX, ME, MIDDLE, MN, Points
from permcount.kernels.intrinsics import get, opaque, prefetch, put
from permcount.kernels.jit import Array, helper, i64, kernel, u64
from permcount.kernels.lanes import LINE, LINE_WORDS, iota, load, only, splat, store, total, where
from permcount.kernels.rank_set import fill, rank
from permcount.kernels.sweeps import clear
from permcount.kernels.wide import add_long_product, multiply_add, read, write

# Rows of `local`. By number: the rank; the weight of the ME south-west in the same column
# block; the weight of the MN south-west in the same row block. By rank: the number; where
# the row block starts; the weight of the middles passed in the gap below that rank.
_RANK, _EAST_BELOW, _NORTH_BELOW, _NUMBER, _FLOOR, _GAPS = range(6)
LOCAL_ROWS = 6
ROUGH = 4
STRIDE = 4 * LINE_WORDS
"""The rows of `local` and of the prefixes are whole multiples of this."""


class Space(NamedTuple):
    own: Array
    """The rank set of the column's values."""
    local: Array
    prefixes: Array
    """In 32 bits where the weights allow, which keeps them in cache."""
    bands: Array
    west_middles: Array
    rough: Array
    """For each 2**ROUGH values, twice their gap, plus 1 if any may be an MN or has another gap."""
    places: Array
    """For a chunk of points, their gaps, and from `CHUNK` on those that may be an MN."""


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
        place, floor, weight = rank(own, y), y - y % m, u64(0)
        for lower in range(floor, y):
            weight += get(north, lower) * u64(i64(get(inverse, lower)) < start + point)
        put(local[_RANK], point, place)
        put(local[_NORTH_BELOW], point, weight)
        put(local[_NUMBER], place, point)
        put(local[_FLOOR], place, floor)
    put(local[_FLOOR], size, len(perm))


@helper
def _tabulate_gaps(perm: Array, start: int, size: int, local: Array, rough: Array) -> None:
    done = 0
    for place in range(size + 1):
        floor = i64(get(local[_FLOOR], place)) >> ROUGH
        for index in range(done, floor + (place == size)):
            put(rough, index, 2 * place)
        if place < size:
            end = (i64(get(perm, start + i64(get(local[_NUMBER], place)))) >> ROUGH) + 1
            for index in range(max(done, floor), end):
                put(rough, index, 1)
            done = end


@helper
def _weigh_west(
    perm: Array, inverse: Array, middle: Array, m: int, start: int, space: Space
) -> None:
    """Set ``west_middles[y]`` to the weight of the middles west of the column and below y.

    Only the values that lie under one of the column's points in its row block are filled.
    `middle` is by value, and `bands` holds each row block's total.
    """
    floors, numbers = space.local[_FLOOR], space.local[_NUMBER]
    before, place = u64(0), 0
    for band in range(len(space.bands)):
        floor = top = band * m
        while i64(get(floors, place)) == floor:
            top, place = i64(get(perm, start + i64(get(numbers, place)))), place + 1
        running = before
        for y in range(floor, top):
            put(space.west_middles, y, running)
            running += get(middle, y) * u64(i64(get(inverse, y)) < start)
        before += get(space.bands, band)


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
    norths, middles, has_middle = weights[roles[MN]], weights[roles[MIDDLE]], roles[MIDDLE] >= 0
    north, words = get(local[_NORTH_BELOW], top), (u64(0), u64(0), u64(0))
    for point in range(top - 1, -1, -1):
        y = get(perm, start + point)
        same_row = u64(y - floor < y_top - floor)
        weight = get(norths, start + point) * same_row
        north -= weight
        if has_middle:
            between = (north - get(local[_NORTH_BELOW], point) * same_row) * u64(y < y_top)
            weight = _reduced(between * get(middles, start + point), modulus)
        east = get(prefix, get(local[_RANK], point)) + u64(modulus) - get(local[_EAST_BELOW], point)
        words = multiply_add(words, weight, east)
    add_long_product(sums, i64(0), words[0], words[1], get(weights[roles[MAX]], start + top))


@helper
def _middles_and_easts(prefix: Array, gaps: Array, place: int, passed: int) -> int:
    """The weight of the pairs (middle, ME) for an MN in gap number `place`.

    `passed` weighs all the middles below MN; those in no lower gap share MN's own.
    """
    full, at = splat(LINE, get(prefix, place)), place & -STRIDE
    rest, short = splat(LINE, place - at), splat(LINE, 0)
    for part in range(0, STRIDE, LINE_WORDS):
        counts = only(iota(LINE) + part < rest, load(LINE, gaps, at + part))
        short += counts * (full - load(LINE, prefix, at + part))
    while at:
        at = opaque(at - STRIDE)
        for part in range(0, STRIDE, LINE_WORDS):
            short += load(LINE, gaps, at + part) * (full - load(LINE, prefix, at + part))
    return passed * get(prefix, place) - total(short)


@helper
def _extend_prefix(prefix: Array, following: Array, place: int, weight: int, modulus: int) -> None:
    """Set `following` to `prefix` with one more point, of rank `place`."""
    for index in range(0, len(prefix), LINE_WORDS):
        value = load(LINE, prefix, index)
        value = where(place < iota(LINE) + index, value + weight, value)
        store(following, index, where(value < modulus, value, value - modulus))


@helper
def _west_of_column(
    perm: Array,
    weights: Array,
    roles: Array,
    start: int,
    low: int,
    high: int,
    modulus: int,
    space: Space,
    sums: Array,
) -> None:
    """For MAX numbers [low, high), add the occurrences with MN and middle west of the column."""
    local, places, west_middles = space.local, space.places, space.west_middles
    gaps, numbers, floors = local[_GAPS], local[_NUMBER], local[_FLOOR]
    norths, middles, tops = weights[roles[MN]], weights[roles[MIDDLE]], weights[roles[MAX]]
    below, has_middle, words = weights[roles[BELOW]], roles[MIDDLE] >= 0, read(sums, 0)
    clear(gaps, 0, len(gaps))
    for stop in range(start, 0, -CHUNK):
        # Finding the gaps first, without a branch, lets their cache misses overlap.
        begin, hits = max(0, stop - CHUNK), 0
        for x in range(stop - 1, begin - 1, -1):
            entry = get(space.rough, get(perm, x) >> u64(ROUGH))
            put(places, x - begin, entry >> u64(1))
            put(places, CHUNK + hits, x)
            hits += i64(entry & u64(1))
        for hit in range(hits):
            x = i64(get(places, CHUNK + hit))
            y = i64(get(perm, x))
            prefetch(west_middles, y)
            put(places, x - begin, rank(space.own, y))
        for hit in range(hits + 1):
            x = i64(get(places, CHUNK + hit)) if hit < hits else begin - 1
            while stop > x + 1:
                stop = opaque(stop - 1)
                place = i64(get(places, stop - begin))
                put(gaps, place, get(gaps, place) + get(middles, stop))
            if hit == hits:
                break
            y = i64(get(perm, x))
            place = above = i64(get(places, x - begin))
            while i64(get(floors, above)) <= y:
                top = i64(get(numbers, above))
                above += 1
                if low <= top < high:
                    prefix = space.prefixes[u64(top - low)]
                    count = get(prefix, place)
                    if has_middle:
                        passed = get(west_middles, y) - get(below, x)
                        count = _middles_and_easts(prefix, gaps, place, passed)
                    count = _reduced(count, modulus) * get(norths, x)
                    words = multiply_add(words, count, get(tops, start + top))
    write(sums, 0, words)


@kernel
def neither(
    points: Points,
    roles: Array,
    m: int,
    first: int,
    last: int,
    modulus: int,
    space: Space,
    sums: Array,
) -> None:
    """For each row, add the occurrences whose MAX is in the columns [first, last).

    The choices of MAX are taken in batches, as many as `prefixes` holds besides one spare
    row. One sweep west from the column then meets every MN of the batch, and each pair of
    MN and MAX costs one contiguous pass over the gaps.
    """
    rows, n = points.perms.shape
    local, prefixes, bands = space.local, space.prefixes, space.bands
    batch = len(prefixes) - 1
    for row in range(rows):
        perm, inverse, out = points.perms[row], points.inverses[row], sums[row]
        weights, by_y = points.by_x[row], points.by_y[row]
        clear(bands, 0, len(bands))
        counted = 0
        for start in range(first * m, last * m, m):
            size = m if start + m < n else n - start
            _describe_column(perm, inverse, by_y[roles[MN]], m, start, size, space.own, local)
            _tabulate_gaps(perm, start, size, local, space.rough)
            if roles[MIDDLE] >= 0:
                for x in range(counted, start):
                    band = get(perm, x) // u64(m)
                    put(bands, band, get(bands, band) + get(weights[roles[MIDDLE]], x))
                counted = start
                _weigh_west(perm, inverse, by_y[roles[MIDDLE]], m, start, space)
            clear(prefixes[batch], 0, prefixes.shape[1])
            for low in range(0, size, batch):
                high = low + batch if low + batch < size else size
                _extend_prefix(prefixes[batch], prefixes[0], i64(0), u64(0), modulus)
                for top in range(low, high):
                    prefix, place = prefixes[top - low], i64(get(local[_RANK], top))
                    put(local[_EAST_BELOW], top, get(prefix, place))
                    _inside_column(perm, weights, roles, start, top, prefix, local, modulus, out)
                    east = get(weights[roles[ME]], start + top)
                    _extend_prefix(prefix, prefixes[top - low + 1], place, east, modulus)
                _west_of_column(perm, weights, roles, start, low, high, modulus, space, out)
