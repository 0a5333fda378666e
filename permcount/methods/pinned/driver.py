"""The driver of the sums with one pinned point, which with corner trees give profiles to size 7."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.base.rounding import ceil_div
from permcount.execution.integers import WORD, Wide, new_sums, read_sums
from permcount.execution.runner import Runner
from permcount.execution.work import Memory
from permcount.jit.target import VECTOR_BYTES
from permcount.methods.corner import notation
from permcount.methods.corner.driver import Corner
from permcount.methods.corner.program import Builder
from permcount.methods.driver import Driver, remembered
from permcount.methods.pinned import kernel, prices
from permcount.methods.pinned.passes import Layout
from permcount.methods.pinned.products_kernel import HALVES, LONG, RIGHTS, SHORT
from permcount.methods.pinned.short_rows_kernel import SUM
from permcount.reading.ranking import invert

_UNIT = 16
"""Tasks take whole multiples of this many pins, which fill the lanes of any processor."""
_LEAST_SHORT_TILE = 5 if VECTOR_BYTES == 64 else 10
"""The shortest tile with which `short_rows_kernel` still gains."""
_SHORT_ROW = 400
"""The longest row in which `short_rows_kernel` gains. Only products of a low degree reach it."""


class _Cut(NamedTuple):
    """The form of a block of products, its left factor's number of limbs, and their bits."""

    form: int
    limbs: int
    width: int


class _Limbs(NamedTuple):
    """The kernel's tables, with a block and its terms for each limb of a left factor."""

    tables: kernel.PinnedTables
    formulas: Array
    """The formula to which each term belongs. The lowest limbs come first, in their order."""
    shifts: Array
    """By how many bits each term's sum is to be shifted left."""


class _PinnedJob(NamedTuple):
    perms: Array
    inverses: Array
    fixed: Array
    tables: kernel.PinnedTables
    lane_bytes: int
    exact: bool


class Pinned(Driver):
    """Sums each formula of `corner.notation` over all points b and all choices of the pin a."""

    method = "pinned"
    exponent = 2
    calls = prices.CALLS

    def __init__(self, formulas: Sequence[str], tile: int = 48) -> None:
        layout = Layout(formulas)
        self.width = len(formulas)
        self._tile = tile
        self.complexity = "O(n^2 log n)" if layout.trees else "O(n^2)"
        builder = Builder()
        known = dict[str, int]()
        fixed = [
            builder.product([notation.build(builder, factor, known) for factor in product])
            for product in layout.fixed
        ]
        self._fixed = Corner(builder.finish(fixed), 4)
        self._uncut = kernel.PinnedTables(  # `_limbs` completes these for each n
            steps=np.array(list(itertools.chain(*layout.passes)), np.int64),
            passes=np.cumsum([0, *map(len, layout.passes)], dtype=np.int64),
            blocks=np.array(layout.blocks, np.int64),
            terms=np.array(layout.terms, np.int64),
            weights=np.array(list(layout.weights), np.int64),
            tile=tile,
            slots=layout.slots,
            wholes=len(layout.wholes),
            trees=layout.trees,
            totals=layout.running + 1,
            is_short=False,
            is_short_row=False,
        )
        self._degrees = layout.degrees
        self._highest = layout.highest
        self._step_degree = layout.step_degree

    def _cut(self, n: int, exact: bool, left: int, right: int) -> _Cut:
        """How to cut a left factor of degree `left` into limbs, for right ones of degree `right`.

        A limb times a right factor, added up over a tile, must fit in 64 bits.
        """
        largest_limb = (WORD - 1) // (self._tile * max(n, 1) ** right) if exact else WORD - 1
        width = max(1, largest_limb.bit_length() - 1)
        bits = (n**left).bit_length()
        if n ** max(left, right) < 2**32 and n**left <= largest_limb:
            return _Cut(SHORT, 1, 64)
        uncut = max(2, right)  # the second part of a left factor has degree 2 at most
        if n**uncut < 2**32 and bits <= 2 * min(32, width):
            return _Cut(HALVES, 1, min(32, width))
        if not exact or n**left <= largest_limb:
            return _Cut(LONG, 1, 64)
        return _Cut(LONG, ceil_div(bits, width), width)

    def _cuts(self, n: int, exact: bool) -> list[_Cut]:
        found = {degrees: self._cut(n, exact, *degrees) for degrees in set(self._degrees)}
        return [found[degrees] for degrees in self._degrees]

    @remembered
    def _lane_bytes(self, n: int, exact: bool) -> int:
        is_short = all(cut.form == SHORT for cut in self._cuts(n, exact))
        return 4 if is_short and n**self._highest < 2**32 else 8

    def _short_tile(self, n: int) -> int | None:
        """The length of even tiles whose sums fit 32 bits. None unless the row is short."""
        if n > _SHORT_ROW or self._lane_bytes(n, False) > 4:
            return None
        largest_product = n ** max(map(sum, self._degrees))
        longest = min(self._tile, (2**32 - 1) // largest_product)
        if longest < min(self._tile, _LEAST_SHORT_TILE):
            return None
        return ceil_div(n, ceil_div(n, longest))

    @remembered
    def _limbs(self, n: int, exact: bool) -> _Limbs:
        forms, limb_counts, widths = np.array(self._cuts(n, exact), np.int64).T
        masks = np.array([2**width - 1 for width in widths.tolist()], np.uint64).view(np.int64)
        short_tile = None if exact else self._short_tile(max(n, 1))
        tile = short_tile or self._tile
        sums_a_block = 2 * RIGHTS
        block_of_term = self._uncut.terms[:, SUM] // sums_a_block
        blocks: list[Array] = []
        terms, formulas, shifts = [], [], []
        for limb in range(limb_counts.max()):
            has_limb = limb_counts > limb
            new_numbers = sum(map(len, blocks)) + has_limb.cumsum() - 1
            block_shifts = np.where(forms == HALVES, widths, limb * widths)
            rows = np.column_stack([self._uncut.blocks * tile, block_shifts, masks, forms])
            blocks.append(rows[has_limb])
            chosen = np.flatnonzero(has_limb[block_of_term])
            old_numbers = block_of_term[chosen]
            renumbered = self._uncut.terms[chosen]
            renumbered[:, SUM] += sums_a_block * (new_numbers[old_numbers] - old_numbers)
            terms.append(renumbered)
            formulas.append(chosen)
            shifts.append(limb * widths[old_numbers])
        tables = self._uncut._replace(
            blocks=np.concatenate(blocks),
            terms=np.concatenate(terms),
            tile=tile,
            is_short=n**self._step_degree < 2**32,
            is_short_row=short_tile is not None,
        )
        return _Limbs(tables, np.concatenate(formulas), np.concatenate(shifts).astype(object))

    @remembered
    def seconds(self, n: int, exact: bool) -> float:
        tables = self._limbs(n, exact).tables
        steps = prices.pinned_steps(n, len(tables.steps), tables.trees)
        blocks = len(tables.blocks) * prices.PINNED_BLOCK
        terms = len(tables.terms) * (prices.PINNED_EXACT_TERM if exact else prices.PINNED_TERM)
        group = (n + 8) * steps + (n + min(n, self._tile) + 8) * blocks + terms
        pins = VECTOR_BYTES // self._lane_bytes(n, exact)
        return ceil_div(n, pins) * group + self._fixed.seconds(n, False)

    def memory(self, n: int, exact: bool) -> Memory:
        tables = self._limbs(n, exact).tables
        scratch = kernel.space_bytes(n, tables, self._lane_bytes(n, exact))
        return Memory(sum(self._fixed.memory(n, False)) + 4 * n, scratch)

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        rows, n = perms.shape
        if exact and max(n**self._highest, 2 * self._tile * n**2) >= WORD:
            most = int(min(WORD ** (1 / self._highest), (WORD / 2 / self._tile) ** 0.5))
            raise ValueError(f"this profile takes at most {most:,} points; use a sample")
        tables, formulas, shifts = self._limbs(n, exact)
        fixed = np.ascontiguousarray(self._fixed.vectors(perms, runner, False).swapaxes(0, 1))
        inverses = invert(perms, np.uint32)
        job = _PinnedJob(perms, inverses, fixed, tables, self._lane_bytes(n, exact), exact)
        sums = runner.sum_ranges(_run, job, ceil_div(n, _UNIT), rows * self.seconds(n, exact))
        values, higher = np.split(read_sums(sums.words, exact), [self.width], axis=1)
        if higher.size:
            np.add.at(values.T, formulas[self.width :], (higher << shifts[self.width :]).T)
        return values


def _run(job: _PinnedJob, first: int, last: int) -> Wide:
    rows, n = job.perms.shape
    sums = new_sums(rows, len(job.tables.terms))
    space = kernel.new_space(n, job.tables, job.lane_bytes)
    bottom = first * _UNIT
    top = min(n, last * _UNIT)
    kernel.pinned_sums(
        job.perms, job.inverses, job.fixed, bottom, top, job.exact, job.tables, space, sums
    )
    return Wide(sums)
