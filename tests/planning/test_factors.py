"""The solve in floats by LU factors in panels, and its kernel."""

import numpy as np
import pytest

from permcount.planning.factors import BAND, Factors, aligned_floats, into_panels, padded
from permcount.planning.factors_kernel import PANEL_WIDTH, ROWS, subtract_product

AROUND_A_GROUP = [1, ROWS - 1, ROWS, ROWS + 1, 17 * ROWS + 1]


@pytest.mark.parametrize("rows", AROUND_A_GROUP)
@pytest.mark.parametrize(("depth", "panels"), [(1, 1), (7, 3), (BAND, 2)])
def test_products_of_whole_numbers_are_exact_and_touch_only_their_columns(rows, depth, panels):
    rng = np.random.default_rng(rows)
    width = panels * PANEL_WIDTH
    shapes = (rows, depth), (depth, width), (rows, width + 5)
    values, matrix, expected = (rng.integers(-999, 999, shape) for shape in shapes)
    out = padded(expected)
    subtract_product(padded(values), into_panels(aligned_floats(matrix, depth)), out, 3)
    expected[:, 3:-2] -= values @ matrix
    assert np.array_equal(out[:rows], expected)


@pytest.mark.parametrize("rows", AROUND_A_GROUP)
@pytest.mark.parametrize("bands", [1, 3])
def test_a_system_that_needs_pivoting_and_scaling(rows, bands):
    rng = np.random.default_rng(bands)
    size = bands * BAND
    matrix = rng.integers(-9, 9, (size, size)) * 2 ** rng.integers(10, size=size)
    np.fill_diagonal(matrix, 0)
    unknowns = rng.integers(-999, 999, (rows, size))
    found = Factors(matrix).solve(unknowns @ matrix)
    assert np.abs(found - unknowns).max() < 1e-6
