"""The product of a few rows of floats with a matrix in panels, which is most of `factors.py`."""

import numpy as np

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, kernel
from permcount.jit.intrinsics import keep_loops, prefetch
from permcount.jit.vectors import F64, Lanes, VectorKind, load, multiply_add, splat, store

PANEL = VectorKind(np.float64, 2 * F64.count)
PANEL_WIDTH = PANEL.count
"""A *panel* is this many columns of a matrix, stored row after row."""
ROWS = 6
"""The rows that pass over a panel together. Their sums fill 12 registers."""


@helper
def _subtract(out: Array, row: int, column: int, sums: Lanes) -> None:
    store(out[row], column, load(PANEL, out[row], column) - sums)


@kernel
def subtract_product(values: Array, panels: Array, out: Array, first_column: int) -> None:
    """Subtract `values` times the matrix in `panels` from `out`, starting at a column.

    `values` and `out` have a multiple of `ROWS` rows. O(1) for each row and entry of the matrix.
    While a panel is in use, its groups of rows take turns to prefetch the panels after it.
    """
    keep_loops()
    rows, depth = values.shape
    groups = rows // ROWS
    stride = (PANEL_WIDTH + 2 * groups - 1) // (2 * groups)  # all groups cover a panel or more
    for number in range(len(panels)):
        panel = panels[number]
        column = first_column + number * PANEL_WIDTH
        ahead = depth * PANEL_WIDTH  # the next panel's start; a prefetch past the end is harmless
        for row in range(0, rows, ROWS):
            a = b = c = d = e = f = splat(PANEL, 0)
            for index in range(depth):
                prefetch(panel, ahead)
                prefetch(panel, ahead + stride)
                ahead += 2 * stride
                entries = load(PANEL, panel, index * PANEL_WIDTH)
                a = multiply_add(entries, values[row, index], a)
                b = multiply_add(entries, values[row + 1, index], b)
                c = multiply_add(entries, values[row + 2, index], c)
                d = multiply_add(entries, values[row + 3, index], d)
                e = multiply_add(entries, values[row + 4, index], e)
                f = multiply_add(entries, values[row + 5, index], f)
            _subtract(out, row, column, a)
            _subtract(out, row + 1, column, b)
            _subtract(out, row + 2, column, c)
            _subtract(out, row + 3, column, d)
            _subtract(out, row + 4, column, e)
            _subtract(out, row + 5, column, f)
