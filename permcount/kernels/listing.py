"""The occurrences of a pattern, one after another."""

from permcount.base.aliases import Array
from permcount.jit.decorators import i64, kernel, u64
from permcount.jit.intrinsics import get


@kernel
def list_occurrences(perm: Array, limits: Array, at: Array, budget: int, out: Array) -> int:
    """Write the next occurrences in lexicographic order, a row of positions each, and say how many.

    Row i of `limits` has the earlier point nearest below point i in value and the least gap to it,
    then the same above; -1 stands for the edge. `at` holds each point's last position, then the
    depth: -1 at the first point to begin, and a depth of -1 at the end. This pauses when `out` is
    full, or after about `budget` positions. O(n) for each partial occurrence.
    """
    n, k, found = len(perm), len(limits), 0
    depth = at[k]
    while depth >= 0 and budget > 0 and found < len(out):
        below, above = limits[depth, 0], limits[depth, 2]
        low = (i64(get(perm, at[below])) if below >= 0 else -1) + limits[depth, 1]
        high = (i64(get(perm, at[above])) if above >= 0 else n) - limits[depth, 3]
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
