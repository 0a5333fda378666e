"""The prices of the method "corner"."""

from permcount.execution.units import BIG_INTEGER, NS

CALLS = 0.8  # Python's part in a count, in `CALL`s [tiny corner]
WEST_CALLS = 0.8  # its part in a count by "west" [tiny west]
NARROW_TERM = 0.18 * NS  # one point of a dot product that fits in a word [3-profiles by corner]
WIDE_TERM = 0.8 * NS  # one point of a wider dot product [star]
STEP = 6 * NS  # the start of any step or term, however few the points [batch by corner]
SHORT_SWEEP = 0.6  # a corner sum in a short row, as a share of a sweep [short rows by pairs]
AXIS_SUM = 1.2 * NS  # one point of a sum over a half-plane [chain]
IN_TURN = 0.3  # roughly the share of a tree's sweeps that must wait for each other [chosen]


def big_product(bits: int) -> float:
    """Converting a word, multiplying it by a Python int of this many bits, and adding that."""
    return BIG_INTEGER * (1 + bits / 600)
