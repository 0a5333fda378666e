"""The prices of counting many permutations side by side."""

from permcount.execution.units import NS, vector_ns

SUBSETS_CALLS = 2.0
SUMS_CALLS = 2.0
TREES_CALLS = 2.6
"""A driver's time in Python, in units of `CALL`."""
LANE_SWEEP = vector_ns(0.02, 0.9)
LANE_POINTWISE = vector_ns(0.06, 0.9)
LANE_UV_PAIR = vector_ns(0.07, 0.9)
LANE_ALL_PAIR = vector_ns(0.28, 0.9)
LANE_SUBSET = 0.35 * NS
TRANSPOSED = 0.5 * NS
LANE_TALLY = 2 * TRANSPOSED
