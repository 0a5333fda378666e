"""The prices of the method "pairs": UV_ for the sum ΣUV alone, and ALL_ for all 21 sums."""

from permcount.execution.units import NS, vector_ns

UV_CALLS = 0.3  # Python's part in ΣUV, for size 4, in `CALL`s [tiny pairs of 4]
ALL_CALLS = 1.7  # Python's part in all the sums, for size 5, in `CALL`s [tiny 5-profile]
ALL_PAIR = vector_ns(0.25, 0.9)  # one pair of points in a long row [5-profile]
ALL_POINT = 40 * NS  # one point passing one group there [5-profile]
UV_PASSING = vector_ns(1.5, 0.5)  # one point passing one group in a short row [4-profile by pairs]
ALL_PASSING = vector_ns(8, 0.6)  # the same, for size 5 [5-profile by pairs]
UV_JOINING = vector_ns(8, 0.5)  # one point joining its own group there [short rows by pairs]
ALL_JOINING = vector_ns(25, 0.5)  # the same, for size 5 [short 5-profiles]
RISING_IN_FLOATS = vector_ns(1.4, 0.9)  # one ordered pair, in the sums at each point [5 by point]
RISING_IN_WORDS = vector_ns(2.2, 0.9)  # one pair of those sums, in words [long 5 by point]
RISING_POINT = 42 * NS  # one point passing one group, in the sums at each point [5 by point]
