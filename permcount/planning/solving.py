"""From the shipped statistics to the counts of patterns of up to 6 or 7 points.

E[p, s] is how often statistic s counts pattern p, so the counts x solve x·E = b for the statistics'
values b. For k = 6, E has an exact inverse with a small denominator. Multiplying by it wraps in
lanes of 32 or 64 bits, which is exact as long as C(n, 6) fits them.

An exact inverse is out of reach for k = 7. So there, and for larger counts of size 6, floats only
propose a correction to x, and the residual b - x·E is updated in integers. E is invertible, so a
zero residual proves x.
"""

import functools
import math
from fractions import Fraction

import numpy as np

from permcount.algebra.motifs import offsets
from permcount.base.aliases import Array
from permcount.execution.blas import blas_threads
from permcount.execution.integers import WORD
from permcount.execution.runner import INLINE, Runner
from permcount.execution.threads import ForkSafeLock
from permcount.execution.work import Memory, Work
from permcount.methods.combinations import Linear, Product, Statistics
from permcount.methods.driver import Driver
from permcount.methods.lanes.driver import lane_bits
from permcount.planning import prices
from permcount.planning.basis import combination
from permcount.planning.coefficients import coefficients
from permcount.planning.factors import Factors, aligned_floats, into_panels, padded
from permcount.planning.factors_kernel import subtract_product
from permcount.planning.formulas import PINNED, Family, drivers_for, families_of, read_shipped
from permcount.planning.shears import Sheared, read_layers
from permcount.structures.patterns import Pattern, columns

SMALL = offsets(6)[-1]
"""The number of patterns of up to 6 points. The first `SMALL` statistics count only those."""

_LOST_BITS = 6
"""The top bits of a lane that are lost to the denominator of the exact inverse, at most."""
_STEP_BITS = 33  # with 16-bit coefficients, a step's effect fits in 62 bits
_LEAST_GAIN = 8
"""A round of `System.solve` shortens the residual by this many bits at least, and mostly more."""


@functools.cache
def _shipped_statistics(k: int) -> Statistics:
    return Statistics(*drivers_for(read_shipped(k), PINNED, k))


def shipped_table(k: int, runner: Runner = INLINE) -> Array:
    """The matrix E for the patterns of up to k points, in int16."""
    return coefficients(_shipped_statistics(k), k, runner, prices.TABLE_7 if k > 6 else 0)


class System:
    """The matrix E, a float inverse of its first `SMALL` rows and columns, and LU for the rest."""

    def __init__(self, k: int, runner: Runner) -> None:
        self._is_large = k > 6
        table = shipped_table(k, runner)
        self._small = table[:SMALL, :SMALL].astype(float)
        with blas_threads(1):  # this submatrix is too small to gain from more
            self._inverse = np.linalg.inv(self._small)
        if self._is_large:
            self._table = runner.run_one(lambda: Sheared(table.T, read_layers(k)), prices.SHEARS_7)
            runner.run_one(lambda: self._factorise(table, runner.workers), prices.FACTORS_7)

    @functools.cached_property
    def _table(self) -> Sheared:
        """The map from x to x·E. For k = 6, only very long rows need it."""
        return Sheared(self._small.astype(np.int16).T)

    def _factorise(self, table: Array, workers: int) -> None:
        """Prepare the columns of the statistics that count patterns of 7 points."""
        import scipy.linalg  # noqa: F401 (its BLAS must be loaded before it can be limited)

        self._small_panels = into_panels(aligned_floats(table[:SMALL, SMALL:], SMALL))
        with blas_threads(workers):
            self._factors = Factors(table[SMALL:, SMALL:])

    def _propose(self, residual: Array) -> Array:
        """An approximate x with x·E = residual, in floats."""
        with blas_threads(1):  # the call's own threads share out the rows
            # These are whole numbers, and rounding them keeps their error out of the rest.
            small = np.rint(residual[:, :SMALL] @ self._inverse)
            if not self._is_large:
                return small
            rest = padded(residual[:, SMALL:])
            subtract_product(padded(small), self._small_panels, rest, 0)
            return np.hstack([small, self._factors.solve(rest[: len(small)])])

    def solve(self, values: Array) -> Array:
        """The counts for each row of statistics, which are Python ints or int64 below 2**62."""
        counts = np.zeros(values.shape, np.int64)
        residual = values
        bits = int(np.abs(values).max(initial=0)).bit_length()
        for _ in range(4 + bits // _LEAST_GAIN):
            if not residual.any():
                return counts
            proposal = self._propose(residual.astype(float))
            shift = max(0, math.frexp(np.abs(proposal).max())[1] - _STEP_BITS)
            step = np.ascontiguousarray(np.rint(proposal / 2.0**shift), np.int64)
            effect = self._table.times(step.view(np.uint64), 64).view(np.int64)
            if shift:
                step = step.astype(object) << shift
                effect = effect.astype(object) << shift
            counts = counts + step
            residual = residual - effect
        raise ArithmeticError(
            "these statistics fit no whole counts, so no result is given; "
            "this is a fault in permcount or in the machine's memory"
        )

    @functools.cached_property
    def exact_inverse(self) -> tuple[Array, int]:
        """The inverse of E for the patterns of up to 6 points, as int16 and a denominator."""
        denominator = 1
        while True:
            scaled = self._inverse * denominator
            rounded = np.rint(scaled)
            errors = (scaled - rounded).ravel()
            worst = errors[np.abs(errors).argmax()]
            if abs(worst) < 1e-4:
                break
            denominator *= max(2, Fraction(worst).limit_denominator(4000).denominator)
        with blas_threads(1):  # with 16-bit factors, every sum is a whole number below 2**53
            product = rounded @ self._small
        is_inverse = (product == denominator * np.eye(SMALL)).all()
        if (
            not is_inverse
            or np.abs(rounded).max() >= 2**15
            or denominator % 2 ** (_LOST_BITS + 1) == 0
        ):
            raise ArithmeticError("the shipped basis has no inverse with a small denominator")
        return rounded.astype(np.int16), denominator

    @functools.cached_property
    def to_6_profile(self) -> Sheared:
        """The map from the first `SMALL` statistics to the counts of the patterns of 6 points."""
        numerators, denominator = self.exact_inverse
        return Sheared(numerators[:, offsets(6)[6] :].T, read_layers(6), denominator)


_systems: dict[int, System] = {}
_building = ForkSafeLock()


def system(k: int, runner: Runner = INLINE) -> System:
    """The `System` for patterns of up to k points, which is built once in a process."""
    if k not in _systems:
        with _building.lock:
            if k not in _systems:
                _systems[k] = System(k, runner)
    return _systems[k]


def systems_built() -> int:
    """A number that changes whenever a system is built."""
    return len(_systems)


def setup(k: int) -> Work:
    """The work that building `system(k)` still takes. For k = 6 it is taken as zero."""
    if k < 7 or k in _systems:
        return Work(0)
    serial = prices.SHEARS_7 + prices.FACTORS_7
    return Work(prices.TABLE_7 + serial, serial, Memory(12 * offsets(k)[-1] ** 2))


def least_overhead(k: int) -> float:
    """The time to read the matrices, which a call takes however few its rows."""
    return offsets(k)[-1] ** 2 * prices.STREAMED_ENTRY if k > 6 else prices.LONE_INVERSE_6


class Solved(Product):
    """A driver for the counts of all patterns of `least` to k points, in order of size."""

    def __init__(self, k: int, least: int) -> None:
        super().__init__([_shipped_statistics(k)])
        self._k = k
        self._first = offsets(k)[least]
        self._size = offsets(k)[-1]
        self.width = self._size - self._first

    def __reduce__(self) -> tuple[type, tuple[int, int]]:
        return Solved, (self._k, offsets(self._k).index(self._first))

    def _lane_bits(self, n: int) -> int | None:
        """The bits of the lanes in which the exact inverse gives the counts; None if it cannot."""
        if (self._k, self.width) != (6, math.factorial(6)):
            return None
        return lane_bits(math.comb(n, 6), _LOST_BITS)

    def _is_wide(self, n: int) -> bool:
        """Whether the statistics are needed as Python ints."""
        return n**self._k >= 2**62 and self._lane_bits(n) is None

    def setup(self) -> Work:
        return setup(self._k)

    def prepare(self, runner: Runner) -> None:
        system(self._k, runner)

    def seconds(self, n: int, exact: bool) -> float:
        if bits := self._lane_bits(n):
            return super().seconds(n, False) + prices.INVERSE_6 * (1 if bits == 32 else 3)
        each = self._size * prices.SOLVED_ENTRY
        if self._is_wide(n):
            each += prices.WIDE_SOLUTION
        return super().seconds(n, self._is_wide(n)) + self._size * each

    def worst(self, n: int, exact: bool) -> float:
        return self.seconds(n, exact)

    def overhead(self, exact: bool) -> float:
        return super().overhead(False) + least_overhead(self._k)

    def memory(self, n: int, exact: bool) -> Memory:
        shared, each = super().memory(n, self._is_wide(n))
        return Memory(shared + self._size * (400 if self._is_wide(n) else 80), each)

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        solver = system(self._k, runner)
        is_wide = self._is_wide(perms.shape[1])
        values = self.parts[0].evaluate(perms, runner, is_wide)
        if bits := self._lane_bits(perms.shape[1]):
            counts = solver.to_6_profile.times(values, bits)
        else:
            counts = solver.solve(values if is_wide else values.view(np.int64))[:, self._first :]
        if exact:
            return counts.astype(object)
        return (counts % WORD if counts.dtype == object else counts).astype(np.uint64, copy=False)


def express(terms: dict[Pattern, int], family: Family, k: int) -> Driver | None:
    """A driver for a sum of patterns, if the family's part of the shipped basis spans it."""
    places = [offsets(k)[len(pattern)] + columns(len(pattern))[pattern] for pattern in terms]
    weights = np.array([list(terms.values())], object)
    if k > 6:
        return Linear([Solved(k, 0)], places, [0] * len(places), weights)
    numerators, denominator = system(k).exact_inverse
    matrix = weights @ numerators[:, places].T.astype(object)
    shipped = read_shipped(k)
    allowed = [used.name for used in families_of(family)]
    if any(shipped[column].family not in allowed for column in np.flatnonzero(matrix)):
        return None
    return combination(shipped, family, k, matrix, denominator)
