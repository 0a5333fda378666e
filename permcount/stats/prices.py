"""The prices of the tests of independence and the entropies."""

from permcount.execution.units import BIG_INTEGER, CALL, NS

PLANNED_PAIR = 30 * CALL
"""Choosing the null law of one pair of columns."""
RANKED_SERIES = 10 * CALL
"""Reading and ranking one series of a batch by itself, beyond its points."""
TIED_POINT = 70 * NS
TIED_PAIR = 2000 * NS
TAIL = 20_000 * NS
TABULATED_TAIL = 5 * BIG_INTEGER
SPECTRUM_START = 15 * CALL
LISTING_START = 10 * CALL
SPECTRUM_ENTRY = 60 * NS
SCORED_CELL = 8 * NS
LISTED_CELL = 5 * NS
PLACED_POINT = 6 * NS
EARLY_STOPPING = 18
"""How many times fewer random tables independent data need, on average, for stopping early."""


def tied_pair(n: int, levels: int) -> float:
    """τ* or D of one pair of variables with ties, which slows as their tree leaves the caches."""
    return n * TIED_POINT * (1 + levels / (levels + 1e5)) + TIED_PAIR
