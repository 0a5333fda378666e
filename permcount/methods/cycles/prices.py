"""The prices of the method "cycles"."""

from permcount.execution.units import NS, cache_factor, vector_ns

CALLS = 3.0  # Python's part in a count, in `CALL`s [tiny cycles]
COARSE_POINT = vector_ns(2.1, 0.6)  # one point, for one group of columns [4-profile by cycles]
FINE_PAIR = vector_ns(1.7, 0.6)  # one pair of points within a block [4-profile by cycles]
COARSE_WALKS = 4.0  # the coarse part at each point, as a multiple of that in all [4 by point]
WALKS_START = 4 * NS  # one point of a task's sums at each point, to clear and add them [minor]


def coarse_trace(n: int, m: int, group: int) -> float:
    """The coarse part of "cycles", in blocks of m points and groups of so many columns."""
    return 2 * n * (n / (group * m) + 2) * COARSE_POINT * (1 + 8 / m) * cache_factor(n)


def fine_trace(n: int, m: int) -> float:
    """The fine part of "cycles", in blocks of m points."""
    return n * (min(m, n) + 32) / 2 * FINE_PAIR * (1 + m / 4096)
