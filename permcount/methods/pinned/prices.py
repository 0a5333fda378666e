"""The prices of the method "pinned"."""

from permcount.execution.units import NS

CALLS = 6.0
"""A driver's time in Python, in units of `CALL`."""
PINNED_STEP = 0.9 * NS
"""This and the next two are for a register of pins, however many it holds."""
PINNED_BLOCK = 2.2 * NS
PINNED_TERM = 3 * NS
PINNED_EXACT_TERM = 4 * PINNED_TERM


def pinned_steps(n: int, steps: int, trees: int) -> float:
    """One point's steps in "pinned", which slow as its whole vectors leave the caches."""
    return (steps + 30 * trees) * PINNED_STEP * (1 + n / (n + 2e4))


def least_pinned(n: int, k: int) -> float:
    """A lower bound for any statistics of k points in "pinned"."""
    return n * (n + 40) * k * PINNED_STEP / 2
