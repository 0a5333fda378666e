"""`Enumerator`, the interface of the methods that enumerate a class, and their symmetries."""

import itertools
import math
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple, Protocol, TypeAlias, TypeVar

import numpy as np

from permcount.avoiders import prices
from permcount.avoiders.forecasts import TriedMethod
from permcount.avoiders.meter import Meter
from permcount.base.aliases import Array
from permcount.execution import units
from permcount.reading.ranking import invert
from permcount.structures.mesh import Mesh

T = TypeVar("T")
Consumer: TypeAlias = Callable[[Iterable[Array]], T]
"""A function that a task applies to chunks of members, as uint32 rows. It must pickle."""


class Symmetry(NamedTuple):
    """An inverse (swap) and then a reverse, each optional. A complement only mirrors the work."""

    swaps: bool = False
    reverses: bool = False

    def image_of_each(self, weights: Mapping[Mesh, int]) -> dict[Mesh, int]:
        meshes = map(Mesh.swap, weights) if self.swaps else weights
        meshes = map(Mesh.reverse, meshes) if self.reverses else meshes
        return dict(zip(meshes, weights.values(), strict=True))

    def restore(self, perms: Array) -> Array:
        """Undo the symmetry on each row."""
        perms = perms[:, ::-1] if self.reverses else perms
        return invert(perms, np.uint32) if self.swaps else np.ascontiguousarray(perms)


def distinct_images(weights: Mapping[Mesh, int]) -> Iterator[tuple[Symmetry, dict[Mesh, int]]]:
    """The images of some weighted patterns, less those that equal or complement an earlier one."""
    seen = []
    for swaps, reverses in itertools.product((False, True), repeat=2):
        symmetry = Symmetry(swaps, reverses)
        image = symmetry.image_of_each(weights)
        if image not in seen:
            seen.append(image)
            seen.append({mesh.complement(): weight for mesh, weight in image.items()})
            yield symmetry, image


class Numbered(Protocol):
    """A class's members of one size, numbered from 0 in an order that is the same on every run."""

    @property
    def count(self) -> int: ...

    @property
    def row_seconds(self) -> float:
        """The time to make one member."""

    def at(self, numbers: Array) -> Array:
        """The members with these numbers, as uint32 rows. A number is a row of 48-bit digits."""


class Listed(NamedTuple):
    """`Numbered` members that are all held in an array."""

    rows: Array

    @property
    def count(self) -> int:  # type: ignore[override]
        return len(self.rows)

    @property
    def row_seconds(self) -> float:
        return prices.FETCHED_MEMBER + self.rows.shape[1] * units.POINTWISE

    def at(self, numbers: Array) -> Array:
        return self.rows[numbers[:, 0]].astype(np.uint32)


class Enumerator(TriedMethod):
    """One way to count and make the permutations that avoid some non-empty patterns."""

    is_local = False
    """Whether its counting needs shared memory, and so cannot use an executor."""
    numbers_by_listing = True
    """Whether `numbered` holds every member."""

    @abstractmethod
    def counts(self, sizes: range, meter: Meter) -> list[int]:
        """The number of members of each size."""

    @abstractmethod
    def member_seconds(self, n: int) -> float:
        """The time to make a member of n points, beyond counting it."""

    @abstractmethod
    def map_members(
        self, n: int, consume: Consumer[T], row_seconds: float, meter: Meter
    ) -> Iterator[T]:
        """Share out the members among tasks, and yield what `consume` makes of each task's."""

    def members(self, n: int, meter: Meter) -> Array:
        """The members of n points as rows of `narrow_dtype`, in lexicographic order."""
        dtype = narrow_dtype(n)
        parts = [np.empty((0, n), dtype)]
        count = 0
        for part in self.map_members(n, _narrow_rows, n * self.prices.SORTED_MEMBER_POINT, meter):
            parts += part
            count += sum(map(len, part))
            meter.check_memory(2 * count * n * dtype.itemsize)
        rows = np.concatenate(parts, dtype=dtype)
        del parts
        if n:
            as_text = rows.view(f"S{n * dtype.itemsize}")[:, 0]
            seconds = rows.size * self.prices.SORTED_MEMBER_POINT
            meter.runner.run_one(lambda: as_text.sort(kind="stable"), seconds)
        return rows

    def numbered(self, n: int, meter: Meter) -> Numbered:
        """The members of n points, ready to be fetched by number."""
        return Listed(self.members(n, meter))


class NoMembers(Enumerator):
    """The enumerator for a size at which a class is known to be empty."""

    most_points = math.inf
    longest = 0
    level_seconds = 0.0

    def counts(self, sizes: range, meter: Meter) -> list[int]:
        return [0] * len(sizes)

    def member_seconds(self, n: int) -> float:
        return 0.0

    def map_members(
        self, n: int, consume: Consumer[T], row_seconds: float, meter: Meter
    ) -> Iterator[T]:
        yield consume([])


def narrow_dtype(n: int) -> np.dtype[np.unsignedinteger]:
    """The smallest dtype for n values. It is big-endian, so that rows sort as their bytes do."""
    return np.dtype(np.uint8 if n <= 256 else ">u2")


def _narrow_rows(chunks: Iterable[Array]) -> list[Array]:
    return [perms.astype(narrow_dtype(perms.shape[1])) for perms in chunks]
