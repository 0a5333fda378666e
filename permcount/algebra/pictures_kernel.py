"""The number of pictures that the subsets of an overlap make, weighted by their coefficients.

Two subsets of one shape make M(x, x′)·M(y, y′) pictures. Here x and x′ are their positions, y and
y′ their values, and M is the number of ways to merge the unshared points on one axis. For each of
our rows, the sum over y is taken first. So the pairs of entries are never visited one by one.
"""

from typing import NamedTuple

import numpy as np

from permcount.algebra.overlaps_kernel import Overlap
from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, keep_loops, put
from permcount.jit.vectors import LINE, LINE_WORDS, load, splat, store


class Merges(NamedTuple):
    """The tables that give M, the number of ways to merge two subsets on one axis."""

    in_a_gap: Array
    """C(a + b, a) at [a, b]: the ways to merge a of our points with b of theirs."""
    table: Array
    """M for each of our subsets and each of theirs, in rows of whole lines. It may have no rows."""


def new_spread(merges: Merges) -> Array:
    """The scratch space of `count_pictures`."""
    return np.empty(merges.table.shape[1], np.uint64)


@helper
def _reduced(value: int, modulus: int) -> int:
    return value % modulus if modulus else value


@helper
def _merges(overlap: Overlap, merges: Merges, ours: int, theirs: int) -> int:
    """The ways to merge two subsets of the places on one axis, given by their numbers."""
    if len(merges.table):
        return u64(merges.table[ours, theirs])
    ways = u64(1)
    for gap in range(u64(overlap.ours.gaps.shape[1])):
        ways *= merges.in_a_gap[overlap.ours.gaps[ours, gap], overlap.theirs.gaps[theirs, gap]]
    return ways


@helper
def _spread_to_all(
    overlap: Overlap, merges: Merges, row: int, word: int, modulus: int, spread: Array
) -> None:
    """Set ``spread[y′]`` to Σ weight·M(y, y′) over one of our rows, for every y′, by the table."""
    ours = overlap.ours
    for at in range(0, len(spread), LINE_WORDS):
        total = splat(LINE, 0)
        for entry in range(ours.row_starts[row], ours.row_starts[row + 1]):
            ways = load(LINE, merges.table[get(ours.ys, entry)], at)
            total = total + ways * splat(LINE, get(ours.weights[word], entry))
        store(spread, at, total)
    if modulus:
        for y in range(len(spread)):
            put(spread, y, get(spread, y) % modulus)


@helper
def _spread_to_one(overlap: Overlap, merges: Merges, row: int, word: int, y: int) -> int:
    """Σ weight·M(y, y′) over one of our rows, for one y′."""
    ours = overlap.ours
    total = u64(0)
    for entry in range(ours.row_starts[row], ours.row_starts[row + 1]):
        total += get(ours.weights[word], entry) * _merges(overlap, merges, get(ours.ys, entry), y)
    return total


@kernel
def count_pictures(
    overlap: Overlap,
    merges: Merges,
    first: int,
    last: int,
    shape: int,
    word: int,
    modulus: int,
    spread: Array,
    out: Array,
) -> None:
    """Add to ``out[s, t]`` the pictures of our sum s, in the rows [first, last), with their sum t.

    `shape` is that of the first row, and `word` is the place of `modulus` among the weights. The
    result is exact modulo 2**64 if that is 0. Otherwise it is reduced, and exact for a modulus
    below 2**25 and patterns of up to 16 points. With a table, a shape whose subsets have c
    positions and c values takes O(c³).
    """
    keep_loops()
    ours, theirs, partners = overlap
    their_weights = theirs.weights[word]
    for row in range(first, last):
        if row == ours.shape_starts[shape + 1]:
            shape += 1
        if partners[shape] < 0:
            continue
        low, high = theirs.shape_starts[partners[shape]], theirs.shape_starts[partners[shape] + 1]
        if len(merges.table):
            _spread_to_all(overlap, merges, row, word, modulus, spread)
        else:
            for entry in range(theirs.row_starts[low], theirs.row_starts[high]):
                y = get(theirs.ys, entry)
                spread[y] = _reduced(_spread_to_one(overlap, merges, row, word, y), modulus)
        counts = out[ours.owners[row]]
        x = get(ours.xs, row)
        for other in range(low, high):
            total = u64(0)
            for entry in range(theirs.row_starts[u64(other)], theirs.row_starts[u64(other + 1)]):
                total += get(their_weights, entry) * get(spread, i64(get(theirs.ys, entry)))
            pictures = _reduced(total, modulus) * _merges(overlap, merges, x, get(theirs.xs, other))
            owner = i64(get(theirs.owners, other))
            put(counts, owner, _reduced(get(counts, owner) + pictures, modulus))
