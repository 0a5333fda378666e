"""A dense matrix of small integers as a sparse one between two lists of shears.

Many rows of a change of basis are nearly equal, and so are many columns. Subtracting one from
another leaves mostly zeros. A *shear* undoes that on the vector, with one addition.

A *layer* has an entry for each row, in order: j to subtract row j - 1 from it, -j to add that row,
or 0. Layers go over the rows and the columns in turn. They only save time: any layers give the same
products, as long as the entries stay within 16 bits.
"""

from collections.abc import Sequence
from importlib.resources.abc import Traversable

import numpy as np

from permcount.base.aliases import Array
from permcount.base.rounding import round_up
from permcount.base.sources import package_file
from permcount.methods.combinations import NO_SHEARS, apply_matrix, sparse_matrix
from permcount.methods.combinations_kernel import Matrix
from permcount.planning import shears_kernel

_ROWS_A_SEARCH = 16
_ROWS_A_COPY = 64
_LIMIT = 2**15


class Sheared:
    """The linear map ``matrix @ values / denominator``, for an int16 matrix and its layers."""

    def __init__(self, matrix: Array, layers: Sequence[Array] = (), denominator: int = 1) -> None:
        by_rows, by_columns = layers[::2], layers[1::2]
        sparse = _sheared(_transposed(_sheared(matrix.T.copy(), by_columns)), by_rows)
        self._matrix = _narrowed(sparse_matrix(sparse, denominator))
        self._before = _as_shears(by_columns)[:, [1, 0, 2]].copy()
        self._after = _as_shears(by_rows)[::-1].copy()

    def times(self, values: Array, bits: int) -> Array:
        """The map of each row of uint64 `values`, in lanes of 32 or 64 bits.

        It wraps in those, and loses one top bit for each factor 2 of the denominator.
        """
        return apply_matrix(values, self._matrix, bits, self._before, self._after)


def _narrowed(matrix: Matrix) -> Matrix:
    """The matrix in 16 bits, which are quicker to read, if its columns and coefficients fit."""
    columns = matrix.columns.astype(np.uint16)
    coefficients = matrix.coefficients.astype(np.int16)
    if (columns != matrix.columns).any():
        return matrix
    if (coefficients != matrix.coefficients.view(np.int64)).any():
        return matrix
    return matrix._replace(columns=columns, coefficients=coefficients)


def _as_shears(layers: Sequence[Array]) -> Array:
    """For each change that the layers make: the row, the other row and the sign."""
    shears = [NO_SHEARS]
    for layer in layers:
        rows = np.flatnonzero(layer)
        shears.append(np.column_stack([rows, np.abs(layer[rows]) - 1, np.sign(layer[rows])]))
    return np.concatenate(shears)


def _sheared(matrix: Array, layers: Sequence[Array]) -> Array:
    """Apply layers to the rows of a matrix, in place."""
    rows = list(matrix)
    for row, other, sign in _as_shears(layers).tolist():
        (np.subtract if sign > 0 else np.add)(rows[row], rows[other], out=rows[row])
    return matrix


def _transposed(matrix: Array) -> Array:
    """A copy of the transpose, made a few rows at a time so that they stay in cache."""
    out = np.empty(matrix.shape[::-1], matrix.dtype)
    for top in range(0, len(matrix), _ROWS_A_COPY):
        out[:, top : top + _ROWS_A_COPY] = matrix[top : top + _ROWS_A_COPY].T
    return out


def choose_layers(matrix: Array, count: int) -> list[Array]:
    """Choose layers greedily: each row takes the other one that leaves it the most zeros."""
    layers = []
    for _ in range(count):
        width = matrix.shape[1]
        padded = np.zeros((len(matrix), round_up(width, shears_kernel.STEP)), np.int16)
        padded[:, :width] = matrix
        layers.append(_choose_layer(padded))
        matrix = padded[:, :width].T
    return layers


def _choose_layer(matrix: Array) -> Array:
    """Choose a layer over the rows, and apply it."""
    height = len(matrix)
    layer = np.zeros(height, np.int64)
    zeros = np.empty((_ROWS_A_SEARCH, 2, height), np.int64)
    for row in range(height):
        if row % _ROWS_A_SEARCH == 0:
            shears_kernel.count_zeros(matrix[row : row + _ROWS_A_SEARCH], matrix, zeros)
        choices = zeros[row % _ROWS_A_SEARCH]
        choices[:, row] = 0
        is_sum, other = divmod(int(choices.argmax()), height)
        sign = -1 if is_sum else 1
        changed = matrix[row] - sign * matrix[other].astype(np.int64)
        is_sparser = np.count_nonzero(changed) + 1 < np.count_nonzero(matrix[row])
        if other != row and is_sparser and np.abs(changed).max() < _LIMIT:
            matrix[row] = changed
            layer[row] = sign * (other + 1)
    return layer


def shipped_file(k: int) -> Traversable:
    """The file of the layers for the matrix that the k-profile multiplies by, for k = 6 or 7."""
    return package_file(f"planning/shears{k}.txt")


def read_layers(k: int) -> list[Array]:
    """The layers in `shipped_file`."""
    lines = shipped_file(k).read_text("utf-8").splitlines()
    return [np.array(line.split(), np.int64) for line in lines if line[0] != "#"]
