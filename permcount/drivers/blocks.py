"""The method "blocks": the paper's algorithm for a 3214 or a 213 with weighted vertices."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from permcount.drivers import costs
from permcount.drivers.driver import Driver, over_moduli
from permcount.drivers.forest import Forest
from permcount.drivers.program import Builder
from permcount.execution.integers import WORD, moduli, new_sums, read_sums
from permcount.execution.runner import Runner
from permcount.execution.work import Memory
from permcount.kernels import block_cells, block_rows
from permcount.kernels.jit import Array, aligned
from permcount.kernels.lanes import LANES
from permcount.kernels.rank_set import rank_set_size
from permcount.kernels.sweeps import sum_tree_size
from permcount.structures.flat import Direction


class _Job(NamedTuple):
    perms: Array
    inverses: Array
    weights: Array
    swapped: Array
    has_middle: bool
    m: int
    modulus: int
    exact: bool


class Blocks(Driver):
    """Σ over the occurrences of a core of the product of its vertices' weights.

    `weights` are vectors of `builder` for MN, the middle (None for a 213), ME and MAX. MAX
    lies in the direction `corner` from the rest, which gives the reversed and complemented
    cores.
    """

    method, complexity, exponent = "blocks", "Õ(n^(5/3))", 5 / 3
    calls = 6.0

    def __init__(
        self, builder: Builder, weights: Sequence[int | None], corner: Direction = (1, 1)
    ) -> None:
        self._has_middle, self._corner = weights[block_rows.MIDDLE] is not None, corner
        vectors = [builder.one if weight is None else weight for weight in weights]
        *lower, self._top_degree = (builder.degrees[vector] for vector in vectors)
        self._degree = sum(lower) + 1 + self._has_middle
        self._size = self._degree + self._top_degree + 2
        self._weights = Forest(builder.finish(vectors), self._size)

    def _moduli(self, n: int, exact: bool) -> tuple[int, ...]:
        if exact and n ** max(self._degree, self._top_degree) >= WORD:
            return moduli(n**self._size, min(2**31, math.isqrt(2**63 // n)))
        return (0,)

    def seconds(self, n: int, exact: bool, block_size: int | None = None) -> float:
        each = sum(_seconds(n, block_size or default_block_size(n)))
        return each * len(self._moduli(n, exact)) + self.serial(n, exact)

    def serial(self, n: int, exact: bool) -> float:
        return (5 * costs.sweep(n) + self._weights.seconds(n, False)) * len(self._moduli(n, exact))

    def memory(self, n: int, exact: bool) -> Memory:
        return Memory(162 * n + sum(self._weights.memory(n, False)), 70 * n + 2**21)

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        types = self.by_type(perms, runner, exact, default_block_size(perms.shape[1]))
        return types.sum(axis=1, keepdims=True)

    def by_type(self, perms: Array, runner: Runner, exact: bool, m: int) -> Array:
        """The columns type A, type B-not-A and neither, for blocks of m <= n points."""
        rows, n = perms.shape
        east, north = self._corner
        turned = np.ascontiguousarray((perms if north > 0 else n - 1 - perms)[:, ::east], np.uint32)
        sweeps, cells = (rows * seconds for seconds in _seconds(n, m))

        def run(modulus: int) -> Array:
            weights, swapped = np.empty((2, rows, block_rows.BELOW_ME + 1, n), np.uint64)
            found = self._weights.run(perms, runner, False, modulus)[1].swapaxes(0, 1)[..., ::east]
            weights[:, : block_rows.MAX + 1] = found % np.uint64(modulus) if modulus else found
            inverses = np.empty_like(turned)
            tree = aligned(sum_tree_size(n))
            arrays = (turned, weights, inverses, swapped, tree)
            runner.run_all(
                [lambda: block_rows.complete_weights(*arrays)], rows * 5 * costs.sweep(n)
            )
            job = _Job(turned, inverses, weights, swapped, self._has_middle, m, modulus, exact)
            columns = -(-n // m)
            parts = (
                runner.sum_ranges(_types_a_and_b, job, -(-columns // LANES), sweeps, growth=0.9),
                runner.sum_ranges(_neither, job, columns, cells, growth=0.8),
            )
            return np.concatenate(parts, axis=1)

        return over_moduli(run, self._moduli(n, exact))


def default_block_size(n: int) -> int:
    """The multiple of n^(1/3) that measured fastest."""
    return max(1, min(n, round(4 * n ** (1 / 3))))


def _seconds(n: int, m: int) -> tuple[float, float]:
    sweeps = n * (n / (LANES * m) + 1) * costs.TYPE_A_POINT * math.log2(n + 2) / 16
    share = m / max(n, m)
    triples = m * (1 - share) * costs.CELL_TRIPLE  # only where MN is west of the column
    cells = n * m * (costs.CELL_PAIR * (1 - share / 2) + triples) + n * n / m * costs.COLUMN_POINT
    return sweeps, cells


def _types_a_and_b(job: _Job, first: int, last: int) -> Array:
    """Type B-not-A is type A-not-B of the swapped weights on the inverse permutation."""
    rows, n = job.perms.shape
    tree = aligned(LANES * (min(n, last * LANES * job.m) + 32) * job.has_middle)
    chosen, values = np.empty(n, np.uint32), []
    for perms, weights in ((job.perms, job.weights), (job.inverses, job.swapped)):
        sums = new_sums(rows)
        block_rows.type_a(
            perms, weights, job.has_middle, weights is job.swapped, job.m,
            first, last, job.modulus, tree, chosen, sums,
        )  # fmt: skip
        values.append(read_sums(sums, job.exact))
    return np.concatenate(values, axis=1)


def _neither(job: _Job, first: int, last: int) -> Array:
    rows, n = job.perms.shape
    stride = (job.m // LANES + 1) * LANES
    batch = min(job.m, max(4 * n, 2**17) // stride + 1)  # keeps the table O(n) at any block size
    local = aligned(block_cells.LOCAL_ROWS * stride).reshape(-1, stride)
    prefixes = aligned((batch + 1) * stride).reshape(-1, stride)
    sums = new_sums(rows)
    block_cells.neither(
        job.perms, job.inverses, job.weights, job.swapped, job.has_middle, job.m,
        first, last, job.modulus, np.empty(rank_set_size(n), np.uint64), local, prefixes,
        np.empty(-(-n // job.m), np.uint64), np.empty(n, np.uint64), sums,
    )  # fmt: skip
    return read_sums(sums, job.exact)
