"""The matrix products that turn statistics into pattern counts, by a change of linear basis."""

from typing import NamedTuple

from permcount.base.aliases import Array, Fields
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, keep_loops, put
from permcount.jit.target import VECTOR_BYTES
from permcount.jit.vectors import (
    U16,
    Lanes,
    joined,
    lane_count,
    lanes_of,
    load,
    register_of,
    splat,
    store,
)

COLUMN_BYTES = 2 * VECTOR_BYTES
"""`combine` takes as many rows at once as have lanes in two registers."""
TARGET, SOURCE, SIGN = SHEAR_COLUMNS = range(3)
"""The columns of a *shear*, which adds one entry of a vector to another, or subtracts it."""


class Matrix(NamedTuple):
    """A sparse matrix with row j at ``starts[j]:starts[j + 1]``, divided by ``2**shift``."""

    starts: Array
    columns: Array
    coefficients: Array
    """Words, or signed integers of any width."""
    shift: int


@helper
def row_times(kind: Lanes, matrix: Matrix, output: int, values: Array) -> Lanes:
    """One row of the matrix times `values`, which has a vector for each column."""
    keep_loops()
    value = splat(kind, 0)
    for entry in range(matrix.starts[output], matrix.starts[output + 1]):
        at = lane_count(kind) * i64(get(matrix.columns, entry))
        value += load(kind, values, at) * matrix.coefficients[u64(entry)]
    return value


@helper
def _shear(kind: Lanes, shears: Array, values: Array) -> None:
    """Apply some shears in order to `values`, which has a vector for each entry."""
    keep_loops()
    size = lane_count(kind)
    for index in range(len(shears)):
        target = size * shears[index, TARGET]
        source = load(kind, values, size * shears[index, SOURCE])
        store(values, target, load(kind, values, target) + source * shears[index, SIGN])


@kernel
def combine(
    values: Array, before: Array, fields: Fields, after: Array, scratch: Array, out: Array
) -> None:
    """Put each row of `values` through the shears `before`, a `Matrix` and the shears `after`.

    The results go to `out`. `scratch` has `COLUMN_BYTES` for each column of `values` and of `out`,
    and each of its lanes takes a row. O(1) for each row and shear or non-zero coefficient. In
    lanes of b bits, it is exact modulo 2**(b - shift).
    """
    keep_loops()
    rows, width = out.shape
    matrix = Matrix(*fields)
    kind = joined(register_of(scratch), register_of(scratch))
    size = lane_count(kind)
    inputs = scratch[size * width :]
    for first in range(0, rows, size):
        count = rows - first if rows - first < size else size
        for row in range(count):
            source = values[first + row]
            for index in range(len(source)):
                put(inputs, size * index + row, get(source, index))
        _shear(kind, before, inputs)
        for output in range(width):
            store(scratch, size * output, row_times(kind, matrix, output, inputs))
        _shear(kind, after, scratch)
        for row in range(count):
            counts = out[first + row]
            for output in range(width):
                put(counts, output, get(scratch, size * output + row) >> u64(matrix.shift))


@kernel
def combine_groups(sums: Array, fields: Fields, lowest: int, scratch: Array, out: Array) -> None:
    """Multiply by a `Matrix` the `sums` that lie side by side, as `methods.lanes` leaves them.

    O(1) for each group of rows and non-zero coefficient. In lanes of b bits, it is exact if every
    output lies in [lowest, lowest + 2**(b - shift)).
    """
    rows, width = out.shape
    matrix = Matrix(*fields)
    kind = lanes_of(U16, scratch)
    floor = splat(kind, lowest) << matrix.shift
    size = lane_count(kind)
    for number in range(len(sums)):
        for output in range(width):
            value = row_times(kind, matrix, output, sums[number])
            store(scratch, size * output, (value - floor) >> matrix.shift)
        first = number * size
        for row in range(size if first + size < rows else rows - first):
            counts = out[first + row]
            for output in range(width):
                put(counts, output, get(scratch, size * output + row) + u64(lowest))
