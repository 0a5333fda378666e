"""The driver of corner trees, which runs a `Program`. With pins, its method is "pinned"."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.execution import integers, units
from permcount.execution.integers import WORD
from permcount.execution.runner import Runner
from permcount.execution.work import Memory, Work
from permcount.jit import sweeps
from permcount.methods.corner import kernel, prices
from permcount.methods.corner.program import Program
from permcount.methods.corner.waves import Waves
from permcount.methods.driver import Output, VectorDriver, moduli_as_tasks, remembered

_NO_PINS = np.zeros(0, np.int64)
_NO_VECTORS = np.zeros((0, 0, 0), np.uint64)


class _StepCounts(NamedTuple):
    """The steps of each kind in one level of a program, from which its time is estimated."""

    corner_sums: int
    counts: int
    axis_sums: int
    pointwise: int

    @classmethod
    def of(cls, steps: Array) -> "_StepCounts":
        is_sum = steps[:, kernel.OPERATION] == kernel.SUM
        is_corner = (steps[:, kernel.EAST] != 0) & (steps[:, kernel.NORTH] != 0)
        sums = int(is_sum.sum())
        corner_sums = int((is_sum & is_corner).sum())
        counts = int((steps[:, kernel.OPERATION] == kernel.COUNT).sum())
        return cls(corner_sums, counts, sums - corner_sums, len(steps) - sums - counts)

    def seconds(self, n: int) -> float:
        share = prices.SHORT_SWEEP if n <= sweeps.SHORT_ROW else 1
        swept = (self.corner_sums * share + self.counts / 2) * units.sweep(n)
        linear = self.axis_sums * prices.AXIS_SUM + self.pointwise * units.POINTWISE
        return swept + n * linear + sum(self) * prices.STEP


class Corner(VectorDriver):
    """Sums each term of a program over all points, and over all placements of its pinned points.

    `relations` are rows (a, b, east, north), which demand that pin b lies in that direction from
    pin a. `size` is the most vertices that a term has, so its sum is below ``n**size``.
    """

    calls = prices.CALLS

    def __init__(
        self, program: Program, size: int, relations: Sequence[tuple[int, int, int, int]] = ()
    ) -> None:
        super().__init__(size, program.degree)
        self.program = program
        rows = np.array(relations, np.int64).reshape(-1, len(kernel.RELATION_COLUMNS))
        self._tables = kernel.CornerTables(
            program.steps, program.levels, program.terms, program.kept, rows
        )
        self._pins = len(program.levels) - 2
        self.width = len(program.terms)
        self.exponent = self._pins + 1
        self.method = "pinned" if self._pins else "corner"
        self._levels = list(map(_StepCounts.of, np.split(program.steps, program.levels[1:-1])))
        self._has_sums = any(level.corner_sums or level.axis_sums for level in self._levels)
        self._terms_by_degree = np.bincount(program.terms[:, kernel.DEGREE]).tolist()
        power = f"n^{self.exponent}" if self._pins else "n"
        has_logarithm = self._levels[-1].corner_sums or not self._pins
        self.complexity = f"O({power} log n)" if has_logarithm else f"O({power})"

    def seconds(self, n: int, exact: bool) -> float:
        return self._pass_seconds(n, exact) * self.passes(n, exact)

    def serial(self, n: int, exact: bool) -> float:
        if self._pins:
            return 0.0
        share = 1 if self._needs_primes(n, exact) else prices.IN_TURN
        return self._pass_seconds(n, exact) * share

    def memory(self, n: int, exact: bool) -> Memory:
        vectors = 8 * n * (self.program.slots + len(self.program.kept))
        trees = n + 8 * kernel.TILE * self.program.tile_slots
        if self._has_sums:
            trees += 8 * sweeps.sum_tree_size(n)
        if self._pins or self._needs_primes(n, exact):
            return Memory(0, vectors + trees)
        return Memory(vectors, trees)

    @remembered
    def _pass_seconds(self, n: int, exact: bool) -> float:
        levels = [level.seconds(n) for level in self._levels]
        arithmetic = self._arithmetic(n, exact, 0)
        narrow_degree = max(arithmetic.short_sums, arithmetic.short_products)
        narrow = sum(self._terms_by_degree[: narrow_degree + 1])
        levels[-1] += n * (narrow * prices.NARROW_TERM + (self.width - narrow) * prices.WIDE_TERM)
        levels[-1] += self.width * prices.STEP
        # Each relation between two pins rules out about half of their placements.
        signs = self._tables.relations[:, [kernel.EASTWARD, kernel.NORTHWARD]]
        share = 0.5 ** min(int(np.count_nonzero(signs)), 3 * self._pins)
        placements = [units.capped(n**level) for level in range(self._pins + 1)]
        work = sum(time * count for time, count in zip(levels, placements, strict=True))
        return float(work * share + placements[-1] * prices.STEP)

    @remembered
    def _arithmetic(self, n: int, exact: bool, modulus: int) -> kernel.Arithmetic:
        """Which terms need 192-bit products: all modulo a prime, and none if sums may wrap."""
        if modulus:
            return kernel.Arithmetic(modulus, short_factors=-1, short_sums=-1, short_products=-1)
        short_factors = _highest_degree(max(n, 2), 2**32)
        if not exact or n < 2 or self._needs_primes(n, exact):
            return kernel.Arithmetic(0, short_factors, len(self._terms_by_degree), 0)
        short_sums = _highest_degree(n, min(n, kernel.TILE))
        return kernel.Arithmetic(0, short_factors, short_sums, _highest_degree(n, 1))

    def _run_passes(
        self, perms: Array, runner: Runner, exact: bool, output: Output, joining: float
    ) -> Array:
        rows, n = perms.shape
        if not self._needs_primes(n, exact):
            return self.run(perms, runner, exact, 0)[output]
        chosen = integers.moduli(n**self._size)
        if self._pins:
            return integers.over_moduli(lambda p: self.run(perms, runner, exact, p)[output], chosen)
        seconds = rows * self.seconds(n, exact) + joining
        return moduli_as_tasks(runner, _run_modulus, (self, perms, output), chosen, seconds)

    def run(self, perms: Array, runner: Runner, exact: bool, modulus: int) -> tuple[Array, Array]:
        """One pass modulo `modulus`: the terms' sums, and the kept vectors (not fully reduced)."""
        rows, n = perms.shape
        seconds = rows * self._pass_seconds(n, exact)
        if self._pins:
            shared = (self, perms, exact, modulus)
            return runner.sum_ranges(_run_pins, shared, n**self._pins, seconds), _NO_VECTORS
        if rows == 1 and not modulus and runner.spreads(seconds, local=True):
            waves = Waves(perms[0], self.program, self._tables, runner)
            return waves.run(self._arithmetic(n, exact, 0), exact, seconds)
        return self._run_range(perms, exact, modulus, 0, 1)

    def _run_range(
        self, perms: Array, exact: bool, modulus: int, start: int, stop: int
    ) -> tuple[Array, Array]:
        """One pass over the placements [start, stop). Their digits in base n place the pins."""
        rows, n = perms.shape
        program = self.program
        space = kernel.new_space(n, program.slots, program.tile_slots, self._pins, self._has_sums)
        first_pins = _digits(start, n, self._pins) if self._pins else _NO_PINS
        sums = integers.new_sums(rows, self.width)
        kept = len(program.kept)
        vectors = np.empty((kept, rows, n), np.uint64) if kept else _NO_VECTORS
        tables, arithmetic = tuple(self._tables), tuple(self._arithmetic(n, exact, modulus))
        kernel.run_program(
            perms, tables, arithmetic, first_pins, stop - start, space, sums, vectors
        )
        return integers.read_sums(sums, exact), vectors


class Roots:
    """The paper's vertex function: a tree of `size` vertices counted by root, in n >= 1 points."""

    def __init__(self, driver: VectorDriver, size: int, n: int) -> None:
        bits = ((n - 1) ** (size - 1)).bit_length()
        self._driver = driver
        self._exact = bits > 63
        passes = driver.passes(n, self._exact)
        bytes_a_point = 8 * passes
        self.joining = 0.0
        """The seconds for joining the residues into Python ints."""
        if self._exact:  # most of the work is then in joining residues, a Python int at a time
            self.joining = n * passes * prices.big_product(bits)
            bytes_a_point += 48 + 2 * integers.integer_bytes(bits + 96)
        shared, each = driver.memory(n, self._exact)
        self.work = Work(
            driver.seconds(n, self._exact) + self.joining,
            driver.serial(n, self._exact) + self.joining,
            Memory(shared + n * bytes_a_point, each),
        )

    def run(self, perms: Array, runner: Runner) -> Array:
        """The count at each position: int64 if every possible count fits, else Python ints."""
        counts = self._driver.vectors(perms, runner, self._exact, self.joining)[0, 0]
        return counts if self._exact else counts.view(np.int64)


def _digits(number: int, base: int, count: int) -> Array:
    """The lowest digits of a number, with the highest of them first."""
    return np.array([number // base**place % base for place in reversed(range(count))], np.int64)


def _highest_degree(n: int, count: int) -> int:
    """The highest d for which `count` products below ``n**d`` have a sum below 2**64."""
    return next(degree for degree in itertools.count() if count * n ** (degree + 1) >= WORD)


def _run_pins(shared: tuple[Corner, Array, bool, int], start: int, stop: int) -> Array:
    driver, perms, exact, modulus = shared
    return driver._run_range(perms, exact, modulus, start, stop)[Output.SUMS]


def _run_modulus(shared: tuple[Corner, Array, Output], modulus: int) -> Array:
    driver, perms, output = shared
    return driver._run_range(perms, True, modulus, 0, 1)[output]
