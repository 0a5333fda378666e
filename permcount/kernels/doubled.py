"""The poset H: the sum of F(x_MN, y_ME)² over the occurrences of 213.

F(x, y) counts the points west of x and south of y. The types and groups are those of `block_rows`
and `block_cells`. Both kernels are exact if m·n² < 2**64.
"""

from permcount.kernels.block_rows import (
    BLOCKS,
    CHUNK,
    Points,
    Space,
    find_gaps,
    open_group,
    start_tops,
    weigh_tops,
)
from permcount.kernels.intrinsics import get, opaque, put
from permcount.kernels.jit import Array, helper, i64, kernel, u64
from permcount.kernels.lanes import (
    LINE,
    LINE_WORDS,
    Lanes,
    add_after,
    iota,
    load,
    only,
    splat,
    store,
    times32,
    total,
    where,
)
from permcount.kernels.rank_set import fill, rank
from permcount.kernels.sweeps import clear, leaves_for
from permcount.kernels.wide import add_limbs, add_product, add_products

NODE = 3 * LINE_WORDS
"""A node covers some gaps, each followed by a choice of MN. In each lane it has the sums of F⁰, F¹
and F² over those choices, F counting only the node's own points. The eighth lane of the first
vector holds the number of those points, D."""
_D = BLOCKS


@helper
def _change(tree: Array, leaves: int, place: int, removed: int, added: Lanes) -> Lanes:
    """Take points from a gap, add to the MN after it, and return ΣF² over the gaps before it."""
    zero, node = splat(LINE, 0), leaves + place
    d = get(tree, NODE * node + _D) - u64(removed)
    g0 = load(LINE, tree, NODE * node) + added - where(iota(LINE) < _D, zero, splat(LINE, removed))
    g1 = times32(g0, splat(LINE, d))
    g2 = g1 * d
    p0 = p1 = p2 = zero
    while leaves > 1:
        store(tree, NODE * node, g0)
        store(tree, NODE * node + LINE_WORDS, g1)
        store(tree, NODE * node + 2 * LINE_WORDS, g2)
        at = NODE * (node ^ 1)
        s0, s1, s2 = (
            load(LINE, tree, at),
            load(LINE, tree, at + LINE_WORDS),
            load(LINE, tree, at + 2 * LINE_WORDS),
        )
        other, upper = get(tree, at + _D), zero < node & 1
        # The points of a lower node add to every F of an upper one.
        shift = splat(LINE, other if node & 1 else d)
        more = times32(shift, where(upper, g0, s0))
        u1 = where(upper, g1, s1)
        g0, g1, g2, d = g0 + s0, g1 + s1 + more, g2 + s2 + shift * (u1 + u1 + more), d + other
        more = times32(shift, p0)
        p2 = where(upper, p2 + s2 + shift * (p1 + p1 + more), p2)
        p0, p1 = where(upper, p0 + s0, p0), where(upper, p1 + s1 + more, p1)
        node, leaves = node >> 1, opaque(leaves >> 1)
    return p2


@kernel
def type_a(
    points: Points, ones: int, m: int, width: int, first: int, last: int, space: Space, sums: Array
) -> None:
    """As `block_rows.type_a`, where vector number `ones` is 1. Each group costs O(n log m)."""
    rows, n = points.perms.shape
    tree, zero = space.tree, splat(LINE, 0)
    for row in range(rows):
        inverse, top = points.inverses[row], points.by_x[row, ones]
        height = min(n, last * BLOCKS * m)
        start_tops(points.perms[row], top, height, width, space.tops)
        for bottom in range((last - 1) * BLOCKS * m, first * BLOCKS * m - 1, -BLOCKS * m):
            open_group(inverse, top, bottom, height, m, width, space)
            leaves, limbs = leaves_for(height - bottom), (zero, zero, zero, zero)
            clear(tree, 0, 2 * NODE * leaves)
            for y in range(height):  # the group's own points lie after their gaps
                at = NODE * (leaves + rank(space.own, i64(get(inverse, y))) + (y >= bottom)) + _D
                put(tree, at, get(tree, at) + u64(1))
            for node in range(leaves - 1, 0, -1):
                both = load(LINE, tree, NODE * 2 * node) + load(LINE, tree, NODE * (2 * node + 1))
                store(tree, NODE * node, both)
            for high in range(height, 0, -CHUNK):
                low = max(0, high - CHUNK)
                find_gaps(inverse, low, high, width, space)
                for y in range(high - 1, low - 1, -1):
                    place, added = i64(get(space.places, y - low)), zero
                    if y >= bottom:
                        _change(tree, leaves, place + 1, i64(1), zero)
                        added = only(iota(LINE) == (y - bottom) // m, splat(LINE, 1))
                    squares = _change(tree, leaves, place, i64(y < bottom), added)
                    tops = weigh_tops(y, y - low, width < n, space)
                    limbs = add_products(limbs, only(iota(LINE) < BLOCKS, squares), tops)
            add_limbs(sums[row], limbs)
            height = bottom


@helper
def _squares(counts: Array, xs: Array, place: int, west: int, east: int) -> int:
    """ΣF² over the column's points of rank below `place`, strictly between two positions."""
    before, squares = u64(0), splat(LINE, 0)
    for node in range(0, place, 2 * LINE_WORDS):
        for at in (node, node + LINE_WORDS):
            f = load(LINE, counts, at) + before
            x = load(LINE, xs, at)
            f = only((west < x) & (x < east), f)
            squares += only(iota(LINE) + at < place, times32(f, f))
        before += get(counts, node + 2 * LINE_WORDS - 1)
    return total(squares)


@kernel
def neither(
    perms: Array, m: int, first: int, last: int, own: Array, local: Array, sums: Array
) -> None:
    """For each row, add the occurrences of the last type whose MAX is in the columns [first, last).

    One sweep from the west meets every MN, with F at the column's values in hand, as running sums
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
                above = gap = place + (x >= start)
                while i64(get(floors, above)) <= y:
                    if x < i64(get(xs, above)):
                        squares = _squares(counts, xs, place, x, i64(get(xs, above)))
                        add_product(sums[row], i64(0), squares, u64(1))
                    above += 1
                add_after(counts, gap & -16, (gap & 15) - 1, 1)
