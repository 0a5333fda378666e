"""The homomorphisms of one double poset into a permutation, by pruned enumeration."""

from permcount.base.aliases import Array
from permcount.jit.decorators import i64, kernel, u64
from permcount.jit.intrinsics import get

EAST_OF, NORTH_OF, SOUTH_OF = range(3)

MAP_STEPS = 30
"""The steps charged for a partial map. A position costs one, or a quarter for the last vertex."""


@kernel
def count_maps(
    perms: Array,
    starts: Array,
    bounds: Array,
    margins: Array,
    first: int,
    last: int,
    budget: int,
    cursor: Array,
    frames: Array,
    out: Array,
) -> int:
    """For each row, count the maps that take vertex 0 to a position in [first, last).

    Vertex v obeys ``bounds[starts[v]:starts[v + 1]]``, rows (kind, earlier vertex), and leaves
    ``margins[v]`` points free to its east, south and north. This returns the steps taken, and
    pauses once they pass `budget`. The same `cursor` (row, depth; zero at first) and `frames`
    resume it, until the row is past the last. Exact below 2**64.
    """
    rows, n = perms.shape
    size = len(margins)
    row, depth, steps = cursor[0], cursor[1], 0
    while row < rows:
        perm = perms[row]
        while depth >= 0:
            if steps > budget:
                cursor[0], cursor[1] = row, depth
                return steps
            x, stop = 0, n - margins[depth, 0]
            low, high = margins[depth, 1], n - margins[depth, 2]
            if depth == 0:
                x, stop = first, last if last < stop else stop
            for index in range(starts[depth], starts[depth + 1]):
                kind, other = bounds[index, 0], frames[bounds[index, 1], 0]
                y = i64(get(perm, other))
                if kind == EAST_OF:
                    x = other + 1 if other >= x else x
                elif kind == NORTH_OF:
                    low = y + 1 if y >= low else low
                else:
                    high = y if y < high else high
            positions = stop - x if x < stop else 0
            steps += MAP_STEPS + (positions >> 2 if depth == size - 1 else positions)
            width = high - low if low < high else 0
            if depth == size - 1:
                count = u64(0)
                for position in range(x, stop):
                    count += u64(get(perm, position) - u64(low) < u64(width))
                out[row] += count
                depth -= 1
            else:
                frame = frames[depth]
                frame[0], frame[1], frame[2], frame[3] = x - 1, stop, low, width
            while depth >= 0:
                frame = frames[depth]
                x = frame[0] + 1
                while x < frame[1] and get(perm, x) - u64(frame[2]) >= u64(frame[3]):
                    x += 1
                if x < frame[1]:
                    frame[0] = x
                    depth += 1
                    break
                depth -= 1
        row, depth = row + 1, 0
    cursor[0] = row
    return steps
