"""The prices of counting many permutations side by side."""

from permcount.execution.units import NS, vector_ns

SUBSETS_CALLS = 1.5  # Python's part in a count by subsets, in `CALL`s [tiny lanes of 6]
TREES_CALLS = 1.2  # its part in the sums and their change of basis [tiny lanes]
LANE_SWEEP = vector_ns(0.016, 0.9)  # one pair of points of one row, in one corner sum [batch of 3]
LANE_POINTWISE = vector_ns(0.06, 0.9)  # one point of one row, in a product [short batch of 5]
LANE_UV_PAIR = vector_ns(0.07, 0.9)  # one pair of points, for size 4 [batch of 4]
LANE_ALL_PAIR = vector_ns(0.28, 0.9)  # one pair of points, for size 5 [batch of 5]
LANE_SUBSET = 0.35 * NS  # one subset of one row [batch of 6]
TRANSPOSED = 0.5 * NS  # moving one value into or out of its lane [short batch of 5]
LANE_TALLY = 2 * TRANSPOSED  # clearing and reading one pattern's count [short batch of 6]
