"""The prices of the method "vincular"."""

from permcount.execution.units import NS, vector_ns

FLANKED_CALLS = 1.5  # Python's part for one block between lone points, in `CALL`s [tiny 1-23]
PAIRS_CALLS = 3.0  # its part for two free blocks [tiny 13-24]
COUNTING_SWEEP = 0.55  # a sweep of south-west counts, over one with weights [1-23]
FLANKED_ROW = 70 * NS  # one row, beyond its points [batch of 1-23]
FLANKED_POINT = vector_ns(0.4, 0.8)  # testing one point of the pattern at one position [123]
INVERTED_POINT = 4 * NS  # inverting one point [inverse of 1-23]
