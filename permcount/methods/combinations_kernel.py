"""The matrix products that turn statistics into pattern counts, by a change of linear basis."""

from typing import NamedTuple

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, keep_loops, put
from permcount.jit.vectors import U16, U64, Lanes, lane, lane_count, lanes_of, load, splat, store

STEP = U64.count


class Matrix(NamedTuple):
    """A sparse matrix with row j at ``starts[j]:starts[j + 1]``, divided by ``2**shift``."""

    starts: Array
    columns: Array
    coefficients: Array
    shift: int


@helper
def _output(kind: Lanes, matrix: Matrix, output: int, values: Array) -> Lanes:
    """One row of the matrix times `values`, which has a vector for each column."""
    keep_loops()
    value = splat(kind, 0)
    for entry in range(matrix.starts[output], matrix.starts[output + 1]):
        at = lane_count(kind) * i64(get(matrix.columns, entry))
        value += load(kind, values, at) * get(matrix.coefficients, entry)
    return value


@kernel
def combine(values: Array, matrix: Matrix, scratch: Array, out: Array) -> None:
    """Set each row of `out` to the matrix times that row of `values`, several rows at a time.

    O(1) for each row and non-zero coefficient. Exact modulo 2**(64 - shift).
    """
    keep_loops()
    rows, width = out.shape
    for first in range(0, rows, STEP):
        count = rows - first if rows - first < STEP else STEP
        for row in range(count):
            source = values[first + row]
            for index in range(len(source)):
                put(scratch, STEP * index + row, get(source, index))
        for output in range(width):
            value = _output(U64, matrix, output, scratch) >> matrix.shift
            for row in range(count):
                put(out[first + row], output, lane(value, row))


@kernel
def combine_groups(sums: Array, matrix: Matrix, lowest: int, scratch: Array, out: Array) -> None:
    """`combine` for `sums` that lie side by side in vector lanes, as `methods.lanes` leaves them.

    O(1) for each group of rows and non-zero coefficient. In lanes of b bits, it is exact if every
    output lies in [lowest, lowest + 2**(b - shift)).
    """
    rows, width = out.shape
    kind = lanes_of(U16, scratch)
    floor = splat(kind, lowest) << matrix.shift
    size = lane_count(kind)
    for number in range(len(sums)):
        for output in range(width):
            value = _output(kind, matrix, output, sums[number])
            store(scratch, size * output, (value - floor) >> matrix.shift)
        first = number * size
        for row in range(size if first + size < rows else rows - first):
            counts = out[first + row]
            for output in range(width):
                put(counts, output, get(scratch, size * output + row) + u64(lowest))


@helper
def _add_rows(
    factors: Array, table: Array, top: int, stop: int, sums: Array, low: int, high: int
) -> None:
    """Add up to four rows of the table from `top`, times their factors, to a range of sums."""
    i, j, k = min(top + 1, stop - 1), min(top + 2, stop - 1), min(top + 3, stop - 1)
    a = factors[top]
    b = factors[i] if i > top else 0  # past `stop`, the last row is read again and adds nothing
    c = factors[j] if j > i else 0
    d = factors[k] if k > j else 0
    if a or b or c or d:
        first = table[top]
        second = table[i]
        third = table[j]
        fourth = table[k]
        for x in range(u64(low), u64(high)):
            sums[x] += a * first[x] + b * second[x] + (c * third[x] + d * fourth[x])


@kernel
def multiply(rows: Array, table: Array, out: Array) -> None:
    """Add ``rows @ table`` to `out`. For integers this is exact modulo 2**64.

    The table is read once, at O(1) a product. BLAS would leave its threads spinning beside ours.
    """
    height, width = table.shape
    for top in range(0, height, 4):
        for row in range(len(rows)):
            _add_rows(rows[row], table, top, height, out[row], 0, width)


@kernel
def substitute(factors: Array, rows: Array) -> None:
    """Replace each row b by the x with L·U·x = b, rounded in floats. O(n²) for a row of length n.

    Row j of `factors` is column j of LAPACK's L and U, negated off the diagonal.
    """
    n = len(factors)
    for top in range(0, n, 4):
        stop = min(top + 4, n)
        for row in range(len(rows)):
            x = rows[row]
            for j in range(top, stop):
                for i in range(j + 1, stop):
                    x[i] += x[j] * factors[j, i]
            _add_rows(x, factors, top, stop, x, stop, n)
    for top in range((n - 1) & -4, -1, -4):
        stop = min(top + 4, n)
        for row in range(len(rows)):
            x = rows[row]
            for j in range(stop - 1, top - 1, -1):
                x[j] /= factors[j, j]
                for i in range(top, j):
                    x[i] += x[j] * factors[j, i]
            _add_rows(x, factors, top, stop, x, 0, top)
