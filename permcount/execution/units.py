"""The prices that several subjects share. Each folder has its own in `prices.py`.

A price is the single-core seconds of a unit of work. Its comment names that unit, and in brackets
the probe that measures it, which `asv_benchmarks/prices.py` runs. A price without one is "chosen",
or too "minor" a part of any estimate. The values are for an AMD Zen 3 and a Zen 5. Elsewhere the
times scale, but the ratios that decide between methods hold roughly.
"""

import math

from permcount.jit.target import VECTOR_BYTES

NS = 1e-9

LOG_HOPELESS = 460.0
"""The logarithm of a number of steps that no job reaches, and that floats still hold."""


def vector_ns(with_avx2: float, share: float) -> float:
    """Nanoseconds, of which this share is vector work that speeds up with the registers' width.

    The shares are fitted to AVX2 against SSE, and carried over to the other targets.
    """
    return with_avx2 * NS * (1 - share + share * 32 / VECTOR_BYTES)


CALL = 1.0e-5  # Python's part in one call of a kernel [tiny corner]
BIG_INTEGER = 100 * NS  # one operation on a Python int in an array [big integers]
POINTWISE = 0.25 * NS  # one word of a sum or product of two vectors [pointwise]
TREE_LEVEL = vector_ns(1.8, 0.35)  # one point at one level of a sum tree [west tree]
CHECKED_POINT = 2 * NS  # checking one point of a permutation [checking]
SHUFFLED_POINT = 3 * NS  # one point of a uniform permutation [shuffling]
DRAWN_POINT = 6 * NS  # one point of a permutation in a random batch [drawing]
SORTED_POINT = 20 * NS  # ranking one value by sorting [ranking]


def sweep(n: int) -> float:
    """One pass of n points through a sum tree, which slows as it leaves the caches."""
    return n * TREE_LEVEL * math.log(n + 8, 8) * (1 + 4 * n / (n + 8e6))


def cache_factor(n: int) -> float:
    """How much scattered accesses to tables of n entries slow as the tables leave the caches."""
    return 1 + 1.3 * n / (n + 1e5)


def capped(count: int) -> float:
    """A count as a float that stays finite under further arithmetic."""
    return float(min(count, 10**200))
