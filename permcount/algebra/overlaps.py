"""The ways in which the terms of two sums can overlap. Products and moments both start here.

The points that two occurrences share form one pattern in both. So every subset of every term is
listed by the pattern that it forms, and the two sums' lists are laid side by side. Then
`products.py` writes out the pictures of each pair of subsets, and `pictures.py` only counts them.
"""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from permcount.algebra import overlaps_kernel as kernel
from permcount.algebra import prices
from permcount.algebra.outlines import PRIME_BITS, Outline, Sizes
from permcount.algebra.overlaps_kernel import Overlap, SubsetsByShape
from permcount.algebra.terms import Terms, TermsBySize
from permcount.algebra.totals_kernel import new_totals, read_totals
from permcount.base.aliases import Array
from permcount.base.rounding import ceil_div
from permcount.execution.integers import WORD, moduli
from permcount.execution.runner import Runner
from permcount.execution.units import capped
from permcount.execution.work import Memory, Work
from permcount.structures.combinations import binomial_table, combinations_at

_SUBSETS_A_TASK = 2**17
"""A task's hash table stays in cache with about this many subsets."""


def moduli_for(bound: int) -> tuple[int, ...]:
    """The moduli that tell apart the integers from -`bound` to `bound`."""
    return moduli(2 * bound, 2**PRIME_BITS)


def list_overlaps(
    ours: TermsBySize,
    theirs: TermsBySize,
    wanted: Sequence[Sizes],
    chosen: Sequence[int],
    runner: Runner,
) -> dict[Sizes, Overlap]:
    """The overlaps of these sizes, with their weights modulo each of the `chosen` moduli."""
    our_sizes, their_sizes = _subset_sizes(wanted, ours is theirs)
    our_subsets = their_subsets = _list_subsets(ours, our_sizes, chosen, runner)
    if theirs is not ours:
        their_subsets = _list_subsets(theirs, their_sizes, chosen, runner)
    return {
        sizes: _laid_over(
            our_subsets[sizes.ours, sizes.shared], their_subsets[sizes.theirs, sizes.shared]
        )
        for sizes in wanted
    }


def listing_work(ours: Outline, theirs: Outline, wanted: Sequence[Sizes], passes: int) -> Work:
    """The work of `list_overlaps`. Pass one outline twice if it will get one sum twice."""
    work = Work(0)
    for outline, sizes in zip((ours, theirs), _subset_sizes(wanted, ours is theirs), strict=True):
        for size, shared in sizes:
            work = work.after(_work(outline.terms[size], outline.sums, size, shared, passes))
    return work


def _subset_sizes(wanted: Sequence[Sizes], is_one_sum: bool) -> list[set[tuple[int, int]]]:
    """For each side, the sizes of its terms and of their subsets. One sum is listed only once."""
    ours = {(sizes.ours, sizes.shared) for sizes in wanted}
    theirs = {(sizes.theirs, sizes.shared) for sizes in wanted}
    return [ours | theirs, set()] if is_one_sum else [ours, theirs]


def most_entries(terms: int, sums: int, size: int, shared: int) -> int:
    """A bound on the entries of some `SubsetsByShape` that have the same positions."""
    return min(terms, sums * math.perm(size, shared))


def _work(terms: int, sums: int, size: int, shared: int, passes: int) -> Work:
    positions = math.comb(size, shared)
    subsets = capped(positions * terms)
    entries = capped(positions * most_entries(terms, sums, size, shared))
    seconds = subsets * (passes + 4) * prices.SUBSET_WORD + entries * prices.SUBSET_ENTRY
    entry_bytes = 40 + 8 * passes
    return Work(prices.LISTING + seconds, 0, Memory(entries * entry_bytes, entries * entry_bytes))


class _Entries(NamedTuple):
    """Some entries of a `SubsetsByShape`, before they are sorted by shape."""

    shapes: Array
    owners: Array
    xs: Array
    ys: Array
    weights: Array


class _Listing:
    """The job of listing the subsets of `shared` points in some terms of one size."""

    def __init__(self, terms: Terms, weights: Array, shared: int, chosen: Sequence[int]) -> None:
        self._terms = terms
        self._weights = weights
        self._moduli = np.array(chosen, np.uint64)
        count, self._size = terms.patterns.shape
        sums = int(terms.owners[-1]) + 1
        self._most_entries = most_entries(count, sums, self._size, shared)
        self._places = _places(self._size, shared)
        self._step = ceil_div(_SUBSETS_A_TASK, count)
        self.firsts = range(0, len(self._places), self._step)
        self.seconds = _work(count, sums, self._size, shared, len(chosen)).seconds
        self.parts: dict[int, _Entries] = {}

    def list_part(self, first: int) -> None:
        """List the subsets at a run of the positions, from one of `firsts` on."""
        places = self._places[first : first + self._step]
        patterns, _, owners = self._terms
        bits = max(1, self._size - 1).bit_length()
        totals = new_totals(len(places) * self._most_entries, 2, len(self._moduli))
        kernel.total_subsets(patterns, owners, self._weights, places, bits, totals)
        keys, weights = read_totals(totals, self._moduli)
        shapes = np.empty(len(keys), np.uint64)
        ys = np.empty(len(keys), np.uint32)
        kernel.describe_subsets(keys, bits, binomial_table(self._size, places.shape[1]), shapes, ys)
        xs = (keys[:, 0] >> np.uint64(kernel.OWNER_BITS)).astype(np.uint32) + np.uint32(first)
        self.parts[first] = _Entries(shapes, keys[:, 0].astype(np.uint32), xs, ys, weights.copy())

    def joined(self) -> SubsetsByShape:
        """All the parts, sorted by shape. The sort is stable, so a row's entries stay together."""
        columns = zip(*(self.parts.pop(first) for first in self.firsts), strict=True)
        entries = _Entries(*(np.concatenate(column, axis=-1) for column in columns))
        order = np.argsort(entries.shapes, kind="stable")
        entries = _Entries(*(column.take(order, axis=-1) for column in entries))
        row_starts = _run_starts(entries.shapes, entries.owners, entries.xs)
        rows = row_starts[:-1]
        row_shapes = entries.shapes[rows]
        shape_starts = _run_starts(row_shapes)
        edges = np.pad(
            self._places.astype(np.int32), [(0, 0), (1, 1)], constant_values=(-1, self._size)
        )
        return SubsetsByShape(
            shapes=row_shapes[shape_starts[:-1]],
            shape_starts=shape_starts,
            row_starts=row_starts,
            owners=entries.owners[rows],
            xs=entries.xs[rows],
            ys=entries.ys,
            weights=entries.weights,
            gaps=(np.diff(edges) - 1).astype(np.uint16),
        )


def _list_subsets(
    sums: TermsBySize, wanted: set[tuple[int, int]], chosen: Sequence[int], runner: Runner
) -> dict[tuple[int, int], SubsetsByShape]:
    """The subsets for each wanted size of term and size of subset."""
    weights = {size: _residues(sums[size], chosen) for size in {size for size, _ in wanted}}
    listings = {
        (size, shared): _Listing(sums[size], weights[size], shared, chosen)
        for size, shared in wanted
    }
    jobs = sorted(listings.values(), key=lambda listing: -listing.seconds)
    half = sum(listing.seconds for listing in jobs) / 2
    parts = [functools.partial(job.list_part, first) for job in jobs for first in job.firsts]
    runner.run_all(parts, half)
    joined = dict(zip(jobs, runner.run_all([job.joined for job in jobs], half), strict=True))
    return {sizes: joined[listing] for sizes, listing in listings.items()}


def _residues(terms: Terms, chosen: Sequence[int]) -> Array:
    """A row for each term, with its coefficient modulo each modulus."""
    divisors = np.array([modulus or WORD for modulus in chosen], object)
    return (terms.coefficients[:, None] % divisors).astype(np.uint64)


def _places(size: int, shared: int) -> Array:
    """A row for each subset of `shared` among `size` places, in the order of their numbers."""
    return combinations_at(range(math.comb(size, shared)), size, shared).astype(np.uint16)


def _run_starts(*columns: Array) -> Array:
    """Where each run starts in which all the columns stay the same, and then their length."""
    is_start = np.ones(len(columns[0]) + 1, np.bool_)
    is_start[1:-1] = np.any([column[1:] != column[:-1] for column in columns], axis=0)
    return np.flatnonzero(is_start).astype(np.int64, copy=False)


def _laid_over(ours: SubsetsByShape, theirs: SubsetsByShape) -> Overlap:
    nearest = theirs.shapes[:-1].searchsorted(ours.shapes).astype(np.int64)
    return Overlap(ours, theirs, np.where(theirs.shapes[nearest] == ours.shapes, nearest, -1))


class Load(NamedTuple):
    """The numbers of rows and entries on one side of an overlap, for each shape or on average."""

    rows: Any
    entries: Any


def loads(overlap: Overlap) -> tuple[Load, Load]:
    """Our load and theirs, for each of our shapes. Both are 0 for a shape that they lack."""
    is_shared = overlap.partners >= 0

    def load(subsets: SubsetsByShape, shapes: Array | slice) -> Load:
        starts = subsets.shape_starts, subsets.row_starts[subsets.shape_starts]
        return Load(*(np.diff(each)[shapes] * is_shared.astype(float) for each in starts))

    return load(overlap.ours, slice(None)), load(overlap.theirs, overlap.partners)


def row_ranges(overlap: Overlap, costs: Array, pieces: int) -> Iterator[tuple[int, int]]:
    """Cut our rows into up to this many ranges of about equal cost, from each shape's cost."""
    starts = overlap.ours.shape_starts
    spent = np.concatenate([[0], np.cumsum(costs)])
    cuts = np.interp(np.linspace(0, spent[-1], pieces + 1)[1:-1], spent, starts)
    return itertools.pairwise(sorted({0, *map(int, cuts), int(starts[-1])}))


def first_shape(overlap: Overlap, row: int) -> int:
    """The place among our shapes of the one that a range of our rows starts in."""
    return int(overlap.ours.shape_starts.searchsorted(row, "right")) - 1
