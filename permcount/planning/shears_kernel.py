"""The comparisons of rows from which `shears.py` chooses its shears."""

from permcount.base.aliases import Array
from permcount.jit.decorators import kernel
from permcount.jit.vectors import U16, add_one, load, splat, total

STEP = U16.count


@kernel
def count_zeros(rows: Array, matrix: Array, out: Array) -> None:
    """For each of `rows` and each row of `matrix`, count the zeros of their difference and sum.

    The counts go to ``out[row, 0, other]`` and ``out[row, 1, other]``. O(1) a pair of entries. The
    entries wrap in 16 bits, and a row has a multiple of `STEP` of them, but fewer than 2**16.
    """
    for other in range(len(matrix)):
        for row in range(len(rows)):
            equal = opposite = splat(U16, 0)
            for at in range(0, matrix.shape[1], STEP):
                a, b = load(U16, rows[row], at), load(U16, matrix[other], at)
                equal = add_one(a == b, equal)
                opposite = add_one(a + b == 0, opposite)
            out[row, 0, other] = total(equal)
            out[row, 1, other] = total(opposite)
