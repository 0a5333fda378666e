"""The change of basis from statistics to counts."""

from permcount.kernels.intrinsics import get, put
from permcount.kernels.jit import Array, helper, kernel, u64
from permcount.kernels.lanes import LINE, LINE_WORDS, lane, load, splat, store


@kernel
def combine(
    values: Array,
    picks: Array,
    scales: Array,
    starts: Array,
    columns: Array,
    coefficients: Array,
    shift: int,
    scratch: Array,
    out: Array,
) -> None:
    """For each row, apply a sparse matrix to ``values[picks] * scales``, and drop `shift` bits.

    Output j has the entries ``starts[j]:starts[j + 1]`` of `columns` and `coefficients`.
    Eight rows go at a time, at O(1) an entry. Exact modulo 2**(64 - shift).
    """
    rows, width = out.shape
    for first in range(0, rows, LINE_WORDS):
        count = rows - first if rows - first < LINE_WORDS else LINE_WORDS
        for row in range(count):
            source = values[first + row]
            for index in range(len(picks)):
                put(scratch, LINE_WORDS * index + row, get(source, get(picks, index)))
        for index in range(len(picks)):
            store(
                scratch,
                LINE_WORDS * index,
                load(LINE, scratch, LINE_WORDS * index) * get(scales, index),
            )
        for output in range(width):
            value = splat(LINE, 0)
            for entry in range(starts[output], starts[output + 1]):
                value += load(LINE, scratch, LINE_WORDS * columns[u64(entry)]) * get(
                    coefficients, entry
                )
            for row in range(count):
                put(out[first + row], output, lane(value, row) >> u64(shift))


@helper
def _add_rows(
    factors: Array, table: Array, top: int, stop: int, sums: Array, low: int, high: int
) -> None:
    """Add up to four rows of the table from `top`, times their factors, to a range of sums."""
    i, j, k = min(top + 1, stop - 1), min(top + 2, stop - 1), min(top + 3, stop - 1)
    a, b, c, d = factors[top], factors[i] * (i > top), factors[j] * (j > i), factors[k] * (k > j)
    if a or b or c or d:
        first, second, third, fourth = table[top], table[i], table[j], table[k]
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
    """Replace each row b by the x with L·U·x = b, in floats. O(1) an entry of the factors.

    Row j of `factors` is column j of LAPACK's L and U, with the signs off the diagonal turned.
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
