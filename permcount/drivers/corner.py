"""The methods "corner" and "pinned": a program of vectors, with or without pinned points."""

import functools
import itertools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from permcount.base.aliases import Array
from permcount.drivers import costs
from permcount.drivers.driver import Driver, moduli_as_tasks, over_moduli, remembers_last
from permcount.drivers.program import Program
from permcount.execution.integers import WORD, moduli, new_sums, passes_for, read_sums
from permcount.execution.runner import Runner
from permcount.execution.work import Memory
from permcount.jit.scratch import aligned
from permcount.jit.vectors import LINE_WORDS
from permcount.kernels import corner, sweeps

_NO_PINS = np.zeros(0, np.int64)
_IN_TURN = 0.3
"""The share of a corner tree's sweeps that must wait for each other, roughly."""


class Corner(Driver):
    """The terms of a program, summed over all points and all placements of its pins.

    `relations` are rows (a, b, east, north), which demand that pin b lies in that direction
    from pin a. `size` is the number of points that a term chooses at most.
    """

    calls = 2.1

    def __init__(
        self, program: Program, size: int, relations: Sequence[tuple[int, int, int, int]] = ()
    ) -> None:
        self.program, self._size = program, size
        self._relations = np.array(relations, np.int64).reshape(-1, 4)
        self._pins = len(program.levels) - 2
        self.width = len(program.terms)
        self.exponent = self._pins + 1
        self.method = "pinned" if self._pins else "corner"
        operation, is_corner = program.steps[:, 0], program.steps[:, 5:].all(axis=1)
        self._summed = bool((operation == corner.SUM).any())
        # For each level: its corner sums, counts, other sums and pointwise steps.
        kinds = np.select(
            [
                (operation == corner.SUM) & is_corner,
                operation == corner.COUNT,
                operation == corner.SUM,
            ],
            [0, 1, 2],
            3,
        )
        ends = [*program.levels[:-1], len(kinds)]
        self._census = [
            np.bincount(kinds[start:stop], minlength=4).tolist()
            for start, stop in itertools.pairwise(ends)
        ]
        self._degrees = np.bincount(program.terms[:, 2]).tolist()
        logarithm = " log n" if self._census[-1][0] or not self._pins else ""
        self.complexity = f"O(n^{self.exponent}{logarithm})".replace("^1 ", " ")

    def _needs_primes(self, n: int, exact: bool) -> bool:
        """Whether one pass modulo 2**64 might wrap a vector that must stay whole."""
        return exact and n**self.program.degree >= WORD

    def passes(self, n: int, exact: bool) -> int:
        """How many moduli the count needs."""
        return passes_for(n, self._size) if self._needs_primes(n, exact) else 1

    def seconds(self, n: int, exact: bool) -> float:
        return self._pass_seconds(n, exact) * self.passes(n, exact)

    def serial(self, n: int, exact: bool) -> float:
        if self._pins:
            return 0.0
        return self._pass_seconds(n, exact) * (1 if self._needs_primes(n, exact) else _IN_TURN)

    def memory(self, n: int, exact: bool) -> Memory:
        vectors = 8 * n * (self.program.slots + len(self.program.kept))
        trees = n + 8 * (sweeps.sum_tree_size(n) * self._summed)
        trees += 8 * corner.TILE * self.program.tile_slots
        if self._pins or self._needs_primes(n, exact):
            return Memory(0, vectors + trees)
        return Memory(vectors, trees)

    @remembers_last
    def _pass_seconds(self, n: int, exact: bool) -> float:
        prices = (costs.sweep(n), costs.sweep(n) / 2, n * costs.AXIS_SUM, n * costs.POINTWISE)
        levels = [
            sum(count * (price + costs.STEP) for count, price in zip(census, prices, strict=True))
            for census in self._census
        ]
        narrow = sum(self._degrees[: max(self._narrow_degrees(n, exact, 0)) + 1])
        levels[-1] += n * (narrow * costs.NARROW_TERM + (self.width - narrow) * costs.WIDE_TERM)
        levels[-1] += self.width * costs.STEP
        # Each relation between two pins rules out about half of their placements.
        share = 0.5 ** min(int(np.count_nonzero(self._relations[:, 2:])), 3 * self._pins)
        placements = [costs.capped(n**level) for level in range(self._pins + 1)]
        work = sum(time * count for time, count in zip(levels, placements, strict=True))
        return float(work * share + placements[-1] * costs.STEP)

    def _narrow_degrees(self, n: int, exact: bool, modulus: int) -> tuple[int, int]:
        """The highest degrees at which a tile's sum, and one product, may be taken modulo 2**64."""
        if modulus:
            return -1, -1
        if not exact or n < 2 or self._needs_primes(n, exact):
            return len(self._degrees), 0
        tile, one = (
            next(d for d in itertools.count() if n ** (d + 1) * count >= WORD)
            for count in (min(n, corner.TILE), 1)
        )
        return tile, one

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        return self._passes(perms, runner, exact, 0)

    def vectors(self, perms: Array, runner: Runner, exact: bool, joining: float = 0) -> Array:
        """The kept vectors, of shape (vectors, rows, n): uint64, or Python ints if `exact`.

        `joining` is the time that making those from their residues will take.
        """
        vectors = self._passes(perms, runner, exact, 1, joining)
        return vectors.astype(object, copy=False) if exact else vectors

    def _passes(
        self, perms: Array, runner: Runner, exact: bool, output: int, joining: float = 0
    ) -> Array:
        rows, n = perms.shape
        if not self._needs_primes(n, exact):
            return self.run(perms, runner, exact, 0)[output]
        chosen = moduli(n**self._size)
        if self._pins:
            return over_moduli(lambda p: self.run(perms, runner, exact, p)[output], chosen)
        seconds = rows * self.seconds(n, exact) + joining
        return moduli_as_tasks(runner, _run_modulus, (self, perms, output), chosen, seconds)

    def run(self, perms: Array, runner: Runner, exact: bool, modulus: int) -> tuple[Array, Array]:
        """One pass: the terms, and the kept vectors (not fully reduced)."""
        rows, n = perms.shape
        seconds = rows * self._pass_seconds(n, exact)
        if self._pins:
            shared = (self, perms, exact, modulus)
            return runner.sum_ranges(_run_pins, shared, n**self._pins, seconds), _NO_PINS
        if rows == 1 and not modulus and runner.spreads(seconds, local=True):
            return self._run_in_waves(perms[0], runner, exact, seconds)
        return self._run_range(perms, exact, modulus, 0, 1)

    def _workspace(self, n: int, tasks: int) -> tuple[Array, int, list[int]]:
        """The workspace, its stride, and where each task's tiles start."""
        stride = -(-n // LINE_WORDS) * LINE_WORDS | LINE_WORDS  # an odd number of cache lines
        tiles, each = self.program.slots * stride, self.program.tile_slots * corner.TILE
        return aligned(tiles + tasks * each), stride, [tiles + i * each for i in range(tasks)]

    def _run_range(
        self, perms: Array, exact: bool, modulus: int, start: int, stop: int
    ) -> tuple[Array, Array]:
        (rows, n), program = perms.shape, self.program
        work, stride, (tiles,) = self._workspace(n, 1)
        pins = np.array([start // n**place % n for place in range(self._pins)][::-1], np.int64)
        sums, vectors = (
            new_sums(rows, self.width),
            np.empty((len(program.kept), rows, n), np.uint64),
        )
        corner.run_program(
            perms, program.steps, program.levels, program.terms, program.kept, self._relations,
            pins, pins.copy(), stop - start, modulus, self._narrow_degrees(n, exact, modulus),
            work, stride, tiles, aligned(sweeps.sum_tree_size(n if self._summed else n // 64 + 1)),
            aligned(sweeps.count_tree_size(n), np.uint32), sums, vectors,
        )  # fmt: skip
        return read_sums(sums, exact), vectors

    def _run_in_waves(
        self, perm: Array, runner: Runner, exact: bool, seconds: float
    ) -> tuple[Array, Array]:
        """One large permutation on threads: sweeps side by side, and the rest by range."""
        n, program = len(perm), self.program
        pieces = min(runner.workers, 8, n // corner.TILE + 1)
        cuts = [n * i // pieces // LINE_WORDS * LINE_WORDS for i in range(pieces)]
        ranges = list(itertools.pairwise([*cuts, n]))
        work, stride, tiles = self._workspace(n, pieces)
        vector = work[: program.slots * stride].reshape(-1, stride)

        def count(steps: Array, start: int, stop: int) -> None:
            tree = aligned(sweeps.count_tree_size(n), np.uint32)
            bits = aligned(n // 64 + 1)
            sweeps.south_west_counts(perm, start, stop, vector[steps[0, 1]], bits, tree)

        def sweep(step: Array) -> None:
            tree = aligned(sweeps.sum_tree_size(n))
            sweeps.direction_sums(perm, step[5], step[6], vector[step[2]], vector[step[1]], tree)

        def pointwise(steps: Array, start: int, stop: int) -> None:
            for step in steps:
                corner.pointwise(perm, step, work, stride, 0, start, stop, _NO_PINS, 0)

        def terms(tiles: int, start: int, stop: int) -> Array:
            sums = new_sums(1, self.width)
            corner.add_terms(
                perm, program.steps[program.levels[-1] :], program.terms, work, stride, tiles,
                start, stop, _NO_PINS, 0, self._narrow_degrees(n, exact, 0), sums[0],
            )  # fmt: skip
            return read_sums(sums, exact)

        share = seconds / (len(program.waves) + 1)
        calls: list[Callable[[], Any]]
        for first, last in program.waves:
            steps = program.steps[first:last]
            if steps[0, 0] == corner.SUM:
                calls = [functools.partial(sweep, step) for step in steps]
            else:
                action = count if steps[0, 0] == corner.COUNT else pointwise
                calls = [functools.partial(action, steps, *bounds) for bounds in ranges]
            runner.run_all(calls, share)
        calls = [
            functools.partial(terms, at, *bounds) for at, bounds in zip(tiles, ranges, strict=True)
        ]
        return np.sum(runner.run_all(calls, share), axis=0), vector[program.kept, None, :n]


def _run_pins(shared: tuple[Corner, Array, bool, int], start: int, stop: int) -> Array:
    driver, perms, exact, modulus = shared
    return driver._run_range(perms, exact, modulus, start, stop)[0]


def _run_modulus(shared: tuple[Corner, Array, int], modulus: int) -> Array:
    driver, perms, output = shared
    return driver._run_range(perms, True, modulus, 0, 1)[output]
