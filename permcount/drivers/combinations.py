"""Drivers made of other drivers: linear combinations and products."""

import functools
import operator
from collections.abc import Iterator, Sequence

import numpy as np

from permcount.drivers import costs
from permcount.drivers.driver import Driver
from permcount.execution.integers import WORD
from permcount.execution.runner import Runner
from permcount.execution.work import Memory, Work, largest_memory
from permcount.kernels.combine import combine
from permcount.kernels.jit import Array
from permcount.kernels.lanes import LINE_WORDS


class Product(Driver):
    """The product of drivers of width 1. With none, the constant 1."""

    calls = 0.2

    def __init__(self, parts: Sequence[Driver] = ()) -> None:
        self.parts = list(parts)
        self.lost_bits = max((part.lost_bits for part in parts), default=0)

    def evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        return self._evaluate(perms, runner, exact)  # an empty permutation too has constants

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        ones = np.ones((len(perms), 1), object if exact else np.uint64)
        values = (part.evaluate(perms, runner, exact) for part in self.parts)
        return functools.reduce(operator.mul, values, ones)

    def seconds(self, n: int, exact: bool) -> float:
        return sum(part.seconds(n, exact) for part in self.parts)

    def worst(self, n: int, exact: bool) -> float:
        excess = (part.worst(n, exact) - part.seconds(n, exact) for part in self.parts)
        return self.seconds(n, exact) + sum(excess)

    def setup(self) -> Work:
        return max((part.setup() for part in self.parts), default=Work(0))

    def prepare(self, runner: Runner) -> None:
        for part in self.parts:
            part.prepare(runner)

    def serial(self, n: int, exact: bool) -> float:
        return sum(part.serial(n, exact) for part in self.parts)

    def memory(self, n: int, exact: bool) -> Memory:
        return largest_memory([part.memory(n, exact) for part in self.parts])

    def overhead(self, exact: bool) -> float:
        return self.calls * costs.CALL + sum(part.overhead(exact) for part in self.parts)

    def leaves(self) -> Iterator[Driver]:
        for part in self.parts:
            yield from part.leaves()


class Statistics(Product):
    """``values[picks] * n**powers``, over the parts' values in a row."""

    calls = 1.0

    def __init__(
        self, parts: Sequence[Driver], picks: Sequence[int], powers: Sequence[int]
    ) -> None:
        super().__init__(parts)
        self.width, self._highest = len(picks), max(powers)
        self._picks, self._powers = np.array(picks, np.int64), np.array(powers, np.int64)

    def _values(self, perms: Array, runner: Runner, exact: bool) -> tuple[Array, Array]:
        """The parts' values, and each statistic's power of n."""
        values = np.concatenate([part.evaluate(perms, runner, exact) for part in self.parts], 1)
        scales = [perms.shape[1] ** power for power in range(self._highest + 1)]
        table = (
            np.array(scales, object) if exact else np.array([s % WORD for s in scales], np.uint64)
        )
        return values, table[self._powers]

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        values, scales = self._values(perms, runner, exact)
        return values.take(self._picks, axis=1) * scales


class Linear(Statistics):
    """``matrix @ statistics / denominator``.

    The matrix holds Python ints, and the results must be integers.
    """

    def __init__(
        self,
        parts: Sequence[Driver],
        picks: Sequence[int],
        powers: Sequence[int],
        matrix: Array,
        denominator: int = 1,
    ) -> None:
        super().__init__(parts, picks, powers)
        self.width = len(matrix)
        rows, columns = np.nonzero(matrix)
        self._columns = np.ascontiguousarray(columns, np.int64)
        self._starts = np.searchsorted(rows, np.arange(self.width + 1)).astype(np.int64)
        self._coefficients, self._denominator = matrix[rows, columns], denominator
        # Modulo 2**64 the odd part of the denominator has an inverse; the rest costs top bits.
        self._shift = (denominator & -denominator).bit_length() - 1
        inverse = pow(denominator >> self._shift, -1, WORD)
        self._wrapped = (self._coefficients * inverse % WORD).astype(np.uint64)
        self.lost_bits += self._shift

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        if exact:
            values = super()._evaluate(perms, runner, exact)
            sums = np.empty((len(perms), self.width), object)
            for output in range(self.width):
                entries = slice(self._starts[output], self._starts[output + 1])
                sums[:, output] = values[:, self._columns[entries]] @ self._coefficients[entries]
            return sums // self._denominator
        values, scales = self._values(perms, runner, exact)
        out = np.empty((len(perms), self.width), np.uint64)
        combine(
            np.ascontiguousarray(values),
            self._picks,
            scales,
            self._starts,
            self._columns,
            self._wrapped,
            self._shift,
            np.zeros(LINE_WORDS * len(self._picks), np.uint64),
            out,
        )
        return out

    def seconds(self, n: int, exact: bool) -> float:
        entry = costs.BIG_INTEGER / 2 if exact else costs.POINTWISE
        return super().seconds(n, exact) + entry * len(self._columns)

    def overhead(self, exact: bool) -> float:
        # One row costs the kernel as much as a vector of rows.
        return super().overhead(exact) + 3 * costs.POINTWISE * len(self._columns)
