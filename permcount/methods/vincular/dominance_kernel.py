"""Dominance counting: the pairs of a western and an eastern item, the first lower in every key.

An *item* is a position in a permutation. Key 0 is that position, and each other key is a value y at
a fixed offset from it, or n - 1 - y. So no two items of one side share a key.

This is Bentley's multidimensional divide and conquer. Split both sides at a middle value of the
last key. The low western and high eastern items no longer need that key, and the two other halves
are split again. Small parts compare all their pairs in vectors.

To divide the work, each part owns an interval of integers, which its three subparts split by their
sizes. A call counts the parts whose intervals start in its *share* of the whole. So calls can run
in parallel, or pause, with one number as their state. Each repeats only the splits above its start.
"""

from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, opaque, put
from permcount.jit.vectors import VectorKind, iota, load, splat, total
from permcount.methods.mesh.rectangles_kernel import MARGIN

WEST, EAST, IS_WEST_LOWER = range(3)
"""The columns of a key: its offset from the item on each side, and whether it is y itself."""
SMALL = 128
"""A part is small if it has at most this many pairs for each item."""
SPLIT_STEPS = 5
PAIRS_A_STEP = 12
"""The steps charged for splitting an item, and the pairs whose keys are compared in a step."""
_LEAST_GAIN = 3
"""A call goes on for at least this many times the steps that it took to reach its share."""
_WESTERN, _EASTERN = 256, 32
"""The items of each side that are compared at once."""
_EASTERN_LANES = VectorKind(np.uint32, _EASTERN)
_WEST_ITEMS, _EAST_ITEMS, _VALUES, _INTERVAL, _KEY = range(0, 10, 2)
"""A part's columns: four ranges, and the last key that it needs. `_VALUES` bounds that key."""
_Range = tuple[int, int]


class DominanceSpace(NamedTuple):
    items: Array
    """The western items from entry 0, and the eastern items from entry n."""
    gathered: Array
    """A row for each key, with its values at the items that are being compared."""
    stack: Array


def new_space(keys: int, n: int) -> DominanceSpace:
    """Scratch space, whose stack holds two waiting parts at each of 31 halvings of each key."""
    return DominanceSpace(
        items=np.empty(2 * n, np.uint32),
        gathered=np.empty((keys, _WESTERN + _EASTERN), np.uint32),
        stack=np.empty((62 * keys + 1, _KEY + 1), np.int64),
    )


@helper
def scale_unit(n: int) -> int:
    """The intervals of all the parts lie between 0 and n times this unit."""
    return 2**62 // n


@helper
def _key_of(plot: Array, n: int, key: int, rule: tuple[int, bool], item: int) -> int:
    """An item's key. `rule` has the key's offset from the item, and `IS_WEST_LOWER`."""
    offset, is_west_lower = rule
    place = i64(item) + offset
    value = i64(get(plot, MARGIN + place)) if key else place
    return value if is_west_lower else n - 1 - value


@helper
def _rule(keys: Array, key: int, side: int) -> tuple[int, bool]:
    return keys[u64(key), side], keys[u64(key), IS_WEST_LOWER] != 0


@helper
def _split(plot: Array, keys: Array, items: Array, part: Array, side: int, middle: int) -> int:
    """Move a side's items with a key below `middle` to the front, and return where those end."""
    n = len(items) // 2
    key = part[_KEY]
    rule = _rule(keys, key, side)
    start, stop = _read(part, _EAST_ITEMS if side else _WEST_ITEMS)
    front = start
    for place in range(start, stop):
        item = get(items, place)
        put(items, place, get(items, front))
        put(items, front, item)
        front = opaque(front + (_key_of(plot, n, key, rule, item) < middle))
    return front


@helper
def _gather(plot: Array, keys: Array, space: DominanceSpace, side: int, span: _Range) -> None:
    n = len(space.items) // 2
    shift = (_WESTERN if side else 0) - span[0]
    for key in range(len(keys)):
        row = space.gathered[key]
        rule = _rule(keys, key, side)
        for place in range(span[0], span[1]):
            put(row, place + shift, _key_of(plot, n, key, rule, get(space.items, opaque(place))))


@helper
def _compare_all(
    plot: Array, keys: Array, space: DominanceSpace, west: _Range, east: _Range
) -> int:
    """Count a small part's pairs directly. A difference's top bit says that the west is lower."""
    pairs = u64(0)
    for start in range(west[0], west[1], _WESTERN):
        stop = min(start + _WESTERN, west[1])
        _gather(plot, keys, space, WEST, (start, stop))
        for first in range(east[0], east[1], _EASTERN):
            _gather(plot, keys, space, EAST, (first, min(first + _EASTERN, east[1])))
            is_item = iota(_EASTERN_LANES) - (east[1] - first)
            found = splat(_EASTERN_LANES, 0)
            for item in range(stop - start):
                holds = is_item
                for key in range(len(keys)):
                    row = space.gathered[u64(key)]
                    holds &= get(row, item) - load(_EASTERN_LANES, row, _WESTERN)
                found += holds >> 31
            pairs += u64(total(found))
    return pairs


@helper
def _items(west: _Range, east: _Range) -> int:
    """The number of items in a part, or 0 if it has no pairs."""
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
def _divide(plot: Array, keys: Array, space: DominanceSpace, top: int) -> None:
    """Replace the part at the top of the stack by three, with the earliest interval uppermost."""
    items, _, stack = space
    part = stack[u64(top)]
    west, east = _read(part, _WEST_ITEMS), _read(part, _EAST_ITEMS)
    low, high = _read(part, _VALUES)
    start, stop = _read(part, _INTERVAL)
    key = part[_KEY]
    middle = (low + high) >> 1
    west_cut = _split(plot, keys, items, part, WEST, middle)
    east_cut = _split(plot, keys, items, part, EAST, middle)
    low_west, high_west = (west[0], west_cut), (west_cut, west[1])
    low_east, high_east = (east[0], east_cut), (east_cut, east[1])
    across, lows = _items(low_west, high_east), _items(low_west, low_east)
    unit = (stop - start) // max(1, across + lows + _items(high_west, high_east))
    second = start + unit * across
    third = second + unit * lows
    every_value = (i64(0), len(items) // 2)
    _write(part, (high_west, high_east, (middle, high), (third, stop)), key)
    _write(stack[u64(top + 1)], (low_west, low_east, (low, middle), (second, third)), key)
    _write(stack[u64(top + 2)], (low_west, high_east, every_value, (start, second)), key - 1)


@kernel
def count_dominated(
    plot: Array,
    keys: Array,
    sides: tuple[_Range, _Range],
    share: _Range,
    budget: int,
    space: DominanceSpace,
) -> tuple[int, int, int]:
    """Count the dominance pairs in `share`, between the two ranges `sides` of `space.items`.

    It also returns the steps taken, and how far it came: short of the share's end if those passed
    `budget`. O(m log^d n) for m items with d keys, and exact. The items are left in another order.
    """
    n = len(space.items) // 2
    whole = (i64(0), n * scale_unit(n))
    _write(space.stack[0], (sides[0], sides[1], (i64(0), n), whole), len(keys) - 1)
    pairs = u64(0)
    steps = 0
    top = 0
    latest = -1  # where the last part that was counted starts
    while top >= 0:
        part = space.stack[u64(top)]
        west, east = _read(part, _WEST_ITEMS), _read(part, _EAST_ITEMS)
        start, stop = _read(part, _INTERVAL)
        if start >= share[1]:
            break
        if steps > budget and start > latest >= 0:
            return pairs, steps, start
        items = _items(west, east)
        all_pairs = (west[1] - west[0]) * (east[1] - east[0])
        keys_left = part[_KEY] + 1
        is_before_share = start < share[0] and stop <= share[0]
        if keys_left and all_pairs > SMALL * items and not is_before_share:
            _divide(plot, keys, space, top)
            steps += items * SPLIT_STEPS
            top += 2
            continue
        if items and start >= share[0]:
            if latest < 0:
                budget = max(budget, _LEAST_GAIN * steps)
            latest = start
            if keys_left:
                pairs += _compare_all(plot, keys[:keys_left], space, west, east)
                steps += keys_left * (2 * items + all_pairs // PAIRS_A_STEP)
            else:
                pairs += u64(all_pairs)
        top -= 1
    return pairs, steps, share[1]
