"""The method "blocks": the paper's algorithm, for a weighted 3214 or 213, and for the poset H."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.drivers import costs
from permcount.drivers.corner import Corner
from permcount.drivers.driver import Driver, over_moduli
from permcount.drivers.program import Builder
from permcount.execution.integers import WORD, moduli, new_sums, passes_for, read_sums
from permcount.execution.runner import Runner
from permcount.execution.work import Memory
from permcount.jit.scratch import aligned
from permcount.jit.vectors import LINE_WORDS
from permcount.kernels import blocks_cells, blocks_doubled, blocks_rows
from permcount.kernels.blocks_rows import BLOCKS, Points
from permcount.kernels.rank_set import rank_set_size
from permcount.kernels.sweeps import sum_tree_size
from permcount.structures.flat import Direction

Core = Sequence[int | None]
"""The vectors that weigh MN, the middle (None for a 213), ME and MAX."""
DOUBLED: Core = ()
"""The poset H, which has no weights."""

_SWAPPED = [blocks_rows.ME, blocks_rows.MIDDLE, blocks_rows.MN, blocks_rows.MAX, blocks_rows.BELOW]


class _Job(NamedTuple):
    points: Points
    roles: list[Array | None]
    """For each core, the numbers of its vectors; None for H. Vector 0 is 1 everywhere."""
    largest: list[int]
    m: int
    modulus: int
    exact: bool


class Blocks(Driver):
    """For each core, the sum over its occurrences of the product of its vertices' weights.

    The weights are vectors of `builder`. MAX lies in the direction `corner` from the rest, which
    gives the reversed and complemented cores.
    """

    method, complexity, exponent = "blocks", "Õ(n^(5/3))", 5 / 3
    calls = 6.0

    def __init__(self, builder: Builder, cores: Sequence[Core], corner: Direction = (1, 1)) -> None:
        self.width, self._corner, self.calls = len(cores), corner, 2 + 4 * len(cores)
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
                np.array([*(-1 if v is None else vectors.index(v) for v in core), below])
            )
            # The points that each vertex stands for, with its hanging trees.
            north, between, east, top = (0 if v is None else builder.degrees[v] + 1 for v in core)
            self._degree = max(self._degree, north + between + east - 1, east + top - 1)
            self._size = max(self._size, north + between + east + top)
        self._has_doubled = not all(cores)
        self._vectors = len(vectors) + len(middles)
        self._weights = Corner(builder.finish(vectors), self._size)
        self._units = sum(
            costs.DOUBLED if not core else 0.4 + 0.6 * (core[1] is not None) for core in cores
        )

    def block_size(self, n: int) -> int:
        """The multiple of n^(1/3) that measured fastest, as far as H's sums then fit in a word."""
        most = (WORD - 1) // max(n, 1) ** 2 if self._has_doubled else n
        return max(1, min(n, most, round(3.7 * n ** (1 / 3))))

    def _prime_limit(self, n: int, exact: bool) -> int:
        """0 if one pass is enough."""
        return min(2**31, math.isqrt(2**63 // n)) if exact and n**self._degree >= WORD else 0

    def _passes(self, n: int, exact: bool) -> float:
        limit = self._prime_limit(n, exact)
        return passes_for(n, self._size, math.log2(limit)) if limit else 1

    def seconds(self, n: int, exact: bool, block_size: int | None = None) -> float:
        each = self._units * sum(_seconds(n, block_size or self.block_size(n)))
        return each * self._passes(n, exact) + self.serial(n, exact)

    def serial(self, n: int, exact: bool) -> float:
        return (self._preparation(n) + self._weights.seconds(n, False)) * self._passes(n, exact)

    def _preparation(self, n: int) -> float:
        return (len(self._sources) + self._vectors / 3) * costs.sweep(n)

    def memory(self, n: int, exact: bool, block_size: int | None = None) -> Memory:
        m = block_size or self.block_size(n)
        sizes = _row_sizes(n, m, self._has_doubled)
        moments = 2 * sizes["tree"] if self._has_doubled else 0
        rows = 8 * (sum(sizes.values()) + moments)
        cells = n + 8 * math.prod(_table_shape(n, m))
        shared = n * (18 + 16 * self._vectors) + sum(self._weights.memory(n, False))
        return Memory(shared, max(rows, cells))

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        return self.by_type(perms, runner, exact, self.block_size(perms.shape[1])).sum(axis=2)

    def by_type(self, perms: Array, runner: Runner, exact: bool, m: int) -> Array:
        """For each row and core, type A, type B-not-A and neither, in blocks of m <= n points."""
        rows, n = perms.shape
        east, north = self._corner
        turned = np.ascontiguousarray((perms if north > 0 else n - 1 - perms)[:, ::east], np.uint32)
        sweeps, cells = (rows * self._units * seconds for seconds in _seconds(n, m))
        columns = -(-n // m)
        groups = -(-columns // BLOCKS)
        startup = rows * self._units * n * costs.GROUP_START

        def run(modulus: int) -> Array:
            found = self._weights.run(perms, runner, False, modulus)[1].swapaxes(0, 1)[..., ::east]
            by_x, by_y = np.empty((2, rows, self._vectors, n), np.uint64)
            by_x[:, : found.shape[1]] = found % np.uint64(modulus) if modulus else found
            largest = by_x[:, : found.shape[1]].max(axis=(0, 2)).tolist()
            del found
            points = Points(turned, np.empty_like(turned), by_x, by_y)
            runner.run_all(
                [
                    lambda: blocks_rows.complete_weights(
                        points, self._sources, aligned(sum_tree_size(n))
                    )
                ],
                rows * self._preparation(n),
            )
            job = _Job(points, self._roles, largest, m, modulus, exact)
            a_and_b = runner.sum_ranges(
                _types_a_and_b, job, groups, sweeps, growth=0.9, startup_seconds=startup
            )
            neither = runner.sum_ranges(
                _neither, job, columns, cells, growth=0.8, startup_seconds=startup / 2
            )
            return np.concatenate([a_and_b, neither], axis=2)

        limit = self._prime_limit(n, exact)
        return over_moduli(run, moduli(n**self._size, limit) if limit else (0,))


def _seconds(n: int, m: int) -> tuple[float, float]:
    share = m / max(n, m)
    sweeps = n * (n / (BLOCKS * m) + 1) * costs.GROUP_POINT * math.log2(BLOCKS * m + 1) / 11
    triples = m * (1 - share) * costs.CELL_TRIPLE  # only where MN is west of the column
    cells = n * m * (costs.CELL_PAIR * (1 - share * 0.6) + triples) + n * n / m * costs.COLUMN_POINT
    return sweeps + n * costs.GROUP_START, cells


def _row_sizes(n: int, m: int, is_doubled: bool) -> dict[str, int]:
    """The length of each array of a `blocks_rows.Space`."""
    gaps, chunk = min(n, BLOCKS * m), blocks_rows.CHUNK
    tree = 2 * LINE_WORDS << gaps.bit_length() if is_doubled else blocks_rows.gap_tree_size(gaps)
    return {
        "own": rank_set_size(n),
        "gap_tops": LINE_WORDS * (gaps + 1),
        "gap_norths": LINE_WORDS * (gaps + 1),
        "tree": tree,
        "tops": n + 1,
        "middles": n + 1,
        "places": 2 * chunk,
        "ends": n // m + 1,
        "paths": chunk * gaps.bit_length(),
        "chains": LINE_WORDS * chunk,
        "easts": LINE_WORDS * chunk,
    }


def _row_space(n: int, m: int, is_doubled: bool, has_short_chains: bool) -> blocks_rows.Space:
    narrow = ["places", "paths"]
    if has_short_chains:
        narrow += ["gap_norths", "tree", "chains"]
    arrays = {
        name: aligned(size, np.uint32 if name in narrow else np.uint64)
        for name, size in _row_sizes(n, m, is_doubled).items()
    }
    return blocks_rows.Space(**arrays)


def _table_shape(n: int, m: int) -> tuple[int, int]:
    """Of the prefixes. Taking MAX in batches keeps them O(n) at any block size."""
    stride = (m // blocks_cells.AHEAD + 2) * blocks_cells.AHEAD
    return min(m, max(4 * n, 2**18) // stride + 1) + 1, stride


def _short_factors(job: _Job, roles: Array) -> tuple[blocks_rows.Short, bool]:
    """What is below 2**32, and whether the chains of MN and middle are too."""
    n = job.points.perms.shape[1]
    north, middle, east, top = (job.largest[vector] for vector in roles[: blocks_rows.BELOW])
    norths, middles = job.m * north, n * middle if roles[blocks_rows.MIDDLE] >= 0 else 1
    bounds = max(norths, middles), max(n * top, east), n * top * east
    has_short_chains = max(norths, middles, norths * middles) < 2**32
    return blocks_rows.Short(*(bound < 2**32 for bound in bounds)), has_short_chains


def _types_a_and_b(job: _Job, first: int, last: int) -> Array:
    """Type B-not-A is type A-not-B of the swapped core on the inverse permutation."""
    perms, inverses, by_x, by_y = job.points
    (rows, n), m = perms.shape, job.m
    sums = new_sums(2 * len(job.roles) * rows).reshape(len(job.roles), 2, rows, -1)
    sides = (
        (job.points, n, sorted(_SWAPPED)),
        (Points(inverses, perms, by_y, by_x), m, _SWAPPED),
    )
    for roles, both in zip(job.roles, sums, strict=True):
        for (points, width, order), out in zip(sides, both, strict=True):
            if roles is None:
                space = _row_space(n, m, is_doubled=True, has_short_chains=False)
                moments = aligned(2 * len(space.tree), _moment_lanes(n, m))
                blocks_doubled.type_a(points, m, width, first, last, space, moments, out)
            else:
                short, has_short_chains = _short_factors(job, roles[order])
                space = _row_space(n, m, is_doubled=False, has_short_chains=has_short_chains)
                blocks_rows.type_a(
                    points, roles[order], m, width, first, last, job.modulus, short, space, out
                )
    return _by_row(sums, job.exact)


def _moment_lanes(n: int, m: int) -> type:
    return np.uint32 if 2 * m * n < 2**32 else np.uint64


def _neither(job: _Job, first: int, last: int) -> Array:
    perms, m = job.points.perms, job.m
    rows, n = perms.shape
    sums = new_sums(len(job.roles) * rows * 2).reshape(len(job.roles), rows, -1)
    for roles, out in zip(job.roles, sums, strict=True):
        if roles is None:
            own = np.empty(rank_set_size(n), np.uint64)
            local = aligned(3 * _table_shape(n, m)[1], np.uint32).reshape(3, -1)
            blocks_doubled.neither(perms, m, first, last, own, local, out)
        else:
            space = _cell_space(job, roles)
            blocks_cells.neither(job.points, roles, m, first, last, job.modulus, space, out)
    both = sums.reshape(len(job.roles), rows, 2, -1).swapaxes(1, 2)
    found, excess = np.split(_by_row(both, job.exact), 2, axis=2)
    return found - excess


def _cell_space(job: _Job, roles: Array) -> blocks_cells.Space:
    n, m = job.points.perms.shape[1], job.m
    middle, east = (job.largest[roles[role]] for role in (blocks_rows.MIDDLE, blocks_rows.ME))
    has_short_prefixes = job.modulus or m * east < 2**32
    has_short_gaps = has_short_prefixes and not job.modulus and n * middle < 2**32
    batch, stride = _table_shape(n, m)
    prefixes = aligned(batch * stride, np.uint32 if has_short_prefixes else np.uint64)
    return blocks_cells.Space(
        own=np.empty(rank_set_size(n), np.uint64),
        local=aligned(blocks_cells.LOCAL_ROWS * stride).reshape(-1, stride),
        prefixes=prefixes.reshape(batch, stride),
        gaps=aligned(stride, np.uint32 if has_short_gaps else np.uint64),
        bands=np.empty(-(-n // m), np.uint64),
        rough=np.empty((n >> blocks_cells.ROUGH) + 1, np.uint16),
        places=np.empty(blocks_cells.CHUNK, np.uint16),
    )


def _by_row(sums: Array, exact: bool) -> Array:
    """From (cores, types, rows, words) to (rows, cores, types)."""
    values = read_sums(sums.reshape(-1, sums.shape[-1]), exact)
    return values.reshape(sums.shape[:-1]).transpose(2, 0, 1)
