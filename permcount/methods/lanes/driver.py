"""The drivers of the method "lanes", which puts one short permutation in each lane of a vector."""

import itertools
import math
from abc import abstractmethod

import numpy as np

from permcount.base.aliases import Array, Fields
from permcount.base.rounding import ceil_div, round_up
from permcount.execution.runner import Runner
from permcount.execution.work import Memory
from permcount.jit.scratch import aligned, kept_by_thread
from permcount.methods.brute import prices as brute_prices
from permcount.methods.brute.subsets import pattern_codes
from permcount.methods.combinations import Combination
from permcount.methods.combinations_kernel import combine_groups
from permcount.methods.corner import kernel as corner_kernel
from permcount.methods.corner.program import Program
from permcount.methods.driver import Driver, remembered
from permcount.methods.lanes import kernel, pairs_kernel, prices, subsets_kernel
from permcount.methods.lanes.kernel import POSITIONS_A_PASS, ROWS, TILE

MAX_POINTS = 4096
"""The longest row. Beyond this a group of rows is too long a task, and other methods are faster."""
MAX_SUBSETS = 2**24
"""The most subsets of one permutation to visit, for the same reasons as `MAX_POINTS`."""
_LANES = {16: np.uint16, 32: np.uint32, 64: np.uint64}


def lane_bits(spread: int, shift: int) -> int | None:
    """32 or 64: the fewest bits that hold `spread` with `shift` to spare. None if neither does."""
    return next((bits for bits in (32, 64) if (spread << shift) < 2**bits), None)


def as_groups(rows: Array) -> Array:
    """Interleave rows of numbers below 2**16 in groups of `ROWS`, as `kernel.transpose` does."""
    count = ceil_div(len(rows), ROWS)
    size = rows.shape[1] * ROWS
    groups = aligned(count * size, np.uint16).reshape(count, size)
    kernel.transpose(rows, groups)
    return groups


class LaneSums(Driver):
    """Computes the terms of a corner program without pins, `pair_sums` pair sums, and a constant 1.

    The pair sums are none, the first or all of `pairs.kernel.SUMS`. `SideBySide` makes counts from
    `of_groups`. `evaluate` shows the sums by row, and is right only modulo 2**32, even if `exact`.
    """

    method = "lanes"
    complexity = "O(n^2)"
    exponent = 2
    lost_bits = 32

    def __init__(self, program: Program, pair_sums: int = 0) -> None:
        self._program = program
        self._pair_sums = pair_sums
        self.width = len(program.terms) + pair_sums + 1
        sweeps = list(map(_sweep_count, program.steps.tolist()))
        self._sweeps = sum(sweeps)
        self._swept_degree = max(itertools.compress(program.step_degrees, sweeps), default=0)

    def _sweep_bits(self, n: int, bits: int) -> int:
        return _narrowest(n**self._swept_degree, bits)

    def _pair_bits(self, n: int, bits: int) -> int:
        if self._pair_sums > 1:
            return max(32, _narrowest(n**4, bits))
        return 16 if n**2 <= 2**16 else _narrowest(n**3, bits)

    @remembered
    def seconds_in(self, n: int, bits: int) -> float:
        """The time for one row in a full group, in lanes of so many bits."""
        program = self._program
        pairs = n * (n + 2 * POSITIONS_A_PASS) / 2
        swept = self._sweeps * self._sweep_bits(n, bits) / 16
        pointwise = (len(program.steps) + len(program.terms)) * (n + 4) * bits / 32
        seconds = pairs * swept * prices.LANE_SWEEP + pointwise * prices.LANE_POINTWISE
        if self._pair_sums:
            each = prices.LANE_ALL_PAIR if self._pair_sums > 1 else prices.LANE_UV_PAIR
            seconds += pairs * each * self._pair_bits(n, bits) / 32
        return seconds + n * prices.TRANSPOSED

    def seconds(self, n: int, exact: bool) -> float:
        return self.seconds_in(n, 32)

    def memory(self, n: int, exact: bool) -> Memory:
        program = self._program
        vectors = (n + POSITIONS_A_PASS) * (program.slots + pairs_kernel.SCRATCH_ROWS + 3)
        group = 8 * ROWS * (vectors + TILE * program.tile_slots + self.width)
        return Memory(2 * n + 8 * self.width, group)

    def evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        return self._evaluate(perms, runner, exact)  # an empty permutation too has the constant

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        sums = self.of_groups(perms, 32).reshape(-1, self.width, ROWS)
        by_row = sums.swapaxes(1, 2).reshape(-1, self.width)
        return by_row[: len(perms)].astype(object if exact else np.uint64)

    def of_groups(self, perms: Array, bits: int) -> Array:
        """For each group of rows, a vector of each sum, modulo 2**bits."""
        tables, sizes = self._layout(perms.shape[1], bits)
        slots, swept, paired = _new_space(*sizes)
        groups = as_groups(perms)
        sums = np.zeros((len(groups), self.width * ROWS), _LANES[bits])
        kernel.term_sums(groups, tables, slots, swept, sums)
        if self._pair_sums:
            add = pairs_kernel.all_sums if self._pair_sums > 1 else pairs_kernel.uv_sum
            add(groups, paired, len(self._program.terms), sums)
        return sums

    @remembered
    def _layout(self, n: int, bits: int) -> tuple[Fields, tuple[int, int, int, int, int, int]]:
        """The kernel's tables, and the arguments of `_new_space`."""
        program = self._program
        is_short = n**program.degree < 2**32
        tables = kernel.LaneTables(program.steps, program.terms, int(program.levels[-1]), is_short)
        widths = bits, self._sweep_bits(n, bits), self._pair_bits(n, bits)
        return tuple(tables), (n, program.slots, program.tile_slots, *widths)


@kept_by_thread
def _new_space(
    n: int, wholes: int, tiled: int, bits: int, sweep_bits: int, pair_bits: int
) -> tuple[Fields, Array, Array]:
    """The slots, and one scratch space as rows for the sweeps and as rows for the pair sums."""
    slots = kernel.new_slots(n, wholes, tiled, _LANES[bits])
    scratch = aligned(pairs_kernel.SCRATCH_ROWS * slots.stride)
    swept = scratch.view(_LANES[sweep_bits]).reshape(-1, slots.stride)
    paired = scratch.view(_LANES[pair_bits]).reshape(-1, slots.stride)
    return tuple(slots), swept, paired


def _sweep_count(step: list[int]) -> int:
    """How many O(n²) sweeps a step takes."""
    if step[corner_kernel.OPERATION] == corner_kernel.COUNT:
        return 1
    if step[corner_kernel.OPERATION] != corner_kernel.SUM or not step[corner_kernel.NORTH]:
        return 0
    return 1 if step[corner_kernel.EAST] else 2  # a half-plane is two corners


def _narrowest(bound: int, most: int) -> int:
    """The bits of the narrowest lanes for values below `bound`, or else `most`, which may wrap."""
    return next(bits for bits in _LANES if bound <= 2**bits or bits == most)


class _InGroups(Driver):
    """A driver for `rows` permutations in whole groups. An empty lane costs as much as a row."""

    method = LaneSums.method
    group_rows = ROWS

    def __init__(self, rows: int) -> None:
        self._lanes_per_row = round_up(rows, ROWS) / rows

    @abstractmethod
    def _lane_seconds(self, n: int) -> float:
        """The time for one row in a full group."""

    def seconds(self, n: int, exact: bool) -> float:
        return self._lane_seconds(n) * self._lanes_per_row

    def serial(self, n: int, exact: bool) -> float:
        return self._lane_seconds(n) * ROWS


class SideBySide(_InGroups):
    """Computes a `Combination` of `LaneSums`, in each of `rows` permutations.

    The counts are exact if none is below `lowest`, and `bits` is what `lane_bits` gives or more.
    """

    complexity, exponent = LaneSums.complexity, LaneSums.exponent
    calls = prices.TREES_CALLS

    def __init__(
        self, sums: LaneSums, combination: Combination, lowest: int, bits: int, rows: int
    ) -> None:
        super().__init__(rows)
        self._sums = sums
        self._combination = combination
        self._lowest = lowest
        self._bits = bits
        self.width = combination.width

    def _lane_seconds(self, n: int) -> float:
        entries = self._combination.entries * prices.LANE_POINTWISE * (1 if self._bits == 32 else 4)
        return self._sums.seconds_in(n, self._bits) + entries + self.width * prices.TRANSPOSED

    def memory(self, n: int, exact: bool) -> Memory:
        return self._sums.memory(n, exact)

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        sums = self._sums.of_groups(perms, self._bits)
        matrix = self._combination.wrapped(perms.shape[1])
        out = np.empty((len(perms), self.width), np.uint64)
        scratch = _new_outputs(self.width, self._bits)
        combine_groups(sums, tuple(matrix), self._lowest, scratch, out)
        return out.view(np.int64).astype(object) if exact else out


@kept_by_thread
def _new_outputs(width: int, bits: int) -> Array:
    return aligned(width * ROWS, _LANES[bits])


class SubsetsSideBySide(_InGroups):
    """The k-profile of `rows` permutations of at least k points, by visiting every subset."""

    calls = prices.SUBSETS_CALLS

    def __init__(self, k: int, rows: int) -> None:
        super().__init__(rows)
        self._k = self.exponent = k
        self.complexity = f"O(n^{k})"
        self.width = math.factorial(k)

    def _lane_seconds(self, n: int) -> float:
        subsets = math.comb(n, self._k)
        prefixes = math.comb(n - 1, self._k - 1)
        visits = subsets * prices.LANE_SUBSET + prefixes * brute_prices.PREFIX / ROWS
        return visits + self.width * prices.LANE_TALLY

    def memory(self, n: int, exact: bool) -> Memory:
        return Memory(2 * n + 8 * self.width, 4 * ROWS * self.width)

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        rows, n = perms.shape
        k = self._k
        space = subsets_kernel.new_space(n, k)
        out = np.empty((rows, self.width), np.uint64)
        prefixes = math.comb(n - 1, k - 1)
        subsets_kernel.count_subsets(as_groups(perms), prefixes, pattern_codes(k), space, out)
        return out.astype(object) if exact else out
