"""The prices of planning, and of solving for a profile."""

from permcount.execution.units import BIG_INTEGER, CALL, NS

PLANNED_TERM = 1.5e-3
"""Planning one large pattern of a sum."""
ORDERED_PAIR = CALL
"""Times the square of a mesh pattern's size, the least job that is worth choosing an order for."""
LEAST_SHAPE = 2 * CALL
"""No driver that a motif's own shape calls for takes less."""
SOLVED_ENTRY = 0.1 * NS
STREAMED_ENTRY = 1 * NS
"""An entry of the matrix of a shipped basis: for each row, and for each call."""
WIDE_SOLUTION = 10 * BIG_INTEGER
"""One unknown of such a system, where counts pass a word."""
TABLE_7 = 1.2
FACTORS_7 = 1.5
"""Building that matrix for k = 7, and factorising it."""
BLOCKS_FOR_ALL_OF_5 = 21
"""How many times as long the whole 5-profile takes as a 3214, at the least."""
