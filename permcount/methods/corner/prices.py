"""The prices of the method "corner"."""

from permcount.execution.units import BIG_INTEGER, NS

CALLS = 2.1
WEST_CALLS = 0.8
"""A driver's time in Python, in units of `CALL`."""
NARROW_TERM = 0.1 * NS
WIDE_TERM = 0.8 * NS
STEP = 6 * NS
"""The start of any step or term, however few the points."""
AXIS_SUM = 1.2 * NS
IN_TURN = 0.3
"""The share of a corner tree's sweeps that must wait for each other, roughly."""


def big_product(bits: int) -> float:
    """Converting a word, multiplying it by a Python int of this many bits, and adding that."""
    return BIG_INTEGER * (1 + bits / 600)
