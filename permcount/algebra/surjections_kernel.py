"""The epimorphisms of a double poset onto every permutation.

An epimorphism is a partition of the vertices into blocks, with a linear extension of each
order on the blocks. Orders are bit masks: bit a of ``below[b]`` says a < b.
"""

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, kernel, u64
from permcount.jit.intrinsics import popcount

_WEST, _SOUTH, _EAST, _NORTH, _BLOCK, _BLOCKS, _CHOICE = range(7)
"""The rows of `scratch`: each block's four relations; each vertex's block; the number of blocks up
to each vertex; and the choices of a search."""
SCRATCH_ROWS = 7


@helper
def _quotient(below: Array, block: Array, under: Array, over: Array) -> None:
    """Carry an order over to the blocks: those `under` each, and those `over` it."""
    size = len(below)
    for b in range(size):
        under[b] = over[b] = 0
    for b in range(size):
        for a in range(size):
            if (below[b] >> a) & 1:
                under[block[b]] |= 1 << block[a]
                over[block[a]] |= 1 << block[b]


@helper
def _extensions(below: Array, size: int, choice: Array, out: Array) -> int:
    """List the linear extensions as rows of `out`, lowest first. A cycle leaves none."""
    count = depth = used = 0
    choice[0] = -1
    while depth >= 0:
        vertex = choice[depth]
        if vertex >= 0:
            used ^= 1 << vertex
        vertex += 1
        while vertex < size and ((used >> vertex) & 1 or below[vertex] & ~used):
            vertex += 1
        if vertex == size:
            depth -= 1
            continue
        choice[depth] = vertex
        used |= 1 << vertex
        if depth + 1 < size:
            depth += 1
            choice[depth] = -1
        else:
            for place in range(size):
                out[count, place] = choice[place]
            count += 1
    return count


@helper
def _order_twins(scratch: Array, size: int) -> int:
    """Fix the west order of *twins*, blocks with the same relations. Return the factor saved."""
    factor = 1
    for b in range(size - 1, 0, -1):
        twins = 0
        for a in range(b):
            same = True
            for relation in range(_BLOCK):
                if scratch[relation, a] != scratch[relation, b]:
                    same = False
            if same:
                twins |= 1 << a
        scratch[_WEST, b] |= twins
        factor *= popcount(u64(twins)) + 1
    return factor


@kernel
def count_surjections(
    west: Array, south: Array, offsets: Array, scratch: Array, by_x: Array, by_y: Array, out: Array
) -> None:
    """Add to ``out[offsets[j] + i]`` the epimorphisms onto the i-th permutation of size j.

    `by_x` and `by_y` need k! rows. The cost is O(k) for each epimorphism, up to the order of
    interchangeable blocks. A count is at most k**k, so int64 is exact up to k = 15.
    """
    k = len(west)
    block, blocks, height = scratch[_BLOCK], scratch[_BLOCKS], scratch[_CHOICE]
    for vertex in range(k):
        block[vertex] = 0
        blocks[vertex] = 1
    while True:
        size = blocks[k - 1]
        _quotient(west, block, scratch[_WEST], scratch[_EAST])
        _quotient(south, block, scratch[_SOUTH], scratch[_NORTH])
        factor = _order_twins(scratch, size)
        across = _extensions(scratch[_WEST], size, scratch[_CHOICE], by_x)
        upward = _extensions(scratch[_SOUTH], size, scratch[_CHOICE], by_y) if across else 0
        for up in range(upward):
            for y in range(size):
                height[by_y[up, y]] = y
            for order in range(across):
                index = 0
                unused = -1
                for x in range(size):
                    bit = 1 << height[by_x[u64(order), u64(x)]]
                    index = index * (size - x) + popcount(u64(unused & (bit - 1)))
                    unused ^= bit
                out[offsets[size] + index] += factor
        # The next partition, as a restricted growth string.
        vertex = k - 1
        while vertex > 0 and block[vertex] == blocks[vertex - 1]:
            vertex -= 1
        if vertex == 0:
            return
        block[vertex] += 1
        opens_a_block = block[vertex] == blocks[vertex - 1]
        blocks[vertex] = blocks[vertex - 1] + 1 if opens_a_block else blocks[vertex - 1]
        for later in range(vertex + 1, k):
            block[later] = 0
            blocks[later] = blocks[vertex]
