"""Counting the *pictures* of two occurrences: the patterns that their points can form together.

The points that two occurrences share form one pattern in both, and cut each axis into gaps. If one
has a points in a gap and the other has b, these merge in C(a + b, a) ways, and the gaps' ways
multiply. So two occurrences of 12 that share only their first point merge in 2 · 2 ways:
two make the picture 123, and two make 132.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from permcount.algebra import pictures_kernel as kernel
from permcount.algebra import prices
from permcount.algebra.outlines import (
    Outline,
    Sizes,
    outline_of_arrays,
    overlap_sizes,
    passes_for_bits,
)
from permcount.algebra.overlaps import (
    Load,
    first_shape,
    list_overlaps,
    listing_work,
    loads,
    moduli_for,
    most_entries,
    row_ranges,
)
from permcount.algebra.overlaps_kernel import Overlap
from permcount.algebra.terms import TermsBySize
from permcount.base.aliases import Array
from permcount.base.machine import check_memory
from permcount.base.rounding import round_up
from permcount.execution.integers import integer_bytes, signed_from_residues
from permcount.execution.runner import INLINE, Runner
from permcount.execution.units import capped
from permcount.execution.work import Memory, Work
from permcount.jit.vectors import LINE_WORDS

MOST_POINTS = 16
"""The largest patterns whose pictures the kernel counts exactly, whatever their coefficients."""
_MOST_TABLED = 2**22


def count_pictures(
    ours: TermsBySize,
    theirs: TermsBySize,
    points: range,
    sums: tuple[int, int],
    runner: Runner = INLINE,
    foreseen: float = 0,
) -> dict[int, Array]:
    """For each size in `points`, the pictures that each of our sums makes with each of theirs.

    A picture counts as the product of its two terms' coefficients. `sums` counts each side's sums.
    `foreseen` is the seconds of the runner's estimate for this, which is revised as more is known.
    """
    wanted = overlap_sizes(ours, theirs, points)
    our_outline = outline_of_arrays(ours)
    their_outline = our_outline if ours is theirs else outline_of_arrays(theirs)
    work = pictures_work(our_outline, their_outline, points)
    check_memory(sum(work.memory), "this job", "use smaller patterns")
    runner.take_on(work.seconds - foreseen)
    our_weights, their_weights = ({k: side[k].heaviest for k in side} for side in (ours, theirs))
    bounds = {
        sizes: our_weights[sizes.ours] * their_weights[sizes.theirs] * sizes.most_pictures
        for sizes in wanted
    }
    chosen = moduli_for(max(bounds.values(), default=0))
    overlaps = list_overlaps(ours, theirs, wanted, chosen, runner)
    jobs = [
        PictureCount(overlaps[sizes], sizes, moduli_for(bounds[sizes]), sums) for sizes in wanted
    ]
    seconds = sum(job.seconds for job in jobs)
    runner.take_on(seconds - _counting_work(our_outline, their_outline, wanted).seconds)
    dtype = np.int64 if sum(bounds.values()) < 2**63 else object
    found = {sizes.points: np.zeros(sums, dtype) for sizes in wanted}
    for index, counts in _run(jobs, runner):
        found[wanted[index].points] += counts.astype(dtype)
    return found


def _run(jobs: list[PictureCount], runner: Runner) -> Iterator[tuple[int, Array]]:
    """Yield each task's job number and counts, as they finish."""
    task_seconds: dict[tuple[int, int, int], float] = {}
    for index, job in enumerate(jobs):
        ranges = job.ranges(runner)
        task_seconds |= {(index, *rows): job.seconds / len(ranges) for rows in ranges}

    def weigh(task: Any, _: Array) -> float:
        return task_seconds[task]

    seconds = sum(task_seconds.values())
    runner.advance()
    finished = runner.each(_count, jobs, task_seconds, len(task_seconds), seconds, weigh=weigh)
    for (index, _, _), counts in finished:
        runner.advance()
        yield index, counts


def pictures_work(ours: Outline, theirs: Outline, points: range) -> Work:
    """The work of `count_pictures`, if the subsets fall evenly among the shapes."""
    wanted = overlap_sizes(ours.terms, theirs.terms, points)
    passes = max((_passes(ours, theirs, sizes) for sizes in wanted), default=1)
    return _counting_work(ours, theirs, wanted).after(listing_work(ours, theirs, wanted, passes))


def _counting_work(ours: Outline, theirs: Outline, wanted: Sequence[Sizes]) -> Work:
    seconds = 0.0
    passes = 1
    cells = ours.sums * theirs.sums
    for sizes in wanted:
        shapes = math.factorial(sizes.shared)
        our_load = _mean_load(ours, sizes.ours, sizes.shared)
        their_load = _mean_load(theirs, sizes.theirs, sizes.shared)
        is_tabled = _is_tabled(sizes, shapes * our_load.entries * their_load.entries)
        each_pass = shapes * _seconds(our_load, their_load, sizes, is_tabled)
        seconds += _in_all(each_pass, _passes(ours, theirs, sizes), cells)
        passes = max(passes, _passes(ours, theirs, sizes))
    cell_bytes = 8 if passes == 1 else integer_bytes(32 * passes)
    kept = len({sizes.points for sizes in wanted}) * cells * cell_bytes
    return Work(seconds, 0, Memory(kept, cells * (8 * passes + 2 * cell_bytes)))


def _passes(ours: Outline, theirs: Outline, sizes: Sizes) -> int:
    return passes_for_bits(ours.bits + theirs.bits + math.log2(sizes.most_pictures))


def _mean_load(outline: Outline, size: int, shared: int) -> Load:
    positions = math.comb(size, shared)
    entries = positions * most_entries(outline.terms[size], outline.sums, size, shared)
    each = capped(entries) / math.factorial(shared)
    return Load(min(each, outline.sums * positions), each)


def _is_tabled(sizes: Sizes, pairs: float) -> bool:
    """Whether a table of the merges is small, and is worth making for so many pairs of entries."""
    cells = math.comb(sizes.ours, sizes.shared) * math.comb(sizes.theirs, sizes.shared)
    return cells <= min(pairs, _MOST_TABLED)


def _seconds(ours: Load, theirs: Load, sizes: Sizes, is_tabled: bool) -> Any:
    """The kernel's time for one modulus, for each shape."""
    row_pairs = ours.rows * theirs.rows
    gathering = ours.rows * theirs.entries * prices.GATHERED_ENTRY + row_pairs * prices.ROW_PAIR
    if is_tabled:
        their_subsets = math.comb(sizes.theirs, sizes.shared)
        return gathering + ours.entries * their_subsets * prices.SPREAD_ENTRY
    merges = row_pairs + ours.entries * theirs.entries
    return gathering + merges * (sizes.shared + 1) * prices.MERGE_FACTOR


def _in_all(each_pass: float, passes: int, cells: int) -> float:
    """The time of one overlap, with Python's part and the making of its result."""
    joining = cells * (prices.JOINED_RESIDUE if passes > 1 else prices.ROW_PAIR)
    return prices.OVERLAP + passes * (each_pass + joining)


class PictureCount:
    """The job of counting the pictures of one overlap, modulo each of the `chosen` moduli."""

    def __init__(
        self, overlap: Overlap, sizes: Sizes, chosen: Sequence[int], sums: tuple[int, int]
    ) -> None:
        self._overlap = overlap
        self._sizes = sizes
        self._chosen = chosen
        self._sums = sums
        ours, theirs = loads(overlap)
        self._is_tabled = _is_tabled(sizes, (ours.entries * theirs.entries).sum())
        self._costs = _seconds(ours, theirs, sizes, self._is_tabled)
        self.seconds = _in_all(float(self._costs.sum()), len(chosen), math.prod(sums))

    def ranges(self, runner: Runner) -> list[tuple[int, int]]:
        """The ranges of our rows that make a task each."""
        startup_seconds = _in_all(0, len(self._chosen), math.prod(self._sums))
        rows = len(self._overlap.ours.xs)
        pieces = runner.pieces(rows, self.seconds - startup_seconds, startup_seconds)
        return list(row_ranges(self._overlap, self._costs, pieces))

    def count(self, first: int, last: int) -> Array:
        """The pictures of a range of our rows, for each of our sums and each of theirs."""
        merges = self._merges()
        spread = kernel.new_spread(merges)
        shape = first_shape(self._overlap, first)
        residues = np.zeros((len(self._chosen), *self._sums), np.uint64)
        for word, modulus in enumerate(map(np.uint64, self._chosen)):
            kernel.count_pictures(
                self._overlap, merges, first, last, shape, word, modulus, spread, residues[word]
            )
        return signed_from_residues(residues, self._chosen)

    def _merges(self) -> kernel.Merges:
        k, other, shared = self._sizes
        ways = [
            [math.comb(a + b, a) for b in range(other - shared + 1)] for a in range(k - shared + 1)
        ]
        in_a_gap = np.array(ways, np.uint64)
        ours, theirs = self._overlap.ours.gaps, self._overlap.theirs.gaps
        rows = len(ours) if self._is_tabled else 0
        table = np.ones((rows, round_up(len(theirs), LINE_WORDS)), np.uint32)
        if self._is_tabled:
            for our_gap, their_gap in zip(ours.T, theirs.T, strict=True):
                table[:, : len(theirs)] *= in_a_gap[:, their_gap].astype(np.uint32)[our_gap]
        return kernel.Merges(in_a_gap, table)


def _count(jobs: list[PictureCount], index: int, first: int, last: int) -> Array:
    return jobs[index].count(first, last)
