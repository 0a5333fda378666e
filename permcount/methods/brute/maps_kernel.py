"""The homomorphisms of one double poset into a permutation, by pruned enumeration."""

from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, put
from permcount.methods.brute.state_kernel import DEPTH, EVERY_ROLE, ROW, State

EAST_OF, NORTH_OF, SOUTH_OF = range(3)

MAP_STEPS = 30
"""The steps charged for a partial map. A position costs one, or a quarter for the last vertex."""

_KIND, _EARLIER = range(2)
"""The columns of a bound."""
_EAST, _SOUTH, _NORTH = range(3)
"""The columns of a vertex's margins."""
_POSITION, _STOP, _LOW, _WIDTH, _FRAME_SIZE = range(5)
"""A frame holds where a vertex lies now, where it must stop, and the values that it may take."""


class PosetTables(NamedTuple):
    """One double poset, with its vertices in the order in which they are placed."""

    starts: Array
    """Vertex v obeys ``bounds[starts[v]:starts[v + 1]]``."""
    bounds: Array
    """Each row puts a vertex `EAST_OF`, `NORTH_OF` or `SOUTH_OF` an earlier one."""
    margins: Array
    """How many points each vertex must leave free to its east, south and north."""


def new_state(tables: PosetTables, first: int, last: int) -> State:
    """A search that has not begun, among the maps that take vertex 0 into [first, last)."""
    frames = np.empty((len(tables.margins), _FRAME_SIZE), np.int64)
    return State(first, last, np.zeros(2, np.int64), frames)


@helper
def _is_inside(perm: Array, position: int, low: int, width: int) -> bool:
    return get(perm, position) - u64(low) < u64(width)


@helper
def _credit(perm: Array, frames: Array, count: int, role: int, out: Array) -> None:
    """Credit to their points the `count` maps that differ only in the last vertex.

    That vertex's frame holds its ranges. With `EVERY_ROLE`, a point that is hit twice counts once.
    """
    last = len(frames) - 1
    first, stop = frames[last, _POSITION] + 1, frames[last, _STOP]
    low, width = frames[last, _LOW], frames[last, _WIDTH]
    if role in (EVERY_ROLE, last):
        for position in range(first, stop):
            put(out, position, get(out, position) + u64(_is_inside(perm, position, low, width)))
    for vertex in range(last):
        position = frames[vertex, _POSITION]
        gain = count if role in (EVERY_ROLE, vertex) else u64(0)
        if role == EVERY_ROLE:
            gain -= u64(first <= position < stop and _is_inside(perm, position, low, width))
            for earlier in range(vertex):
                gain = u64(0) if frames[earlier, _POSITION] == position else gain
        put(out, position, get(out, position) + gain)


@kernel
def count_maps(
    perms: Array, tables: PosetTables, state: State, budget: int, out: Array, role: int | None
) -> int:
    """Add each row's number of homomorphisms to `out`. O(n) a partial map; exact below 2**64.

    With a `role`, there is one row, and `out` has an entry for each of its points.
    This returns the steps taken, and pauses once they pass `budget`. The same `state` resumes it,
    until its cursor is past the last row.
    """
    rows, n = perms.shape
    starts, bounds, margins = tables
    first, last, cursor, frames = state
    size = len(margins)
    row, depth = cursor[ROW], cursor[DEPTH]
    steps = 0
    while row < rows:
        perm = perms[row]
        while depth >= 0:
            if steps > budget:
                cursor[ROW] = row
                cursor[DEPTH] = depth
                return steps
            x, stop = 0, n - margins[depth, _EAST]
            low, high = margins[depth, _SOUTH], n - margins[depth, _NORTH]
            if depth == 0:
                x, stop = first, last if last < stop else stop
            for index in range(starts[depth], starts[depth + 1]):
                kind = bounds[index, _KIND]
                other = frames[bounds[index, _EARLIER], _POSITION]
                y = i64(get(perm, other))
                if kind == EAST_OF:
                    x = other + 1 if other >= x else x
                elif kind == NORTH_OF:
                    low = y + 1 if y >= low else low
                else:
                    high = y if y < high else high
            positions = stop - x if x < stop else 0
            steps += MAP_STEPS + ((positions >> 2) if depth == size - 1 else positions)
            width = high - low if low < high else 0
            if depth < size - 1 or role is not None:
                frame = frames[depth]
                frame[_POSITION] = x - 1
                frame[_STOP] = stop
                frame[_LOW] = low
                frame[_WIDTH] = width
            if depth == size - 1:
                count = u64(0)
                for position in range(x, stop):
                    count += u64(_is_inside(perm, position, low, width))
                if role is None:
                    out[row] += count
                elif count:
                    _credit(perm, frames, count, role, out)
                    steps += positions - (positions >> 2)
                depth -= 1
            while depth >= 0:
                frame = frames[depth]
                x = frame[_POSITION] + 1
                while x < frame[_STOP] and not _is_inside(perm, x, frame[_LOW], frame[_WIDTH]):
                    x += 1
                if x < frame[_STOP]:
                    frame[_POSITION] = x
                    depth += 1
                    break
                depth -= 1
        row += 1
        depth = 0
    cursor[ROW] = row
    return steps
