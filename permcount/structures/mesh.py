"""A mesh pattern as plain numbers, for the planner and the drivers."""

import itertools
import math
from typing import NamedTuple

from permcount.structures import orders
from permcount.structures.patterns import Pattern, inverse


class Mesh(NamedTuple):
    """A pattern's 0-based ranks, and for each column of its grid a bit mask of the shaded rows.

    Column i lies just west of point i, and row j just south of the point of rank j. A *block*
    is a run of points with fully shaded columns between them: 2-41-3 has the blocks 2, 41 and 3.
    """

    ranks: Pattern
    columns: tuple[int, ...]

    @property
    def size(self) -> int:
        return len(self.ranks)

    def boxes(self) -> list[tuple[int, int]]:
        """The shaded (column, row) pairs, in order."""
        return [(i, row) for i, rows in enumerate(self.columns) for row in orders.bits(rows)]

    def full_columns(self) -> list[bool]:
        """For each column, whether it is shaded throughout, which makes its two sides adjacent."""
        return [rows == full_column(self.size) for rows in self.columns]

    def is_vincular(self) -> bool:
        """Whether only whole columns are shaded."""
        return all(rows in (0, full_column(self.size)) for rows in self.columns)

    def is_classical(self) -> bool:
        """Whether nothing is shaded."""
        return not any(self.columns)

    def blocks(self) -> list[range]:
        """The blocks from west to east, each as the range of its points."""
        is_full = self.full_columns()
        starts = [point for point in range(self.size) if point == 0 or not is_full[point]]
        return list(itertools.starmap(range, itertools.pairwise([*starts, self.size])))

    def is_anchored(self, block: range) -> bool:
        """Whether a block must lie at an end of the permutation."""
        is_full = self.full_columns()
        return is_full[block.start] or is_full[block.stop]

    def most_occurrences(self, n: int) -> int:
        """A bound on the count in n points: the ways to choose the positions, or the values."""
        full_lines = max(sum(self.full_columns()), sum(self.swap().full_columns()))
        free = self.size - full_lines
        if n < self.size or free < 0:
            return int(n == self.size)
        return math.comb(n - self.size + free, free)

    def swap(self) -> "Mesh":
        """The mesh mirrored in the diagonal, which inverts its pattern."""
        rows = [0] * len(self.columns)
        for column, row in self.boxes():
            rows[row] |= 1 << column
        return Mesh(inverse(self.ranks), tuple(rows))

    def reverse(self) -> "Mesh":
        """The mesh with east and west exchanged."""
        return Mesh(self.ranks[::-1], self.columns[::-1])

    def complement(self) -> "Mesh":
        """The mesh with north and south exchanged."""
        return self.swap().reverse().swap()


def full_column(size: int) -> int:
    """The mask of all the rows, for a pattern of this size."""
    return 2 ** (size + 1) - 1


def unshaded(ranks: Pattern) -> Mesh:
    return Mesh(ranks, (0,) * (len(ranks) + 1))
