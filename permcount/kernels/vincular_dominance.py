"""The pairs of a western and an eastern item in which the first is lower in every key.

This is Bentley's multidimensional divide and conquer. Split both sides at a middle value of the
last key. The low western and high eastern items no longer need that key, and the two other halves
are split again. Small parts compare all their pairs in vectors.

`keys` has a row for each key, and a column for each item. No two items of one side share a key,
and all keys are below 2**31.
"""

import numpy as np

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, opaque, put
from permcount.jit.vectors import U64, Kind, convert, iota, load, splat, total

WIDTH = 32
"""The eastern items compared at once. `keys` needs this many spare columns."""
_ITEMS = Kind(np.uint32, WIDTH)
SMALL = 128
"""A part is small if it has at most this many pairs for each item."""
SPLIT_STEPS = 2
PAIRS_A_STEP = 12
"""For each key: the steps charged for splitting an item, and the pairs compared in a step."""
_WEST, _WEST_END, _EAST, _EAST_END, _KEY, _LOW, _HIGH, _PART_SIZE = range(8)
"""A part: its two ranges of items, the last key that it needs, and the range of that key."""


def new_stack(keys: int) -> Array:
    """Room for the parts that wait: two at each of 31 halvings of each key."""
    return np.empty((62 * keys + 1, _PART_SIZE), np.int64)


@helper
def _split(keys: Array, key: int, middle: int, start: int, stop: int) -> int:
    """Move the items whose key is below `middle` to the front, and return where they end."""
    deciding = keys[u64(key)]
    front = start
    # The deciding row moves last, so that every row makes the same exchanges.
    for turn in range(1, len(keys) + 1):
        row = keys[u64((key + turn) % len(keys))]
        front = start
        for item in range(start, stop):
            is_low = get(deciding, item) < u64(middle)
            value = get(row, item)
            put(row, item, get(row, front))
            put(row, front, value)
            front = opaque(front + is_low)
    return front


@helper
def _compare_all(keys: Array, last_key: int, west: tuple[int, int], east: tuple[int, int]) -> int:
    """A difference has its top bit set where the western key is the lower."""
    pairs = u64(0)
    for first in range(east[0], east[1], WIDTH):
        is_item = iota(_ITEMS) - (east[1] - first)
        found = splat(_ITEMS, 0)
        for item in range(west[0], west[1]):
            holds = is_item
            for key in range(last_key + 1):
                row = keys[u64(key)]
                holds &= get(row, item) - load(_ITEMS, row, first)
            found += holds >> 31
        pairs += total(convert(U64, found))
    return pairs


@helper
def _push(stack: Array, height: int, part: tuple[int, int, int, int, int, int, int]) -> int:
    for column in range(_PART_SIZE):
        stack[u64(height), column] = part[column]
    return height + 1


@kernel
def count_dominated(
    keys: Array, west: tuple[int, int], east: tuple[int, int], n: int, stack: Array
) -> tuple[int, int]:
    """The pairs among two ranges of items, whose keys are below n; and the steps taken.

    O(m log^d n) for m items with d keys, and exact. The items are left in another order.
    """
    pairs = u64(0)
    steps = 0
    height = _push(stack, 0, (west[0], west[1], east[0], east[1], len(keys) - 1, i64(0), n))
    while height:
        height -= 1
        part = stack[u64(height)]
        west, east = (part[_WEST], part[_WEST_END]), (part[_EAST], part[_EAST_END])
        key, low, high = part[_KEY], part[_LOW], part[_HIGH]
        items = west[1] - west[0] + east[1] - east[0]
        all_pairs = (west[1] - west[0]) * (east[1] - east[0])
        if key < 0 or all_pairs == 0:
            pairs += u64(all_pairs)
        elif all_pairs <= SMALL * items:
            pairs += _compare_all(keys, key, west, east)
            steps += (key + 1) * all_pairs // PAIRS_A_STEP
        else:
            middle = (low + high) >> 1
            west_cut = _split(keys, key, middle, west[0], west[1])
            east_cut = _split(keys, key, middle, east[0], east[1])
            height = _push(stack, height, (west[0], west_cut, east[0], east_cut, key, low, middle))
            height = _push(stack, height, (west_cut, west[1], east_cut, east[1], key, middle, high))
            height = _push(
                stack, height, (west[0], west_cut, east_cut, east[1], key - 1, i64(0), n)
            )
            steps += len(keys) * items * SPLIT_STEPS
    return pairs, steps
