"""The change of basis from statistics to counts."""

from permcount.kernels.jit import Array, kernel, u64
from permcount.kernels.lanes import LANES, get, lane, load, put, splat, store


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
    for first in range(0, rows, LANES):
        count = rows - first if rows - first < LANES else LANES
        for row in range(count):
            source = values[first + row]
            for index in range(len(picks)):
                put(scratch, LANES * index + row, get(source, get(picks, index)))
        for index in range(len(picks)):
            store(scratch, LANES * index, load(scratch, LANES * index) * splat(get(scales, index)))
        for output in range(width):
            value = splat(0)
            for entry in range(starts[output], starts[output + 1]):
                value += load(scratch, LANES * columns[u64(entry)]) * splat(
                    get(coefficients, entry)
                )
            for row in range(count):
                put(out[first + row], output, lane(value, row) >> u64(shift))
