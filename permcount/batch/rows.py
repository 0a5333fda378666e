"""Batches as groups of rows of one length, which can be cut up and sent to workers."""

import sys
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from permcount.drivers import costs
from permcount.kernels.jit import Array
from permcount.reading.batches import group_rows, rank_rows, read_batch
from permcount.reading.scalars import generator, whole
from permcount.reading.values import MAX_POINTS

_BLOCK_POINTS = 2**16
"""Fixes which rows a seed gives. Changing it would change users' samples."""


@dataclass(frozen=True)
class GivenRows:
    """Rows of an array, not yet checked. `places` are their numbers in the batch."""

    values: Array
    places: range | Array

    @property
    def n(self) -> int:
        return int(self.values.shape[1])

    @property
    def seconds(self) -> float:
        """The time to rank one row."""
        is_sorted = self.values.dtype.kind not in "iu"  # integers are mostly consecutive
        return self.n * (costs.SORTED_POINT if is_sorted else costs.CHECKED_POINT)

    def cut(self, start: int, stop: int) -> "GivenRows":
        return GivenRows(self.values[start:stop], self.places[start:stop])

    def perms(self) -> Array:
        return rank_rows(self.values, self.places)


@dataclass(frozen=True)
class RandomRows:
    """Uniform permutations. Each block of rows has its own stream, so any row can be redrawn."""

    key: tuple[int, ...]
    n: int
    places: range

    @property
    def seconds(self) -> float:
        """The time to draw one row."""
        return self.n * costs.DRAWN_POINT

    def cut(self, start: int, stop: int) -> "RandomRows":
        return replace(self, places=self.places[start:stop])

    def perms(self) -> Array:
        each = max(1, _BLOCK_POINTS // max(1, self.n))
        first = self.places.start - self.places.start % each
        perms = np.empty((self.places.stop - first, self.n), np.uint32)
        for start in range(0, len(perms), each):
            seed = np.random.SeedSequence(self.key, spawn_key=((first + start) // each,))
            block = np.tile(np.arange(self.n), (min(each, len(perms) - start), 1))
            np.random.Generator(np.random.PCG64(seed)).permuted(block, axis=1, out=block)
            perms[start : start + each] = block
        return perms[self.places.start - first :]


Rows = GivenRows | RandomRows


def random_rows(n: Any, size: Any, rng: Any) -> RandomRows:
    """`size` permutations of n points. This draws from `rng` once, whatever the size."""
    n, size = whole(n, "n", 0, MAX_POINTS), whole(size, "size", 0, sys.maxsize)
    key = generator(rng).integers(2**32, size=4)
    return RandomRows(tuple(key.tolist()), n, range(size))


def given_rows(perms: Any) -> list[Rows]:
    """The rows of a batch, grouped by length."""
    return [GivenRows(values, places) for values, places in group_rows(read_batch(perms))]
