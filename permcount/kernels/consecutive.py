"""Consecutive patterns of a series of int64 or float64, straight from its values.

An occurrence's *code* is its pattern's place in lexicographic order. Digit i of that counts the
later points below point i, so k(k - 1)/2 comparisons of shifted vectors give a vector of codes.
Of two equal values, the one with the lower *priority* is the lower, or else the earlier.
"""

from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, keep_loops, put
from permcount.jit.vectors import (
    U64,
    Kind,
    Lanes,
    add_one,
    any_lane,
    lane_count,
    lanes_of,
    load,
    splat,
    store,
    times32,
)

TILE = 2048
"""The codes that a tally makes at a time, which keeps them in cache."""
ENTROPY_UNIT = 2.0**62
"""An entropy of 1, in the integers that `slide_entropy` adds up."""
_STARTS = Kind(np.uint64, 4 * U64.count)
_ONE_START = Kind(np.uint64, 1)


class Reading(NamedTuple):
    """The k values of an occurrence lie `delay` apart."""

    k: int
    delay: int
    seeks_ties: bool


@helper
def _codes_from(
    starts: Lanes, series: Array, priorities: Array, reading: Reading, x: int
) -> tuple[Lanes, bool]:
    """The codes of a vector of occurrences from x on, and whether it met a tie."""
    k, delay, seeks_ties = reading
    values = lanes_of(starts, series)
    # Each pair is some occurrence's first point and another, except near the end of the series.
    is_near_end = x + lane_count(starts) + k * delay > len(series)
    codes = splat(starts, 0)
    ties = splat(starts, 0)
    for point in range(k - 1):
        place = x + point * delay
        own = load(values, series, place)
        codes = times32(codes, splat(starts, k - point))
        for later in range(1, k - point):
            codes = add_one(load(values, series, place + later * delay) < own, codes)
        if len(priorities):
            priority = load(starts, priorities, place)
            for later in range(1, k - point):
                is_tied = load(values, series, place + later * delay) == own
                yields = load(starts, priorities, place + later * delay) < priority
                codes = add_one(is_tied & yields, codes)
        if seeks_ties and (point == 0 or is_near_end):
            for later in range(1, k - point):
                ties = add_one(load(values, series, place + later * delay) == own, ties)
    return codes, any_lane(splat(starts, 0) < ties)


@kernel
def encode(
    series: Array, priorities: Array, reading: Reading, start: int, stop: int, codes: Array
) -> bool:
    """Write the codes of the occurrences that begin in [start, stop). O(k²) each, for k up to 12.

    Over all the ranges of a series, this returns True for some if and only if an occurrence holds a
    tie, provided that the reading seeks them.
    """
    keep_loops()
    has_tie = False
    if stop - start < lane_count(_STARTS):
        for x in range(start, stop):
            code, is_tied = _codes_from(_ONE_START, series, priorities, reading, x)
            store(codes, x - start, code)
            has_tie |= is_tied
        return has_tie
    for first in range(start, stop, lane_count(_STARTS)):
        x = min(first, stop - lane_count(_STARTS))  # the last vector overlaps the one before
        found, is_tied = _codes_from(_STARTS, series, priorities, reading, x)
        store(codes, x - start, found)
        has_tie |= is_tied
    return has_tie


@kernel
def tally_codes(
    matrix: Array, priorities: Array, reading: Reading, codes: Array, counts: Array
) -> bool:
    """Add each row's occurrences to its k! counts, and say whether it met a tie. O(k²n), and exact.

    `codes` has `TILE` entries. The rows of `priorities` are empty, or as long as the series.
    """
    rows, n = matrix.shape
    occurrences = n - (reading.k - 1) * reading.delay
    has_tie = False
    for row in range(rows):
        tally = counts[row]
        for start in range(0, occurrences, TILE):
            stop = min(start + TILE, occurrences)
            has_tie |= encode(matrix[row], priorities[row], reading, start, stop, codes)
            for place in range(stop - start):
                code = i64(get(codes, place))
                put(tally, code, get(tally, code) + u64(1))
    return has_tie


@kernel
def slide_entropy(
    matrix: Array,
    priorities: Array,
    reading: Reading,
    step: int,
    gains: Array,
    codes: Array,
    counts: Array,
    out: Array,
) -> bool:
    """Write the entropy of each window of each row, and say whether it met a tie. O(step) a window.

    A window has len(gains) occurrences. ``gains[c]`` is what the entropy gains, modulo 2**64, when
    a pattern's count passes from c to c + 1. Integers leave no error behind as the window moves.
    `codes` has an entry for each occurrence of a row. The k! `counts` start and end as zeros.
    """
    keep_loops()
    rows, windows = out.shape
    has_tie = False
    for row in range(rows):
        has_tie |= encode(matrix[row], priorities[row], reading, i64(0), len(codes), codes)
        entropies = out[row]
        entropy = u64(0)
        tail = head = 0
        for window in range(windows):
            first = window * step
            while tail < min(first, head):
                code = i64(get(codes, tail))
                count = get(counts, code) - u64(1)
                put(counts, code, count)
                entropy -= get(gains, i64(count))
                tail += 1
            tail = first
            head = max(head, first)
            while head < first + len(gains):
                code = i64(get(codes, head))
                count = get(counts, code)
                put(counts, code, count + u64(1))
                entropy += get(gains, i64(count))
                head += 1
            entropies[u64(window)] = min(1.0, i64(entropy) * (1 / ENTROPY_UNIT))
        for place in range(tail, head):
            put(counts, i64(get(codes, place)), 0)
    return has_tie
