"""A profile by visiting every subset."""

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, put


@helper
def advance(chosen: Array, n: int) -> int:
    """Step `chosen` to the next subset of range(n - 1), and return the first index that changed."""
    count = len(chosen)
    changed = count - 1
    while changed > 0 and chosen[changed] == n - 1 - count + changed:
        changed -= 1
    chosen[changed] += 1
    for depth in range(changed + 1, count):
        chosen[depth] = chosen[depth - 1] + 1
    return changed


@kernel
def count_subsets(
    perms: Array, first: Array, prefixes: int, chosen: Array, codes: Array, below: Array, out: Array
) -> None:
    """For each row, count the k-subsets by pattern, for `prefixes` choices of all but the last.

    The k - 1 leading positions run in lexicographic order from `first`. A pattern's code in
    `out` has a digit for each point: how many earlier points lie below it, in radix 1, 2, 3...
    ``below[d, x]`` is that digit for x after d points. So 132 has the digits 0, 1, 1 and the
    code 4. O(1) a subset; exact below 2**64.
    """
    rows, n = perms.shape
    last = len(first)
    for row in range(rows):
        perm = perms[row]
        counts = out[row]
        for depth in range(last):
            chosen[depth] = first[depth]
        changed = 0
        for _ in range(prefixes):
            for depth in range(changed, last):
                x = chosen[depth]
                y = get(perm, x)
                digits = below[depth]
                following = below[depth + 1]
                codes[depth + 1] = (codes[depth] + i64(get(digits, x))) * (depth + 2)
                for later in range(x + 1, n):
                    put(following, later, get(digits, later) + u64(y < get(perm, later)))
            digits = below[last]
            code = codes[last]
            for x in range(chosen[last - 1] + 1 if last else 0, n):
                index = code + i64(get(digits, x))
                put(counts, index, get(counts, index) + u64(1))
            changed = advance(chosen[:last], n) if last else 0
