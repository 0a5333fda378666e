"""The prices of the method "brute"."""

from permcount.execution.units import NS

SEARCH_CALLS = 0.5
SUBSETS_CALLS = 0.6
"""A driver's time in Python, in units of `CALL`."""
SUBSET = 1 * NS
SUBSET_TALLY = 2 * SUBSET
PREFIX = 10 * NS
SEARCH_STEP = 0.5 * NS
SEARCH_IN_LINE = 0.004
"""For how long a search that should be short is tried on the calling thread."""
