"""The parts of a series that are looked at: windows, and consecutive occurrences."""

import itertools
from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array

_STARTS_AT_ONCE = 2**16


class Window(NamedTuple):
    """Sliding windows: runs of `length` values, which start `step` apart."""

    length: int
    step: int = 1

    def fitting(self, n: int) -> int:
        """How many windows lie in n values."""
        return max(0, (n - self.length) // self.step + 1)

    def holds(self, first: Array, last: Array, n: int) -> Array:
        """Whether one window of a series of n values has both these positions."""
        length = min(self.length, n)
        step = min(self.step, n)
        latest_start = np.minimum(first, n - length) // step * step
        return last < latest_start + length


class Embedding(NamedTuple):
    """A delay embedding: an occurrence is k values of a series, each `delay` after the last."""

    k: int
    delay: int = 1

    @property
    def span(self) -> int:
        """The number of positions from the first of an occurrence to its last, inclusive."""
        return (self.k - 1) * self.delay + 1

    def occurrences(self, n: int) -> int:
        """How many occurrences lie in n values."""
        return max(0, n - self.span + 1)

    def first_tie(self, matrix: Array, window: Window | None) -> tuple[int, int, int] | None:
        """The row and positions of two equal values in one occurrence, within a window if given.

        An occurrence that holds a NaN or a NaT is passed over.
        """
        rows, n = matrix.shape
        occurrences = self.occurrences(n)
        rows_at_once = _STARTS_AT_ONCE // (occurrences + 1) + 1
        offsets = range(0, self.span, self.delay)
        for top in range(0, rows if occurrences else 0, rows_at_once):
            chunk = matrix[top : top + rows_at_once]
            for start in range(0, occurrences, _STARTS_AT_ONCE):
                stop = min(start + _STARTS_AT_ONCE, occurrences)
                points = [chunk[:, start + offset : stop + offset] for offset in offsets]
                is_tied = np.zeros(points[0].shape, bool)
                for one, other in itertools.combinations(points, 2):
                    is_tied |= one == other
                if matrix.dtype.kind in "fmM" and is_tied.any():
                    is_tied &= ~np.logical_or.reduce(list(map(np.isnan, points)))
                if window is not None:
                    firsts = np.arange(start, stop, dtype=np.int64)
                    is_tied &= window.holds(firsts, firsts + offsets[-1], n)
                if is_tied.any():
                    row, place = divmod(int(is_tied.argmax()), stop - start)
                    positions = [start + place + offset for offset in offsets]
                    return top + row, *_equal_pair(chunk[row], positions)
        return None


def _equal_pair(keys: Array, positions: list[int]) -> tuple[int, int]:
    return next((a, b) for a, b in itertools.combinations(positions, 2) if keys[a] == keys[b])
