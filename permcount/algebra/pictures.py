"""The *pictures* that two occurrences make: the patterns that their points can form together.

The points that two occurrences share form one pattern in both, and cut each axis into gaps. If one
has a points in a gap and the other has b, these merge in C(a + b, a) ways, and the gaps' ways
multiply. So two occurrences of 12 that share only their first point merge in 2 · 2 ways:
two make the picture 123, and two make 132.
"""

from __future__ import annotations

import collections
import functools
import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from permcount.algebra import prices
from permcount.base.aliases import Array
from permcount.base.machine import check_memory
from permcount.execution.integers import integer_bytes
from permcount.execution.runner import Runner
from permcount.execution.work import Memory, Work
from permcount.structures.patterns import Pattern

MOST_POINTS = 16

_Sharing = tuple[int, int, tuple[Pattern, Pattern]]
"""A subset of a term's points: its sum's number, its coefficient, and its *placing*, which is the
subset's positions and its values, each sorted, with -1 put first and the term's size last."""


class Pictures:
    """The job of counting the pictures for each pair of sums, weighted by their coefficients."""

    def __init__(self, sums: Sequence[dict[Pattern, int]], advice: str) -> None:
        self._sums = len(sums)
        most = max((len(pattern) for terms in sums for pattern in terms), default=0)
        heaviest = max((sum(map(abs, terms.values())) for terms in sums), default=0)
        bound = (heaviest * 2**most * math.comb(2 * most, most)) ** 2
        self._dtype = np.int64 if bound < 2**63 else object
        self._overlaps: list[_Overlap] = []
        for shape, by_size in _sharings(sums).items():
            sides = {k: _Side(sharings) for k, sharings in by_size.items()}
            for k, other in itertools.product(sides, repeat=2):
                self._overlaps.append(_Overlap(sides[k], sides[other], k + other - len(shape)))
        task_bytes = max((overlap.memory() for overlap in self._overlaps), default=0)
        check_memory(task_bytes, "overlapping these patterns with each other", advice)
        self._seconds = [overlap.seconds() for overlap in self._overlaps]
        self.work = Work(sum(self._seconds), 0, Memory(0, task_bytes), advice)

    def count(self, runner: Runner) -> dict[int, Array]:
        """For each size of picture, a matrix of the counts with a row and a column for each sum."""
        shape = self._sums, self._sums
        found: dict[int, Array] = collections.defaultdict(lambda: np.zeros(shape, self._dtype))
        tasks = [(index,) for index in range(len(self._overlaps))]
        runner.advance()
        finished = runner.each(
            _count_one, self._overlaps, tasks, len(tasks), self.work.seconds, weigh=self._weigh
        )
        for (index,), counts in finished:
            runner.advance()
            ours, theirs, points = self._overlaps[index]
            found[points][np.ix_(theirs.numbers, ours.numbers)] += counts.astype(self._dtype)
        return found

    def _weigh(self, task: tuple[int], _: Array) -> float:
        return self._seconds[task[0]]


class _Overlap(NamedTuple):
    """One task: two `_Side`s with the same shared pattern, and the size of their pictures."""

    ours: _Side
    theirs: _Side
    points: int

    def pictures(self) -> Array:
        """The counts, with a row for each sum in `theirs` and a column for each in `ours`."""
        by_our_sums = self.ours.gathered(self.ours.merges(self.theirs))
        return self.theirs.gathered(by_our_sums.T)

    def seconds(self) -> float:
        ours, theirs, _ = self
        merging = ours.placings * theirs.placings * ours.gaps * prices.MERGE_FACTOR
        first, second = self._entries()
        each = prices.GATHERED_WORD if self._first_fits_int64() else prices.GATHERED_INTEGER
        return prices.OVERLAP + merging + first * each + second * prices.GATHERED_INTEGER

    def memory(self) -> int:
        first, second = self._entries()
        wide = 2 * integer_bytes(64) + 8
        return max(first * (3 * 8 if self._first_fits_int64() else wide), second * wide)

    def _entries(self) -> tuple[int, int]:
        """The size of the largest array in each of the two calls of `gathered`."""
        ours, theirs, _ = self
        return ours.sharings * theirs.placings, theirs.sharings * len(ours.numbers)

    def _first_fits_int64(self) -> bool:
        most_merges = math.comb(self.points, self.points // 2) ** 2
        return self.ours.weight * most_merges < 2**63


def _count_one(overlaps: list[_Overlap], index: int) -> Array:
    return overlaps[index].pictures()


def _sharings(sums: Sequence[dict[Pattern, int]]) -> dict[Pattern, dict[int, list[_Sharing]]]:
    """Every subset of every term, by the pattern that it forms and by the term's size."""
    found: dict[Pattern, dict[int, list[_Sharing]]] = collections.defaultdict(dict)
    for number, terms in enumerate(sums):
        for pattern, value in terms.items():
            k = len(pattern)
            subsets = (itertools.combinations(range(k), size) for size in range(k + 1))
            for xs in itertools.chain(*subsets):
                ys = sorted(pattern[x] for x in xs)
                shape = tuple(ys.index(pattern[x]) for x in xs)
                places = ((-1, *xs, k), (-1, *ys, k))
                found[shape].setdefault(k, []).append((number, value, places))
    return found


class _Side:
    """The subsets that form one shared pattern, in all the terms of one size."""

    def __init__(self, sharings: list[_Sharing]) -> None:
        numbers, values, places = zip(*sharings, strict=True)
        distinct = {place: index for index, place in enumerate(dict.fromkeys(places))}
        self._which = [distinct[place] for place in places]
        self.weight = sum(map(abs, values))
        self._values = np.array(values, np.int64 if self.weight < 2**63 else object)
        self._gaps = (np.diff(list(distinct)) - 1).reshape(len(distinct), -1).T
        self.numbers, self._starts = np.unique(numbers, return_index=True)
        self.sharings = len(sharings)
        # There is a row for each gap on either axis, and a column for each distinct placing.
        self.gaps, self.placings = self._gaps.shape

    def merges(self, other: _Side) -> Array:
        """For each placing here and each in `other`, the ways to merge the unshared points."""
        factors = (
            _binomials()[a[:, None], b] for a, b in zip(self._gaps, other._gaps, strict=True)
        )
        return functools.reduce(np.multiply, factors)

    def gathered(self, rows: Array) -> Array:
        """Add up the placings' rows, times the coefficients, into a row for each sum."""
        fits_int64 = self.weight * max(1, int(np.abs(rows).max())) < 2**63
        rows = rows.astype(np.int64 if fits_int64 else object, copy=False)
        return np.add.reduceat(rows[self._which] * self._values[:, None], self._starts)


@functools.cache
def _binomials() -> Array:
    gaps = range(MOST_POINTS + 1)
    return np.array([[math.comb(a + b, a) for b in gaps] for a in gaps], np.int64)
