"""The last steps of a count by point, whose cost grows with n: adding parts up, and dividing."""

import functools
from collections.abc import Sequence

import numpy as np

from permcount.base.aliases import Array
from permcount.by_point import prices
from permcount.execution import units
from permcount.execution.integers import WORD, integer_bytes
from permcount.execution.runner import Runner
from permcount.execution.work import Memory, Work
from permcount.methods.combinations import Product
from permcount.methods.driver import Driver
from permcount.planning.plans import Plan

_FRACTION_BYTES = 56
"""The memory of a `Fraction` in an array, without its two ints."""


class PointPlan(Plan):
    """A plan with a row of counts for each point. Its work includes making that result."""

    @functools.cached_property
    def work(self) -> Work:
        driver = Plan(self.driver, self.job, self.bound).work
        entries = self.job.n * self.driver.width
        seconds = size = 0.0
        if self.denominator > 1:
            seconds, size = prices.FRACTION, _FRACTION_BYTES + 3 * self.entry_bytes
        elif self.exact or self.driver.lost_bits:
            size = self.entry_bytes + 8
        result = Work(entries * seconds, entries * seconds, Memory(entries * size))
        return driver.after(result)._replace(advice="use fewer points")


class WeightedParts(Product):
    """The sum of some counts by point, each times an integer."""

    def __init__(self, parts: Sequence[Driver], coefficients: Sequence[int]) -> None:
        super().__init__(parts)
        self._coefficients = coefficients

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        total = np.zeros((perms.shape[1], 1), object if exact else np.uint64)
        for part, coefficient in zip(self.parts, self._coefficients, strict=True):
            factor = coefficient if exact else np.uint64(coefficient % WORD)
            total += part.evaluate(perms, runner, exact) * factor
        return total

    def seconds(self, n: int, exact: bool) -> float:
        return super().seconds(n, exact) + self._adding(n, exact)

    def serial(self, n: int, exact: bool) -> float:
        return super().serial(n, exact) + self._adding(n, exact)

    def memory(self, n: int, exact: bool) -> Memory:
        shared, each = super().memory(n, exact)
        bits = 128 + max(map(abs, self._coefficients)).bit_length()
        return Memory(shared + 2 * n * (integer_bytes(bits) if exact else 8), each)

    def _adding(self, n: int, exact: bool) -> float:
        return n * len(self.parts) * (units.BIG_INTEGER if exact else prices.NEW_WORD)
