"""The paper's block algorithm in plain Numba: the occurrences of any member of Tree_5/3.

The tree's spine runs north-west from ME, through a middle vertex if there is one, to MN. MAX lies
north-east of them all. The subtrees that hang from a spine vertex become its weight at each point.
So the count is a sum over the occurrences of 3214, or of 213, of a product of weights.

Values are cut into rows, and positions into columns, of m points each. Types A and B cost
O(n²/m · log n), and the rest O(n·m² · log² n). With m = n^(1/3), both are Õ(n^(5/3)).

This is for reading, for testing the tuned kernels, and as the benchmarks' yardstick. It checks
nothing: `perm` must be an int64 array of 0 to n - 1, and `tree` the result of ``Tree53.compile()``.
Counts are uint64, so they are exact modulo 2**64.
"""

import numpy as np
from numba import njit

from permcount.base.aliases import Array
from permcount.methods.corner.reference_kernel import add, new_sum_tree, suffix_sum, vertex
from permcount.structures.flat import ME, MIDDLE, MN, FlatTree


@njit
def three_types(perm: Array, tree: FlatTree, m: int) -> tuple[np.uint64, np.uint64, np.uint64]:
    """The occurrences of type A, of type B but not A, and of neither type.

    In type A, MN and MAX lie in different rows. In type B, ME and MAX lie in different columns.
    """
    has_middle = MIDDLE in tree.role
    mn = _weights(perm, tree, MN)
    middle = _weights(perm, tree, MIDDLE)
    me = _weights(perm, tree, ME)
    a = _type_a(perm, mn, middle, me, has_middle, m, False)
    # The inverse permutation exchanges rows with columns, and ME with MN. So its "type A but not B"
    # is our "type B but not A".
    inverse = np.argsort(perm)
    b_not_a = _type_a(inverse, me[inverse], middle[inverse], mn[inverse], has_middle, m, True)
    return a, b_not_a, _neither(perm, inverse, mn, middle, me, has_middle, m)


@njit
def _weights(perm: Array, tree: FlatTree, role: int) -> Array:
    """At each position, the occurrences of the subtrees that hang from the vertex with a role."""
    for v in range(len(tree.role)):
        if tree.role[v] == role:
            return vertex(perm, tree, v)
    return np.ones(len(perm), np.uint64)


@njit
def _type_a(
    perm: Array, mn: Array, middle: Array, me: Array, has_middle: bool, m: int, omits_b: bool
) -> np.uint64:
    """The occurrences of type A, less those of type B if it `omits_b`.

    For each row, one sweep from the west counts the spines that lie wholly below that row. Each
    point of the row is a MAX for all the spines that have ended so far.
    """
    count = np.uint64(0)
    for row_start in range(0, len(perm), m):
        mn_tree = new_sum_tree(row_start)
        middle_tree = new_sum_tree(row_start)
        spines = np.uint64(0)
        for x, y in enumerate(perm):
            if omits_b and x % m == 0:  # a new column: a spine that ended earlier is of type B
                spines = np.uint64(0)
            if y < row_start:
                from_mn = suffix_sum(mn_tree, y)
                add(mn_tree, y, mn[x])
                if has_middle:
                    spines += me[x] * suffix_sum(middle_tree, y)
                    add(middle_tree, y, middle[x] * from_mn)
                else:
                    spines += me[x] * from_mn
            elif y < row_start + m:
                count += spines
    return count


@njit
def _neither(
    perm: Array, inverse: Array, mn: Array, middle: Array, me: Array, has_middle: bool, m: int
) -> np.uint64:
    """The occurrences with ME in the column of MAX, and MN in its row.

    Each MAX leaves fewer than m places for either. The middle lies in the box between those two.
    """
    middles = _product_tree(perm, middle)
    count = np.uint64(0)
    for max_x, max_y in enumerate(perm):
        for me_x in range(max_x - max_x % m, max_x):
            for mn_y in range(max_y - max_y % m, max_y):
                mn_x, me_y = inverse[mn_y], perm[me_x]
                if mn_x < me_x and me_y < mn_y:
                    weight = mn[mn_x] * me[me_x]
                    if has_middle:
                        weight *= _box_sum(middles, mn_x + 1, me_x, me_y + 1, mn_y)
                    count += weight
    return count


ProductTree = tuple[Array, Array, Array]
"""A Fenwick tree over positions: where each node starts, its sorted values, and their weights.

The weights are running sums within each node.
"""


@njit
def _product_tree(perm: Array, weights: Array) -> ProductTree:
    n = len(perm)
    starts = np.zeros(n + 2, np.int64)
    for node in range(1, n + 1):
        starts[node + 1] = starts[node] + (node & -node)
    values = np.empty(starts[-1], np.int64)
    sums = np.empty(starts[-1], np.uint64)
    for node in range(1, n + 1):
        first = node - (node & -node)
        by_value = first + np.argsort(perm[first:node])
        values[starts[node] : starts[node + 1]] = perm[by_value]
        sums[starts[node] : starts[node + 1]] = np.cumsum(weights[by_value])
    return starts, values, sums


@njit
def _box_sum(tree: ProductTree, west: int, east: int, south: int, north: int) -> np.uint64:
    """The weight of the points with west <= x < east and south <= y < north."""
    below_north = _south_west_sum(tree, east, north) - _south_west_sum(tree, west, north)
    below_south = _south_west_sum(tree, east, south) - _south_west_sum(tree, west, south)
    return below_north - below_south


@njit
def _south_west_sum(tree: ProductTree, x: int, y: int) -> np.uint64:
    """The weight of the points strictly west of x and south of y."""
    starts, values, sums = tree
    total = np.uint64(0)
    node = x
    while node > 0:
        below = np.searchsorted(values[starts[node] : starts[node + 1]], y)
        if below:
            total += sums[starts[node] + below - 1]
        node &= node - 1
    return total
