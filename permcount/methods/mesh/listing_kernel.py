"""Kernels that list the occurrences of a classical or a mesh pattern, a few at a time."""

from permcount.base.aliases import Array
from permcount.jit.decorators import i64, kernel, u64
from permcount.jit.intrinsics import get, keep_loops
from permcount.methods.brute.state_kernel import DEPTH, ROW, State
from permcount.methods.mesh import kernel as mesh_kernel

_BELOW, _GAP_BELOW, _ABOVE, _GAP_ABOVE = range(4)
"""The columns of `limits`."""


@kernel
def list_occurrences(perm: Array, limits: Array, at: Array, budget: int, out: Array) -> int:
    """Write the next occurrences in lexicographic order, a row of positions each, and say how many.

    Row i of `limits` has the earlier point nearest below point i in value and the least gap to it,
    then the same above; -1 stands for the edge. `at` holds each point's last position, then the
    depth: -1 at the first point to begin, and a depth of -1 at the end. This pauses when `out` is
    full, or after about `budget` positions. O(n) for each partial occurrence.
    """
    n = len(perm)
    k = len(limits)
    found = 0
    depth = at[k]
    while depth >= 0 and budget > 0 and found < len(out):
        below, above = limits[depth, _BELOW], limits[depth, _ABOVE]
        low = (i64(get(perm, at[below])) if below >= 0 else -1) + limits[depth, _GAP_BELOW]
        high = (i64(get(perm, at[above])) if above >= 0 else n) - limits[depth, _GAP_ABOVE]
        x, stop = at[depth] + 1, n - k + depth + 1
        while x < stop and get(perm, x) - u64(low) > u64(high - low):
            x += 1
        budget -= x - at[depth] + 8
        at[depth] = x
        if x >= stop or high < low:
            depth -= 1
        elif depth + 1 < k:
            depth += 1
            at[depth] = x
        else:
            for point in range(k):
                out[found, point] = at[point]
            found += 1
    at[k] = depth
    return found


@kernel
def list_meshes(
    plot: Array, tables: mesh_kernel.MeshTables, state: State, budget: int, out: Array
) -> int:
    """Write a mesh pattern's next occurrences, a row of positions each, and return how many.

    `tables` must place the points from the west. This pauses when `out` is full, or after about
    `budget` steps. At the end, the state's cursor is past row 0. O(n) for each partial occurrence.
    """
    keep_loops()
    k = len(tables.points)
    found = 0
    depth = state.cursor[DEPTH]
    while state.cursor[ROW] == 0 and budget > 0 and found < len(out):
        depth, steps = mesh_kernel.move(plot, tables, state, depth)
        budget -= steps
        if depth == k:
            for point in range(k):
                out[found, point] = state.frames[mesh_kernel.FIRST_FRAME + point, mesh_kernel.X]
            found += 1
            depth -= 1
        if depth < 0:
            state.cursor[ROW] = 1
    state.cursor[DEPTH] = depth
    return found
