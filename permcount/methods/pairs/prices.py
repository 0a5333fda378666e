"""The prices of the method "pairs"."""

from permcount.execution.units import NS, vector_ns

ALL_CALLS = 3.2
UV_CALLS = 1.2
"""A driver's time in Python, in units of `CALL`."""
UV_PAIR = vector_ns(0.14, 0.9)
ALL_PAIR = vector_ns(0.25, 0.9)
UV_POINT = 12 * NS
ALL_POINT = 40 * NS
