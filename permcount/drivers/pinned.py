"""The statistics with one pin that complete the 6- and 7-profile."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from permcount.drivers import costs, notation
from permcount.drivers.driver import Driver, remembers_last
from permcount.drivers.forest import Forest
from permcount.drivers.passes import Layout
from permcount.drivers.program import Builder
from permcount.execution.integers import WORD, Wide, new_sums, read_sums
from permcount.execution.runner import Runner
from permcount.execution.work import Memory
from permcount.kernels import pinned
from permcount.kernels.jit import Array, aligned
from permcount.kernels.lanes import LINE_WORDS
from permcount.reading.ranking import invert


class _Job(NamedTuple):
    perms: Array
    inverses: Array
    fixed: Array
    program: pinned.Program
    scratch: tuple[int, ...]
    exact: bool


class Pinned(Driver):
    """Formulas in `notation`, each summed over all points and all places of one pin."""

    method, exponent = "pinned", 2
    calls = 6.0

    def __init__(self, formulas: Sequence[str], tile: int = 32) -> None:
        layout = Layout(formulas)
        self.width, self._tile = len(formulas), tile
        self.complexity = "O(n^2 log n)" if layout.trees else "O(n^2)"
        builder, known = Builder(), dict[str, int]()
        products = (
            [notation.build(builder, f, known) for f in product] for product in layout.fixed
        )
        self._fixed = Forest(builder.finish(list(map(builder.product, products))), 4)
        self._steps = np.array(list(itertools.chain(*layout.passes)), np.int64)
        self._passes = np.cumsum([0, *map(len, layout.passes)], dtype=np.int64)
        self._blocks, self._degrees = np.array(layout.blocks, np.int64), layout.degrees
        self._terms = np.array(layout.terms, np.int64)
        self._counts = layout.slots, len(layout.wholes), layout.trees, layout.running + 1
        self._highest = layout.highest

    def _limbs(self, n: int, exact: bool) -> list[tuple[int, int]]:
        """For each block, how many limbs keep a tile's sums within 64 bits, and their width."""
        found = {}
        for left, right in set(self._degrees):
            room = (WORD - 1) // (self._tile * max(n, 1) ** right)
            width = max(1, room.bit_length() - 1)
            is_whole = not exact or n**left <= room
            found[left, right] = (
                (1, 64) if is_whole else (-(-(n**left).bit_length() // width), width)
            )
        return [found[degrees] for degrees in self._degrees]

    @remembers_last
    def _program(self, n: int, exact: bool) -> tuple[pinned.Program, Array, Array]:
        """With a block and its terms for each limb; then each term's formula and shift."""
        limbs, widths = np.array(self._limbs(n, exact)).T
        owner = self._terms[:, 0] // (2 * pinned.RIGHTS)
        masks = np.array([2**width - 1 for width in widths.tolist()], np.uint64).view(np.int64)
        is_short = np.array([n ** max(pair) < 2**32 for pair in self._degrees]) & (limbs == 1)
        blocks: list[Array] = []
        terms, formulas, shifts = [], [], []
        for limb in range(limbs.max()):
            has = limbs > limb
            moved = sum(map(len, blocks)) + has.cumsum() - 1 - np.arange(len(has))
            blocks.append(np.column_stack([self._blocks, limb * widths, masks, is_short])[has])
            formulas.append(np.flatnonzero(has[owner]))
            terms.append(self._terms[formulas[-1]])
            terms[-1][:, 0] += 2 * pinned.RIGHTS * moved[owner[formulas[-1]]]
            shifts.append(limb * widths[owner[formulas[-1]]])
        sizes = np.array([self._tile, self._counts[1]], np.int64)
        tables = (self._steps, self._passes, np.concatenate(blocks), np.concatenate(terms), sizes)
        return (
            pinned.Program(*tables),
            np.concatenate(formulas),
            np.concatenate(shifts).astype(object),
        )

    def _scratch(self, n: int, exact: bool) -> tuple[int, ...]:
        slots, wholes, trees, totals = self._counts
        sums = 4 * pinned.RIGHTS * pinned.SUM_SIZE * len(self._program(n, exact)[0].blocks)
        tiles, whole, tree = slots * self._tile, wholes * n, trees << max(n, 1).bit_length()
        return (
            LINE_WORDS * tiles,
            LINE_WORDS * whole,
            LINE_WORDS * tree,
            LINE_WORDS * totals,
            sums,
            2 * self._tile + LINE_WORDS,
        )

    @remembers_last
    def seconds(self, n: int, exact: bool) -> float:
        program, slow = self._program(n, exact)[0], 1 + n / (n + 2e4)
        steps = (len(program.steps) + 30 * self._counts[2]) * costs.PINNED_STEP * slow
        blocks = len(program.blocks) * costs.PINNED_BLOCK
        terms = len(program.terms) * costs.PINNED_TERM * (4 if exact else 1)
        group = (n + 8) * steps + (n + min(n, self._tile) + 8) * blocks + terms
        return -(-n // LINE_WORDS) * group + self._fixed.seconds(n, False)

    def memory(self, n: int, exact: bool) -> Memory:
        return Memory(sum(self._fixed.memory(n, False)) + 4 * n, 8 * sum(self._scratch(n, exact)))

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        rows, n = perms.shape
        if exact and max(n**self._highest, 2 * self._tile * n**2) >= WORD:
            most = int(min(WORD ** (1 / self._highest), (WORD / 2 / self._tile) ** 0.5))
            raise ValueError(f"this profile takes at most {most:,} points; use a sample")
        program, formulas, shifts = self._program(n, exact)
        fixed = np.ascontiguousarray(self._fixed.vectors(perms, runner, False).swapaxes(0, 1))
        job = _Job(perms, invert(perms, np.uint32), fixed, program, self._scratch(n, exact), exact)
        sums = runner.sum_ranges(_run, job, -(-n // LINE_WORDS), rows * self.seconds(n, exact))
        values, higher = np.split(read_sums(sums.words, exact), [self.width], axis=1)
        if higher.size:
            np.add.at(values.T, formulas[self.width :], (higher << shifts[self.width :]).T)
        return values


def _run(job: _Job, first: int, last: int) -> Wide:
    sums = new_sums(len(job.perms), len(job.program.terms))
    space = pinned.Scratch(*map(aligned, job.scratch))
    pinned.pinned_sums(*job[:3], first, last, job.exact, job.program, space, sums)
    return Wide(sums)
