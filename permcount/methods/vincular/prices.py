"""The prices of the method "vincular"."""

from permcount.execution.units import NS, vector_ns

FLANKED_CALLS = 1.5
PAIRS_CALLS = 3.0
"""A driver's time in Python, in units of `CALL`."""
COUNTING_SWEEP = 0.55
"""How many times as long the south-west counts take as a sweep with weights."""
FLANKED_ROW = 70 * NS
FLANKED_POINT = vector_ns(0.4, 0.8)
"""For each point of a flanked block's pattern, testing one position."""
INVERTED_POINT = 4 * NS
