"""Products of sums of patterns. A product of two counts is the count of their pictures."""

from __future__ import annotations

import collections
import functools
import math
from collections.abc import Sequence

import numpy as np

from permcount.algebra import prices
from permcount.algebra import products_kernel as kernel
from permcount.algebra.outlines import Outline, Sizes, overlap_sizes, passes_for_bits
from permcount.algebra.overlaps import (
    first_shape,
    list_overlaps,
    listing_work,
    loads,
    moduli_for,
    row_ranges,
)
from permcount.algebra.overlaps_kernel import Overlap, SubsetsByShape
from permcount.algebra.pictures import PictureCount
from permcount.algebra.terms import Terms, TermsBySize, of_one_sum
from permcount.algebra.totals_kernel import Totals, new_totals, read_totals
from permcount.base.aliases import Array
from permcount.base.errors import BadValueError
from permcount.base.machine import check_memory
from permcount.base.rounding import ceil_div
from permcount.execution.integers import integer_bytes, signed_from_residues
from permcount.execution.runner import TASK_SECONDS, Runner
from permcount.execution.units import capped
from permcount.execution.work import Memory, Work
from permcount.jit.hash_table import MOST_ROWS
from permcount.structures.base import MAX_VERTICES

_MOST_TERMS = MOST_ROWS // 2


def multiply(ours: TermsBySize, theirs: TermsBySize, points: range, runner: Runner) -> TermsBySize:
    """Those terms of the product of two sums whose sizes are in `points`, each in sorted order."""
    if _count_terms(ours) < _count_terms(theirs):  # a task has all of theirs, so let them be few
        ours, theirs = theirs, ours
    wanted = overlap_sizes(ours, theirs, points)
    chosen = moduli_for(_largest(ours) * _largest(theirs) * sum(sizes.covers for sizes in wanted))
    overlaps = list_overlaps(_unmerged(ours), _unmerged(theirs), wanted, chosen, runner)
    product = {}
    for size in sorted({sizes.points for sizes in wanted}):
        alike = {sizes: overlaps.pop(sizes) for sizes in wanted if sizes.points == size}
        terms = _TermsOfSize(size, alike, chosen).terms(ours, theirs, runner)
        if len(terms.patterns):
            product[size] = terms
    return product


def foresee_product(
    ours: Outline, theirs: Outline, points: range, repeats: int = 1
) -> tuple[Outline, Work]:
    """The outline of what `multiply` gives, and its work, as if the patterns were random.

    `repeats` is how many times each term of the largest size is known to arise as a picture.
    """
    wanted = overlap_sizes(ours.terms, theirs.terms, points)
    if max((sizes.points for sizes in wanted), default=0) > MAX_VERTICES:
        raise BadValueError(f"a pattern may have at most {MAX_VERTICES:,} points")
    pictures: collections.Counter[int] = collections.Counter()
    pairs = 0
    for sizes in wanted:
        of_terms = ours.terms[sizes.ours] * theirs.terms[sizes.theirs]
        pictures[sizes.points] += sizes.mean_pictures(of_terms)
        if min(pictures[sizes.points], math.factorial(sizes.points)) > _MOST_TERMS:
            raise BadValueError(f"this job would take a sum of over {_MOST_TERMS:,} patterns")
        pairs += sizes.mean_pairs(of_terms)
    rows = {size: min(count, math.factorial(size)) for size, count in pictures.items()}
    terms = dict(rows)
    if (largest := ours.size + theirs.size) in terms:
        terms[largest] = min(ceil_div(pictures[largest], repeats), rows[largest])
    heaviest = sum(sizes.most_pictures for sizes in wanted)
    product = Outline(terms, ours.bits + theirs.bits + math.log2(heaviest + 1))
    passes = passes_for_bits(product.bits)
    seconds = len(wanted) * prices.OVERLAP + capped(pairs) * prices.SUBSET_PAIR
    seconds += sum(_writing_seconds(pictures[size], size, passes) for size in terms)
    seconds += sum(_reading_seconds(terms[size], size, passes) for size in terms)
    kept = sum(count * _term_bytes(size, passes) for size, count in terms.items())
    table = max((count * _table_bytes(size, passes) for size, count in rows.items()), default=0)
    ours, theirs = (side._replace(sums=sum(side.terms.values())) for side in (ours, theirs))
    listing = listing_work(ours, theirs, wanted, passes)
    passing = table + sum(listing.memory)
    return product, Work(seconds + listing.seconds, seconds, Memory(kept, passing))


def _count_terms(total: TermsBySize) -> int:
    return sum(len(terms.patterns) for terms in total.values())


def _largest(total: TermsBySize) -> int:
    """The largest magnitude of a sum's coefficients."""
    return max((np.abs(terms.coefficients).max() for terms in total.values()), default=0)


def _unmerged(total: TermsBySize) -> TermsBySize:
    """The terms, each as a sum of its own, so that a subset still tells which term it is from."""
    return {
        size: terms._replace(owners=np.arange(len(terms.patterns), dtype=np.uint32))
        for size, terms in total.items()
    }


def _writing_seconds(pictures: int, size: int, passes: int) -> float:
    return capped(pictures) * (size + passes + 4) * prices.PICTURE_POINT


def _reading_seconds(terms: int, size: int, passes: int) -> float:
    return terms * ((size + 8) * prices.SORTED_POINT + (passes - 1) * prices.JOINED_RESIDUE)


def _term_bytes(size: int, passes: int) -> int:
    return 2 * size + 4 + integer_bytes(32 * passes)


def _table_bytes(size: int, passes: int) -> int:
    """A term's share of the hash table, and of the arrays that sort it."""
    return 48 + 3 * size + 16 * passes + (2 * integer_bytes(32 * passes) if passes > 1 else 0)


class _TermsOfSize:
    """The job of finding a product's terms of one size, from the overlaps that make them."""

    def __init__(self, size: int, overlaps: dict[Sizes, Overlap], chosen: Sequence[int]) -> None:
        self._size = size
        self._overlaps = overlaps
        self._chosen = chosen
        self._moduli = np.array(chosen, np.uint64)
        self._bits = max(1, size - 1).bit_length()
        self._in_a_word = 64 // self._bits

    def terms(self, ours: TermsBySize, theirs: TermsBySize, runner: Runner) -> Terms:
        """The terms in sorted order, less those that cancel."""
        passes = len(self._chosen)
        pictures = {sizes: self._count_pictures(sizes, runner) for sizes in self._overlaps}
        most_terms = min(sum(pictures.values()), math.factorial(self._size))
        term_bytes = _table_bytes(self._size, passes) + _term_bytes(self._size, passes)
        check_memory(most_terms * term_bytes, f"up to {most_terms:,} terms", "use smaller patterns")
        totals = new_totals(most_terms, max(1, ceil_div(self._size, self._in_a_word)), passes)
        for sizes, count in pictures.items():
            patterns = ours[sizes.ours].patterns, theirs[sizes.theirs].patterns
            self._add_pictures(sizes, patterns, count, totals, runner)
        seconds = _reading_seconds(most_terms, self._size, passes)
        return runner.run_one(functools.partial(self._read, totals), seconds)

    def _count_pictures(self, sizes: Sizes, runner: Runner) -> int:
        """The number of an overlap's pictures, with repeats, whatever the coefficients."""
        ours, theirs, partners = self._overlaps[sizes]
        job = PictureCount(Overlap(_plain(ours), _plain(theirs), partners), sizes, [0], (1, 1))
        return runner.run_one(functools.partial(job.count, 0, len(ours.xs)), job.seconds).item()

    def _add_pictures(
        self,
        sizes: Sizes,
        patterns: tuple[Array, Array],
        count: int,
        totals: Totals,
        runner: Runner,
    ) -> None:
        """Add an overlap's `count` pictures to the totals, pausing often enough for Ctrl-C."""
        overlap = self._overlaps[sizes]
        ours, theirs = loads(overlap)
        pairs = ours.entries * theirs.entries
        seconds = _writing_seconds(count, self._size, totals.passes)
        seconds += pairs.sum() * prices.SUBSET_PAIR
        ranges = list(row_ranges(overlap, pairs, int(seconds / TASK_SECONDS) + 1))
        space = kernel.new_space(*sizes, totals.passes)
        for first, last in ranges:
            shape = first_shape(overlap, first)
            kernel.add_pictures(
                overlap, *patterns, first, last, shape, self._moduli, self._bits, space, totals
            )
            runner.advance(seconds / len(ranges))

    def _read(self, totals: Totals) -> Terms:
        keys, residues = read_totals(totals, self._moduli)
        order = np.argsort(keys[:, 0]) if keys.shape[1] == 1 else np.lexsort(keys.T[::-1])
        order = order[np.count_nonzero(residues, axis=0)[order] > 0]
        coefficients = signed_from_residues(residues[:, order], self._chosen)
        return of_one_sum(self._unpacked(keys[order]), coefficients)

    def _unpacked(self, keys: Array) -> Array:
        """The patterns whose keys these are. A word holds its last value lowest."""
        patterns = np.empty((len(keys), self._size), np.uint16)
        mask = np.uint64(2**self._bits - 1)
        for position in range(self._size):
            word = position // self._in_a_word
            last = min((word + 1) * self._in_a_word, self._size) - 1
            shift = np.uint64((last - position) * self._bits)
            patterns[:, position] = (keys[:, word] >> shift) & mask
        return patterns


def _plain(subsets: SubsetsByShape) -> SubsetsByShape:
    """The subsets as those of one sum, whose coefficients are all 1."""
    weights = np.ones((1, len(subsets.ys)), np.uint64)
    return subsets._replace(owners=np.zeros_like(subsets.owners), weights=weights)
