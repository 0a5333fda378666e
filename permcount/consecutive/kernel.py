"""Consecutive patterns of a series of int64 or float64, straight from its values.

An occurrence's *code* is its pattern's index in lexicographic order. That is the code of its last
k - 1 points, plus (k - 1)! times the number of them below the first. So 7, 9, 6 has the code
1 + 2!·1 = 3, of 231. Each size thus follows from the one before, by one vectorised comparison a
position. Of two equal values, the lower is the one with the lower *priority*, or else the earlier.

An occurrence that is *omitted*, for a tie or a missing value, gets the spare code k!. Where nothing
is to be omitted, the kernels are given None, and are compiled without that step.
"""

import math
from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, keep_loops, put
from permcount.jit.vectors import (
    U64,
    Lanes,
    VectorKind,
    add_one,
    convert,
    lane_count,
    lanes_of,
    load,
    only,
    register_of,
    splat,
    store,
    total,
    where,
)

TILE = 1024
"""How many codes are made at a time, which keeps them in cache."""
COPIES = 4
"""How many copies of the counts are kept, so that a run of one pattern does not stall on one."""
_ONE_LANE = VectorKind(np.uint64, 1)
ENTROPY_UNIT = 2.0**62
"""An entropy of 1, in the integers that `slide_entropy` adds up."""


class Spacing(NamedTuple):
    """The k values of an occurrence lie `delay` apart."""

    k: int
    delay: int


class Omission(NamedTuple):
    """Which occurrences to leave out, and the code that they get."""

    gaps: Array
    """For each row, 1 where its value is missing. The rows are empty if none is."""
    omits_ties: bool
    code: int


class CodeSpace(NamedTuple):
    codes: Array
    below: Array
    """For each position of a tile, how many of its later points are lower."""
    tile: int


def new_space(spacing: Spacing, n: int, keeps_codes: bool) -> CodeSpace:
    """Scratch space for rows of n values. It holds a whole row's codes, or else only a tile's."""
    reach = (spacing.k - 1) * spacing.delay
    tile = max(TILE, 2 * reach)  # each also works on the positions that its last occurrence spans
    size = min(n, tile + reach)
    dtype = np.uint16 if math.factorial(spacing.k) < 2**16 else np.uint32
    return CodeSpace(np.empty(n if keeps_codes else size, dtype), np.empty(size, dtype), tile)


@helper
def _lengthen(
    kind: Lanes,
    series: Array,
    priorities: Array,
    span: tuple[int, int],
    delay: int,
    size: int,
    weight: int,
    below: Array,
    codes: Array,
) -> bool:
    """Extend the codes in `span` from `size` points to one more, and say whether that met a tie.

    `weight` is the factorial of `size`.
    """
    lag = size * delay
    values = lanes_of(kind, series)
    order = lanes_of(kind, priorities)
    ties = splat(convert(U64, kind), 0)
    for x in range(span[0], span[1], lane_count(kind)):
        own = load(values, series, x)
        later = load(values, series, x + lag)
        lower = add_one(later < own, load(kind, below, x))
        if len(priorities):
            yields = load(order, priorities, x + lag) < load(order, priorities, x)
            lower = add_one((later == own) & yields, lower)
        store(below, x, lower)
        store(codes, x, lower * weight + load(kind, codes, x + delay))
        ties = add_one(later == own, ties)
    return total(ties) > 0


@kernel
def encode(series: Array, priorities: Array, spacing: Spacing, below: Array, codes: Array) -> bool:
    """Write the code of each occurrence in `series`. O(k) a value; exact if k! fits in `codes`.

    Returns True if an occurrence holds a tie. It may also do so for a tie outside them all.
    """
    keep_loops()
    n = len(series)
    k, delay = spacing
    kind = register_of(codes)
    one = lanes_of(_ONE_LANE, codes)
    below[:n] = 0
    codes[:n] = 0
    has_tie = False
    weight = 1
    for size in range(1, k):
        weight *= size
        starts = n - size * delay
        middle = starts - starts % lane_count(kind)
        vectors, rest = (0, middle), (middle, starts)
        has_tie |= _lengthen(kind, series, priorities, vectors, delay, size, weight, below, codes)
        has_tie |= _lengthen(one, series, priorities, rest, delay, size, weight, below, codes)
    return has_tie


@helper
def _spread_flags(
    kind: Lanes,
    series: Array,
    span: tuple[int, int],
    delay: int,
    lag: int,
    omission: Omission,
    flags: Array,
    codes: Array,
) -> None:
    """Flag the occurrences in a span whose ends are `lag` apart, from those one point shorter."""
    values = lanes_of(kind, series)
    tie_flag = splat(kind, omission.omits_ties and lag > 0)
    omitted = splat(kind, omission.code)
    for x in range(span[0], span[1], lane_count(kind)):
        are_ends_tied = load(values, series, x) == load(values, series, x + lag)
        flag = load(kind, flags, x) | load(kind, flags, x + delay) | only(are_ends_tied, tie_flag)
        store(flags, x, flag)
        store(codes, x, where(flag == 0, load(kind, codes, x), omitted))


@kernel
def omit(
    series: Array, gaps: Array, spacing: Spacing, omission: Omission, flags: Array, codes: Array
) -> None:
    """Overwrite the code of each omitted occurrence in `series`. O(k) a value; k! must fit `codes`.

    An occurrence is omitted if it is so without its first point or without its last, or if those
    two tie. `gaps` is the part of `omission.gaps` that belongs to `series`.
    """
    keep_loops()
    n = len(series)
    kind = register_of(codes)
    one = lanes_of(_ONE_LANE, codes)
    flags[:n] = 0
    for x in range(len(gaps)):
        put(flags, x, get(gaps, x))
    for size in range(min(1, spacing.k - 1), spacing.k):  # k = 1 takes a step that moves nothing
        lag = size * spacing.delay
        delay = min(lag, spacing.delay)
        starts = n - lag
        middle = starts - starts % lane_count(kind)
        _spread_flags(kind, series, (0, middle), delay, lag, omission, flags, codes)
        _spread_flags(one, series, (middle, starts), delay, lag, omission, flags, codes)


@helper
def _add_code(tally: Array, code: int) -> None:
    put(tally, i64(code), get(tally, i64(code)) + u64(1))


@kernel
def tally_codes(
    matrix: Array,
    priorities: Array,
    spacing: Spacing,
    omission: Omission | None,
    space: CodeSpace,
    counts: Array,
) -> bool:
    """Add each row's occurrences to the count of their code, and say whether a tie was met.

    O(kn) a row, and exact while a count fits its dtype. `counts` has the shape (rows, copies,
    k! + 1), with 1 or `COPIES` copies for the caller to add. `priorities` may have empty rows.
    """
    rows, n = matrix.shape
    codes, below, tile = space
    reach = (spacing.k - 1) * spacing.delay
    last_copy = counts.shape[1] - 1
    has_tie = False
    for row in range(rows):
        tallies = counts[row]
        for start in range(0, n - reach, tile):
            stop = min(start + tile + reach, n)
            series = matrix[row][start:stop]
            has_tie |= encode(series, priorities[row][start:stop], spacing, below, codes)
            if omission is not None:
                omit(series, omission.gaps[row][start:stop], spacing, omission, below, codes)
            found = stop - start - reach
            for first in range(0, found - COPIES + 1, COPIES):
                for copy in range(COPIES):
                    _add_code(tallies[u64(copy & last_copy)], get(codes, first + copy))
            for place in range(found - found % COPIES, found):
                _add_code(tallies[0], get(codes, place))
    return has_tie


@helper
def _entropy_of_rest(entropy: int, omitted: int, terms: Array) -> float:
    """A window's entropy without its omitted occurrences, which `entropy` counts as one pattern.

    With N occurrences of which m remain, the entropy of those is N/m times the sum of their
    patterns' terms, less the term for a count of m. It is NaN if none remains.
    """
    occurrences = len(terms) - 1
    remaining = occurrences - omitted
    if remaining == 0:
        return math.nan
    rest = i64(entropy - get(terms, omitted) - get(terms, remaining))
    return min(1.0, max(0, rest) * (1 / ENTROPY_UNIT) * (occurrences / remaining))


@kernel
def slide_entropy(
    matrix: Array,
    priorities: Array,
    spacing: Spacing,
    omission: Omission | None,
    step: int,
    terms: Array,
    gains: Array,
    space: CodeSpace,
    counts: Array,
    out: Array,
) -> bool:
    """Write each window's entropy, Σ terms[count] over its patterns, and say if a tie was met.

    O(kn) a row. A window has len(gains) occurrences, and `gains` are the differences of `terms`,
    modulo 2**64. The sums are exact integers, in which `ENTROPY_UNIT` is 1, so no error builds up.
    `space` must keep a row's codes. The k! + 1 `counts` start and end as zeros.
    """
    keep_loops()
    rows, windows = out.shape
    codes, below, tile = space
    reach = (spacing.k - 1) * spacing.delay
    has_tie = False
    for row in range(rows):
        for start in range(0, len(codes) - reach, tile):
            stop = start + tile + reach
            series = matrix[row][start:stop]
            has_tie |= encode(series, priorities[row][start:stop], spacing, below, codes[start:])
            if omission is not None:
                gaps = omission.gaps[row][start:stop]
                omit(series, gaps, spacing, omission, below, codes[start:])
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
            if omission is None:
                entropies[u64(window)] = min(1.0, i64(entropy) * (1 / ENTROPY_UNIT))
            else:
                omitted = i64(get(counts, omission.code))
                entropies[u64(window)] = _entropy_of_rest(entropy, omitted, terms)
        for place in range(tail, head):
            put(counts, i64(get(codes, place)), 0)
    return has_tie
