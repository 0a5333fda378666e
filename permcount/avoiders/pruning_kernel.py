"""The values that can follow a prefix without completing a mesh pattern.

The prefix holds final values, from 0 to n - 1. So once the last point of an occurrence is placed,
all its boxes are decided: every value that is left lies in the last column. Sets of values and of
positions are words of bits. The other points are sought in the prefix, from the east.
"""

from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import bits_below, get, highest_bit, keep_loops, lowest_bit, put

MOST_POINTS = 63

FIRST_POINT, SIZE, FIRST_BOX, BOXES_END, IS_SURE, PATTERN_SIZE = range(6)
"""The columns of a pattern. It is *sure* if its last two columns have no shading: a value that
could complete it now will do so whenever it comes, so the prefix is lost."""
BELOW, ABOVE, IS_ADJACENT, IS_UNDER_LAST, POINT_SIZE = range(5)
"""The columns of a point. `BELOW` and `ABOVE` are the frames nearest to it in value, among the
points between it and the last; the last point's are among all others. `IS_ADJACENT` says whether
the next point must follow at once, and `IS_UNDER_LAST` whether this one is lower than the last."""
COLUMN, FLOOR, CEILING, BOX_SIZE = range(4)
"""The columns of a box. Its floor and ceiling are frames."""
LOW_EDGE, HIGH_EDGE, FIRST_FRAME = range(3)
"""A *frame* is an index into the search's arrays: two for the plot's edges, then one a point."""


class PruningTables(NamedTuple):
    """Some non-empty mesh patterns, with the sure ones first."""

    patterns: Array
    points: Array
    boxes: Array


class PruningSpace(NamedTuple):
    values_before: Array
    """For each position, the set of values to its west."""
    positions_under: Array
    """For each value, the set of positions that have a lower one."""
    values: Array
    """For each frame, its value. The next two have its position, and those it has yet to try."""
    positions: Array
    untried: Array


def new_space(n: int) -> PruningSpace:
    """Scratch space for permutations of n points, and patterns of no more."""
    frames = FIRST_FRAME + n
    values = np.empty(frames, np.int64)
    values[LOW_EDGE] = -1
    values[HIGH_EDGE] = n
    return PruningSpace(
        values_before=np.zeros(n + 1, np.uint64),
        positions_under=np.zeros(n + 1, np.uint64),
        values=values,
        positions=np.empty(frames, np.int64),
        untried=np.empty(frames, np.uint64),
    )


@helper
def _between(space: PruningSpace, floor: int, ceiling: int) -> int:
    """The values strictly between those of two frames."""
    return bits_below(space.values[u64(ceiling)]) & ~bits_below(space.values[u64(floor)] + 1)


@helper
def _index(prefix: Array, length: int, space: PruningSpace) -> None:
    under = space.positions_under
    for value in range(len(under)):
        put(under, value, 0)
    for x in range(length):
        value = get(prefix, x)
        put(space.values_before, x + 1, get(space.values_before, x) | (u64(1) << value))
        put(under, i64(value) + 1, u64(1) << u64(x))
    seen = u64(0)
    for value in range(len(under)):
        seen |= get(under, value)
        put(under, value, seen)


@helper
def _candidates(point: Array, frame: int, space: PruningSpace, targets: int) -> int:
    """The positions for a point, given the points to its east and the last one's `targets`."""
    low = space.values[u64(point[BELOW])] + 1
    high = space.values[u64(point[ABOVE])]
    if point[IS_UNDER_LAST]:
        high = min(high, highest_bit(targets))
    else:
        low = max(low, lowest_bit(targets))
    east = space.positions[u64(frame + 1)]
    west = max(frame - FIRST_FRAME, east - 1 if point[IS_ADJACENT] else 0)
    in_range = get(space.positions_under, high) & ~get(space.positions_under, low)
    return in_range & bits_below(east) & ~bits_below(west)


@helper
def _completions(
    tables: PruningTables, pattern: Array, space: PruningSpace, left: int, targets: int
) -> int:
    """The values in `targets` that complete an occurrence whose other points are all placed."""
    last = FIRST_FRAME + pattern[SIZE] - 1
    point = tables.points[u64(pattern[FIRST_POINT] + pattern[SIZE] - 1)]
    cell = _between(space, point[BELOW], point[ABOVE])
    found = targets & cell
    for index in range(pattern[FIRST_BOX], pattern[BOXES_END]):
        if not found:
            break
        box = tables.boxes[u64(index)]
        inside = left
        if box[COLUMN] < pattern[SIZE]:
            east = FIRST_FRAME + box[COLUMN]
            inside = get(space.values_before, space.positions[u64(east)])
            if box[COLUMN]:
                inside &= ~get(space.values_before, space.positions[u64(east - 1)] + 1)
        if box[CEILING] == last:
            if inside & cell:
                found &= bits_below(lowest_bit(inside & cell) + 1)
        elif box[FLOOR] == last:
            if inside & cell:
                found &= ~bits_below(highest_bit(inside & cell))
        elif inside & _between(space, box[FLOOR], box[CEILING]):
            found = u64(0)
    return found


@helper
def _exclude(
    tables: PruningTables,
    pattern: Array,
    prefix: Array,
    length: int,
    space: PruningSpace,
    left: int,
    targets: int,
) -> tuple[int, int]:
    """The values in `targets` that this pattern does not rule out, and the steps taken."""
    last = FIRST_FRAME + pattern[SIZE] - 1
    space.positions[u64(last)] = length
    frame = last
    steps = 0
    while targets:
        steps += 1
        if frame == FIRST_FRAME:
            found = _completions(tables, pattern, space, left, targets)
            targets = u64(0) if found and pattern[IS_SURE] else targets & ~found
        else:
            frame -= 1
            point = tables.points[u64(pattern[FIRST_POINT] + frame - FIRST_FRAME)]
            put(space.untried, frame, _candidates(point, frame, space, targets))
        while frame < last and not get(space.untried, frame):
            frame += 1
        if frame == last:
            break
        untried = get(space.untried, frame)
        x = lowest_bit(untried)
        put(space.untried, frame, untried & (untried - u64(1)))
        space.positions[u64(frame)] = x
        space.values[u64(frame)] = i64(get(prefix, x))
    return targets, steps


@kernel
def find_open_values(
    tables: PruningTables, prefixes: Array, length: int, space: PruningSpace, out: Array
) -> int:
    """Write for each prefix the values that may come next, and return the steps taken.

    O(n) a prefix, and O(boxes) for each occurrence of a pattern less its last point. For n <= 63.
    """
    keep_loops()
    every_value = bits_below(space.values[HIGH_EDGE])
    steps = 0
    for row in range(len(prefixes)):
        prefix = prefixes[u64(row)]
        _index(prefix, length, space)
        left = targets = every_value & ~get(space.values_before, length)
        for index in range(len(tables.patterns)):
            pattern = tables.patterns[u64(index)]
            targets, taken = _exclude(tables, pattern, prefix, length, space, left, targets)
            steps += taken
        put(out, row, targets)
    return steps
