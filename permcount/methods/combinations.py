"""Drivers made of other drivers: linear combinations and products."""

from collections.abc import Iterator, Sequence

import numpy as np

from permcount.base.aliases import Array
from permcount.execution import units
from permcount.execution.integers import WORD
from permcount.execution.runner import Runner
from permcount.execution.work import Memory, Work, largest_memory, longest
from permcount.jit.scratch import aligned, kept_by_thread
from permcount.methods import prices
from permcount.methods.combinations_kernel import COLUMN_BYTES, SHEAR_COLUMNS, Matrix, combine
from permcount.methods.driver import Driver, remembered

NO_SHEARS = np.zeros((0, len(SHEAR_COLUMNS)), np.int64)


class Product(Driver):
    """The product of the values of some drivers of width 1. With no drivers, the constant 1."""

    calls = prices.PRODUCT_CALLS

    def __init__(self, parts: Sequence[Driver] = ()) -> None:
        self.parts = list(parts)
        self.lost_bits = max((part.lost_bits for part in parts), default=0)

    def evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        return self._evaluate(perms, runner, exact)  # an empty permutation too has constants

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        product = np.empty((len(perms), 1), object if exact else np.uint64)
        product.fill(1)  # in a third of the time of `np.ones`
        for part in self.parts:
            product *= part.evaluate(perms, runner, exact)
        return product

    def seconds(self, n: int, exact: bool) -> float:
        return sum(part.seconds(n, exact) for part in self.parts)

    def worst(self, n: int, exact: bool) -> float:
        excess = (part.worst(n, exact) - part.seconds(n, exact) for part in self.parts)
        return self.seconds(n, exact) + sum(excess)

    def setup(self) -> Work:
        return longest(part.setup() for part in self.parts)

    def prepare(self, runner: Runner) -> None:
        for part in self.parts:
            part.prepare(runner)

    def serial(self, n: int, exact: bool) -> float:
        return sum(part.serial(n, exact) for part in self.parts)

    def memory(self, n: int, exact: bool) -> Memory:
        return largest_memory([part.memory(n, exact) for part in self.parts])

    def overhead(self, exact: bool) -> float:
        return self.calls * units.CALL + sum(part.overhead(exact) for part in self.parts)

    def leaves(self) -> Iterator[Driver]:
        for part in self.parts:
            yield from part.leaves()


class Statistics(Product):
    """Gives ``values[picks] * n**powers``, where `values` joins those of the parts end to end."""

    calls = prices.LINEAR_CALLS

    def __init__(
        self, parts: Sequence[Driver], picks: Sequence[int], powers: Sequence[int]
    ) -> None:
        super().__init__(parts)
        self.width = len(picks)
        self._picks = np.array(picks, np.int64)
        self._powers = np.array(powers, np.int64)

    def _values(self, perms: Array, runner: Runner, exact: bool) -> Array:
        return np.concatenate([part.evaluate(perms, runner, exact) for part in self.parts], 1)

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        scales = _powers_of(perms.shape[1], self._powers, exact)
        return self._values(perms, runner, exact).take(self._picks, axis=1) * scales


def _powers_of(n: int, powers: Array, exact: bool) -> Array:
    table = [n**power for power in range(int(powers.max(initial=0)) + 1)]
    if exact:
        return np.array(table, object)[powers]
    return np.array([value % WORD for value in table], np.uint64)[powers]


def bits_lost_to(denominator: int) -> int:
    """The top bits that an exact division costs modulo 2**64: the denominator's factors of 2."""
    return (denominator & -denominator).bit_length() - 1


def sparse_matrix(matrix: Array, denominator: int) -> Matrix:
    """A matrix of integers over a denominator, modulo 2**64 for the kernels.

    Only the denominator's odd part has an inverse there. Its power of 2 costs `shift` top bits.
    """
    height, width = matrix.shape
    places = np.flatnonzero(matrix != 0).astype(np.int64)  # `np.nonzero` is slow in two axes
    starts = np.searchsorted(places, np.arange(height + 1, dtype=np.int64) * width)
    entries = matrix.ravel()[places]
    words = (entries % WORD if matrix.dtype == object else entries).astype(np.uint64)
    shift = bits_lost_to(denominator)
    words *= np.uint64(pow(denominator >> shift, -1, WORD))
    return Matrix(starts.astype(np.int64), places % max(1, width), words, shift)


class Combination:
    """The linear map ``matrix @ (values[picks] * n**powers) / denominator``, stored sparsely.

    The matrix holds Python ints, and the results must be integers.
    """

    def __init__(
        self, picks: Sequence[int], powers: Sequence[int], matrix: Array, denominator: int = 1
    ) -> None:
        self._unscaled = sparse_matrix(matrix, denominator)
        self._starts, self._statistics, _, self.shift = self._unscaled
        self.width = len(matrix)
        self.entries = len(self._statistics)
        self._columns = np.array(picks, np.int64)[self._statistics]
        self._powers = np.array(powers, np.int64)[self._statistics]
        self._coefficients = matrix[matrix != 0]
        self._denominator = denominator

    @remembered
    def wrapped(self, n: int) -> Matrix:
        """The map for the kernels: modulo 2**64, with the powers of n in its coefficients."""
        coefficients = self._unscaled.coefficients * _powers_of(n, self._powers, exact=False)
        return Matrix(self._starts, self._columns, coefficients, self.shift)

    def exactly(self, statistics: Array) -> Array:
        """The results in Python ints, from values that are picked and scaled already."""
        sums = np.empty((len(statistics), self.width), object)
        for output in range(self.width):
            entries = slice(self._starts[output], self._starts[output + 1])
            sums[:, output] = statistics[:, self._statistics[entries]] @ self._coefficients[entries]
        return sums // self._denominator


def apply_matrix(
    values: Array,
    matrix: Matrix,
    bits: int = 64,
    before: Array = NO_SHEARS,
    after: Array = NO_SHEARS,
) -> Array:
    """Run `combine` on rows of uint64 `values`, in lanes of 32 or 64 bits."""
    rows, columns = values.shape
    width = len(matrix.starts) - 1
    out = np.empty((rows, width), np.uint64)
    scratch = _new_space(columns + width, bits)
    combine(np.ascontiguousarray(values), before, tuple(matrix), after, scratch, out)
    return out


@kept_by_thread
def _new_space(columns: int, bits: int) -> Array:
    return aligned(8 * COLUMN_BYTES // bits * columns, np.uint32 if bits == 32 else np.uint64)


class Linear(Statistics):
    """A driver that applies a `Combination` to the values of its parts."""

    def __init__(
        self,
        parts: Sequence[Driver],
        picks: Sequence[int],
        powers: Sequence[int],
        matrix: Array,
        denominator: int = 1,
    ) -> None:
        super().__init__(parts, picks, powers)
        self.combination = Combination(picks, powers, matrix, denominator)
        self.width = self.combination.width
        self.clears_lost_bits = not self.lost_bits
        self.lost_bits += self.combination.shift

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        if exact:
            return self.combination.exactly(super()._evaluate(perms, runner, exact))
        values = self._values(perms, runner, exact)
        return apply_matrix(values, self.combination.wrapped(perms.shape[1]))

    def seconds(self, n: int, exact: bool) -> float:
        entry = prices.BIG_ENTRY if exact else units.POINTWISE
        return super().seconds(n, exact) + entry * self.combination.entries

    def overhead(self, exact: bool) -> float:
        return super().overhead(exact) + prices.LONE_ROW_ENTRY * self.combination.entries
