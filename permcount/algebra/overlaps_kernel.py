"""The subsets of patterns: adding up those that are alike, and finding the pattern of each.

The subsets of j among k places are numbered in colexicographic order: the one with the places
p₀ < p₁ < … has the number ΣC(pᵢ, i + 1).
"""

from typing import NamedTuple

from permcount.algebra.totals_kernel import BATCH_KEYS, Totals, add_batch
from permcount.base.aliases import Array
from permcount.jit.decorators import i64, kernel, u64
from permcount.jit.intrinsics import bits_below, get, keep_loops, put

OWNER_BITS = 32


class SubsetsByShape(NamedTuple):
    """The subsets of j points in some terms of k points, by their *shape*, the pattern they form.

    An *entry* is all the subsets in one sum that have the same shape, positions and values. A
    *row* is the entries that differ only in their values.
    """

    shapes: Array
    """The code of each shape, in rising order."""
    shape_starts: Array
    """Each shape's first row, and then the number of rows."""
    row_starts: Array
    """Each row's first entry, and then the number of entries."""
    owners: Array
    """The number of each row's sum."""
    xs: Array
    """The number of each row's subset of the positions."""
    ys: Array
    """The number of each entry's subset of the values."""
    weights: Array
    """For each modulus, the total coefficient of each entry."""
    gaps: Array
    """For each number of a subset, how many other places lie in each of its j + 1 gaps."""


class Overlap(NamedTuple):
    """Two lists of subsets with equally many points. Those of one shape can be made to coincide."""

    ours: SubsetsByShape
    theirs: SubsetsByShape
    partners: Array
    """For each of our shapes, its place among theirs; -1 if they lack it."""


@kernel
def total_subsets(
    patterns: Array, owners: Array, weights: Array, places: Array, bits: int, totals: Totals
) -> None:
    """Add each term's weight to each of its subsets, which are the rows of `places`.

    A subset's key has two words: its row of `places` above its owner, and its values in order of
    position, with `bits` for each. Those must fit 64 bits. A subset of j points takes O(j).
    """
    keep_loops()
    passes = totals.passes
    count = i64(0)
    for x in range(len(places)):
        for term in range(len(patterns)):
            values = u64(0)
            for point in range(places.shape[1]):
                place = places[u64(x), u64(point)]
                values = (values << u64(bits)) | u64(patterns[u64(term), place])
            put(totals.batch.keys, 2 * count, u64(x << OWNER_BITS) | get(owners, term))
            put(totals.batch.keys, 2 * count + 1, values)
            for word in range(passes):
                put(totals.pending, count * passes + word, weights[u64(term), u64(word)])
            count += 1
            if count == BATCH_KEYS:
                add_batch(totals, count)
                count = 0
    add_batch(totals, count)


@kernel
def describe_subsets(keys: Array, bits: int, binomials: Array, shapes: Array, ys: Array) -> None:
    """For each key of `total_subsets`, write its shape's code and the number of its values.

    ``binomials[v, i]`` is C(v, i + 1). A subset of j ≤ 16 points takes O(j²).
    """
    keep_loops()
    size = binomials.shape[1]
    mask = bits_below(bits)
    for index in range(len(keys)):
        values = keys[index, 1]
        shape = y = u64(0)
        for point in range(size):
            value = (values >> u64(point * bits)) & mask
            rank = u64(0)
            for other in range(size):
                rank += u64((values >> u64(other * bits)) & mask < value)
            shape = (shape << u64(4)) | rank
            y += binomials[value, rank]
        shapes[index] = shape
        ys[index] = y
