"""Type A of the paper's block algorithm, in which MN and MAX lie in different row blocks.

Every Tree_5/3 is a 3214 with a weight on each vertex: from the west, MN, the middle, ME and MAX. A
213 lacks the middle. The count sums the product of those weights over the occurrences, as
`reference_kernel.py` does in plain form. Here *north*, *east* and *top* name the weights of MN, ME
and MAX, and a *chain* is an MN with a middle to its south-east, or in a 213 an MN alone.

A row block is m consecutive values. Seven make a *group*, and each has a vector lane, for the MN in
that block. The eighth lane carries sums without MN. The group's points cut the x axis into *gaps*.
One sweep down the values meets each ME, with a sum tree over only the gaps, which stays in cache.

With `modulus` 0, sums are exact modulo 2**64, and outright if n²·north·middle and n·east·top are
below 2**64 for the largest weights. Otherwise `modulus` is a prime p with n·p² < 2**63, the weights
are below it, and sums are right modulo p.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, kept_if, opaque, prefetch, put
from permcount.jit.rank_set import fill, rank, rank_set_size
from permcount.jit.scratch import aligned, clear
from permcount.jit.sweeps import direction_sums
from permcount.jit.vectors import (
    LINE,
    LINE_WORDS,
    U32,
    U64,
    Lanes,
    iota,
    lane,
    lane_count,
    lanes_of,
    load,
    only,
    register_of,
    remainder,
    splat,
    store,
    times32,
    where,
)
from permcount.jit.wide import add_dot

MN, MIDDLE, ME, MAX, BELOW = range(5)
"""The entries of `roles`, each the number of a weight vector. `BELOW` is the middle's SW sums."""
BLOCKS = LINE_WORDS - 1
CHUNK = 64


class Points(NamedTuple):
    """Rows of permutations, with vectors of weights by position and by value."""

    perms: Array
    inverses: Array
    by_x: Array
    by_y: Array


class RowsSpace(NamedTuple):
    own: Array
    """The rank set of the group's positions, which gives the gap of any position."""
    gap_tops: Array
    """For each gap, in lanes, the weight of the group's MAX to its east."""
    gap_norths: Array
    """For each gap, in lanes, the weight of the group's MN to its west."""
    tree: Array
    """The sum tree over the gaps. With `gap_norths` and `chains`, it has 32 bits where sums fit."""
    tops: Array
    """By value, the weight of MAX to the east and above the group."""
    middles: Array
    """By value, the weight of the middles to the north-west and not above the group."""
    places: Array
    """For a chunk of points, their gaps, and from `CHUNK` on the gaps where their columns end."""
    ends: Array
    """The gap where each column ends."""
    paths: Array
    """For each level of the tree, where a chunk's points are in it. 32 bits serve 2**27 gaps."""
    chains: Array
    """For a chunk of ME, in lanes, the weight of the MN and middles north-west of each."""
    easts: Array
    """For a chunk of ME, in lanes, the weight of each times that of the MAX to its east."""


def space_sizes(n: int, m: int, tree_size: Callable[[int], int]) -> dict[str, int]:
    """The length of each array of `RowsSpace`. `tree_size` takes the number of gaps."""
    gaps = min(n, BLOCKS * m)
    return {
        "own": rank_set_size(n),
        "gap_tops": LINE_WORDS * (gaps + 1),
        "gap_norths": LINE_WORDS * (gaps + 1),
        "tree": tree_size(gaps),
        "tops": n + 1,
        "middles": n + 1,
        "places": 2 * CHUNK,
        "ends": n // m + 1,
        "paths": CHUNK * gaps.bit_length(),
        "chains": LINE_WORDS * CHUNK,
        "easts": LINE_WORDS * CHUNK,
    }


def new_space(sizes: dict[str, int], has_short_chains: bool) -> RowsSpace:
    """Allocate these `space_sizes`. Short chains are those whose sums fit in 32 bits."""
    narrow = ["places", "paths"]
    if has_short_chains:
        narrow += ["gap_norths", "tree", "chains"]
    dtypes = dict.fromkeys(narrow, np.uint32)
    return RowsSpace(**{name: aligned(sizes[name], dtypes.get(name, np.uint64)) for name in sizes})


class Short(NamedTuple):
    """Which factors of `type_a` are known to be below 2**32, and so multiply faster."""

    chain_factors: bool
    """The weight of a block's MN, and that of all the middles."""
    top_factors: bool
    """The weight of all the MAX, and that of one ME."""
    tops: bool
    """The weight of all the MAX times that of one ME."""


@kernel
def complete_weights(points: Points, sources: Array, tree: Array) -> None:
    """Fill the inverses, the last vectors with the south-west sums of `sources`, and `by_y`.

    O(n log n) a source. Exact modulo 2**64.
    """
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
            source = by_x[row, index]
            target = by_y[row, index]
            for y in range(n):
                put(target, y, get(source, get(inverses[row], y)))


@helper
def start_tops(perm: Array, top: Array, height: int, width: int, tops: Array) -> None:
    """Fill `RowsSpace.tops` for a group that ends at `height`. MAX keeps to columns of `width`."""
    n = len(perm)
    for start in range(0, n, width):
        running = u64(0)
        for x in range(min(n, start + width) - 1, start - 1, -1):
            y = i64(get(perm, x))
            put(tops, y if y < height else height, running)
            running += kept_if(y >= height, get(top, x))


@helper
def open_group(
    inverse: Array, top: Array, bottom: int, height: int, m: int, width: int, space: RowsSpace
) -> None:
    """Find the gaps, and for each the weight of the group's MAX to its east, above each block."""
    table = space.gap_tops
    size = height - bottom
    ceilings = only(iota(LINE) < BLOCKS, splat(LINE, bottom + m) + iota(LINE) * m)
    fill(space.own, inverse, bottom, height)
    for column in range((len(inverse) + width - 1) // width):
        put(space.ends, column, rank(space.own, min(len(inverse), (column + 1) * width)))
    store(table, LINE_WORDS * size, splat(LINE, 0))
    for y in range(bottom, height):
        at = LINE_WORDS * rank(space.own, i64(get(inverse, y)))
        store(table, at, where(y < ceilings, splat(LINE, 0), splat(LINE, get(top, y))))
    for at in range(LINE_WORDS * (size - 1), -1, -LINE_WORDS):
        store(table, at, load(LINE, table, at) + load(LINE, table, at + LINE_WORDS))


@helper
def prefetch_chunk(by_value: Array, high: int) -> None:
    """Prefetch the chunk below `high`. The processor cannot predict it, as only chunks descend."""
    for y in range(high - CHUNK, high, 64 // by_value.itemsize):
        prefetch(by_value, y)


@helper
def find_gaps(inverse: Array, low: int, high: int, width: int, space: RowsSpace) -> None:
    """Fill `RowsSpace.places` for the values [low, high)."""
    n = len(inverse)
    own = space.own
    places = space.places
    reciprocal = 1 / width
    for y in range(low, high):
        place = rank(own, i64(get(inverse, y)))
        put(places, y - low, place)
    if width < n:
        for y in range(low, high):
            column = i64((i64(get(inverse, y)) + 0.5) * reciprocal)  # exact below 2**40, and quick
            put(places, CHUNK + y - low, get(space.ends, column))


@helper
def _scaled(value: Lanes, factor: int, is_short: bool) -> Lanes:
    return times32(value, splat(value, factor)) if is_short else value * factor


@helper
def weigh_tops(easts: Array, low: int, is_confined: bool, is_short: bool, space: RowsSpace) -> None:
    """For the chunk from the value `low` on, each ME's weight times that of the MAX to its east.

    The eighth lane is 0. This moves `tops` on to the next group.
    """
    table = space.gap_tops
    places = space.places
    tops = space.tops[low:]
    for index in range(len(easts)):
        at = LINE_WORDS * i64(get(places, index))
        above = get(tops, index)
        own = load(LINE, table, at)
        whole_group = get(table, at + BLOCKS)
        if is_confined:
            at = LINE_WORDS * i64(get(places, CHUNK + index))
            own = own - load(LINE, table, at)
            whole_group = whole_group - get(table, at + BLOCKS)
        put(tops, index, above + whole_group)
        weights = _scaled(own + above, get(easts, index), is_short)
        store(space.easts, LINE_WORDS * index, only(iota(LINE) < BLOCKS, weights))


@helper
def add_chunk(sums: Array, count: int, are_easts_short: bool, space: RowsSpace) -> None:
    """Add the products of `RowsSpace.chains` and `RowsSpace.easts`, for `count` points."""
    chains = space.chains[: LINE_WORDS * count]
    easts = space.easts[: LINE_WORDS * count]
    if lane_count(register_of(chains)) > lane_count(U64):
        add_dot(sums, easts, chains, True)
    else:
        add_dot(sums, chains, easts, are_easts_short)


@helper
def _tabulate_norths(
    inverse: Array,
    north: Array,
    middle: Array,
    bottom: int,
    height: int,
    m: int,
    modulus: int,
    space: RowsSpace,
) -> None:
    """For each gap, the weight to its west of each block's MN, and of all the group's middles."""
    table = space.gap_norths
    is_block = iota(LINE) < BLOCKS
    store(table, 0, splat(LINE, 0))
    for y in range(bottom, height):
        is_own = iota(LINE) == (y - bottom) // m
        row = where(
            is_block,
            only(is_own, splat(LINE, get(north, y))),
            splat(LINE, get(middle, y)),
        )
        store(table, LINE_WORDS * (rank(space.own, i64(get(inverse, y))) + 1), row)
    for at in range(LINE_WORDS, LINE_WORDS * (height - bottom + 1), LINE_WORDS):
        row = load(LINE, table, at) + load(LINE, table, at - LINE_WORDS)
        store(table, at, where(is_block, remainder(row, modulus), row) if modulus else row)


@helper
def _norths_of_own(
    inverse: Array, north: Array, y: int, bottom: int, m: int, row: Lanes, modulus: int
) -> Lanes:
    """For the group's own point y, keep only the MN above it in its `row` of `gap_norths`."""
    block = (y - bottom) // m
    x = get(inverse, y)
    weight = u64(0)
    for above in range(y + 1, min(len(inverse), bottom + (block + 1) * m)):
        weight += get(north, above) if get(inverse, above) < x else u64(0)
    weight = weight % u64(modulus) if modulus else weight
    return where(block < iota(row), row, only(iota(row) == block, splat(row, weight)))


def gap_tree_size(gaps: int) -> int:
    """The entries of `RowsSpace.tree` that the gaps 0 to `gaps` need."""
    return LINE_WORDS * (3 * gaps + 8 * (gaps.bit_length() + 1))


@helper
def _find_paths(last: int, places: Array, paths: Array) -> int:
    """In a 4-ary tree over the gaps 0 to `last`, find each of a chunk's places at each level.

    A node is three zeros and then the sums of its four children. So the three vectors ahead of any
    child add up to its earlier siblings, with no mask and no branch. A path points to the first of
    those three. This returns the number of entries of `paths` that it fills.
    """
    level = start = 0
    while last >> (2 * level):
        for index in range(0, CHUNK, lane_count(U32)):
            child = load(U32, places, index) >> (2 * level)
            store(paths, CHUNK * level + index, (start + child + (child >> 2) * 3) * LINE_WORDS)
        start += 2 * (last >> (2 * level)) + 8
        level += 1
    return CHUNK * level


@helper
def _exchange(tree: Array, paths: Array, index: int, weight: Lanes) -> Lanes:
    """Add `weight` at the gap of a chunk's point, and return the sum over the gaps before it."""
    before = splat(weight, 0)
    while index < len(paths):
        at = i64(get(paths, index))
        siblings = load(weight, tree, at) + load(weight, tree, at + LINE_WORDS)
        before += siblings + load(weight, tree, at + 2 * LINE_WORDS)
        store(tree, at + 3 * LINE_WORDS, load(weight, tree, at + 3 * LINE_WORDS) + weight)
        index = opaque(index + CHUNK)
    return before


@helper
def _pass_middles(
    weights: Array, passed: Array, last: int, is_short: bool, space: RowsSpace
) -> None:
    """Turn `RowsSpace.chains` from the weight of each point's MN into that of its chains.

    `weights` and `passed` are the chunk's part of the middles' weights and of `RowsSpace.middles`.
    """
    kind = lanes_of(LINE, space.tree)
    table = space.gap_norths
    chains = space.chains
    paths = space.paths[: _find_paths(last, space.places, space.paths)]
    for index in range(len(weights) - 1, -1, -1):
        norths = where(iota(kind) < BLOCKS, load(kind, chains, LINE_WORDS * index), splat(kind, 1))
        before = _exchange(space.tree, paths, index, _scaled(norths, get(weights, index), is_short))
        # The middles in the point's own gap all have the same MN to their west.
        row = LINE_WORDS * i64(get(space.places, index))
        middles = get(passed, index)
        in_own_gap = _scaled(load(kind, table, row), middles - u64(lane(before, BLOCKS)), is_short)
        store(chains, LINE_WORDS * index, before + in_own_gap)
        put(passed, index, middles - get(table, row + BLOCKS))


@helper
def _start_middles(perm: Array, weights: Array, below: Array, height: int, middles: Array) -> None:
    """Fill `RowsSpace.middles` for a group that ends at `height`."""
    running = u64(0)
    for x in range(len(perm)):
        y = i64(get(perm, x))
        put(middles, y if y < height else height, running - get(below, x))
        running += kept_if(y < height, get(weights, x))


@kernel
def type_a(
    points: Points,
    roles: Array,
    m: int,
    width: int,
    first: int,
    last: int,
    modulus: int,
    short: Short,
    space: RowsSpace,
    sums: Array,
) -> None:
    """For each permutation, add the weight of type A whose MN is in the groups [first, last).

    ME and MAX must share a column block of `width` positions: n for all of type A, and m for
    A-not-B. A role of -1 for the middle gives the 213. Each group costs O(n log m + m²).
    """
    rows, n = points.perms.shape
    has_middle = roles[MIDDLE] >= 0
    places, middles, chains = space.places, space.middles, space.chains
    kind = lanes_of(LINE, chains)
    for row in range(rows):
        perm = points.perms[row]
        inverse = points.inverses[row]
        by_x = points.by_x[row]
        by_y = points.by_y[row]
        north, middle, east = by_y[roles[MN]], by_y[roles[MIDDLE]], by_y[roles[ME]]
        height = min(n, last * BLOCKS * m)
        start_tops(perm, by_x[roles[MAX]], height, width, space.tops)
        if has_middle:
            _start_middles(perm, by_x[roles[MIDDLE]], by_x[roles[BELOW]], height, middles)
        for bottom in range((last - 1) * BLOCKS * m, first * BLOCKS * m - 1, -BLOCKS * m):
            open_group(inverse, by_y[roles[MAX]], bottom, height, m, width, space)
            _tabulate_norths(inverse, north, middle, bottom, height, m, modulus, space)
            clear(space.tree, 0, len(space.tree))
            gaps = height - bottom
            for high in range(height, 0, -CHUNK):
                low = max(0, high - CHUNK)
                find_gaps(inverse, low, high, width, space)
                prefetch_chunk(inverse, low)
                prefetch_chunk(middles, low)
                prefetch_chunk(middle, low)
                for index in range(high - low):
                    west = load(kind, space.gap_norths, LINE_WORDS * i64(get(places, index)))
                    store(chains, LINE_WORDS * index, west)
                for y in range(max(low, bottom), high):
                    west = load(kind, chains, LINE_WORDS * (y - low))
                    own = _norths_of_own(inverse, north, y, bottom, m, west, modulus)
                    store(chains, LINE_WORDS * (y - low), own)
                if has_middle:
                    weights = middle[low:high]
                    passed = middles[low:high]
                    _pass_middles(weights, passed, gaps, short.chain_factors, space)
                prefetch_chunk(east, low)
                prefetch_chunk(space.tops, low)
                weigh_tops(east[low:high], low, width < n, short.top_factors, space)
                add_chunk(sums[row], high - low, short.tops, space)
            height = bottom
