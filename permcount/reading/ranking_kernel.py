"""Checking and ranking rows of numbers."""

from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import bits_below, get, keep_loops, opaque, popcount, prefetch, put
from permcount.jit.vectors import U64, VectorKind, add_one, lanes_of, load, splat, store

UNSIGNED, SIGNED, FLOAT = range(3)
VALUES_A_PASS = 4 * U64.count
"""The values that one pass of `rank_short` ranks."""
_COUNTS = VectorKind(np.uint64, VALUES_A_PASS)
_LARGEST = 2**63 - 1
_AHEAD, _SHORT_RUN = 32, 32


class Packing(NamedTuple):
    """How `pack_keys` packed the numbers: its `kind` and `bits`, and the two values it returned."""

    kind: int
    bits: int
    offset: np.uint64
    shift: np.uint64


@helper
def _subtract(source: Array, low: int, perm: Array, seen: Array) -> bool:
    """Take `low` off each value. False unless that gives a permutation."""
    keep_loops()
    n = len(source)
    distinct = 0
    if low > _LARGEST - (n - 1):
        return False
    for x in range(n):
        y = get(source, x) - u64(low)
        if y >= u64(n):
            break
        word = i64(y) >> 6
        put(seen, word, get(seen, word) | (u64(1) << (y & u64(63))))
        put(perm, x, y)
    for word in range(len(seen)):
        distinct = opaque(distinct + popcount(get(seen, word)))
        put(seen, word, 0)
    return distinct == n


@helper
def _least(source: Array) -> int:
    low = source[0]
    for value in source:
        low = value if value < low else low
    return low


@kernel
def rank_consecutive(values: Array, perms: Array, seen: Array) -> bool:
    """Rank rows that each hold n consecutive integers; False if one does not. O(n) a row.

    Exact for any int64. `seen` has a bit for each of the n values, and starts and ends as zeros.
    """
    low = _least(values[0])
    for row in range(len(values)):
        source = values[row]
        perm = perms[row]
        if _subtract(source, low, perm, seen):  # most rows start where the last one did
            continue
        low = _least(source)
        if not _subtract(source, low, perm, seen):
            return False
    return True


@kernel
def rank_short(values: Array, perms: Array, padded: Array, ranks: Array) -> bool:
    """Rank rows of int64 or float64 by comparing all pairs; False at a tie or a NaN. O(n²) a row.

    `padded`, of the values' type, and `ranks` are scratch space with `VALUES_A_PASS` spare entries.
    Values are compared in their own type, so the ranks are exact.
    """
    keep_loops()
    rows, n = values.shape
    kind = lanes_of(_COUNTS, padded)
    for row in range(rows):
        source = values[row]
        perm = perms[row]
        for x in range(n):
            padded[u64(x)] = source[u64(x)]
        for first in range(0, n, VALUES_A_PASS):
            own = load(kind, padded, first)
            below = splat(_COUNTS, 0)
            for value in source:
                below = add_one(value < own, below)
            store(ranks, first, below)
        pairs = u64(0)
        for x in range(n):
            put(perm, x, get(ranks, x))
            pairs += get(ranks, x)
        if pairs != u64(n * (n - 1) // 2):  # some pair is in neither order
            return False
    return True


@helper
def _ordered(bits: int, kind: int) -> int:
    """An unsigned word that sorts as the number with these bits does."""
    top = u64(1) << u64(63)
    if kind == FLOAT and bits >= top:
        return u64(0) - bits  # negative floats run backwards, and -0.0 meets 0.0
    return bits if kind == UNSIGNED else bits ^ top


@kernel
def pack_keys(keys: Array, kind: int, bits: int, packed: Array) -> tuple[int, int]:
    """Fill `packed` with each number's leading bits, over its position in the lowest `bits`.

    The numbers come as uint64 bit patterns of a `kind`. They are moved down and scaled up to
    fill a word, by the offset and the shift that this returns. O(n).
    """
    low = high = _ordered(get(keys, 0), kind)
    for x in range(len(keys)):
        key = _ordered(get(keys, x), kind)
        low, high = key if key < low else low, key if key > high else high
    shift = u64(0)
    while shift < 63 and ((high - low) << shift) < (u64(1) << u64(63)):
        shift += u64(1)
    for x in range(len(keys)):
        key = (_ordered(get(keys, x), kind) - low) << shift
        put(packed, x, ((key >> u64(bits)) << u64(bits)) | u64(x))
    return low, shift


@kernel
def unpack_ranks(
    keys: Array,
    packing: Packing,
    share: bool,
    packed: Array,
    start: int,
    ready: int,
    ranks: Array,
    tie: Array,
) -> tuple[int, int]:
    """From the sorted `packed`, write each number's rank; `bits` is at most 32. O(n), and exact.

    Equal numbers rank by position, or with `share` all take the lowest of their ranks. `tie`
    receives the positions of the lowest equal pair.
    A run with the same leading bits is ordered by the rest. If it is long, the kernel returns its
    range, for the caller to sort and pass back as [start, ready). At the end it returns (n, n).
    """
    n = len(keys)
    kind = packing.kind
    bits = u64(packing.bits)
    low = u64(packing.offset)
    shift = u64(packing.shift)
    mask = bits_below(packing.bits)
    while start < n:
        if start + _AHEAD < n:
            prefetch(ranks, i64(get(packed, start + _AHEAD) & mask))
        stop = max(start + 1, ready)
        lead = get(packed, start) >> bits
        if start >= ready:
            while stop < n and (get(packed, stop) >> bits) == lead:
                stop += 1
            if stop > start + 1:
                for place in range(start, stop):
                    x = get(packed, place) & mask
                    rest = u64(0)
                    if shift < bits:
                        rest = ((_ordered(get(keys, x), kind) - low) << shift) & mask
                    put(packed, place, (rest << bits) | x)
            for place in range(start + 1, stop):
                value = get(packed, place)
                if value < get(packed, place - 1) and stop - start > _SHORT_RUN:
                    return start, stop
                while place > start and value < get(packed, place - 1):
                    put(packed, place, get(packed, place - 1))
                    place -= 1
                put(packed, place, value)
        first_equal = start
        for place in range(start, stop):
            value = get(packed, place)
            if (value >> bits) != (get(packed, first_equal) >> bits):
                first_equal = place
            elif first_equal < place and tie[0] < 0:
                tie[0] = get(packed, first_equal) & mask
                tie[1] = value & mask
            put(ranks, value & mask, first_equal if share else place)
        start = stop
    return n, n
