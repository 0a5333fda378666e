"""Solving a large system in floats for a few rows at a time, by LU factors that lie in panels.

LAPACK finds the factors. Its own solve would copy them into panels at every call, which takes as
long as the arithmetic for dozens of rows. Here they are copied once.
"""

from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.base.rounding import round_up
from permcount.jit.scratch import aligned
from permcount.planning.factors_kernel import PANEL_WIDTH, ROWS, subtract_product

BAND = 144
"""The unknowns that are found in one step. It is a multiple of `PANEL_WIDTH`, and divides 7!."""


def aligned_floats(matrix: Array, height: int) -> Array:
    """A copy of a matrix in floats that starts on a cache line, with zeros to fill its height."""
    rows, width = matrix.shape
    copy = aligned(height * width, float).reshape(height, width)
    copy[:rows] = matrix
    copy[rows:] = 0
    return copy


def padded(rows: Array) -> Array:
    """A copy of some rows in floats, with as many more as `subtract_product` needs."""
    return aligned_floats(rows, round_up(len(rows), ROWS))


def into_panels(matrix: Array) -> Array:
    """Rearrange a matrix in place, and return its memory with a row for each panel.

    The width must be a multiple of `PANEL_WIDTH`.
    """
    by_panel = matrix.reshape(len(matrix), -1, PANEL_WIDTH).swapaxes(0, 1)
    panels = matrix.reshape(len(by_panel), -1)
    panels[:] = by_panel.reshape(panels.shape)
    return panels


class _Band(NamedTuple):
    """One band of a triangular factor."""

    unknowns: slice
    inverse: Array
    """The inverse of the band's square on the diagonal."""
    panels: Array
    """The rest of the band, which starts at `first_column`."""
    first_column: int


class Factors:
    """The LU factors of an invertible matrix, whose size must be a multiple of `BAND`.

    The unknowns multiply from the left, so it factorises the transpose. A *band* is `BAND` columns
    of those factors.
    """

    def __init__(self, matrix: Array) -> None:
        from scipy.linalg import lu_factor, solve_triangular

        size = len(matrix)
        scaled = aligned_floats(matrix, size)
        self._scales = np.einsum("ij,ij->j", scaled, scaled) ** -0.5  # columns get length 1
        scaled *= self._scales
        factors, swaps = lu_factor(scaled.T, overwrite_a=True, check_finite=False)
        self._order = np.arange(size, dtype=np.int64)
        for column, other in enumerate(swaps):
            self._order[[column, other]] = self._order[[other, column]]
        forward, backward = [], []
        identity = np.eye(BAND)
        for start in range(0, size, BAND):
            unknowns = slice(start, start + BAND)
            square = factors[unknowns, unknowns]
            lower = solve_triangular(square, identity, lower=True, unit_diagonal=True)
            upper = solve_triangular(square, identity)
            panels = into_panels(factors.T[unknowns])  # this overwrites `square`
            after = panels[unknowns.stop // PANEL_WIDTH :]
            forward.append(_Band(unknowns, lower.T, after, unknowns.stop))
            backward.append(_Band(unknowns, upper.T, panels[: start // PANEL_WIDTH], 0))
        self._bands = forward + backward[::-1]

    def solve(self, values: Array) -> Array:
        """An approximate x with ``x @ matrix = values``, for each row of `values`."""
        rows = padded((values * self._scales).take(self._order, axis=1))
        for band in self._bands:
            found = rows[:, band.unknowns] @ band.inverse
            rows[:, band.unknowns] = found
            subtract_product(found, band.panels, rows, band.first_column)
        return rows[: len(values)]
