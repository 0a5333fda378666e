"""Batches as groups of rows of one length, which can be cut up and sent to workers."""

import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from permcount.checks import generator, whole
from permcount.drivers import costs
from permcount.inputs import in_row, rank_values, read_rows
from permcount.kernels.jit import Array
from permcount.structures.values import MAX_POINTS, read_values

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
        return read_rows(self.values, self.places)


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
    """A plain 2-D array as it is; anything else read row by row and grouped by length."""
    if isinstance(perms, str | bytes | Mapping) or not (
        isinstance(perms, Iterable) or hasattr(perms, "__array__")
    ):
        raise TypeError(
            f"perms must be a 2-D array or an iterable of permutations, not {type(perms).__name__}"
        )
    pandas = sys.modules.get("pandas")
    if pandas is not None and isinstance(perms, pandas.DataFrame):
        perms = _frame_rows(perms)
    if hasattr(perms, "__array__") and not np.ma.is_masked(perms):
        perms = np.asarray(perms)
        if perms.ndim == 2 and perms.dtype.kind in "biufmM":
            whole(perms.shape[1], "the length of a permutation", 0, MAX_POINTS)
            return [GivenRows(perms, range(len(perms)))]
        if perms.ndim != 2 and (perms.ndim != 1 or (perms.size and perms.dtype.kind not in "OUT")):
            raise ValueError(
                f"a batch has a permutation in each row, but this array has shape {perms.shape}; "
                "for one permutation use count or profile"
            )
    groups: dict[tuple[int, Any], tuple[bytearray, list[int]]] = {}
    for index, row in enumerate(perms):
        with in_row(index):
            values = read_values(row)
            is_plain = values.keys.dtype.kind in "iuf" and values.missing is values.shown is None
            keys = values.keys if is_plain else rank_values(values)[0]  # numbers wait for a task
        data, places = groups.setdefault((len(keys), keys.dtype), (bytearray(), []))
        data += keys.tobytes()
        places.append(index)
    return [
        GivenRows(np.frombuffer(data, dtype).reshape(len(places), n), np.array(places))
        for (n, dtype), (data, places) in groups.items()
    ]


def _frame_rows(frame: Any) -> Any:
    """A DataFrame's rows. A common NumPy dtype might round values or lose an order."""
    first, *rest = frame.dtypes.tolist() or [np.dtype(int)]
    if all(kind == first for kind in rest):
        return frame if isinstance(first, np.dtype) else (frame.iloc[i] for i in range(len(frame)))
    if any(hasattr(kind, "categories") for kind in (first, *rest)):
        raise TypeError("categorical columns compare only if all columns have the same categories")
    return frame.astype(object)
