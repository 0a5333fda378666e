"""The prices of combining the results of drivers."""

from permcount.execution.units import BIG_INTEGER, POINTWISE

PRODUCT_CALLS = 0.2
"""A driver's time in Python, in units of `CALL`."""
BIG_ENTRY = BIG_INTEGER / 2
"""An entry of a change of basis, in Python integers."""
LONE_ROW_ENTRY = 3 * POINTWISE
"""What such an entry adds in words, since one row costs as much as a vector of rows."""
