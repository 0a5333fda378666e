"""A dense matrix of small integers as a sparse one between two lists of shears.

Many rows of a change of basis are nearly equal, and so are many columns. Subtracting one from
another leaves mostly zeros. A *shear* undoes that on the vector, with one addition.

A *sweep* has an entry for each row, in order: j to subtract row j - 1 from it, -j to add that row,
or 0. Sweeps go over the rows and the columns in turn. They only save time: any sweeps give the same
products, as long as the entries stay within 16 bits.
"""

from collections.abc import Sequence
from importlib.resources.abc import Traversable

import numpy as np

from permcount.base.aliases import Array
from permcount.base.sources import package_file
from permcount.methods.combinations import NO_SHEARS, Combination, apply_matrix
from permcount.planning import shears_kernel

_ROWS_A_SEARCH = 16
_ROWS_A_COPY = 64
_LIMIT = 2**15


class Sheared:
    """The linear map ``matrix @ values / denominator``, for an int16 matrix and its sweeps."""

    def __init__(self, matrix: Array, sweeps: Sequence[Array] = (), denominator: int = 1) -> None:
        by_rows, by_columns = sweeps[::2], sweeps[1::2]
        sparse = _swept(_transposed(_swept(matrix.T.copy(), by_columns)), by_rows)
        width = matrix.shape[1]
        self._matrix = Combination(range(width), [0] * width, sparse, denominator).wrapped(1)
        self._before = _as_shears(by_columns)[:, [1, 0, 2]].copy()
        self._after = _as_shears(by_rows)[::-1].copy()
        self.shift = self._matrix.shift
        """The top bits that are lost to the denominator."""

    def times(self, values: Array, bits: int) -> Array:
        """The map of each row of uint64 `values`, modulo 2**(bits - shift). `bits` is 32 or 64."""
        return apply_matrix(values, self._matrix, bits, self._before, self._after)


def _as_shears(sweeps: Sequence[Array]) -> Array:
    """For each change that the sweeps make: the row, the other row and the sign."""
    shears = [NO_SHEARS]
    for sweep in sweeps:
        rows = np.flatnonzero(sweep)
        shears.append(np.column_stack([rows, np.abs(sweep[rows]) - 1, np.sign(sweep[rows])]))
    return np.concatenate(shears)


def _swept(matrix: Array, sweeps: Sequence[Array]) -> Array:
    """Apply sweeps to the rows of a matrix, in place."""
    rows = list(matrix)
    for row, other, sign in _as_shears(sweeps).tolist():
        (np.subtract if sign > 0 else np.add)(rows[row], rows[other], out=rows[row])
    return matrix


def _transposed(matrix: Array) -> Array:
    """A copy of the transpose, made a few rows at a time so that they stay in cache."""
    out = np.empty(matrix.shape[::-1], matrix.dtype)
    for top in range(0, len(matrix), _ROWS_A_COPY):
        out[:, top : top + _ROWS_A_COPY] = matrix[top : top + _ROWS_A_COPY].T
    return out


def choose_sweeps(matrix: Array, count: int) -> list[Array]:
    """Choose sweeps greedily: each row takes the other one that leaves it the most zeros."""
    sweeps = []
    for _ in range(count):
        width = matrix.shape[1]
        padded = np.zeros((len(matrix), width + -width % shears_kernel.STEP), np.int16)
        padded[:, :width] = matrix
        sweeps.append(_choose_sweep(padded))
        matrix = padded[:, :width].T
    return sweeps


def _choose_sweep(matrix: Array) -> Array:
    """Choose a sweep over the rows, and apply it."""
    height = len(matrix)
    sweep = np.zeros(height, np.int64)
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
            sweep[row] = sign * (other + 1)
    return sweep


def sweeps_file(k: int) -> Traversable:
    """The file of the sweeps for the matrix that the k-profile multiplies by, for k = 6 or 7."""
    return package_file(f"planning/sweeps{k}.txt")


def read_sweeps(k: int) -> list[Array]:
    """The sweeps in `sweeps_file`."""
    lines = sweeps_file(k).read_text("utf-8").splitlines()
    return [np.array(line.split(), np.int64) for line in lines if line[0] != "#"]
