"""The pairs of a western and an eastern item in which the first is lower in every key.

This is Bentley's multidimensional divide and conquer. Split both sides at a middle value of the
last key. The low western and high eastern items no longer need that key, and the two other halves
are split again. Small parts compare all their pairs in vectors.

`keys` has a row for each key, and a column for each item. No two items of one side share a key,
and all keys are below 2**31.

Each part has a stretch of a scale, which its three parts divide by their sizes. A call counts the
parts that start in its *share* of that scale. So calls can work side by side, or pause, with no
more state than a number. Each repeats only the splits above its first part.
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
_LEAST_GAIN = 5
"""A call goes on for at least this many times the steps that it took to reach its share."""
_WEST, _EAST, _VALUES, _STRETCH, _KEY = range(0, 10, 2)
"""A part has four ranges, and the last key that it needs. `_VALUES` are that key's."""
_Range = tuple[int, int]


@helper
def scale_unit(n: int) -> int:
    """The scale runs from 0 to n times this."""
    return 2**62 // n


def new_stack(keys: int) -> Array:
    """Room for the parts that wait: two at each of 31 halvings of each key."""
    return np.empty((62 * keys + 1, _KEY + 1), np.int64)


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
def _compare_all(keys: Array, last_key: int, west: _Range, east: _Range) -> int:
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
def _items(west: _Range, east: _Range) -> int:
    """Of a part; none if it has no pairs."""
    has_pairs = west[0] < west[1] and east[0] < east[1]
    return west[1] - west[0] + east[1] - east[0] if has_pairs else 0


@helper
def _write(part: Array, ranges: tuple[_Range, _Range, _Range, _Range], key: int) -> None:
    for index in range(4):
        part[2 * index], part[2 * index + 1] = ranges[index]
    part[_KEY] = key


@helper
def _read(part: Array, column: int) -> _Range:
    return part[column], part[column + 1]


@helper
def _divide(keys: Array, n: int, stack: Array, top: int) -> None:
    """Replace the part at the top of the stack by three, with the first on the scale uppermost."""
    part = stack[u64(top)]
    west, east = _read(part, _WEST), _read(part, _EAST)
    low, high = _read(part, _VALUES)
    start, stop = _read(part, _STRETCH)
    key = part[_KEY]
    middle = (low + high) >> 1
    west_cut = _split(keys, key, middle, west[0], west[1])
    east_cut = _split(keys, key, middle, east[0], east[1])
    low_west, high_west = (west[0], west_cut), (west_cut, west[1])
    low_east, high_east = (east[0], east_cut), (east_cut, east[1])
    across, lows = _items(low_west, high_east), _items(low_west, low_east)
    unit = (stop - start) // max(1, across + lows + _items(high_west, high_east))
    second = start + unit * across
    third = second + unit * lows
    _write(part, (high_west, high_east, (middle, high), (third, stop)), key)
    _write(stack[u64(top + 1)], (low_west, low_east, (low, middle), (second, third)), key)
    _write(stack[u64(top + 2)], (low_west, high_east, (i64(0), n), (start, second)), key - 1)


@kernel
def count_dominated(
    keys: Array, sides: tuple[_Range, _Range], n: int, share: _Range, budget: int, stack: Array
) -> tuple[int, int, int]:
    """The pairs in a share, among a western and an eastern range of items with keys below n.

    It also returns the steps taken, and how far it came: short of the share's end if those passed
    `budget`. O(m log^d n) for m items with d keys, and exact. The items are left in another order.
    """
    whole = (i64(0), n * scale_unit(n))
    _write(stack[0], (sides[0], sides[1], (i64(0), n), whole), len(keys) - 1)
    pairs = u64(0)
    steps = 0
    top = 0
    latest = -1  # where the last part that was counted starts
    while top >= 0:
        part = stack[u64(top)]
        west, east = _read(part, _WEST), _read(part, _EAST)
        start, stop = _read(part, _STRETCH)
        if start >= share[1]:
            break
        if steps > budget and start > latest >= 0:
            return pairs, steps, start
        items = _items(west, east)
        all_pairs = (west[1] - west[0]) * (east[1] - east[0])
        is_before_share = start < share[0] and stop <= share[0]
        if part[_KEY] >= 0 and all_pairs > SMALL * items and not is_before_share:
            _divide(keys, n, stack, top)
            steps += len(keys) * items * SPLIT_STEPS
            top += 2
            continue
        if items and start >= share[0]:
            if latest < 0:
                budget = max(budget, _LEAST_GAIN * steps)
            latest = start
            if part[_KEY] < 0:
                pairs += u64(all_pairs)
            else:
                pairs += _compare_all(keys, part[_KEY], west, east)
                steps += (part[_KEY] + 1) * all_pairs // PAIRS_A_STEP
        top -= 1
    return pairs, steps, share[1]
