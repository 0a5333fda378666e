"""The kernels that generating trees share. A node's record starts with a bit for each child."""

from permcount.base.aliases import Array
from permcount.jit.decorators import kernel, u64
from permcount.jit.intrinsics import get, keep_loops, lowest_bit, popcount, put


@kernel
def number_children(records: Array, words: int, firsts: Array) -> int:
    """Write the index of each node's first child, and count all the children. O(words) a node."""
    keep_loops()
    count = 0
    for node in range(len(records)):
        put(firsts, node, u64(count))
        for word in range(words):
            count += popcount(records[u64(node), u64(word)])
    return count


@kernel
def extend_paths(records: Array, words: int, paths: Array, size: int, out: Array) -> None:
    """Give each child its parent's path, with its bit's index as entry `size`. O(size) a child."""
    keep_loops()
    child = u64(0)
    for node in range(len(records)):
        path = paths[u64(node)]
        for word in range(words):
            children = records[u64(node), u64(word)]
            while children:
                longer = out[child]
                for index in range(size):
                    put(longer, index, get(path, index))
                put(longer, size, u64(64 * word + lowest_bit(children)))
                children &= children - u64(1)
                child += u64(1)
