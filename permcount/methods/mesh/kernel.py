"""The occurrences of a mesh pattern, by a search that never enters a shaded box.

The points are placed one at a time, each in a *cell* between those placed before. A box cuts down
the range of the point that completes it:

- a whole shaded column or row *fixes* the point's distance from its neighbour;
- a *strip*, which has the point on one side, ends the range at its first point;
- a *corner* of the cell, which has the point on two sides, leaves a staircase of candidates.

For 12 with the middle box shaded, the candidates for the 2 are the left-to-right minima north-east
of the 1. Only where the opposite corner is shaded too must a candidate be tested.
"""

from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, keep_loops, opaque, put
from permcount.methods.brute.state_kernel import DEPTH, EVERY_ROLE, ROW, State
from permcount.methods.mesh.rectangles_kernel import axis_start, count_inside, nearest

X, Y = range(2)
"""The axes. Where a table has a column for each, add the axis to its name."""
LOW_SIDE, HIGH_SIDE, NO_SIDE = range(3)
BEFORE, AFTER, GAP_BEFORE, GAP_AFTER, IS_FIXED_BEFORE, IS_FIXED_AFTER, CORNER = range(0, 14, 2)
FIRST_STRIP, STRIPS_END, HAS_OPPOSITE, POINT_SIZE = range(14, 18)
"""The columns of a point: the frames of its neighbours, its least distances from them, and whether
those are exact; the sides of its empty corner; its strips; and whether the opposite corner is empty
too, in which case `CORNER` is the western one."""
_AXIS, _SIDE, _FROM, _TO, STRIP_SIZE = range(5)
"""The columns of a strip: on which side of the point it lies, and the frames that flank it."""

LOW_EDGE, HIGH_EDGE, FIRST_FRAME = range(3)
"""The search's stack has a *frame* for the low edges, one for the high, and one for each point."""
_LOW, _HIGH, _CELL_LOW, _CELL_HIGH = range(2, 10, 2)
_SCAN_AXIS, _BLOCKED_TO, _FRAME_SIZE = range(10, 13)
"""The columns of a frame, after X and Y: the ranges that are left to the point, and its cell's; the
axis of its scan; and the last position of a point in its opposite corner."""

NO_SPLIT = -1
MOVE_STEPS = 24
ENTRIES_A_STEP = 4
"""The steps charged for a move of the search or a scan's start, and a scan's entries in a step."""
CREDITED_STEPS = 2
"""The steps charged for an entry of a scan that credits the points."""


class MeshTables(NamedTuple):
    """Some points of a mesh pattern, in the order in which they are placed."""

    points: Array
    strips: Array
    split: int
    """The depth whose point keeps to a state's [first, last); `NO_SPLIT` if no point is free."""
    is_ordered: bool
    """Whether each point must go from west to east, and not by the quicker axis."""


def new_state(tables: MeshTables, n: int, first: int, last: int) -> State:
    frames = np.empty((FIRST_FRAME + len(tables.points), _FRAME_SIZE), np.int64)
    frames[LOW_EDGE] = -1
    frames[HIGH_EDGE] = n
    return State(first, last, np.array([0, -1, 0], np.int64), frames)


@helper
def _range_on(frame: Array, axis: int) -> tuple[int, int]:
    return frame[u64(_LOW + axis)], frame[u64(_HIGH + axis)]


@helper
def _is_empty(frame: Array) -> bool:
    return frame[_HIGH + X] <= frame[_LOW + X] or frame[_HIGH + Y] <= frame[_LOW + Y]


@helper
def _stop_at_first(plot: Array, frame: Array, axis: int, side: int, band: tuple[int, int]) -> int:
    """Seen from a side of the cell, end the point's range at the first point in a band."""
    low, high = _range_on(frame, axis)
    is_high = side == HIGH_SIDE
    span = (low, frame[u64(_CELL_HIGH + axis)]) if is_high else (frame[u64(_CELL_LOW + axis)], high)
    found, entries = nearest(plot, axis, span, band, is_high)
    if is_high:
        frame[u64(_LOW + axis)] = max(low, found)
    else:
        frame[u64(_HIGH + axis)] = min(high, found + 1)
    return MOVE_STEPS + entries // ENTRIES_A_STEP


@helper
def _set_ranges(plot: Array, tables: MeshTables, state: State, depth: int) -> int:
    """Give the point at this depth its ranges, and return the steps taken."""
    frames = state.frames
    point = tables.points[u64(depth)]
    frame = frames[u64(FIRST_FRAME + depth)]
    for axis in range(2):
        before = frames[u64(point[BEFORE + axis]), axis]
        after = frames[u64(point[AFTER + axis]), axis]
        low = before + point[GAP_BEFORE + axis]
        high = after - point[GAP_AFTER + axis] + 1
        frame[_CELL_LOW + axis] = before + 1
        frame[_CELL_HIGH + axis] = after
        frame[_LOW + axis] = max(low, high - 1) if point[IS_FIXED_AFTER + axis] else low
        frame[_HIGH + axis] = min(high, low + 1) if point[IS_FIXED_BEFORE + axis] else high
    if depth == tables.split:
        frame[_LOW + X] = max(frame[_LOW + X], state.first)
        frame[_HIGH + X] = min(frame[_HIGH + X], state.last)

    steps = MOVE_STEPS
    for index in range(point[FIRST_STRIP], point[STRIPS_END]):
        if _is_empty(frame):
            break
        strip = tables.strips[u64(index)]
        other = u64(1 - strip[_AXIS])
        band = frames[u64(strip[_FROM]), other] + 1, frames[u64(strip[_TO]), other]
        steps += _stop_at_first(plot, frame, strip[_AXIS], strip[_SIDE], band)

    if point[CORNER + X] == NO_SIDE:
        is_flat = frame[_HIGH + Y] - frame[_LOW + Y] < frame[_HIGH + X] - frame[_LOW + X]
        frame[_SCAN_AXIS] = Y if is_flat and not tables.is_ordered else X
        return steps
    # Either way, the staircase is then walked from west to east.
    frame[_SCAN_AXIS] = X if point[CORNER + X] == LOW_SIDE else Y
    frame[_BLOCKED_TO] = -1
    return steps + _clear_margins(plot, point, frame)


@helper
def _clear_margins(plot: Array, point: Array, frame: Array) -> int:
    """Narrow the ranges by the points between them and the empty corner, which block candidates."""
    steps = 0
    axis = X
    while axis <= Y and not _is_empty(frame):
        other = 1 - axis
        low, high = _range_on(frame, other)
        if point[u64(CORNER + other)] == LOW_SIDE:
            margin = frame[u64(_CELL_LOW + other)], low
        else:
            margin = high, frame[u64(_CELL_HIGH + other)]
        if margin[0] < margin[1]:
            steps += _stop_at_first(plot, frame, axis, point[u64(CORNER + axis)], margin)
        axis = opaque(axis + 1)
    return steps


@helper
def _next_candidate(plot: Array, point: Array, frame: Array) -> tuple[bool, int]:
    """Move the point to its next candidate. Return whether there is one, and the entries read."""
    axis = frame[_SCAN_AXIS]
    other = 1 - axis
    span = _range_on(frame, axis)
    backwards = point[u64(CORNER + axis)] == HIGH_SIDE
    found, entries = nearest(plot, axis, span, _range_on(frame, other), backwards)
    if found < span[0] or found >= span[1]:
        return False, entries
    across = i64(get(plot, axis_start(plot, axis) + found))
    frame[u64(axis)] = found
    frame[u64(other)] = across
    if backwards:
        frame[u64(_HIGH + axis)] = found
    else:
        frame[u64(_LOW + axis)] = found + 1
    if point[u64(CORNER + other)] == LOW_SIDE:
        frame[u64(_HIGH + other)] = across
    elif point[u64(CORNER + other)] == HIGH_SIDE:
        frame[u64(_LOW + other)] = across + 1
    return True, entries


@helper
def _check_opposite(plot: Array, point: Array, frame: Array) -> int:
    """Update `_BLOCKED_TO` with the values just passed, which now lie in the eastern corner."""
    y = frame[Y]
    if point[CORNER + Y] == LOW_SIDE:
        band = y + 1, frame[_CELL_HIGH + Y]
        frame[_CELL_HIGH + Y] = y
    else:
        band = frame[_CELL_LOW + Y], y
        frame[_CELL_LOW + Y] = y + 1
    found, entries = nearest(plot, X, (frame[X] + 1, frame[_CELL_HIGH + X]), band, True)
    frame[_BLOCKED_TO] = max(frame[_BLOCKED_TO], found)
    return MOVE_STEPS + entries // ENTRIES_A_STEP


@helper
def move(plot: Array, tables: MeshTables, state: State, depth: int) -> tuple[int, int]:
    """Place the point at this depth anew and go deeper, or else go back. A row starts at depth -1.

    This returns the next depth, at which the points before it are placed, and the steps taken.
    """
    steps = 0
    if depth >= 0:
        point = tables.points[u64(depth)]
        frame = state.frames[u64(FIRST_FRAME + depth)]
        is_found, entries = _next_candidate(plot, point, frame)
        steps = MOVE_STEPS + entries // ENTRIES_A_STEP
        if not is_found:
            return depth - 1, steps
        if point[HAS_OPPOSITE]:
            steps += _check_opposite(plot, point, frame)
            if frame[_BLOCKED_TO] > frame[X]:
                return depth, steps
    if depth + 1 < len(tables.points):
        steps += _set_ranges(plot, tables, state, depth + 1)
    return depth + 1, steps


@helper
def _credit_placed(state: State, placed: int, count: int, role: int, out: Array) -> None:
    """Credit `count` occurrences to the points at the depths below `placed` that have the role."""
    for depth in range(placed):
        if role in (EVERY_ROLE, depth):
            x = state.frames[u64(FIRST_FRAME + depth), X]
            put(out, x, get(out, x) + count)


@helper
def _credit_inside(plot: Array, frame: Array, out: Array) -> None:
    """Credit an occurrence to each point within a frame's ranges."""
    axis = frame[_SCAN_AXIS]
    start, stop = _range_on(frame, axis)
    low, high = _range_on(frame, 1 - axis)
    for along in range(start, stop):
        across = i64(get(plot, axis_start(plot, axis) + along))
        x = across if axis == Y else along
        put(out, x, get(out, x) + u64(u64(across - low) < u64(high - low)))


@kernel
def count_meshes(
    plots: Array, tables: MeshTables, state: State, budget: int, out: Array, role: int | None
) -> int:
    """Add each plot's number of occurrences of the mesh pattern to `out`. Exact below 2**64.

    With a `role`, given as a depth, there is one plot, and `out` has an entry for each point.
    O(n) for each partial occurrence. This returns the steps taken, and pauses once they pass
    `budget`. The same `state` resumes it, until its cursor is past the last row.
    """
    keep_loops()
    last = len(tables.points) - 1
    frame = state.frames[FIRST_FRAME + last]
    is_rectangle = tables.points[last, CORNER + X] == NO_SIDE
    row, depth = state.cursor[ROW], state.cursor[DEPTH]
    steps = 0
    while row < len(plots) and steps <= budget:
        plot = plots[u64(row)]
        depth, taken = move(plot, tables, state, depth)
        steps += taken
        if depth > last:
            if role is None:
                out[u64(row)] += u64(1)
            else:
                _credit_placed(state, depth, u64(1), role, out)
            depth -= 1
        elif depth == last and is_rectangle:
            if not _is_empty(frame):
                axis = frame[_SCAN_AXIS]
                span = _range_on(frame, axis)
                count = count_inside(plot, axis, span, _range_on(frame, 1 - axis))
                steps += (span[1] - span[0]) // ENTRIES_A_STEP
                if role is None:
                    out[u64(row)] += count
                elif count:
                    _credit_placed(state, last, count, role, out)
                    if role in (EVERY_ROLE, last):
                        _credit_inside(plot, frame, out)
                        steps += CREDITED_STEPS * (span[1] - span[0])
            depth -= 1
        if depth < 0:
            row += 1
    state.cursor[ROW] = row
    state.cursor[DEPTH] = depth
    return steps
