"""The paper's Algorithm 2: a tree of NW and SW edges, counted in one pass from west to east.

Every child lies west of its parent, so all that a point needs has been seen when the pass reaches
it. `reference_kernel.py` has the corner tree recursion in plain form.
"""

from permcount.base.aliases import Array
from permcount.jit.decorators import i64, kernel, u64
from permcount.jit.intrinsics import get, prefetch, put
from permcount.jit.scratch import clear
from permcount.jit.sweeps import exchange
from permcount.jit.wide import add_product

_AHEAD = 8
_NORTH = 2
"""The bit that is set in the label of an edge to the north."""


@kernel
def west_counts(
    perms: Array,
    parent: Array,
    label: Array,
    modulus: int,
    trees: Array,
    tree_size: int,
    value: Array,
    sums: Array,
    by_root: Array,
) -> None:
    """For each row, set `by_root` to the occurrences rooted at each point, and add them to `sums`.

    `value` and `trees` are scratch. Each edge has its own sum tree, even in equal subtrees.
    O(n log n) an edge. Exact modulo `modulus`, a prime below 2**31, or modulo 2**64 if that is 0.
    """
    rows, n = perms.shape
    size = len(parent)
    for row in range(rows):
        perm = perms[row]
        clear(trees, 0, len(trees))
        for x in range(n):
            y, soon = i64(get(perm, x)), i64(get(perm, x + _AHEAD if x + _AHEAD < n else x))
            for vertex in range(size):
                put(value, vertex, 1)
            for vertex in range(size - 1, 0, -1):
                is_north = label[vertex] & _NORTH
                place = n - 1 - y if is_north else y
                offset = (vertex - 1) * tree_size
                ahead = n - 1 - soon if is_north else soon
                prefetch(trees, offset + ahead)
                prefetch(trees, offset + n + (ahead >> 3))
                edge = exchange(trees, offset, n - 1, place, get(value, vertex))
                product = get(value, parent[vertex])
                if modulus:
                    product = product * (edge % u64(modulus)) % u64(modulus)
                else:
                    product *= edge
                put(value, parent[vertex], product)
            put(by_root[row], x, get(value, 0))
            add_product(sums[row], 0, get(value, 0), u64(1))
