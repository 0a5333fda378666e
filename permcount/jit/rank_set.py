"""A fixed set of values that tells in O(1) how many of them lie below any y.

It is a bit set whose words alternate with running counts: n / 4 bytes, so it stays in cache.
"""

import numpy as np

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, u64
from permcount.jit.intrinsics import bits_below, get, popcount, put
from permcount.jit.scratch import clear
from permcount.jit.vectors import VectorKind, load, mask_bits

_WORD_OF_VALUES = VectorKind(np.uint32, 64)


def rank_set_size(n: int) -> int:
    """The uint64 entries needed for queries from 0 to n."""
    return 2 * (n // 64 + 1)


def padded_size(n: int) -> int:
    """The entries of an inverse permutation that `fill_by_value` reads."""
    return 32 * rank_set_size(n)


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
def fill_by_value(table: Array, inverse: Array, start: int, stop: int) -> None:
    """Make the set hold the values at the positions [start, stop), by a vector scan of the inverse.

    That is quicker than `fill` for a long range. `inverse` must have `padded_size` entries, and n
    in each spare one.
    """
    running = 0
    for index in range(0, len(table), 2):
        xs = load(_WORD_OF_VALUES, inverse, 32 * index)
        members = mask_bits((start - 1 < xs) & (xs < stop))
        put(table, index, members)
        put(table, index + 1, running)
        running += popcount(members)


@helper
def rank(table: Array, y: int) -> int:
    """The number of members below y."""
    index = 2 * (y >> 6)
    lower = bits_below(y & 63)
    return i64(get(table, index + 1)) + popcount(get(table, index) & lower)
