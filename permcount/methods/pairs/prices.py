"""The prices of the method "pairs": UV_ for the sum ΣUV alone, and ALL_ for all 21 sums."""

from permcount.execution.units import NS, vector_ns

UV_CALLS = 1.2  # Python's part in ΣUV, for size 4, in `CALL`s [tiny pairs of 4]
ALL_CALLS = 3.2  # Python's part in all the sums, for size 5, in `CALL`s [tiny 5-profile]
UV_PAIR = vector_ns(0.14, 0.9)  # one pair of points, for size 4 [4-profile by pairs]
ALL_PAIR = vector_ns(0.25, 0.9)  # one pair of points, for size 5 [5-profile]
UV_POINT = 12 * NS  # one point passing one group, for size 4 [short rows by pairs]
ALL_POINT = 40 * NS  # one point passing one group, for size 5 [short 5-profiles]
