"""The base class of the sums that have a value at each point, and that no corner tree gives."""

from abc import ABC, abstractmethod

import numpy as np

from permcount.base.aliases import Array
from permcount.execution.integers import WORD
from permcount.execution.runner import Runner
from permcount.execution.work import Memory

ROUGH_SHIFT = 32
"""`PointSums.rough` leaves out this many of a sum's lowest bits."""


class PointSums(ABC):
    """Computes some sums at each point of one permutation. They are never negative.

    The kernels work modulo 2**64. Where that is too little, a second pass finds each sum roughly,
    which is enough to tell how often it wrapped around.
    """

    degrees: tuple[int, ...]
    """For each sum, the number of other points that it runs over. It is below n to that power."""
    most_points: int
    """The largest n for which the sums are exact."""

    @abstractmethod
    def words(self, perm: Array, runner: Runner) -> Array:
        """The sums modulo 2**64, with a row for each sum and a column for each point."""

    @abstractmethod
    def rough(self, perm: Array, runner: Runner) -> Array:
        """The sums over ``2**ROUGH_SHIFT``, each with an error below 2**30."""

    @abstractmethod
    def seconds(self, n: int, exact: bool) -> float:
        """The single-core time of `words`, and if `exact` of `carries` too."""

    @abstractmethod
    def memory(self, n: int) -> Memory:
        """The bytes for the results, and for a task."""

    def may_wrap(self, n: int) -> bool:
        """Whether a sum can reach 2**64 in n points."""
        return bool(n ** max(self.degrees) >= WORD)

    def carries(self, perm: Array, words: Array, runner: Runner) -> Array:
        """The sums' bits from the 65th on, given their `words`."""
        if not self.may_wrap(len(perm)):
            return np.zeros_like(words)
        shift = np.uint64(ROUGH_SHIFT)
        half = np.uint64(2**31)
        return (self.rough(perm, runner) - (words >> shift) + half) >> shift
