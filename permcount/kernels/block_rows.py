"""The block algorithm's type A: MN and MAX lie in different row blocks.

Every Tree_5/3 is a 3214, or a 213, with a weight on each vertex. ``weights`` holds them by
position, along with the south-west sums of the first three.

All arithmetic is exact modulo 2**64. With `modulus` 0 it is exact outright if n² times the
largest weights of MN, the middle and ME stays below 2**64. Otherwise `modulus` is a prime p
with n·p² < 2**63, the four weights are below it, and sums are right modulo p.
"""

from permcount.kernels.jit import Array, i64, kernel
from permcount.kernels.lanes import (
    LANES,
    get,
    iota,
    lane,
    load,
    opaque,
    prefetch,
    put,
    remainder,
    splat,
    store,
    where,
)
from permcount.kernels.sweeps import clear, direction_sums
from permcount.kernels.wide import add_long_product

MN, MIDDLE, ME, MAX, BELOW_MN, BELOW_MIDDLE, BELOW_ME = range(7)

_AHEAD = 4
_FAR_LEVELS = 7


@kernel
def complete_weights(
    perms: Array, weights: Array, inverses: Array, swapped: Array, tree: Array
) -> None:
    """Fill in the south-west sums, and restate everything for the inverse permutation.

    Inverting exchanges the roles of MN and ME, which is the paper's Swap.
    """
    rows, n = perms.shape
    for row in range(rows):
        perm, own = perms[row], weights[row]
        for role in range(MAX):
            direction_sums(perm, i64(-1), i64(-1), own[role], own[BELOW_MN + role], tree)
        for x in range(n):
            put(inverses[row], get(perm, x), x)
        for role in range(BELOW_ME + 1):
            source, target = own[role], swapped[row, role ^ 2 if role % 2 == 0 else role]
            for x in range(n):
                put(target, get(perm, x), get(source, x))


@kernel
def type_a(
    perms: Array,
    weights: Array,
    has_middle: bool,
    same_column: bool,
    m: int,
    first: int,
    last: int,
    modulus: int,
    tree: Array,
    chosen: Array,
    sums: Array,
) -> None:
    """For each row, add the occurrences whose MAX is in the groups [first, last) of 8 row blocks.

    With `same_column`, only those whose ME and MAX share a column block. Each lane sweeps
    the points below one row block, in O(n log n). `tree` has a node of 8 lanes for each of
    n + 64 binary splits of the values, holding the sum over its upper half.
    """
    rows, n = perms.shape
    zero, one = splat(0), splat(1)
    for row in range(rows):
        perm, own = perms[row], weights[row]
        north, middle, east, top = own[MN], own[MIDDLE], own[ME], own[MAX]
        north_below = own[BELOW_MN]
        for group in range(first, last):
            bottom = group * LANES * m
            height = bottom + LANES * m if bottom + LANES * m < n else n
            floors = splat(bottom) + iota() * splat(m)
            count = 0
            for x in range(n):
                put(chosen, count, x)
                count += i64(get(perm, x)) < height
            if has_middle:
                clear(tree, 0, LANES * (height + 32))
            west = low = high = zero
            column_end = 0 if same_column else n
            for index in range(count):
                x = i64(get(chosen, index))
                y = i64(get(perm, x))
                if x >= column_end:
                    column_end = x - x % m + m
                    low = high = zero
                if y >= bottom:
                    block = (y - bottom) // m
                    add_long_product(sums[row], 0, lane(low, block), lane(high, block), get(top, x))
                under = splat(y) < floors
                # The weight of the choices of MN north-west of this point, then of MN and middle.
                chains = where(under, west - splat(get(north_below, x)), zero)
                west = where(under, west + splat(get(north, x)), west)
                if has_middle:
                    if index + _AHEAD < count:
                        soon = i64(get(perm, get(chosen, index + _AHEAD)))
                        offset = 0
                        for level in range(1, _FAR_LEVELS + 1):
                            prefetch(tree, LANES * (offset + (soon >> level)))
                            offset += ((height - 1) >> level) + 1
                    pairs = chains * splat(get(middle, x))
                    if modulus:
                        pairs = remainder(pairs, modulus)
                    chains, offset, size, place = zero, 0, height - 1, y
                    while size:
                        upper = zero < splat(place & 1)
                        place >>= 1
                        size = opaque(size >> 1)
                        node = load(tree, LANES * (offset + place))
                        store(tree, LANES * (offset + place), where(upper, node + pairs, node))
                        chains = where(upper, chains, chains + node)
                        offset += size + 1
                triples = chains * splat(get(east, x))
                low += triples
                high = where(low < triples, high + one, high)
