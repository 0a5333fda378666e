"""The block algorithm for the double poset H, which completes the 5-profile in Õ(n^(5/3)).

H is a 213, of vertices MN, ME and MAX, with two unrelated vertices west of MN and south of ME. So
its count is the sum of F(x_MN, y_ME)² over the occurrences of 213, where F(x, y) counts the points
west of x and south of y. The types, groups and gaps are those of `rows_kernel.py` and
`cells_kernel.py`. With blocks of m points, both kernels are exact if m·n² < 2**64.
"""

import numpy as np

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, opaque, put
from permcount.jit.rank_set import fill, rank, rank_set_size
from permcount.jit.scratch import aligned, clear
from permcount.jit.sweeps import leaves_for
from permcount.jit.vectors import (
    LINE,
    LINE_WORDS,
    U32,
    U64,
    Lanes,
    add_after,
    add_one,
    convert,
    iota,
    lane_count,
    lanes_of,
    load,
    only,
    register_of,
    reinterpret,
    splat,
    store,
    times32,
    total,
)
from permcount.jit.wide import add_product
from permcount.methods.blocks import cells_kernel, rows_kernel
from permcount.methods.blocks.rows_kernel import BLOCKS, CHUNK, Points, RowsSpace

NODE = 2 * LINE_WORDS
"""The entries of `moments` for a node of the tree, which covers some gaps and the MN after each.
In each lane it has the sums of F⁰, F¹ and F² over those MN, F counting only the node's own points.
The first two are in `moments`, and the last in `RowsSpace.tree`. The eighth lane of the first holds
the number of those points, D. Node 0 is empty."""
_D = BLOCKS
_STEP = U32.count
_NODE_COUNTS = 16

Sums = tuple[Lanes, Lanes, Lanes]


def tree_size(gaps: int) -> int:
    """The length of `RowsSpace.tree` for `type_a`."""
    return NODE << gaps.bit_length()


def new_moments(n: int, m: int, space: RowsSpace) -> Array:
    """The `moments` of `type_a`, in 32 bits where they fit."""
    return aligned(2 * len(space.tree), moment_lanes(n, m))


def moment_lanes(n: int, m: int) -> type:
    return np.uint32 if 2 * m * n < 2**32 else np.uint64


def new_column_space(n: int, m: int) -> tuple[Array, Array]:
    """The `own` and `local` of `neither`."""
    _, stride = cells_kernel.prefix_shape(n, m)
    return np.empty(rank_set_size(n), np.uint64), aligned(3 * stride, np.uint32).reshape(3, -1)


@helper
def _read(moments: Array, squares: Array, node: int) -> Sums:
    kind = lanes_of(LINE, moments)
    zeroth, first = load(kind, moments, NODE * node), load(kind, moments, NODE * node + LINE_WORDS)
    return zeroth, first, load(LINE, squares, LINE_WORDS * node)


@helper
def _write(moments: Array, squares: Array, node: int, sums: Sums) -> None:
    store(moments, NODE * node, sums[0])
    store(moments, NODE * node + LINE_WORDS, sums[1])
    store(squares, LINE_WORDS * node, sums[2])


@helper
def _shifted(sums: Sums, points: int, moments: Array) -> Sums:
    """A node's sums of F⁰, F¹ and F², after adding `points` to every F."""
    more = times32(sums[0], splat(sums[0], points))
    rise = convert(LINE, sums[1] + sums[1] + more)
    is_narrow = lane_count(register_of(moments)) > lane_count(U64)
    squares = times32(rise, splat(LINE, points)) if is_narrow else rise * points
    return sums[0], sums[1] + more, sums[2] + squares


@helper
def _joined(moments: Array, squares: Array, west: int, east: Sums) -> Sums:
    """The sums of a node and of what lies just east of it."""
    own = _read(moments, squares, west)
    rest = _shifted(east, get(moments, NODE * west + _D), moments)
    return own[0] + rest[0], own[1] + rest[1], own[2] + rest[2]


@helper
def _update(
    moments: Array, squares: Array, leaves: int, place: int, removed: int, added: Lanes
) -> Lanes:
    """Take points from a gap, add to the MN after it, and return ΣF² over the gaps before it."""
    node = leaves + place
    zero = splat(added, 0)
    points = get(moments, NODE * node + _D) - u64(removed)
    taken = only(iota(added) == _D, splat(added, removed))
    zeroth = load(added, moments, NODE * node) + added - taken
    _write(moments, squares, node, _shifted((zeroth, zero, splat(LINE, 0)), points, moments))
    before = zero, zero, splat(LINE, 0)
    while node > 1:
        sibling = (node - 1) & -(node & 1)  # the empty node 0 for a west child, without a branch
        before = _joined(moments, squares, sibling, before)
        both = _joined(moments, squares, node & -2, _read(moments, squares, node | 1))
        node = opaque(node >> 1)
        _write(moments, squares, node, both)
    return before[2]


@kernel
def type_a(
    points: Points,
    m: int,
    width: int,
    first: int,
    last: int,
    space: RowsSpace,
    moments: Array,
    sums: Array,
) -> None:
    """For each permutation, add H's occurrences of type A whose MN is in the groups [first, last).

    The arguments are as in `rows_kernel.type_a`, and weight vector 0 must be 1 everywhere. Each
    group costs O(n log m). The lanes of `moments` must hold 2·m·n.
    """
    rows, n = points.perms.shape
    squares = space.tree
    kind = lanes_of(LINE, moments)
    zero = splat(kind, 0)
    for row in range(rows):
        inverse = points.inverses[row]
        top = points.by_x[row, 0]
        height = min(n, last * BLOCKS * m)
        rows_kernel.start_tops(points.perms[row], top, height, width, space.tops)
        for bottom in range((last - 1) * BLOCKS * m, first * BLOCKS * m - 1, -BLOCKS * m):
            rows_kernel.open_group(inverse, top, bottom, height, m, width, space)
            leaves = leaves_for(height - bottom)
            clear(moments, 0, 2 * NODE * leaves)
            clear(squares, 0, 2 * LINE_WORDS * leaves)
            for y in range(height):  # the group's own points lie after their gaps
                gap = rank(space.own, i64(get(inverse, y)))
                at = NODE * (leaves + (gap + 1 if y >= bottom else gap)) + _D
                put(moments, at, get(moments, at) + u64(1))
            for node in range(leaves - 1, 0, -1):
                west = get(moments, NODE * 2 * node + _D)
                put(moments, NODE * node + _D, west + get(moments, NODE * (2 * node + 1) + _D))
            for high in range(height, 0, -CHUNK):
                low = max(0, high - CHUNK)
                rows_kernel.find_gaps(inverse, low, high, width, space)
                for y in range(high - 1, low - 1, -1):
                    place = i64(get(space.places, y - low))
                    added = zero
                    if y >= bottom:
                        _update(moments, squares, leaves, place + 1, i64(1), zero)
                        added = add_one(iota(kind) == (y - bottom) // m, zero)
                    found = _update(moments, squares, leaves, place, i64(y < bottom), added)
                    store(space.chains, LINE_WORDS * (y - low), found)
                rows_kernel.weigh_tops(top[low:high], low, width < n, True, space)
                rows_kernel.add_chunk(sums[row], high - low, True, space)
            height = bottom


@helper
def _squares(counts: Array, xs: Array, place: int, west: int, east: int) -> int:
    """ΣF² over the column's points of rank below `place`, strictly between two positions."""
    before = u64(0)
    squares = splat(U64, 0)
    for node in range(0, place, _NODE_COUNTS):
        for at in range(node, node + _NODE_COUNTS, _STEP):
            x = load(U32, xs, at)
            is_chosen = (west < x) & (x < east) & (iota(U32) < place - at)
            pairs = reinterpret(U64, only(is_chosen, load(U32, counts, at) + before))
            squares += times32(pairs, pairs) + times32(pairs >> 32, pairs >> 32)
        before += get(counts, node + _NODE_COUNTS - 1)
    return total(squares)


@kernel
def neither(
    perms: Array, m: int, first: int, last: int, own: Array, local: Array, sums: Array
) -> None:
    """For each permutation, add H's occurrences of neither type with MAX in columns [first, last).

    One sweep from the west meets every MN, and keeps F at the column's values, as running sums
    within nodes of 16. `local` has three rows of uint32. Each column costs O(n + m³).
    """
    rows, n = perms.shape
    counts, xs, floors = local[0], local[1], local[2]
    for row in range(rows):
        perm = perms[row]
        for start in range(first * m, last * m, m):
            stop = min(n, start + m)
            fill(own, perm, start, stop)
            clear(counts, 0, len(counts))
            for x in range(start, stop):
                y = i64(get(perm, x))
                put(xs, rank(own, y), x)
                put(floors, rank(own, y), y - y % m)
            put(floors, stop - start, n)
            for x in range(stop):
                y = i64(get(perm, x))
                place = rank(own, y)
                gap = place + 1 if x >= start else place  # the column's own lie after their gaps
                above = gap
                while i64(get(floors, above)) <= y:
                    if x < i64(get(xs, above)):
                        squares = _squares(counts, xs, place, x, i64(get(xs, above)))
                        add_product(sums[row], i64(0), squares, u64(1))
                    above += 1
                in_node = gap & (_NODE_COUNTS - 1)
                add_after(counts, gap - in_node, in_node - 1, 1)
