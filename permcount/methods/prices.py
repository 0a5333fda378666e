"""The prices of combining the results of drivers."""

from permcount.execution.units import BIG_INTEGER, POINTWISE

PRODUCT_CALLS = 0.2  # Python's part in a product of drivers, in `CALL`s [tiny product]
LINEAR_CALLS = 0.5  # its part in a change of basis [tiny pairs of 4]
BIG_ENTRY = BIG_INTEGER / 2  # an entry of a change of basis, in Python ints [wide sum]
LONE_ROW_ENTRY = 3 * POINTWISE  # an entry in words, for each call [tiny 5-profile]
