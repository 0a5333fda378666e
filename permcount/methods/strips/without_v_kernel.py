"""The sums without V: Σ w(a)·w′(c)·U over the rising pairs, in O(n log n) time.

U counts the points d west of c and south of a. The points are swept by value through a binary tree
over their positions, and each pair is counted at the node whose west child has a and east child c.

- If d is west of the east child, their number depends on a alone. So a multiplies it by Σw′ over
  the c of the east child that are still to come.
- Otherwise d and c are a rising pair in the east child, and a's value lies between theirs. Let
  A(y) be Σw over the west child's points below y. Those a weigh A(y_c) − A(y_d), so c adds the
  first term and d subtracts the second.
"""

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, opaque, prefetch, put
from permcount.jit.wide import multiply_add, read, write

_COUNT, _WEIGHT, _NODE_SIZE = range(3)
"""A node has the number of its passed points, and a weight.

That is A in a west child, and the Σw′ still to come in an east child.
"""
_AHEAD = 4
_PREFETCHED_LEVELS = 7


def tree_size(n: int) -> int:
    """The tree's words. Node k has the children 2k and 2k + 1, and the second half are leaves."""
    leaves = 1 << (n - 1).bit_length()
    return 2 * leaves * _NODE_SIZE


@helper
def _weigh_east_children(perm: Array, c_weights: Array, tree: Array) -> None:
    leaves = len(tree) // (2 * _NODE_SIZE)
    for x in range(len(perm)):
        put(tree, _NODE_SIZE * (leaves + x) + _WEIGHT, get(c_weights, i64(get(perm, x))))
    for parent in range(leaves - 1, 0, -1):
        west = _NODE_SIZE * 2 * parent + _WEIGHT
        put(tree, _NODE_SIZE * parent + _WEIGHT, get(tree, west) + get(tree, west + _NODE_SIZE))
        put(tree, west, 0)


@kernel
def rising_sum(
    perm: Array, xs: Array, qs: Array, a_weights: Array, c_weights: Array, tree: Array, sums: Array
) -> None:
    """Add up Σ w(a)·w′(c)·U over the rising pairs, as the first of two `sums` less the second.

    O(n log n), and exact for n < 2**32.

    The positions `xs`, the q and the weights are given by value. The weights are below n, and the
    tree must start as zeros.
    """
    leaves = len(tree) // (2 * _NODE_SIZE)
    _weigh_east_children(perm, c_weights, tree)
    added, subtracted = read(sums, 0), read(sums, 1)
    for y in range(len(perm)):
        soon = leaves + i64(get(xs, min(y + _AHEAD, len(perm))))
        for level in range(_PREFETCHED_LEVELS):
            prefetch(tree, _NODE_SIZE * (soon >> level))
        a_weight, c_weight = get(a_weights, y), get(c_weights, y)
        # These three count within the point's node. The first adds the points d west of that.
        below = get(qs, y)
        south_west = north_east = u64(0)
        node = leaves + i64(get(xs, y))
        while node > 1:
            in_east = u64(opaque(-(node & 1)))  # a mask
            own, other = _NODE_SIZE * node, _NODE_SIZE * (node ^ 1)
            count, weight = get(tree, other + _COUNT), get(tree, other + _WEIGHT)
            factor = (c_weight * south_west & in_east) | (a_weight * below & ~in_east)
            added = multiply_add(added, weight, factor)
            subtracted = multiply_add(subtracted, weight & in_east, north_east)
            south_west += count & in_east
            below += count & ~in_east
            north_east += weight & ~in_east
            change = a_weight - ((a_weight + c_weight) & in_east)
            put(tree, own + _COUNT, get(tree, own + _COUNT) + u64(1))
            put(tree, own + _WEIGHT, get(tree, own + _WEIGHT) + change)
            node = opaque(node >> 1)
    write(sums, 0, added)
    write(sums, 1, subtracted)
