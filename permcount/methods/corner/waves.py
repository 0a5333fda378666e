"""Runs a corner `Program` without pins on one large permutation, spread over threads."""

import functools
import itertools
from collections.abc import Callable

import numpy as np

from permcount.base.aliases import Array
from permcount.execution.integers import new_sums, read_sums
from permcount.execution.runner import Runner, even_ranges
from permcount.jit import sweeps
from permcount.jit.scratch import aligned
from permcount.jit.vectors import LINE_WORDS
from permcount.methods.corner import kernel
from permcount.methods.corner.program import Program

_NO_PINS = np.zeros(0, np.int64)
_MOST_RANGES = 8


class Waves:
    """Runs one of `Program.waves` at a time: a thread for each `SUM`, or for a range of points."""

    def __init__(
        self, perm: Array, program: Program, tables: kernel.CornerTables, runner: Runner
    ) -> None:
        self._perm = perm
        self._program = program
        self._tables = tables
        self._runner = runner
        n = len(perm)
        pieces = min(runner.workers, _MOST_RANGES, n // kernel.TILE + 1)
        starts = [start - start % LINE_WORDS for start, _ in even_ranges(n, pieces)]
        self._ranges = list(itertools.pairwise([*starts, n]))
        self._slots = kernel.new_slots(n, program.slots, program.tile_slots, pieces)
        work, stride, _ = self._slots[0]
        self._vectors = work[: program.slots * stride].reshape(-1, stride)

    def run(
        self, arithmetic: kernel.Arithmetic, exact: bool, seconds: float
    ) -> tuple[Array, Array]:
        """The sum of each term, and the kept vectors."""
        program = self._program
        seconds_a_wave = seconds / (len(program.waves) + 1)
        for first, last in program.waves:
            self._runner.run_all(self._calls(program.steps[first:last]), seconds_a_wave)
        calls = [
            functools.partial(self._terms, arithmetic, exact, slots, *bounds)
            for slots, bounds in zip(self._slots, self._ranges, strict=True)
        ]
        terms = np.sum(self._runner.run_all(calls, seconds_a_wave), axis=0)
        return terms, self._vectors[program.kept, None, : len(self._perm)]

    def _calls(self, wave: Array) -> list[Callable[[], None]]:
        operation = wave[0, kernel.OPERATION]
        if operation == kernel.SUM:
            return [functools.partial(self._sum, step) for step in wave]
        if operation == kernel.COUNT:
            return [functools.partial(self._count, wave[0], *bounds) for bounds in self._ranges]
        return [functools.partial(self._pointwise, wave, *bounds) for bounds in self._ranges]

    def _sum(self, step: Array) -> None:
        tree = aligned(sweeps.sum_tree_size(len(self._perm)))
        weights = self._vectors[step[kernel.A]]
        out = self._vectors[step[kernel.TARGET]]
        sweeps.direction_sums(self._perm, step[kernel.EAST], step[kernel.NORTH], weights, out, tree)

    def _count(self, step: Array, start: int, stop: int) -> None:
        n = len(self._perm)
        tree = aligned(sweeps.count_tree_size(n), np.uint32)
        bits = aligned(sweeps.bit_set_size(n))
        out = self._vectors[step[kernel.TARGET]]
        sweeps.south_west_counts(self._perm, start, stop, out, bits, tree)

    def _pointwise(self, steps: Array, start: int, stop: int) -> None:
        for step in steps:
            kernel.pointwise(self._perm, step, self._slots[0], start, stop, _NO_PINS, 0)

    def _terms(
        self, arithmetic: kernel.Arithmetic, exact: bool, slots: kernel.Slots, start: int, stop: int
    ) -> Array:
        sums = new_sums(1, len(self._program.terms))
        kernel.add_terms(
            self._perm, self._tables, arithmetic, slots, start, stop, _NO_PINS, sums[0]
        )
        return read_sums(sums, exact)
