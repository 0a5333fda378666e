"""How much the counts of consecutive patterns vary in a uniform permutation."""

import collections
import math
from fractions import Fraction

from permcount.structures.patterns import Pattern, all_patterns, inverse


def consecutive_variances(windows: int, k: int, delay: int) -> list[Fraction]:
    """For each pattern of size k, the exact variance of its count in this many windows of k points.

    A window's points are `delay` apart. Two are independent unless one starts at the other's point.
    """
    chance = Fraction(1, math.factorial(k))
    variances = []
    for pattern in all_patterns(k):
        variance = windows * chance * (1 - chance)
        for shift in range(1, k):
            pairs = max(0, windows - shift * delay)
            both = Fraction(_overlaps(pattern, shift), math.factorial(k + shift))
            variance += 2 * pairs * (both - chance**2)
        variances.append(variance)
    return variances


def _overlaps(pattern: Pattern, shift: int) -> int:
    """Count the permutations of k + `shift` points that both start and end with the pattern."""
    tail, head = pattern[shift:], pattern[:-shift]
    if inverse(tail) != inverse(head):  # the shared points must be in one order in both windows
        return 0
    # In each gap between the shared values, the others of the two windows merge freely.
    firsts = collections.Counter(sum(v < y for v in tail) for y in pattern[:shift])
    lasts = collections.Counter(sum(v < y for v in head) for y in pattern[-shift:])
    return math.prod(math.comb(count + lasts[gap], count) for gap, count in firsts.items())
