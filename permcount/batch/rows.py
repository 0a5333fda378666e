"""Batches as groups of rows of one length, which can be cut up and sent to workers."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from permcount.avoiders import numbering
from permcount.avoiders.av import Av, meshes_of
from permcount.avoiders.basis import in_effect
from permcount.base.aliases import Array
from permcount.base.arguments import read_int, read_rng
from permcount.base.errors import BadValueError, Place, errors_at
from permcount.base.rounding import ceil_div
from permcount.batch import prices
from permcount.batch.models import Members, Model, Uniform
from permcount.execution import units
from permcount.execution.options import Options
from permcount.execution.runner import even_ranges
from permcount.reading.batches import group_rows, read_batch
from permcount.reading.permutations import read_perm
from permcount.reading.ties import DISTINCT
from permcount.reading.values import MAX_POINTS
from permcount.sampling.kernel import successors
from permcount.structures.patterns import pattern_at

_BLOCK_POINTS = 2**16
"""The points in a block of rows from one random stream. A change would alter seeded samples."""


@dataclass(frozen=True)
class Rows(ABC):
    """Some permutations of n points. `places` are their row numbers in the batch, ascending."""

    n: int
    places: Any

    @property
    @abstractmethod
    def seconds(self) -> float:
        """The time to rank or draw one row."""

    @property
    def bytes_a_point(self) -> int:
        """The memory to rank or draw one point."""
        return 40

    @property
    def block(self) -> int:
        """How many rows are made together, as a *block*. A cut within one repeats some work."""
        return 1

    @abstractmethod
    def perms(self) -> Array:
        """The rows, checked and ranked."""

    def cut(self, start: int, stop: int) -> Self:
        return replace(self, places=self.places[start:stop])

    def prepared(self, options: Options) -> "Rows":
        """Rows that are ready to be made, after any long job that must come before the first."""
        return self

    def pieces(self, count: int, group_rows: int = 1) -> Iterator[Self]:
        """Cut the rows into `count` even pieces, of whole blocks if there are enough blocks.

        Otherwise the cuts come after multiples of `group_rows` rows.
        """
        rows = len(self.places)
        unit = group_rows
        offset = 0
        if group_rows < self.block and 0 < self.block * count <= rows:
            unit = self.block
            offset = self.places[0] % self.block
        for start, stop in even_ranges(ceil_div(rows + offset, unit), count):
            yield self.cut(max(0, start * unit - offset), stop * unit - offset)

    def chunks(self, size: int) -> Iterator[Array]:
        """The permutations in order, up to `size` at a time. No block is made twice."""
        step = max(1, size // self.block) * self.block
        offset = self.places[0] % self.block if len(self.places) else 0
        for start in range(-offset, len(self.places), step):
            perms = self.cut(max(0, start), start + step).perms()
            for first in range(0, len(perms), size):
                yield perms[first : first + size]


@dataclass(frozen=True)
class GivenRows(Rows):
    """Rows of an array, not yet checked."""

    values: Array

    @property
    def seconds(self) -> float:
        is_sorted = self.values.dtype.kind not in "iu"  # integers are mostly consecutive
        return self.n * (units.SORTED_POINT if is_sorted else units.CHECKED_POINT)

    def cut(self, start: int, stop: int) -> Self:
        return replace(self, places=self.places[start:stop], values=self.values[start:stop])

    def perms(self) -> Array:
        return DISTINCT.rank_rows(self.values, self.places)


@dataclass(frozen=True)
class AllRows(Rows):
    """Permutations by their places in lexicographic order."""

    @property
    def seconds(self) -> float:
        return self.n * units.CHECKED_POINT

    def perms(self) -> Array:
        perms = np.empty((len(self.places), self.n), np.uint32)
        perms[0] = pattern_at(self.places[0], self.n)
        successors(perms)
        return perms


@dataclass(frozen=True)
class RandomRows(Rows):
    """Rows from a model. Each block has its own random stream, so any worker can draw any row."""

    key: tuple[int, ...]
    model: Model

    @property
    def seconds(self) -> float:
        return self.model._row_seconds(self.n)

    @property
    def bytes_a_point(self) -> int:
        return self.model._BYTES_A_POINT

    @property
    def block(self) -> int:
        return max(1, _BLOCK_POINTS // max(1, self.n))

    def perms(self) -> Array:
        first = self.places.start - self.places.start % self.block
        stop = self.places.stop
        blocks = []
        for start in range(first, stop, self.block):
            rng = stream(self.key, start // self.block)
            blocks.append(self.model._draw(self.n, min(self.block, stop - start), rng))
        perms = blocks[0] if len(blocks) == 1 else np.concatenate(blocks)
        return perms[self.places.start - first :]


@dataclass(frozen=True)
class ClassRows(Rows):
    """Random members of a permutation class, whose members `prepared` must first enumerate."""

    key: tuple[int, ...]
    avoiders: Av

    @property
    def seconds(self) -> float:
        """A lower bound, for a guard that comes before the class is counted."""
        return Uniform()._row_seconds(self.n)

    def prepared(self, options: Options) -> Rows:
        numbered = numbering.numbered(meshes_of(self.avoiders), self.n, options)
        if not numbered.count:
            raise BadValueError(
                f"{self.avoiders!r:.80} has no member of {self.n:,} points to draw",
                "its counts() show which sizes have some",
            )
        return RandomRows(self.n, self.places, self.key, Members(numbered))

    def perms(self) -> Array:
        raise AssertionError("the rows must be prepared first")


@dataclass(frozen=True)
class CalledRows(Rows):
    """Rows from a user's function, each with a stream of its own."""

    key: tuple[int, ...]
    function: Callable[[int, np.random.Generator], Any]

    @property
    def seconds(self) -> float:
        return prices.CALLED_MODEL + self.n * units.BIG_INTEGER

    def perms(self) -> Array:
        perms = np.empty((len(self.places), self.n), np.uint32)
        for row, place in enumerate(self.places):
            drawn = self.function(self.n, stream(self.key, place))
            with errors_at(Place("row", place), "the model gave no permutation: "):
                (perm,) = read_perm(drawn)
                if len(perm) != self.n:
                    raise ValueError(f"it has {len(perm)} points, and n is {self.n}")
            perms[row] = perm
        return perms


def new_key(rng: np.random.Generator) -> tuple[int, ...]:
    """Draw the key from which all the random streams of one call follow."""
    return tuple(rng.integers(2**32, size=4).tolist())


def stream(key: tuple[int, ...], number: int) -> np.random.Generator:
    """The random stream with this number, which any worker can make."""
    return np.random.Generator(np.random.PCG64(np.random.SeedSequence(key, spawn_key=(number,))))


def random_rows(n: Any, size: Any, rng: Any, model: Any = None) -> Rows:
    """`size` permutations of n points. This draws from `rng` once, whatever the size."""
    n = read_int(n, "n", 0, MAX_POINTS)
    size = read_int(size, "size", 0, sys.maxsize)
    is_function = callable(model) and not isinstance(model, type)
    if not (model is None or isinstance(model, Model | Av) or is_function):
        raise TypeError(
            "model must be None, Mallows(q), Ewens(theta), Permuton(weights), Av(patterns) or a "
            f"function of (n, rng), not {model!r:.40}"
        )
    key = new_key(read_rng(rng))
    if isinstance(model, Av):
        if size and in_effect(meshes_of(model), n):
            return ClassRows(n, range(size), key, model)
        model = None
    if callable(model):
        return CalledRows(n, range(size), key, model)
    return RandomRows(n, range(size), key, model or Uniform())


def given_rows(perms: Any) -> list[Rows]:
    """The rows of a batch, grouped by length."""
    groups = group_rows(read_batch(perms))
    return [GivenRows(values.shape[1], places, values) for values, places in groups]
