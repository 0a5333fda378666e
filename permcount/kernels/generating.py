"""Permutations from numbers: from their codes, from uniform draws, and in lexicographic order."""

from permcount.kernels.intrinsics import get, opaque, put
from permcount.kernels.jit import Array, i64, kernel, u64
from permcount.kernels.lanes import LINE_WORDS


@kernel
def decode(codes: Array, trees: Array, perms: Array) -> None:
    """For each row, give position x the value that has ``codes[x]`` unused ones below it.

    `trees` has a row for each of up to eight permutations that go side by side, whose length is a
    power of two, at least n. A node counts the unused values in its lower half. O(n log n) a row.
    """
    rows, n = codes.shape
    leaves = trees.shape[1]
    for first in range(0, rows, LINE_WORDS):
        count = min(LINE_WORDS, rows - first)
        for row in range(count):
            start, half = 1, leaves >> 1
            while half:
                for node in range(start, 2 * start):
                    put(trees[row], node, half)
                start, half = 2 * start, half >> 1
        for x in range(n):
            for row in range(count):
                tree, rest, node = trees[row], i64(get(codes[first + row], x)), 1
                while node < leaves:
                    lower = i64(get(tree, node))
                    is_lower = (rest - lower) >> 63  # all ones or none, which spares a branch
                    put(tree, node, lower + is_lower)
                    rest, node = rest - (lower & ~is_lower), opaque(2 * node + 1 + is_lower)
                put(perms[first + row], x, node - leaves)


@kernel
def seat(draws: Array, theta: float, perms: Array) -> None:
    """For each row of uniform draws, the Chinese restaurant process. O(n) a row.

    Point x starts a cycle with chance θ / (θ + x), and otherwise follows a uniform earlier point.
    """
    rows, n = draws.shape
    for row in range(rows):
        perm = perms[row]
        for x in range(n):
            place = draws[row, x] * (theta + x)
            before = i64(place) if place < x else x
            put(perm, x, get(perm, before))
            put(perm, before, x)


@kernel
def successors(perms: Array) -> None:
    """Make each row after the first the next permutation in lexicographic order. O(n) a row."""
    rows, n = perms.shape
    for row in range(1, rows):
        before, perm, turn = perms[row - 1], perms[row], n - 2
        while get(before, turn) > get(before, turn + 1):
            turn -= 1
        for x in range(n):
            put(perm, x, get(before, x if x <= turn else n + turn - x))
        x = turn + 1
        while get(perm, x) < get(before, turn):
            x += 1
        put(perm, turn, u64(get(perm, x)))
        put(perm, x, get(before, turn))
