"""The prices of the method "blocks"."""

import math

from permcount.execution.units import NS, vector_ns

CALLS = 2.0  # Python's part in a count, in `CALL`s [tiny blocks]
CORE_CALLS = 4.0  # its further part for each 3214 or 213 [tiny blocks]
GROUP_POINT = vector_ns(14, 0.6)  # one point in the sweep for a group of rows [Tree53]
GROUP_START = 4 * NS  # one point, at the start of a task [short rows by blocks]
CELL_PAIR = 6 * NS  # one MAX with one MN of its row [Tree53]
CELL_TRIPLE = vector_ns(0.012, 0.9)  # those two with one ME of its column [wide blocks]
COLUMN_POINT = 0.8 * NS  # one point in the sweep for a column [Tree53]
DOUBLED = 2.5  # the time for the poset H, over that for a 3214 [H]
WITHOUT_MIDDLE = 0.4  # the time for a 213, over that for a 3214 [213]


def block_rows(n: int, m: int, group: int) -> float:
    """Types A and B of one 3214, in blocks of m points and groups of so many blocks."""
    sweeps = n * (n / (group * m) + 1) * GROUP_POINT * math.log2(group * m + 1) / 11
    return sweeps + n * GROUP_START


def block_cells(n: int, m: int) -> float:
    """The occurrences of neither type of one 3214, in blocks of m points."""
    share = m / max(n, m)
    triples = m * (1 - share) * CELL_TRIPLE  # only where MN is west of the column
    return n * m * (CELL_PAIR * (1 - share * 0.6) + triples) + n * n / m * COLUMN_POINT
