"""Each point's path through the far part's tree, which is the same for every bundle.

The tree's leaves are the places in a subgroup. A point *reads* the nodes at which it lies in the
west child, and *updates* those at which it lies in the east child. The tree is binomial: no path
has more than `TURNS` of either kind. Short paths are padded, so the far part needs no branch. A
balanced tree of as many leaves would have to pad each kind to ten.

A node is numbered by the first place of its east child.
"""

import math

import numpy as np

from permcount.base.aliases import Array
from permcount.jit.decorators import i64, kernel, u64
from permcount.jit.intrinsics import get, put
from permcount.jit.scratch import clear

TURNS = 6
LEAVES = math.comb(2 * TURNS, TURNS)
NODES = LEAVES + TURNS
"""Padding reads the node 0, which stays empty, and updates the spare nodes from `LEAVES` on."""
LANES = 16
NODE_SIZE = 3 * LANES

READ_COUNT, UPDATE_COUNT, READ_NODE, UPDATE_NODE, READS_BELOW, PLACE = range(0, 6 * TURNS, TURNS)
LOCAL_Q, PATH_SIZE = PLACE + 1, PLACE + 2
"""The fields of a path. The first five have an entry for each turn, from the leaf up.

Take the subgroup's points that lie below this one. `READ_COUNT` counts those west of the node's
east child, and `UPDATE_COUNT` those in that child and west of the point. `LOCAL_Q` counts all that
lie west of the point. `READS_BELOW` is the number of reads that come before an update, times
`LANES`. A node is given by its index times `NODE_SIZE`.
"""

_SIZES = np.array(
    [[math.comb(reads + updates, reads) for updates in range(TURNS + 1)] for reads in range(TURNS)],
    np.int64,
)
"""The leaves of a tree whose paths have at most so many reads and updates."""


def fill_paths(in_subgroup: Array, subgroup: int, paths: Array, first: int, last: int) -> None:
    """Write the paths of the points in subgroups [first, last), in order of value within each."""
    _fill_paths(in_subgroup, subgroup, first, last, np.empty(LEAVES, np.uint16), paths)


@kernel
def _fill_paths(
    in_subgroup: Array, subgroup: int, first: int, last: int, west_counts: Array, paths: Array
) -> None:
    for start in range(first * subgroup, last * subgroup, subgroup):
        clear(west_counts, 0, LEAVES)
        for index in range(start, min(len(in_subgroup), start + subgroup)):
            path = PATH_SIZE * index
            clear(paths, path, path + PATH_SIZE)
            for turn in range(TURNS):
                put(paths, path + UPDATE_NODE + turn, NODE_SIZE * (LEAVES + turn))
            place = i64(get(in_subgroup, index))
            reads = updates = TURNS
            first_leaf = 0
            q = u64(0)
            while reads and updates:
                node = first_leaf + _SIZES[reads - 1, updates]
                count = get(west_counts, node)
                if place < node:
                    reads -= 1
                    put(west_counts, node, count + u64(1))
                    put(paths, path + READ_NODE + reads, NODE_SIZE * node)
                    put(paths, path + READ_COUNT + reads, q + count)
                else:
                    updates -= 1
                    first_leaf = node
                    q += count
                    put(paths, path + UPDATE_NODE + updates, NODE_SIZE * node)
                    put(paths, path + UPDATE_COUNT + updates, q)
                    put(paths, path + READS_BELOW + updates, LANES * reads)
            # So far these count the points west of the east child. The rest of q lie in it.
            for field in range(path + UPDATE_COUNT, path + UPDATE_COUNT + TURNS):
                put(paths, field, q - get(paths, field))
            put(paths, path + PLACE, place)
            put(paths, path + LOCAL_Q, q)
