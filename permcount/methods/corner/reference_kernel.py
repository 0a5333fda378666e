"""The paper's Algorithm 1 in plain Numba: the occurrences of a corner tree.

This is for reading, for testing the tuned kernels, and as the benchmarks' yardstick. It checks
nothing: `perm` must be an int64 array of 0 to n - 1, and `tree` the result of ``compile()``.
An edge costs O(n log n). Counts are uint64, so they are exact modulo 2**64.
"""

import numpy as np
from numba import njit

from permcount.base.aliases import Array
from permcount.structures.flat import NE, NW, ORDINARY, SE, FlatTree


@njit
def vertex(perm: Array, tree: FlatTree, v: int) -> Array:
    """At each position, the occurrences of the subtree of vertex v that put v there.

    Children with a role in a `Tree53` are left out, for the block algorithm to place.
    """
    counts = np.ones(len(perm), np.uint64)
    for child in range(v + 1, len(tree.parent)):
        if tree.parent[child] == v and tree.role[child] == ORDINARY:
            counts *= edge(perm, vertex(perm, tree, child), tree.label[child])
    return counts


@njit
def edge(perm: Array, child_counts: Array, label: int) -> Array:
    """At each position, the sum of the child's counts over the points in the label's corner."""
    n = len(perm)
    is_east = label in (SE, NE)
    is_north = label in (NW, NE)
    sums = np.empty(n, np.uint64)
    passed = new_sum_tree(n)
    for step in range(n):
        x = n - 1 - step if is_east else step
        y = perm[x]
        sums[x] = suffix_sum(passed, y) if is_north else prefix_sum(passed, y)
        add(passed, y, child_counts[x])
    return sums


@njit
def new_sum_tree(n: int) -> Array:
    """A Fenwick tree over the values 0 to n - 1, with no weight yet. Entry 0 holds the total."""
    return np.zeros(n + 1, np.uint64)


@njit(inline="always")
def add(sum_tree: Array, value: int, weight: int) -> None:
    """Add a weight at a value."""
    sum_tree[0] += weight
    node = value + 1
    while node < len(sum_tree):
        sum_tree[node] += weight
        node += node & -node


@njit(inline="always")
def prefix_sum(sum_tree: Array, value: int) -> np.uint64:
    """The sum of the weights strictly below a value."""
    total = np.uint64(0)
    node = value
    while node > 0:
        total += sum_tree[node]
        node &= node - 1
    return total


@njit(inline="always")
def suffix_sum(sum_tree: Array, value: int) -> np.uint64:
    """The sum of the weights strictly above a value."""
    return sum_tree[0] - prefix_sum(sum_tree, value + 1)
