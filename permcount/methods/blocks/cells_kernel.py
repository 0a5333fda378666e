"""The block algorithm's last type: MAX shares its column block with ME and its row block with MN.

The sum, its weights and `modulus` are as in `rows_kernel.py`, and `reference_kernel.py` has the
plain form. With `modulus` 0, the sum is exact if n² times the largest weights of MN, the middle and
ME is below 2**64. A column block, or *column*, is m consecutive positions. Each takes O(n + m³).

A column's points have a *number* from the west, which for MAX is `max_id`. They also have a *place*
from the south, and their values cut the y axis into *gaps*. `mn` and `me` are weights of MN and ME.
The *prefix* of a MAX holds, for each place, the weight of the column's ME west of MAX and below it.

The middle lies either inside the column, or west of it. In the second case it is first counted with
every ME below MN. The *excess*, in which ME is above the middle, is summed apart and subtracted.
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

# The arrays in `CellsSpace.local`. The first three are indexed by number, and the others by place.
_PLACE = 0
_ME_BELOW = 1  # the weight of the ME to the point's south-west, in its column
_MN_BELOW = 2  # the weight of the MN to its south-west, in its row block
_NUMBER, _VALUE = 3, 4
_FLOOR = 5  # the lowest value of its row block
_CHAINS = 6  # the result of `_weigh_west`
LOCAL_ROWS = 7
COARSE_SHIFT = 4
CHUNK = 256
PADDING = 32
"""`gaps` and each prefix begin with this many spare entries. Their length is a multiple of it."""


class CellsSpace(NamedTuple):
    own: Array
    """The rank set of the column's values."""
    local: Array
    prefixes: Array
    """The prefix of each MAX of a batch. In 32 bits where the weights allow, to stay in cache."""
    gaps: Array
    """By place, the weight of the middles in the gap below. It is uint32 only if `prefixes` is."""
    row_blocks: Array
    """For each row block, the weight of its middles west of the column."""
    coarse_gaps: Array
    """For each run of 2**COARSE_SHIFT values, their index in `gaps`.

    If the top bit is set, the rest is only a lower bound, and any of those values may be an MN.
    """
    gap_indices: Array
    """The entries of `coarse_gaps` for a chunk of points."""


def prefix_shape(n: int, m: int) -> tuple[int, int]:
    """The shape of `CellsSpace.prefixes`. Taking MAX in batches keeps it O(n) at any block size."""
    stride = (m // PADDING + 2) * PADDING
    return min(m, max(4 * n, 2**18) // stride + 1) + 1, stride


def new_space(n: int, m: int, has_short_prefixes: bool, has_short_gaps: bool) -> CellsSpace:
    """The scratch space of `neither`, for blocks of m points. Short sums fit in 32 bits."""
    batch, stride = prefix_shape(n, m)
    prefixes = aligned(batch * stride, np.uint32 if has_short_prefixes else np.uint64)
    return CellsSpace(
        own=np.empty(rank_set_size(n), np.uint64),
        local=aligned(LOCAL_ROWS * stride).reshape(-1, stride),
        prefixes=prefixes.reshape(batch, stride),
        gaps=aligned(stride, np.uint32 if has_short_gaps else np.uint64),
        row_blocks=np.empty(ceil_div(n, m), np.uint64),
        coarse_gaps=np.empty((n >> COARSE_SHIFT) + 1, np.uint16),
        gap_indices=np.empty(CHUNK, np.uint16),
    )


@helper
def _reduced(value: int, modulus: int) -> int:
    return value % u64(modulus) if modulus else value


@helper
def _describe_column(
    perm: Array, inverse: Array, mn: Array, m: int, start: int, size: int, space: CellsSpace
) -> None:
    """Fill `own` and `local` for the column at `start`. `mn` has the weights of MN by value."""
    own, local = space.own, space.local
    fill(own, perm, start, start + size)
    for number in range(size):
        y = i64(get(perm, start + number))
        place = rank(own, y)
        floor = y - y % m
        weight = u64(0)
        for lower in range(floor, y):
            weight += kept_if(i64(get(inverse, lower)) < start + number, get(mn, lower))
        put(local[_PLACE], number, place)
        put(local[_MN_BELOW], number, weight)
        put(local[_NUMBER], place, number)
        put(local[_VALUE], place, y)
        put(local[_FLOOR], place, floor)
    put(local[_VALUE], size, len(perm))
    put(local[_FLOOR], size, len(perm))


@helper
def _top_bit(array: Array) -> int:
    return 1 << (8 * array.itemsize - 1)


@helper
def _tabulate_gaps(size: int, local: Array, coarse_gaps: Array) -> None:
    """Fill `CellsSpace.coarse_gaps` for a column of `size` points."""
    done = 0
    top_bit = _top_bit(coarse_gaps)
    for place in range(size + 1):
        floor = i64(get(local[_FLOOR], place)) >> COARSE_SHIFT
        if place == size:  # above the last place, no value is an MN
            floor += 1
        end = (i64(get(local[_VALUE], place)) >> COARSE_SHIFT) + 1
        at_least = min(PADDING + place, top_bit - 1) + top_bit
        entry = PADDING + place if PADDING + place < top_bit else at_least
        for index in range(done, floor):
            put(coarse_gaps, index, entry)
        for index in range(max(done, floor), end):
            put(coarse_gaps, index, at_least)
        done = end


@helper
def _weigh_west(
    inverse: Array, by_y: Array, roles: Array, m: int, start: int, modulus: int, space: CellsSpace
) -> None:
    """For each place, weigh the chains west of the column whose MN is in the gap below it.

    A chain is an MN and a middle, or an MN alone. MN must be in the place's own row block.
    """
    floors = space.local[_FLOOR]
    values = space.local[_VALUE]
    has_middle = roles[MIDDLE] >= 0
    mns, middles, below = by_y[roles[MN]], by_y[roles[MIDDLE]], by_y[roles[BELOW]]
    lower_blocks = u64(0)
    place = 0
    for block in range(len(space.row_blocks)):
        low = block * m
        lower = lower_blocks
        while i64(get(floors, place)) == block * m:
            high = i64(get(values, place))
            chains = u64(0)
            for y in range(low, high):
                is_west = kept_if(i64(get(inverse, y)) < start, ~u64(0))
                passed = _reduced(lower - get(below, y), modulus) if has_middle else u64(1)
                chains += passed * (get(mns, y) & is_west)
                lower += get(middles, y) & is_west
            put(space.local[_CHAINS], place, chains)
            low = high
            place += 1
        lower_blocks += get(space.row_blocks, block)


@helper
def _west_of_column(max_id: int, weight: int, prefix: Array, local: Array, sums: Array) -> None:
    """For one MAX, add each chain west of the column with each ME below its MN."""
    place = i64(get(local[_PLACE], max_id))
    words = (u64(0), u64(0), u64(0))
    floor = get(local[_FLOOR], place)
    while place >= 0 and get(local[_FLOOR], place) == floor:
        words = multiply_add(words, get(local[_CHAINS], place), get(prefix, PADDING + place))
        place = opaque(place - 1)
    add_long_product(sums, i64(0), words[0], words[1], weight)


@helper
def _inside_column(
    perm: Array,
    weights: Array,
    roles: Array,
    start: int,
    max_id: int,
    prefix: Array,
    local: Array,
    modulus: int,
    sums: Array,
) -> None:
    """For one MAX, add the occurrences whose middle (or MN, if none) is in the column."""
    max_y, floor = get(perm, start + max_id), get(local[_FLOOR], get(local[_PLACE], max_id))
    mns = weights[roles[MN]]
    middles = weights[roles[MIDDLE]]
    has_middle = roles[MIDDLE] >= 0
    mn = get(local[_MN_BELOW], max_id)
    words = (u64(0), u64(0), u64(0))
    for number in range(max_id - 1, -1, -1):
        y = get(perm, start + number)
        same_row = kept_if(y - floor < max_y - floor, ~u64(0))
        weight = get(mns, start + number) & same_row
        mn -= weight
        if has_middle:
            between = kept_if(y < max_y, mn - (get(local[_MN_BELOW], number) & same_row))
            weight = _reduced(between * get(middles, start + number), modulus)
        place = i64(get(local[_PLACE], number))
        me = get(prefix, PADDING + place) + u64(modulus) - get(local[_ME_BELOW], number)
        words = multiply_add(words, weight, me)
    add_long_product(sums, i64(0), words[0], words[1], get(weights[roles[MAX]], start + max_id))


@helper
def _middles_below_me(prefix: Array, gaps: Array, place: int, modulus: int) -> int:
    """The weight of the pairs of a middle below an ME, both below the gap number `place`.

    The sum runs down from `place`, into the zeros that pad the gaps, so it needs no mask.
    """
    kind = register_of(gaps)
    found = splat(U64, 0)
    full = splat(kind, get(prefix, PADDING + place) + u64(modulus))
    while place > 0:
        for at in range(place, place + PADDING, lane_count(kind)):
            mes = reinterpret(U64, full - load(kind, prefix, at))
            middles = reinterpret(U64, load(kind, gaps, at))
            if lane_count(kind) == lane_count(U64):
                found += mes * middles
            else:
                odd_middles = reinterpret(U64, load(kind, gaps, at + 1))
                found += times32(mes, middles) + times32(mes >> 32, odd_middles)
        place = opaque(place - PADDING)
    return total(found)


@helper
def _extend_prefix(prefix: Array, following: Array, place: int, weight: int, modulus: int) -> None:
    """Set `following` to `prefix` with one more point, at `place`."""
    kind = register_of(prefix)
    ranks = iota(kind) - PADDING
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
    gap_indices = space.gap_indices
    top_bit = _top_bit(space.coarse_gaps)
    numbers, values, floors = space.local[_NUMBER], space.local[_VALUE], space.local[_FLOOR]
    mns, middles, maxes = weights[roles[MN]], weights[roles[MIDDLE]], weights[roles[MAX]]
    words = read(sums, 1)
    clear(gaps, 0, len(gaps))
    for stop in range(start, 0, -CHUNK):
        # Finding the gaps first, without a branch, lets their cache misses overlap.
        begin = max(0, stop - CHUNK)
        for x in range(begin, stop):
            put(gap_indices, x - begin, get(space.coarse_gaps, get(perm, x) >> u64(COARSE_SHIFT)))
        for x in range(begin - CHUNK, begin, LINE_WORDS):  # the next chunk
            prefetch(perm, x)
            prefetch(middles, x)
            prefetch(mns, x)
        for x in range(stop - 1, begin - 1, -1):
            at = i64(get(gap_indices, x - begin))
            if at >= top_bit:
                y = i64(get(perm, x))
                place = at - top_bit - PADDING
                while i64(get(values, place)) < y:
                    place += 1
                above = place
                while i64(get(floors, above)) <= y:
                    max_id = i64(get(numbers, above))
                    above += 1
                    if low <= max_id < high:
                        prefix = space.prefixes[u64(max_id - low)]
                        count = _middles_below_me(prefix, gaps, place, modulus)
                        count = _reduced(count, modulus) * get(mns, x)
                        words = multiply_add(words, count, get(maxes, start + max_id))
                at = PADDING + place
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
    """For each permutation, add the weight of neither type with MAX in the columns [first, last).

    The first sum includes the excess, and the second is the excess. The choices of MAX are taken in
    batches, as many as `prefixes` holds besides one spare. One sweep west from the column meets
    every MN of the batch, and each pair of MN and MAX costs one contiguous pass over the gaps.
    """
    rows, n = points.perms.shape
    local, prefixes, row_blocks = space.local, space.prefixes, space.row_blocks
    batch = len(prefixes) - 1
    has_middle = roles[MIDDLE] >= 0
    for row in range(rows):
        perm = points.perms[row]
        inverse = points.inverses[row]
        out = sums[row]
        weights = points.by_x[row]
        by_y = points.by_y[row]
        clear(row_blocks, 0, len(row_blocks))
        counted = 0
        for start in range(first * m, last * m, m):
            size = m if start + m < n else n - start
            _describe_column(perm, inverse, by_y[roles[MN]], m, start, size, space)
            if has_middle:
                _tabulate_gaps(size, local, space.coarse_gaps)
                for x in range(counted, start):
                    block = get(perm, x) // u64(m)
                    put(row_blocks, block, get(row_blocks, block) + get(weights[roles[MIDDLE]], x))
                counted = start
            _weigh_west(inverse, by_y, roles, m, start, modulus, space)
            clear(prefixes[batch], 0, prefixes.shape[1])
            for low in range(0, size, batch):
                high = low + batch if low + batch < size else size
                _extend_prefix(prefixes[batch], prefixes[0], i64(0), u64(0), modulus)
                for max_id in range(low, high):
                    prefix = prefixes[max_id - low]
                    place = i64(get(local[_PLACE], max_id))
                    put(local[_ME_BELOW], max_id, get(prefix, PADDING + place))
                    _inside_column(perm, weights, roles, start, max_id, prefix, local, modulus, out)
                    weight = get(weights[roles[MAX]], start + max_id)
                    _west_of_column(max_id, weight, prefix, local, out)
                    me = get(weights[roles[ME]], start + max_id)
                    _extend_prefix(prefix, prefixes[max_id - low + 1], place, me, modulus)
                if has_middle:
                    _excess(perm, weights, roles, start, low, high, modulus, space, out)
