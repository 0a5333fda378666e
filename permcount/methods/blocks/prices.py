"""The prices of the method "blocks"."""

import math

from permcount.execution.units import NS, vector_ns

CALLS = 2.0
CORE_CALLS = 4.0
"""A driver's time in Python, in units of `CALL`."""
GROUP_POINT = vector_ns(14, 0.6)
GROUP_START = 4 * NS
CELL_PAIR = 6 * NS
CELL_TRIPLE = vector_ns(0.012, 0.9)
COLUMN_POINT = 0.8 * NS
DOUBLED = 2.5
"""How many times as long H takes as a 3214."""
WITHOUT_MIDDLE = 0.4
"""How many times as long a 213 takes as a 3214."""


def block_rows(n: int, m: int, group: int) -> float:
    """Types A and B of one 3214, in blocks of m points and groups of so many blocks."""
    sweeps = n * (n / (group * m) + 1) * GROUP_POINT * math.log2(group * m + 1) / 11
    return sweeps + n * GROUP_START


def block_cells(n: int, m: int) -> float:
    """Its occurrences of neither type."""
    share = m / max(n, m)
    triples = m * (1 - share) * CELL_TRIPLE  # only where MN is west of the column
    return n * m * (CELL_PAIR * (1 - share * 0.6) + triples) + n * n / m * COLUMN_POINT
