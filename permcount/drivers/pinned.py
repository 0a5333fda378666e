"""The statistics with one pin that complete the 6- and 7-profile."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.drivers import costs, notation
from permcount.drivers.corner import Corner
from permcount.drivers.driver import Driver, remembers_last
from permcount.drivers.pinned_passes import Layout
from permcount.drivers.program import Builder
from permcount.execution.integers import WORD, Wide, new_sums, read_sums
from permcount.execution.runner import Runner
from permcount.execution.work import Memory
from permcount.jit.scratch import aligned
from permcount.jit.target import VECTOR_BYTES
from permcount.kernels import pinned
from permcount.kernels.pinned_products import HALVES, LONG, PAIR_SIZE, PART, RIGHTS, SHORT
from permcount.reading.ranking import invert

_UNIT = 16
"""Tasks take whole multiples of this many pins, which fill the lanes of any processor."""


class _Counts(NamedTuple):
    """How many vectors of each kind a layout has."""

    slots: int
    wholes: int
    trees: int
    totals: int


class _Cut(NamedTuple):
    """A block's form, the limbs into which its left factor is cut, and their width in bits."""

    form: int
    limbs: int
    width: int


class _Job(NamedTuple):
    perms: Array
    inverses: Array
    fixed: Array
    program: pinned.Tables
    counts: _Counts
    lane_bytes: int
    exact: bool


class Pinned(Driver):
    """Formulas in `notation`, each summed over all points and all places of one pin."""

    method, exponent = "pinned", 2
    calls = 6.0

    def __init__(self, formulas: Sequence[str], tile: int = 48) -> None:
        layout = Layout(formulas)
        self.width, self._tile = len(formulas), tile
        self.complexity = "O(n^2 log n)" if layout.trees else "O(n^2)"
        builder, known = Builder(), dict[str, int]()
        products = (
            [notation.build(builder, f, known) for f in product] for product in layout.fixed
        )
        self._fixed = Corner(builder.finish(list(map(builder.product, products))), 4)
        self._steps = np.array(list(itertools.chain(*layout.passes)), np.int64)
        self._passes = np.cumsum([0, *map(len, layout.passes)], dtype=np.int64)
        self._blocks, self._degrees = np.array(layout.blocks, np.int64), layout.degrees
        self._terms = np.array(layout.terms, np.int64)
        self._counts = _Counts(layout.slots, len(layout.wholes), layout.trees, layout.running + 1)
        self._highest, self._step_degree = layout.highest, layout.step_degree

    def _cut(self, n: int, exact: bool, left: int, right: int) -> _Cut:
        """For factors of these degrees, how to keep a tile's sums within 64 bits."""
        room = (WORD - 1) // (self._tile * max(n, 1) ** right) if exact else WORD - 1
        width, bits = max(1, room.bit_length() - 1), (n**left).bit_length()
        if n ** max(left, right) < 2**32 and n**left <= room:
            return _Cut(SHORT, 1, 64)
        uncut = max(2, right)  # the second part of a left factor has degree 2 at most
        if n**uncut < 2**32 and bits <= 2 * min(32, width):
            return _Cut(HALVES, 1, min(32, width))
        if not exact or n**left <= room:
            return _Cut(LONG, 1, 64)
        return _Cut(LONG, -(-bits // width), width)

    def _cuts(self, n: int, exact: bool) -> list[_Cut]:
        found = {degrees: self._cut(n, exact, *degrees) for degrees in set(self._degrees)}
        return [found[degrees] for degrees in self._degrees]

    @remembers_last
    def _lane_bytes(self, n: int, exact: bool) -> int:
        is_short = all(cut.form == SHORT for cut in self._cuts(n, exact))
        return 4 if is_short and n**self._highest < 2**32 else 8

    @remembers_last
    def _program(self, n: int, exact: bool) -> tuple[pinned.Tables, Array, Array]:
        """With a block and its terms for each limb; then each term's formula and shift."""
        forms, limbs, widths = np.array(self._cuts(n, exact)).T
        owner = self._terms[:, 0] // (2 * RIGHTS)
        masks = np.array([2**width - 1 for width in widths.tolist()], np.uint64).view(np.int64)
        blocks: list[Array] = []
        terms, formulas, shifts = [], [], []
        for limb in range(limbs.max()):
            has = limbs > limb
            moved = sum(map(len, blocks)) + has.cumsum() - 1 - np.arange(len(has))
            cuts = np.where(forms == HALVES, widths, limb * widths)
            blocks.append(np.column_stack([self._blocks * self._tile, cuts, masks, forms])[has])
            formulas.append(np.flatnonzero(has[owner]))
            terms.append(self._terms[formulas[-1]])
            terms[-1][:, 0] += 2 * RIGHTS * moved[owner[formulas[-1]]]
            shifts.append(limb * widths[owner[formulas[-1]]])
        program = pinned.Tables(
            self._steps,
            self._passes,
            np.concatenate(blocks),
            np.concatenate(terms),
            self._tile,
            self._counts.wholes,
            n**self._step_degree < 2**32,
        )
        return program, np.concatenate(formulas), np.concatenate(shifts).astype(object)

    @remembers_last
    def seconds(self, n: int, exact: bool) -> float:
        program, slow = self._program(n, exact)[0], 1 + n / (n + 2e4)
        steps = (len(program.steps) + 30 * self._counts.trees) * costs.PINNED_STEP * slow
        blocks = len(program.blocks) * costs.PINNED_BLOCK
        terms = len(program.terms) * costs.PINNED_TERM * (4 if exact else 1)
        group = (n + 8) * steps + (n + min(n, self._tile) + 8) * blocks + terms
        pins = VECTOR_BYTES // self._lane_bytes(n, exact)
        return -(-n // pins) * group + self._fixed.seconds(n, False)

    def memory(self, n: int, exact: bool) -> Memory:
        program = self._program(n, exact)[0]
        arrays = _scratch_arrays(program, self._counts, n, self._lane_bytes(n, exact))
        scratch = sum(math.prod(shape) * np.dtype(kind).itemsize for shape, kind in arrays)
        return Memory(sum(self._fixed.memory(n, False)) + 4 * n, scratch)

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        rows, n = perms.shape
        if exact and max(n**self._highest, 2 * self._tile * n**2) >= WORD:
            most = int(min(WORD ** (1 / self._highest), (WORD / 2 / self._tile) ** 0.5))
            raise ValueError(f"this profile takes at most {most:,} points; use a sample")
        program, formulas, shifts = self._program(n, exact)
        fixed = np.ascontiguousarray(self._fixed.vectors(perms, runner, False).swapaxes(0, 1))
        job = _Job(
            perms,
            invert(perms, np.uint32),
            fixed,
            program,
            self._counts,
            self._lane_bytes(n, exact),
            exact,
        )
        sums = runner.sum_ranges(_run, job, -(-n // _UNIT), rows * self.seconds(n, exact))
        values, higher = np.split(read_sums(sums.words, exact), [self.width], axis=1)
        if higher.size:
            np.add.at(values.T, formulas[self.width :], (higher << shifts[self.width :]).T)
        return values


def _scratch_arrays(
    program: pinned.Tables, counts: _Counts, n: int, lane_bytes: int
) -> list[tuple[tuple[int, ...], str]]:
    """The shapes and types of `pinned.Space`, on this processor."""
    pins, lanes = VECTOR_BYTES // lane_bytes, f"u{lane_bytes}"
    return [
        ((pins * counts.slots * program.tile + 1,), lanes),
        ((pins * counts.wholes * n,), lanes),
        ((pins * counts.trees << max(n, 1).bit_length(),), lanes),
        ((pins * counts.totals + 1,), lanes),
        ((2 * (program.tile + pins),), "u8"),
        ((2, program.tile), "u8"),
        ((2, pins // PART, RIGHTS * PAIR_SIZE * len(program.blocks)), "u8"),
    ]


def _run(job: _Job, first: int, last: int) -> Wide:
    (rows, n), program = job.perms.shape, job.program
    sums = new_sums(rows, len(program.terms))
    arrays = _scratch_arrays(program, job.counts, n, job.lane_bytes)
    space = pinned.Space(
        *(aligned(math.prod(shape), kind).reshape(shape) for shape, kind in arrays)
    )
    values = first * _UNIT, min(n, last * _UNIT)
    pinned.pinned_sums(job.perms, job.inverses, job.fixed, *values, job.exact, program, space, sums)
    return Wide(sums)
