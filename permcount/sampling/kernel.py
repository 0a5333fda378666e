"""The kernels that shuffle, draw and decode Lehmer codes, and step in lexicographic order."""

import math

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, keep_loops, low_bits, opaque, put
from permcount.jit.vectors import (
    F64,
    U16,
    U32,
    U64,
    Lanes,
    add_one,
    any_lane,
    convert,
    iota,
    load,
    reinterpret,
    store,
    where,
)
from permcount.methods.lanes.kernel import POSITIONS_A_PASS, ROWS

TREES = 8
"""How many rows `decode` interleaves, so that their waits for memory overlap."""
SLACK = F64.count
"""The spare entries after the arrays of `geometric_codes`."""

_ONE_BITS = 0x3FF << 52
_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD
_LOG_2 = math.log(2)


@kernel
def shuffle(draws: Array, perms: Array, row: int, top: int) -> tuple[int, int]:
    """Fill each row with a Fisher-Yates shuffle from the east, from 32-bit draws. O(n) a row.

    Position `top` swaps with a draw cut to the bit length of `top`. A draw above `top` is rejected.
    The shuffle starts at `row` and `top`, and returns their values when the draws run out.
    """
    rows, n = perms.shape
    used = 0
    while row < rows:
        perm = perms[row]
        if top == n - 1:
            for x in range(n):
                put(perm, x, x)
        while top > 0:
            if used == len(draws):
                return row, top
            other = i64(get(draws, used) & low_bits(top))
            used += 1
            is_accepted = other <= top
            other = opaque(other if is_accepted else top)  # a rejection swaps nothing, unbranched
            value = get(perm, top)
            put(perm, top, get(perm, other))
            put(perm, other, value)
            top -= is_accepted  # nor does it move on
        row += 1
        top = n - 1
    return row, top


@helper
def _log(value: Lanes) -> Lanes:
    """The logarithm of positive floats, with a relative error under 3e-9."""
    bits = reinterpret(U64, value)
    exponent = (bits + (_ONE_BITS - _ROOT_HALF_BITS)) >> 52
    rest = reinterpret(F64, bits - (exponent << 52) + _ONE_BITS)  # from √½ to √2
    ratio = (rest - 1) / (rest + 1)
    square = ratio * ratio
    series = 2 + square * (2 / 3 + square * (2 / 5 + square * (2 / 7 + square * (2 / 9))))
    return (convert(F64, convert(U32, exponent)) - 0x3FF) * _LOG_2 + ratio * series


@kernel
def geometric_codes(draws: Array, spans: Array, rate: float, codes: Array) -> None:
    """Draw Lehmer codes: entry x is ``floor(-log1p(draw * spans[x]) / rate)``. O(1) each.

    No code passes n - 1 - x. The rows are flat, and each array ends with `SLACK` zeros. A quick
    logarithm decides, except where its error could change the code.
    """
    keep_loops()
    n = len(spans) - SLACK
    scale = -1 / rate
    for start in range(0, len(draws) - SLACK, n):
        limits = (n - 1) - convert(F64, iota(U64))
        for x in range(0, n, SLACK):
            rough = _log(load(F64, draws, start + x) * load(F64, spans, x) + 1) * scale
            error = rough * 1e-8 - 1e-15 * scale
            low, high = rough - error, rough + error
            low = convert(U32, where(low < limits, low, limits))
            high = convert(U32, where(high < limits, high, limits))
            store(codes, start + x, low)
            if any_lane(low < high):
                for index in range(x, x + SLACK if x + SLACK < n else n):
                    code = math.log1p(draws[u64(start + index)] * spans[u64(index)]) * scale
                    put(codes, start + index, i64(code) if code < n - 1 - index else n - 1 - index)
            limits -= SLACK


@kernel
def decode_side_by_side(groups: Array, perms: Array) -> None:
    """Decode groups of Lehmer codes, one in each vector lane. O(n²) a group, for n up to 2**15.

    From the east, each code moves up the later values that are not below it. The groups are
    overwritten.
    """
    keep_loops()
    rows, n = perms.shape
    for number in range(len(groups)):
        codes = groups[number]
        for b in range(len(codes) - POSITIONS_A_PASS * ROWS, -1, -POSITIONS_A_PASS * ROWS):
            v0, v1 = load(U16, codes, b), load(U16, codes, b + ROWS)
            v2, v3 = load(U16, codes, b + 2 * ROWS), load(U16, codes, b + 3 * ROWS)
            v3 = _moved(_moved(_moved(v3, v2), v1), v0)
            v2 = _moved(_moved(v2, v1), v0)
            v1 = _moved(v1, v0)
            for a in range(b - ROWS, -1, -ROWS):
                code = load(U16, codes, a)
                v0, v1 = _moved(v0, code), _moved(v1, code)
                v2, v3 = _moved(v2, code), _moved(v3, code)
            for place, value in enumerate((v0, v1, v2, v3)):
                store(codes, b + place * ROWS, value)
        for b in range((n % POSITIONS_A_PASS - 1) * ROWS, 0, -ROWS):  # the first few positions
            value = load(U16, codes, b)
            for a in range(b - ROWS, -1, -ROWS):
                value = _moved(value, load(U16, codes, a))
            store(codes, b, value)
        first = number * ROWS
        for row in range(ROWS if first + ROWS < rows else rows - first):
            perm = perms[first + row]
            for x in range(n):
                put(perm, x, get(codes, x * ROWS + row))


@helper
def _moved(value: Lanes, code: Lanes) -> Lanes:
    return add_one(code - 1 < value, value)


@kernel
def decode(codes: Array, trees: Array, perms: Array) -> None:
    """Decode Lehmer codes: position x gets the value that has ``codes[x]`` unused ones below it.

    `trees` has a row for each of up to `TREES` permutations, whose length is a power
    of two, at least n. A node counts the unused values in its lower half. O(n log n) a row.
    """
    rows, n = codes.shape
    leaves = trees.shape[1]
    for first in range(0, rows, TREES):
        count = min(TREES, rows - first)
        for row in range(count):
            start = 1
            half = leaves >> 1
            while half:
                for node in range(start, 2 * start):
                    put(trees[row], node, half)
                start = 2 * start
                half >>= 1
        for x in range(n):
            for row in range(count):
                tree = trees[row]
                rest = i64(get(codes[first + row], x))
                node = 1
                while node < leaves:
                    lower = i64(get(tree, node))
                    is_lower = (rest - lower) >> 63  # all ones or none, which spares a branch
                    put(tree, node, lower + is_lower)
                    rest = rest - (lower & ~is_lower)
                    node = opaque(2 * node + 1 + is_lower)
                put(perms[first + row], x, node - leaves)


@kernel
def chinese_restaurant(draws: Array, theta: float, perms: Array) -> None:
    """Turn each row of uniform draws into a permutation with the Ewens law. O(n) a row.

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
        before = perms[row - 1]
        perm = perms[row]
        turn = n - 2
        while get(before, turn) > get(before, turn + 1):
            turn -= 1
        for x in range(n):
            put(perm, x, get(before, x if x <= turn else n + turn - x))
        x = turn + 1
        while get(perm, x) < get(before, turn):
            x += 1
        put(perm, turn, u64(get(perm, x)))
        put(perm, x, get(before, turn))
