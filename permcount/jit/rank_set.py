"""A fixed set of values that tells in O(1) how many of them lie below any y.

It is a bit set whose words alternate with running counts: n / 4 bytes, so it stays in cache.
"""

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, u64
from permcount.jit.intrinsics import bits_below, get, popcount, put
from permcount.jit.scratch import clear


def rank_set_size(n: int) -> int:
    """The uint64 entries needed for queries from 0 to n."""
    return 2 * (n // 64 + 1)


@helper
def fill(table: Array, perm: Array, start: int, stop: int) -> None:
    """Make the set hold the values at the positions [start, stop)."""
    clear(table, 0, len(table))
    for x in range(start, stop):
        y = i64(get(perm, x))
        put(table, 2 * (y >> 6), get(table, 2 * (y >> 6)) | (u64(1) << u64(y & 63)))
    running = 0
    for index in range(0, len(table), 2):
        put(table, index + 1, running)
        running += popcount(get(table, index))


@helper
def rank(table: Array, y: int) -> int:
    """The number of members below y."""
    index = 2 * (y >> 6)
    lower = bits_below(y & 63)
    return i64(get(table, index + 1)) + popcount(get(table, index) & lower)
