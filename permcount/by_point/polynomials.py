"""The driver that evaluates `Formulas` at every point of a permutation."""

import functools
import math

import numpy as np

from permcount.base.aliases import Array
from permcount.base.rounding import ceil_div, round_up
from permcount.by_point import polynomials_kernel, prices
from permcount.by_point.basis import Formulas, extra_name
from permcount.by_point.polynomials_kernel import MOST_STEP, PRIME_LIMIT, STEP
from permcount.by_point.stages import Schedule, Stage
from permcount.execution import integers, units
from permcount.execution.integers import WORD
from permcount.execution.runner import Runner, even_ranges
from permcount.execution.work import Memory
from permcount.jit import sweeps
from permcount.jit.scratch import aligned, kept_by_thread
from permcount.jit.vectors import LINE_WORDS
from permcount.methods.combinations import bits_lost_to
from permcount.methods.combinations_kernel import Matrix
from permcount.methods.driver import Driver, remembered
from permcount.methods.point_sums import PointSums

_X, _Y, _Q = range(3)
"""The first vectors of a `Schedule`."""


class PointPolynomials(Driver):
    """Gives the value of each formula at each point. `extra` has the factors that are no sweeps."""

    def __init__(self, formulas: Formulas, extra: PointSums | None) -> None:
        self._schedule = schedule = Schedule(formulas)
        self._denominator = formulas.denominator
        self._degree = formulas.coefficients.shape[2] - 1
        self._weight = int(np.abs(formulas.coefficients).sum(axis=(1, 2)).max())
        self.extra = extra if schedule.extras else None
        """The `PointSums` that the formulas need, if any."""
        self.width = schedule.results.width
        self.lost_bits = bits_lost_to(self._denominator)
        self.clears_lost_bits = True
        self._directions = [way for stage in schedule.sum_stages for way in stage.directions]
        self.calls = prices.CALLS + len(self._directions) * prices.SWEEP_CALLS

    def _moduli(self, n: int) -> tuple[int, ...]:
        """Enough moduli to tell apart the numerators, which may have either sign."""
        return integers.moduli(2 * self._weight * n**self._degree, PRIME_LIMIT)

    @remembered
    def seconds(self, n: int, exact: bool) -> float:
        stages = [stage.operands for stage in self._schedule.sum_stages] + [self._schedule.results]
        each = sum(self._stage_seconds(stage, n) for stage in stages)
        each += sum(_sweep_seconds(direction, n) for direction in self._directions)
        each += units.sweep(n) / 2
        extra = self.extra.seconds(n, exact) if self.extra else 0
        return extra + each * (len(self._moduli(n)) if exact else 1) + self.serial(n, exact)

    def serial(self, n: int, exact: bool) -> float:
        return n * self.width * len(self._moduli(n)) * prices.JOINED_RESIDUE if exact else 0

    def memory(self, n: int, exact: bool) -> Memory:
        shared, each = self.extra.memory(n) if self.extra else Memory()
        entry = 8 + (4 * integers.integer_bytes(128) if exact else 0)
        shared = shared * (4 if exact else 2) + n * (
            8 * self._schedule.vectors + self.width * entry
        )
        return Memory(shared, max(each, 8 * sweeps.sum_tree_size(n)))

    @staticmethod
    def _stage_seconds(stage: Stage, n: int) -> float:
        return n * (stage.operations * prices.OPERATION + stage.width * prices.NEW_WORD)

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        (perm,) = perms
        words = carries = np.zeros((0, len(perm)), np.uint64)
        if self.extra:
            words = self.extra.words(perm, runner)
            carries = self.extra.carries(perm, words, runner) if exact else carries
        if not exact:
            return self._run(perm, words, 0, self._denominator, runner)

        def numerators(modulus: int) -> Array:
            return self._run(perm, _residues(words, carries, modulus), modulus, 1, runner)

        moduli = self._moduli(len(perm))
        values = integers.over_moduli(numerators, moduli).astype(object, copy=False)
        span = math.prod(modulus or WORD for modulus in moduli)
        values[values > span // 2] -= span
        return values // self._denominator

    def _run(
        self, perm: Array, extras: Array, modulus: int, denominator: int, runner: Runner
    ) -> Array:
        """One pass through the stages, modulo a prime or 0 for 2**64."""
        n = len(perm)
        schedule = self._schedule
        stride = round_up(n, MOST_STEP) + LINE_WORDS  # an odd number of cache lines
        vectors = aligned(schedule.vectors * stride).reshape(-1, stride)
        _fill_leaves(perm, vectors, runner)
        for row, values in enumerate(extras):
            if extra_name(row) in schedule.extras:
                vectors[schedule.extras[extra_name(row)], :n] = values

        def write(stage: Stage, matrix: Matrix, out: Array, targets: Array, step: int) -> None:
            seconds = self._stage_seconds(stage, n)
            tables = vectors.ravel(), tuple(stage.table(stride)), tuple(matrix), modulus

            def run(points: tuple[int, int]) -> None:
                scratch = _new_scratch(stage.monomials)
                polynomials_kernel.evaluate_polynomials(
                    *tables, points, scratch, out, targets, step
                )

            runner.run_all(
                [functools.partial(run, r) for r in _ranges(n, seconds, runner)], seconds
            )

        for operands, rows, directions in schedule.sum_stages:
            write(operands, operands.matrix(n, modulus, 1), vectors.ravel(), rows * stride, 1)
            sums = zip(directions, rows.tolist(), strict=True)
            calls = [functools.partial(_sweep, perm, way, vectors[row]) for way, row in sums]
            runner.run_all(calls, sum(_sweep_seconds(way, n) for way in directions))
        out = np.empty((n, self.width), np.uint64)
        matrix = schedule.results.matrix(n, modulus, denominator)
        columns = np.arange(self.width, dtype=np.int64)
        write(schedule.results, matrix, out.ravel(), columns, self.width)
        return out


def _ranges(n: int, seconds: float, runner: Runner) -> list[tuple[int, int]]:
    """Cut the points into a range for each task, at multiples of `MOST_STEP`."""
    steps = ceil_div(n, MOST_STEP)
    ranges = even_ranges(steps, runner.pieces(steps, seconds, local=True))
    return [(first * MOST_STEP, min(n, last * MOST_STEP)) for first, last in ranges]


def _residues(words: Array, carries: Array, modulus: int) -> Array:
    """Numbers with the residues of ``words + carries * 2**64``, and below 2**63 for a prime."""
    if not modulus:
        return words
    prime = np.uint64(modulus)
    return words % prime + carries * np.uint64(WORD % modulus)


@kept_by_thread
def _new_scratch(monomials: int) -> Array:
    return aligned(STEP * (monomials + 1))


@kept_by_thread
def _new_sum_tree(n: int) -> Array:
    return aligned(sweeps.sum_tree_size(n))


def _fill_leaves(perm: Array, vectors: Array, runner: Runner) -> None:
    """Write each point's x, y and q."""
    n = len(perm)

    def fill(start: int, stop: int) -> None:
        bits, tree = aligned(sweeps.bit_set_size(n)), aligned(sweeps.count_tree_size(n), np.uint32)
        sweeps.south_west_counts(perm, start, stop, vectors[_Q], bits, tree)
        vectors[_X, start:stop] = np.arange(start, stop, dtype=np.uint32)
        vectors[_Y, start:stop] = perm[start:stop]

    seconds = units.sweep(n)
    ranges = even_ranges(n, min(runner.pieces(n, seconds, local=True), runner.workers))
    runner.run_all([functools.partial(fill, *ends) for ends in ranges], seconds)


def _sweep(perm: Array, direction: tuple[int, int], vector: Array) -> None:
    """Replace each entry by the sum of those that lie in a direction from its point."""
    sweeps.direction_sums(perm, *direction, vector, vector, _new_sum_tree(len(perm)))


def _sweep_seconds(direction: tuple[int, int], n: int) -> float:
    return units.sweep(n) if all(direction) else n * prices.AXIS_SUM
