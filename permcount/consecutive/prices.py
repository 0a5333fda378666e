"""The prices of counting consecutive patterns."""

import math

from permcount.execution.units import NS, vector_ns

CODED_SIZE = vector_ns(0.25, 0.9)
CODED_ROW = 15 * NS
TALLIED_CODE = 0.7 * NS
TALLIED_PATTERN = 2 * NS
SLID_POINT = 4 * NS
LOGARITHM = 12 * NS


def coded_point(k: int) -> float:
    """One consecutive occurrence, whose tally slows as the k! counts leave the caches."""
    patterns = math.factorial(k)
    return (k - 1) * CODED_SIZE + TALLIED_CODE * (1 + 5 * patterns / (patterns + 1e6))
