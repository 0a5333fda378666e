"""The prices of counting consecutive patterns."""

import math

from permcount.execution.units import NS, vector_ns

CODED_SIZE = vector_ns(0.25, 0.9)  # one more point in one occurrence's code [consecutive]
CODED_ROW = 15 * NS  # one series, beyond its points [short series]
TALLIED_CODE = 0.7 * NS  # tallying one occurrence [consecutive]
TALLIED_PATTERN = 2 * NS  # clearing and reading one pattern's count [short series]
SLID_POINT = 4 * NS  # moving a window by one point [sliding entropy]
LOGARITHM = 12 * NS  # one term of an entropy [long window]


def coded_point(k: int) -> float:
    """One consecutive occurrence, whose tally slows as the k! counts leave the caches."""
    patterns = math.factorial(k)
    return (k - 1) * CODED_SIZE + TALLIED_CODE * (1 + 5 * patterns / (patterns + 1e6))
