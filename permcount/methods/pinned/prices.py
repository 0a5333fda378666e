"""The prices of the method "pinned"."""

from permcount.execution.units import NS

CALLS = 6.0  # Python's part in a count, in `CALL`s [tiny pinned]
PINNED_STEP = 0.9 * NS  # one step at one point, for a whole register of pins [6-profile]
PINNED_BLOCK = 2.2 * NS  # one block of products there [7-profile]
PINNED_TERM = 3 * NS  # one term there [minor]
PINNED_EXACT_TERM = 4 * PINNED_TERM  # one term that passes a word [minor]


def pinned_steps(n: int, steps: int, trees: int) -> float:
    """One point's steps in "pinned", which slow as its whole vectors leave the caches."""
    return (steps + 30 * trees) * PINNED_STEP * (1 + n / (n + 2e4))


def least_pinned(n: int, k: int) -> float:
    """A lower bound for any statistics of k points in "pinned"."""
    return n * (n + 40) * k * PINNED_STEP / 2
