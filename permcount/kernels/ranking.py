"""Checking and ranking rows of numbers."""

from permcount.kernels.jit import Array, i64, kernel, u64
from permcount.kernels.lanes import get, put


@kernel
def rank_consecutive(values: Array, perms: Array, seen: Array) -> bool:
    """Rank rows that each hold n consecutive integers; False if one does not. O(n) a row.

    `seen` is scratch space of n bytes.
    """
    rows, n = values.shape
    for row in range(rows):
        source, perm = values[row], perms[row]
        low = high = source[0]
        for x in range(n):
            value = source[u64(x)]
            low = value if value < low else low
            high = value if value > high else high
        if u64(high) - u64(low) != u64(n - 1):
            return False
        for y in range(n):
            put(seen, y, 0)
        for x in range(n):
            y = i64(get(source, x) - u64(low))
            put(perm, x, y)
            put(seen, y, 1)
        missing = u64(0)
        for y in range(n):
            missing |= get(seen, y) ^ u64(1)
        if missing:
            return False
    return True
