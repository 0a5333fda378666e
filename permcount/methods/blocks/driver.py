"""The method "blocks": the paper's algorithm, for a weighted 3214 or 213, and for the poset H."""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.base.rounding import ceil_div
from permcount.execution import units
from permcount.execution.integers import WORD, moduli, new_sums, over_moduli, passes_for, read_sums
from permcount.execution.runner import Runner
from permcount.execution.work import Memory
from permcount.jit.scratch import aligned
from permcount.jit.sweeps import sum_tree_size
from permcount.methods.blocks import cells_kernel, doubled_kernel, prices, rows_kernel
from permcount.methods.blocks.rows_kernel import BLOCKS, Points
from permcount.methods.corner.driver import Corner
from permcount.methods.corner.program import Builder
from permcount.methods.driver import Driver
from permcount.structures.flat import Direction

Core = Sequence[int | None]
"""A 3214 or 213, as the vectors that weigh MN, the middle (None for a 213), ME and MAX."""
DOUBLED: Core = ()
"""The `Core` that stands for the poset H of `doubled_kernel.py`, which has no weights."""

_AS_GIVEN = [rows_kernel.MN, rows_kernel.MIDDLE, rows_kernel.ME, rows_kernel.MAX, rows_kernel.BELOW]
_SWAPPED = [rows_kernel.ME, rows_kernel.MIDDLE, rows_kernel.MN, rows_kernel.MAX, rows_kernel.BELOW]


class _BlocksJob(NamedTuple):
    points: Points
    roles: list[Array | None]
    """For each core, the numbers of its vectors; None for H. Vector 0 is 1 everywhere."""
    largest: list[int]
    """Each vector's largest entry."""
    m: int
    modulus: int
    exact: bool


class Blocks(Driver):
    """For each core, the sum over its occurrences of the product of its vertices' weights.

    The weights are vectors of `builder`. MAX lies in the direction `corner` from the rest, which
    gives the reversed and complemented cores.
    """

    method = "blocks"
    complexity = "Õ(n^(5/3))"
    exponent = 5 / 3

    def __init__(self, builder: Builder, cores: Sequence[Core], corner: Direction = (1, 1)) -> None:
        self.width = len(cores)
        self._corner = corner
        self.calls = prices.CALLS + len(cores) * prices.CORE_CALLS
        vectors = [*dict.fromkeys([builder.one, *(v for c in cores for v in c if v is not None)])]
        middles = [*dict.fromkeys(c[1] for c in cores if c and c[1] is not None)]
        self._sources = np.array(list(map(vectors.index, middles)), np.int64)
        self._roles: list[Array | None] = []
        self._degree = self._size = 0
        for core in cores:
            if not core:
                self._roles.append(None)
                self._size = max(self._size, 5)
                continue
            middle = core[1]
            below = 0 if middle is None else len(vectors) + middles.index(middle)
            self._roles.append(
                np.array([*(-1 if v is None else vectors.index(v) for v in core), below], np.int64)
            )
            # The points that each vertex stands for, with its hanging trees.
            north, between, east, top = (0 if v is None else builder.degrees[v] + 1 for v in core)
            self._degree = max(self._degree, north + between + east - 1, east + top - 1)
            self._size = max(self._size, north + between + east + top)
        self._has_doubled = not all(cores)
        self._vectors = len(vectors) + len(middles)
        self._weights = Corner(builder.finish(vectors), self._size)
        self._cost = sum(map(_relative_cost, cores))

    def block_size(self, n: int) -> int:
        """The multiple of n^(1/3) that measured fastest, capped so that H's sums fit in 64 bits."""
        most = (WORD - 1) // max(n, 1) ** 2 if self._has_doubled else n
        return max(1, min(n, most, round(3.7 * n ** (1 / 3))))

    def _prime_limit(self, n: int, exact: bool) -> int:
        """The bound on the primes for a count by residues, or 0 if one pass is enough."""
        return min(2**31, math.isqrt(2**63 // n)) if exact and n**self._degree >= WORD else 0

    def _passes(self, n: int, exact: bool) -> float:
        limit = self._prime_limit(n, exact)
        return passes_for(n, self._size, math.log2(limit)) if limit else 1

    def seconds(self, n: int, exact: bool, block_size: int | None = None) -> float:
        each = self._cost * sum(_seconds(n, block_size or self.block_size(n)))
        return each * self._passes(n, exact) + self.serial(n, exact)

    def serial(self, n: int, exact: bool) -> float:
        return (self._preparation(n) + self._weights.seconds(n, False)) * self._passes(n, exact)

    def _preparation(self, n: int) -> float:
        return (len(self._sources) + self._vectors / 3) * units.sweep(n)

    def memory(self, n: int, exact: bool, block_size: int | None = None) -> Memory:
        m = block_size or self.block_size(n)
        tree_size = doubled_kernel.tree_size if self._has_doubled else rows_kernel.gap_tree_size
        sizes = rows_kernel.space_sizes(n, m, tree_size)
        moments = 2 * sizes["tree"] if self._has_doubled else 0
        rows = 8 * (sum(sizes.values()) + moments)
        cells = n + 8 * math.prod(cells_kernel.prefix_shape(n, m))
        shared = n * (18 + 16 * self._vectors) + sum(self._weights.memory(n, False))
        return Memory(shared, max(rows, cells))

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        return self.by_type(perms, runner, exact, self.block_size(perms.shape[1])).sum(axis=2)

    def by_type(self, perms: Array, runner: Runner, exact: bool, m: int) -> Array:
        """For each row and core, count types A, B-not-A and neither, in blocks of m <= n points."""
        n = perms.shape[1]
        limit = self._prime_limit(n, exact)
        chosen = moduli(n**self._size, limit) if limit else (0,)
        return over_moduli(functools.partial(self._one_pass, perms, runner, exact, m), chosen)

    def _one_pass(self, perms: Array, runner: Runner, exact: bool, m: int, modulus: int) -> Array:
        rows, n = perms.shape
        points, largest = self._weighted_points(perms, runner, modulus)
        job = _BlocksJob(points, self._roles, largest, m, modulus, exact)
        sweeps, cells = (rows * self._cost * seconds for seconds in _seconds(n, m))
        columns = ceil_div(n, m)
        groups = ceil_div(columns, BLOCKS)
        startup = rows * self._cost * n * prices.GROUP_START
        a_and_b = runner.sum_ranges(
            _types_a_and_b, job, groups, sweeps, growth=0.9, startup_seconds=startup
        )
        neither = runner.sum_ranges(
            _neither, job, columns, cells, growth=0.8, startup_seconds=startup / 2
        )
        return np.concatenate([a_and_b, neither], axis=2)

    def _weighted_points(
        self, perms: Array, runner: Runner, modulus: int
    ) -> tuple[Points, list[int]]:
        """The points, reflected so that MAX lies north-east, and each vector's largest entry."""
        rows, n = perms.shape
        east, north = self._corner
        upright = perms if north > 0 else n - 1 - perms
        turned = np.ascontiguousarray(upright[:, ::east], np.uint32)
        _, vectors = self._weights.run(perms, runner, False, modulus)
        by_x, by_y = np.empty((2, rows, self._vectors, n), np.uint64)
        weights = by_x[:, : len(vectors)]
        weights[:] = vectors.swapaxes(0, 1)[..., ::east]
        del vectors  # before `by_y` takes up memory
        if modulus:
            weights %= np.uint64(modulus)
        points = Points(turned, np.empty_like(turned), by_x, by_y)
        largest = weights.max(axis=(0, 2)).tolist()
        tree = aligned(sum_tree_size(n))
        complete = functools.partial(rows_kernel.complete_weights, points, self._sources, tree)
        runner.run_one(complete, rows * self._preparation(n))
        return points, largest


def _relative_cost(core: Core) -> float:
    """How many times as long as a 3214 this core takes."""
    if not core:
        return prices.DOUBLED
    return prices.WITHOUT_MIDDLE if core[rows_kernel.MIDDLE] is None else 1


def _seconds(n: int, m: int) -> tuple[float, float]:
    """The time for types A and B-not-A of one 3214, and the time for neither type."""
    return prices.block_rows(n, m, BLOCKS), prices.block_cells(n, m)


def _short_factors(job: _BlocksJob, roles: Array) -> tuple[rows_kernel.Short, bool]:
    """Which factors of `type_a` are below 2**32, and whether its sums of chains are too."""
    n = job.points.perms.shape[1]
    north, middle, east, top = (job.largest[vector] for vector in roles[: rows_kernel.BELOW])
    norths = job.m * north
    middles = n * middle if roles[rows_kernel.MIDDLE] >= 0 else 1
    short = rows_kernel.Short(
        chain_factors=max(norths, middles) < 2**32,
        top_factors=max(n * top, east) < 2**32,
        tops=n * top * east < 2**32,
    )
    return short, max(norths, middles, norths * middles) < 2**32


def _types_a_and_b(job: _BlocksJob, first: int, last: int) -> Array:
    """Count both types in the groups [first, last). B-not-A is A-not-B with the axes swapped."""
    perms, inverses, by_x, by_y = job.points
    rows, n = perms.shape
    m = job.m
    sums = new_sums(2 * len(job.roles) * rows).reshape(len(job.roles), 2, rows, -1)
    swapped = Points(inverses, perms, by_y, by_x)
    sides = ((job.points, n, _AS_GIVEN), (swapped, m, _SWAPPED))
    for roles, both in zip(job.roles, sums, strict=True):
        for (points, width, order), out in zip(sides, both, strict=True):
            if roles is None:
                sizes = rows_kernel.space_sizes(n, m, doubled_kernel.tree_size)
                space = rows_kernel.new_space(sizes, has_short_chains=False)
                moments = doubled_kernel.new_moments(n, m, space)
                doubled_kernel.type_a(points, m, width, first, last, space, moments, out)
            else:
                short, has_short_chains = _short_factors(job, roles[order])
                sizes = rows_kernel.space_sizes(n, m, rows_kernel.gap_tree_size)
                space = rows_kernel.new_space(sizes, has_short_chains)
                rows_kernel.type_a(
                    points, roles[order], m, width, first, last, job.modulus, short, space, out
                )
    return _by_row(sums, job.exact)


def _neither(job: _BlocksJob, first: int, last: int) -> Array:
    perms = job.points.perms
    m = job.m
    rows, n = perms.shape
    sums = new_sums(len(job.roles) * rows * 2).reshape(len(job.roles), rows, -1)
    for roles, out in zip(job.roles, sums, strict=True):
        if roles is None:
            own, local = doubled_kernel.new_column_space(n, m)
            doubled_kernel.neither(perms, m, first, last, own, local, out)
        else:
            space = _cell_space(job, roles)
            cells_kernel.neither(job.points, roles, m, first, last, job.modulus, space, out)
    both = sums.reshape(len(job.roles), rows, 2, -1).swapaxes(1, 2)
    found, excess = np.split(_by_row(both, job.exact), 2, axis=2)
    return found - excess


def _cell_space(job: _BlocksJob, roles: Array) -> cells_kernel.CellsSpace:
    n = job.points.perms.shape[1]
    middle = job.largest[roles[rows_kernel.MIDDLE]]
    east = job.largest[roles[rows_kernel.ME]]
    has_short_prefixes = job.modulus != 0 or job.m * east < 2**32
    has_short_gaps = has_short_prefixes and not job.modulus and n * middle < 2**32
    return cells_kernel.new_space(n, job.m, has_short_prefixes, has_short_gaps)


def _by_row(sums: Array, exact: bool) -> Array:
    """Read sums of shape (cores, types, rows, words) as values of shape (rows, cores, types)."""
    values = read_sums(sums.reshape(-1, sums.shape[-1]), exact)
    return values.reshape(sums.shape[:-1]).transpose(2, 0, 1)
