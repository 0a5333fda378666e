"""The far part of "strips": V is taken at the middle of a's run, so it is a weight w on c.

A bundle's runs lie side by side in 32-bit lanes, and meet one *subgroup* of the points c at a time.
A run's lane holds only the bundle's own part of w. The part west of the bundle is the same for
every run, and the last two lanes hold its two digits.

U = u + T[c], where u counts the points below a and west of the subgroup, and T[c] those in the
subgroup that lie below a and west of c. The subgroup is swept by value, and the bundle's points a
with it. Each a reads the *moments* Σw and ΣT·w in its run's lane. ΣT²·w is needed only in total,
through the *triples* ΣC(T, 2)·w: whatever a step adds to those counts once for each a above it.

As the sweep passes a point, T grows for the c east of it. A tree over the subgroup's positions
gives what that adds: see `_pass_point`.
"""

from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, opaque, put
from permcount.jit.rank_set import fill_by_value, rank, rank_set_size
from permcount.jit.scratch import aligned, clear
from permcount.jit.vectors import (
    Lanes,
    VectorKind,
    add_one,
    convert,
    iota,
    load,
    only,
    reinterpret,
    splat,
    store,
    times32,
)
from permcount.jit.wide import add_long_product, add_product, multiply_add
from permcount.methods.strips import paths_kernel as path
from permcount.methods.strips.kernel import (
    ALL,
    BY_U,
    EAST,
    HALVES,
    LOWER,
    RUNS,
    SIDES,
    Cuts,
    SortedPoints,
    Wanted,
    add_weighted,
    is_wanted,
    section,
)
from permcount.methods.strips.paths_kernel import LANES

_WEIGHTS = VectorKind(np.uint32, LANES)
_COUNTS = VectorKind(np.uint16, LANES)
_WEIGHT_PAIRS = VectorKind(np.uint64, LANES // 2)
_LOW_DIGIT, _HIGH_DIGIT = RUNS, RUNS + 1

_ALL_W, _ALL_TW, _LOWER_W, _LOWER_TW, _PARTIALS = range(0, 5 * LANES, LANES)
"""The vectors in `FarSpace.moments`. The partial sums of a path's reads follow them."""
_NODE_W, _NODE_TW, _NODE_EAST = range(0, path.NODE_SIZE, LANES)
"""A node's sums over the passed points of its east child, with T counted within that child."""
_U_AND_RUN, _POINT_SIZE = HALVES, HALVES + 1
"""A point a has its ΣUV for each half, and then a word with u in its low 32 bits."""
_Long = tuple[int, int]
"""A number of 128 bits, with the low word first."""


class Widths(NamedTuple):
    """The sizes that keep the far part's lanes and words from overflowing."""

    digit_bits: int
    """The bits in each of the two digits."""
    period: int
    """The points c after which each a's ΣUV moves to the 192-bit sums: whole subgroups."""


class FarSpace(NamedTuple):
    """The scratch space. `table`, `ys` and `points` have the bundle's points in order of value."""

    west: Array
    """The rank set of the values west of the bundle."""
    own: Array
    table: Array
    """By the number of the bundle's points below c, those of them west of each run's middle."""
    units: Array
    """For each run, a vector with 1 in its lane and in those of the digits."""
    ys: Array
    points: Array
    ranks: Array
    """For each place in the subgroup, the bundle's points below the point there."""
    easts: Array
    """For each place in the subgroup, Σw from there on east."""
    tree: Array
    moments: Array
    triples: Array
    """For each half, the totals of the even lanes, and then of the odd ones."""


def new_space(n: int, cuts: Cuts) -> FarSpace:
    size = RUNS * cuts.run
    units = np.eye(RUNS, LANES, dtype=np.uint16)
    units[:, _LOW_DIGIT:] = 1
    return FarSpace(
        west=np.empty(rank_set_size(n), np.uint64),
        own=np.empty(rank_set_size(n), np.uint64),
        table=aligned(LANES * (size + 1), np.uint16),
        units=units.ravel(),
        ys=np.empty(size, np.uint32),
        points=aligned(_POINT_SIZE * size),
        ranks=np.empty(cuts.subgroup, np.uint16),
        easts=aligned(LANES * (cuts.subgroup + 1), np.uint32),
        tree=aligned(path.NODE_SIZE * path.NODES, np.uint32),
        moments=aligned(_PARTIALS + LANES * (path.TURNS + 1), np.uint32),
        triples=aligned(HALVES * LANES),
    )


@helper
def _open_bundle(points: SortedPoints, start: int, size: int, run: int, space: FarSpace) -> Lanes:
    """Sort the bundle's points and fill the table. Return the number of points in each lane."""
    fill_by_value(space.own, points.xs, start, start + size)
    for x in range(start, start + size):
        y = i64(get(points.perm, x))
        put(space.ys, rank(space.own, y), y)
    lanes = iota(_COUNTS)
    sizes = counts = splat(_COUNTS, 0)
    store(space.table, 0, counts)
    for a in range(size):
        offset = i64(get(points.xs, i64(get(space.ys, a)))) - start
        sizes += load(_COUNTS, space.units, LANES * (offset // run))
        middles_passed = (offset + run - run // 2) // run
        counts = add_one((middles_passed - 1 < lanes) & (lanes < RUNS), counts)
        store(space.table, LANES * (a + 1), counts)
    return sizes


@helper
def _open_side(
    points: SortedPoints, start: int, size: int, run: int, c: int, space: FarSpace
) -> None:
    """Prepare the bundle's points to meet the subgroups from the position c on."""
    fill_by_value(space.west, points.xs, i64(0), c)
    for a in range(size):
        y = i64(get(space.ys, a))
        own_run = (i64(get(points.xs, y)) - start) // run
        clear(space.points, _POINT_SIZE * a, _POINT_SIZE * a + HALVES)
        put(space.points, _POINT_SIZE * a + _U_AND_RUN, rank(space.west, y) + (own_run << 32))
    fill_by_value(space.west, points.xs, i64(0), start)


@helper
def _open_subgroup(perm: Array, start: int, width: int, digit_bits: int, space: FarSpace) -> None:
    """Find the weights of the subgroup's points, and empty the tree."""
    lanes = iota(_WEIGHTS)
    shifts = only(lanes == _HIGH_DIGIT, splat(_WEIGHTS, digit_bits))
    digit_mask = only(
        (lanes == _LOW_DIGIT) | (lanes == _HIGH_DIGIT), splat(_WEIGHTS, (1 << digit_bits) - 1)
    )
    east = splat(_WEIGHTS, 0)
    store(space.easts, LANES * width, east)
    for place in range(width - 1, -1, -1):
        y = i64(get(perm, start + place))
        below = rank(space.own, y)
        put(space.ranks, place, below)
        digits = (splat(_WEIGHTS, rank(space.west, y)) >> shifts) & digit_mask
        east += load(_WEIGHTS, space.table, LANES * below) + digits
        store(space.easts, LANES * place, east)
    clear(space.tree, 0, len(space.tree))
    clear(space.moments, 0, len(space.moments))
    store(space.moments, _ALL_W, east)
    clear(space.triples, 0, len(space.triples))


@helper
def _add_to(array: Array, at: int, value: Lanes) -> None:
    store(array, at, load(value, array, at) + value)


@helper
def _add_triples(half: int, growth: Lanes, above: Lanes, space: FarSpace) -> None:
    """Add the growth of a half's triples, once for each point a that is still `above`."""
    lefts = reinterpret(_WEIGHT_PAIRS, growth)
    rights = reinterpret(_WEIGHT_PAIRS, convert(_WEIGHTS, above))
    _add_to(space.triples, LANES * half, times32(lefts, rights))
    _add_to(space.triples, LANES * half + LANES // 2, times32(lefts >> 32, rights >> 32))


@helper
def _pass_point(paths: Array, at: int, above: Lanes, by_u: bool, space: FarSpace) -> None:
    """Move the sweep past the point whose path starts at `at`.

    Over the c to its south-east, the tree gives Σw, which the lower ΣT·w gains. For the sums `by_u`
    it also gives ΣT·w, which the lower triples gain, and the sum of Σw east of c, for all triples.
    """
    tree = space.tree
    moments = space.moments
    place = i64(get(paths, at + path.PLACE))
    east = load(_WEIGHTS, space.easts, LANES * (place + 1))
    weight = load(_WEIGHTS, space.easts, LANES * place) - east
    w_sum = tw_sum = east_sum = splat(_WEIGHTS, 0)
    for turn in range(path.TURNS):
        node = i64(get(paths, at + path.READ_NODE + turn))
        node_w = load(_WEIGHTS, tree, node + _NODE_W)
        w_sum += node_w
        if by_u:
            tw_sum += node_w * get(paths, at + path.READ_COUNT + turn)
            tw_sum += load(_WEIGHTS, tree, node + _NODE_TW)
            east_sum += load(_WEIGHTS, tree, node + _NODE_EAST)
            store(moments, _PARTIALS + LANES * (turn + 1), w_sum)
    q = get(paths, at + path.LOCAL_Q)
    _add_to(moments, i64(_ALL_TW), east)
    _add_to(moments, i64(_LOWER_W), weight)
    _add_to(moments, i64(_LOWER_TW), weight * q + w_sum)
    if by_u:
        _add_triples(i64(ALL), east * q + east_sum, above, space)
        _add_triples(i64(LOWER), weight * (q * (q - u64(1)) // u64(2)) + tw_sum, above, space)
    for turn in range(path.TURNS):
        node = i64(get(paths, at + path.UPDATE_NODE + turn))
        _add_to(tree, node + _NODE_W, weight)
        if by_u:
            partial = _PARTIALS + i64(get(paths, at + path.READS_BELOW + turn))
            own_tw = weight * get(paths, at + path.UPDATE_COUNT + turn)
            _add_to(tree, node + _NODE_TW, own_tw + load(_WEIGHTS, moments, partial))
            _add_to(tree, node + _NODE_EAST, east)


@helper
def _from_digits(moments: Array, at: int, digit_bits: int) -> int:
    """The part of a moment that the points west of the bundle make."""
    return get(moments, at + _LOW_DIGIT) + (get(moments, at + _HIGH_DIGIT) << u64(digit_bits))


@helper
def _add_to_point(
    at: int, u: int, w_sum: int, tw_sum: int, squares: _Long, space: FarSpace
) -> _Long:
    """Add one half's ΣU·w to a point a. Return `squares` plus its ΣU²·w + ΣU·w − 2·ΣC(T, 2)·w."""
    uv = u * w_sum + tw_sum
    put(space.points, at, get(space.points, at) + uv)
    low, high, _ = multiply_add((squares[0], squares[1], u64(0)), u + u64(1), uv + tw_sum)
    return low, high


@helper
def _sweep(
    paths: Array, size: int, above: Lanes, digit_bits: int, by_u: bool, space: FarSpace
) -> tuple[_Long, _Long]:
    """Sweep the subgroup that has these paths, and the bundle's `size` points.

    `above` has the number of those in each lane. This returns the squares of `_add_to_point`.
    """
    moments = space.moments
    all_squares = lower_squares = (u64(0), u64(0))
    all_w = _from_digits(moments, i64(_ALL_W), digit_bits)
    width = len(paths) // path.PATH_SIZE
    a = 0
    for gap in range(width + 1):
        at = path.PATH_SIZE * gap
        top = i64(get(space.ranks, i64(get(paths, at + path.PLACE)))) if gap < width else size
        all_tw = _from_digits(moments, i64(_ALL_TW), digit_bits)
        lower_w = _from_digits(moments, i64(_LOWER_W), digit_bits)
        lower_tw = _from_digits(moments, i64(_LOWER_TW), digit_bits)
        while a < _POINT_SIZE * top:
            word = get(space.points, a + _U_AND_RUN)
            put(space.points, a + _U_AND_RUN, word + u64(gap))
            u, run = word & u64(2**32 - 1), i64(word >> u64(32))
            above -= load(_COUNTS, space.units, LANES * run)
            w_sum = get(moments, _ALL_W + run) + all_w
            tw_sum = get(moments, _ALL_TW + run) + all_tw
            all_squares = _add_to_point(a + ALL, u, w_sum, tw_sum, all_squares, space)
            w_sum = get(moments, _LOWER_W + run) + lower_w
            tw_sum = get(moments, _LOWER_TW + run) + lower_tw
            lower_squares = _add_to_point(a + LOWER, u, w_sum, tw_sum, lower_squares, space)
            a = opaque(a + _POINT_SIZE)
        if gap < width:
            _pass_point(paths, at, above, by_u, space)
    return all_squares, lower_squares


@helper
def _add_by_u(
    sums: Array, side: int, half: int, squares: _Long, digit_bits: int, space: FarSpace
) -> None:
    """Add a sweep's squares for one half, and twice its triples."""
    index = section(side, half) + BY_U
    add_long_product(sums, index, squares[0], squares[1], u64(1))
    for word in range(LANES):
        shift = digit_bits if word == _HIGH_DIGIT else 0  # the last lane is also the last odd one
        add_product(sums, index, get(space.triples, LANES * half + word), u64(2 << shift))


@helper
def _flush(points: SortedPoints, size: int, side: int, space: FarSpace, sums: Array) -> None:
    """Move the ΣUV of the bundle's points, times their weights, to the 192-bit sums."""
    for a in range(size):
        for half in range(HALVES):
            uv = get(space.points, _POINT_SIZE * a + half)
            put(space.points, _POINT_SIZE * a + half, 0)
            add_weighted(sums, section(side, half), uv, i64(get(space.ys, a)), points)


@kernel
def far_sums(
    points: SortedPoints,
    paths: Array,
    cuts: Cuts,
    widths: Widths,
    wanted: Wanted,
    first: int,
    last: int,
    space: FarSpace,
    sums: Array,
) -> None:
    """Add the far part over the a in bundles [first, last).

    The sums by U come out too large, each by the plain ΣUV of its section.

    For subgroups of s and runs of r, a bundle takes O(n·(log s + r/s)). Exact if n fits two digits,
    if C(s, 2) times any lane's weight is below 2**32, and if period·n·(n + s) < 2**64.
    """
    n = len(points.perm)
    bundle = RUNS * cuts.run
    bits = widths.digit_bits
    for start in range(first * bundle, last * bundle, bundle):
        size = min(bundle, n - start)
        sizes = _open_bundle(points, start, size, cuts.run, space)
        group_start = start - start % cuts.group
        for side in range(SIDES):
            low, high = (group_start + cuts.group, n) if side == EAST else (0, group_start)
            if low >= high or not is_wanted(wanted, side):
                continue
            _open_side(points, start, size, cuts.run, low, space)
            for flushed in range(low, high, widths.period):
                for c in range(flushed, min(high, flushed + widths.period), cuts.subgroup):
                    end = min(c + cuts.subgroup, high)
                    _open_subgroup(points.perm, c, end - c, bits, space)
                    own_paths = paths[path.PATH_SIZE * c : path.PATH_SIZE * end]
                    # Each call is compiled apart, without the steps that it does not need.
                    if wanted.by_u:
                        every, lower = _sweep(own_paths, size, sizes, bits, True, space)
                        _add_by_u(sums, side, i64(ALL), every, bits, space)
                        _add_by_u(sums, side, i64(LOWER), lower, bits, space)
                    else:
                        _sweep(own_paths, size, sizes, bits, False, space)
                _flush(points, size, side, space, sums)
