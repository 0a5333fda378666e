"""Dense matrices as sparse ones between shears."""

import numpy as np
import pytest

from permcount.planning import shears, shears_kernel


def nearly_repeating(height, width):
    """A matrix whose rows are each near another row, or near its negative."""
    rng = np.random.default_rng(height)
    changes = rng.integers(-9, 10, (height, width)) * (rng.random((height, width)) < 0.1)
    signs = rng.choice([-1, 1], (height, 1))
    return (signs * changes.cumsum(axis=0)).astype(np.int16)


@pytest.mark.parametrize("shape", [(1, 1), (17, 40), (70, 33)])
@pytest.mark.parametrize("count", [0, 1, 2, 5])
@pytest.mark.parametrize("bits", [32, 64])
def test_any_number_of_layers_gives_the_same_products(shape, count, bits):
    matrix = nearly_repeating(*shape)
    values = np.random.default_rng(0).integers(2**64, size=(37, shape[1]), dtype=np.uint64)
    expected = values.astype(object) @ matrix.T.astype(object) % 2**bits
    sheared = shears.Sheared(matrix, shears.choose_layers(matrix, count))
    assert sheared.times(values, bits).tolist() == expected.tolist()
    assert np.array_equal(matrix, nearly_repeating(*shape))


def test_a_denominator_costs_the_bits_of_its_power_of_two():
    matrix = nearly_repeating(17, 40)
    values = np.random.default_rng(0).integers(2**40, size=(3, 40), dtype=np.uint64)
    sheared = shears.Sheared(matrix, shears.choose_layers(matrix, 2), 24)
    expected = values.astype(object) @ matrix.T.astype(object) % 2**29
    assert sheared.times(values * np.uint64(24), 32).tolist() == expected.tolist()


@pytest.mark.parametrize("width", [2**16, 2**16 + 1])
def test_the_extreme_coefficients_in_the_last_column_of_16_bits_and_the_next(width):
    matrix = np.zeros((2, width), np.int16)
    matrix[:, -1] = -(2**15), 2**15 - 1
    values = np.arange(width, dtype=np.uint64)[None]
    found = shears.Sheared(matrix).times(values, 64).view(np.int64)
    assert found.tolist() == [[-(2**15) * (width - 1), (2**15 - 1) * (width - 1)]]


@pytest.mark.parametrize("coefficient", [2**15, -(2**15) - 1])
def test_a_coefficient_past_16_bits_is_kept_whole(coefficient):
    found = shears.Sheared(np.array([[coefficient]])).times(np.ones((1, 1), np.uint64), 64)
    assert found.view(np.int64).tolist() == [[coefficient]]


@pytest.mark.parametrize("vectors", [1, 3])
def test_the_zeros_of_each_difference_and_sum_of_rows(vectors):
    matrix = nearly_repeating(17, vectors * shears_kernel.STEP)
    rows, found = matrix[3:8], np.empty((5, 2, 17), np.int64)
    shears_kernel.count_zeros(rows, matrix, found)
    assert np.array_equal(found[:, 0], (rows[:, None] == matrix).sum(axis=2))
    assert np.array_equal(found[:, 1], (rows[:, None] == -matrix).sum(axis=2))


def test_layers_leave_few_entries():
    matrix = nearly_repeating(70, 33)
    sheared = shears.Sheared(matrix, shears.choose_layers(matrix, 4))
    assert len(sheared._matrix.columns) < np.count_nonzero(matrix) / 4


def test_no_layer_takes_an_entry_past_16_bits():
    matrix = np.array([[1, 1, 1, 1, 30_000], [1, 1, 1, 1, -30_000]], np.int16)
    assert not shears.choose_layers(matrix, 1)[0].any()
