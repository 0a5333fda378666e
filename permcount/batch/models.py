"""The laws of a random permutation: uniform, Mallows, Ewens, permutons, and uniform in a class."""

from __future__ import annotations

import functools
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from permcount.avoiders.av import Av
from permcount.avoiders.enumerator import Numbered
from permcount.avoiders.merging.sums_kernel import DIGIT_BITS
from permcount.base.aliases import Array, PermutationLike
from permcount.base.arguments import check_real
from permcount.base.errors import errors_at, warn
from permcount.base.machine import check_memory
from permcount.batch import permuton_densities
from permcount.execution import units
from permcount.execution.options import Options
from permcount.execution.work import DAY
from permcount.reading.permutations import read_perm
from permcount.reading.ranking import invert, read_only
from permcount.reading.shapes import nested_shape
from permcount.sampling import kernel as sampling_kernel
from permcount.sampling.codes import decoded
from permcount.structures.base import Keyed, freeze
from permcount.structures.patterns import profile_size

_MOST_WORDS = 2**14
"""The most random 64-bit words to draw at a time, which keeps them in cache."""


class Model(ABC):
    """A law for random permutations. A new one is a subclass here that implements `_draw`."""

    _BYTES_A_POINT = 48
    """The memory that drawing takes."""

    @abstractmethod
    def _draw(self, n: int, rows: int, rng: np.random.Generator) -> Array:
        """0-based permutations as uint32, of shape (rows, n).

        They must take their draws from `rng` one row after another, so that with one seed a longer
        run starts with a shorter one's rows.
        """

    def _row_seconds(self, n: int) -> float:
        return n * units.DRAWN_POINT * math.log(n + 2, 100)


ModelLike: TypeAlias = Model | Av | Callable[[int, np.random.Generator], PermutationLike] | None
"""`Mallows`, `Ewens`, `Permuton`, `Av`, a function of n and a generator, or None for uniform."""


@dataclass(frozen=True)
class Uniform(Model):
    _BYTES_A_POINT = 12

    def _draw(self, n: int, rows: int, rng: np.random.Generator) -> Array:
        """Draw the same rows as NumPy's `permuted`, which released seeds rely on."""
        perms = np.empty((rows, n), np.uint32)
        row = 0
        top = n - 1
        while row < rows:
            # A word is two draws, and a point takes from 1.39 to 1.47 on average in a long row.
            points = (rows - row - 1) * n + top
            words = rng.bit_generator.random_raw(min(_MOST_WORDS, int(0.7 * points) + 8))
            row, top = sampling_kernel.shuffle(words.view(np.uint32), perms, row, top)
        return perms

    def _row_seconds(self, n: int) -> float:
        return n * units.SHUFFLED_POINT * units.cache_factor(n)


def _positive(value: Any, name: str) -> float:
    check_real(value, name, "a positive number")
    if not 1e-308 < value < 1e308:
        raise ValueError(
            f"{name} must be a positive number within the range of floats, not {value}"
        )
    return float(value)


@dataclass(frozen=True)
class Mallows(Model):
    """The model in which a permutation has the weight ``q**inversions``.

    Parameters
    ----------
    q : positive number
        Below 1 favours increasing permutations, 1 is uniform, and above 1 favours decreasing ones.

    Examples
    --------
    >>> from permcount import random_permutations
    >>> random_permutations(5, 1, rng=1, model=Mallows(1e6))
    array([[4, 3, 2, 1, 0]])
    """

    q: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "q", _positive(self.q, "q"))

    def _draw(self, n: int, rows: int, rng: np.random.Generator) -> Array:
        """Draw Lehmer codes, whose entries are independent and truncated geometric."""
        if not n:
            return np.empty((rows, 0), np.uint32)
        choices = np.arange(n, 0, -1, dtype=float)
        rate = abs(math.log(self.q))
        if not rate:
            uniform = np.minimum(rng.random((rows, n)) * choices, choices - 1)
            return decoded(uniform.astype(np.uint32))
        draws = np.zeros(rows * n + sampling_kernel.SLACK)
        spans = np.zeros(n + sampling_kernel.SLACK)
        rng.random(out=draws[: rows * n])
        np.expm1(-rate * choices, out=spans[:n])
        flat = np.empty(len(draws), np.uint32)
        sampling_kernel.geometric_codes(draws, spans, rate, flat)
        codes = flat[: rows * n].reshape(rows, n)
        if self.q > 1:
            np.subtract((choices - 1).astype(np.uint32), codes, out=codes)
        return decoded(codes)


@dataclass(frozen=True)
class Ewens(Model):
    """The model in which a permutation has the weight ``theta**cycles``.

    Parameters
    ----------
    theta : positive number
        Below 1 favours few long cycles, 1 is uniform, and above 1 favours fixed points.

    Examples
    --------
    >>> from permcount import random_permutations
    >>> random_permutations(5, 1, rng=1, model=Ewens(1e9))
    array([[0, 1, 2, 3, 4]])
    """

    theta: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "theta", _positive(self.theta, "theta"))

    def _draw(self, n: int, rows: int, rng: np.random.Generator) -> Array:
        perms = np.empty((rows, n), np.uint32)
        sampling_kernel.chinese_restaurant(rng.random((rows, n)), self.theta, perms)
        return perms


def _check_cells(count: int, bytes_each: int) -> None:
    check_memory(count * bytes_each, f"a permuton of {count:,} cells", "use a coarser grid")


def _read_weights(weights: Any) -> Array:
    """A checked grid of floats, or a 0-based permutation."""
    with errors_at(None, "weights must be a 2-D grid of numbers or a permutation: "):
        is_grid = not isinstance(weights, str | range) and np.ndim(weights) > 1
        grid = np.array(weights, float) if is_grid else read_perm(weights)[0].astype(np.int64)
    if not grid.size or (is_grid and (grid.ndim > 2 or not grid.any())):
        raise ValueError(f"the weights, of shape {grid.shape}, must be a grid with some mass")
    bad = np.argwhere(~np.isfinite(grid) | (grid < 0))
    if len(bad):
        raise ValueError(f"the weight at {bad[0].tolist()} must be finite, and at least 0")
    if is_grid and min(grid.shape) == 1 and 1 < grid.size == len(np.unique(grid)):
        warn(
            f"weights of shape {grid.shape} are read as a grid, which draws uniform permutations",
            "for a permutation's own grid, pass its values flat, as numpy.ravel gives them",
        )
    return grid


class Permuton(Keyed, Model):
    """The permutation of n independent points from a grid of masses, uniform within each cell.

    Parameters
    ----------
    weights : 2-D array, or permutation
        ``weights[i][j]`` is the mass of column i from the west and row j from the south. They
        need not add up to 1, and the grid need not be square. A permutation stands for its own
        grid, with equal mass on each of its points. Two are equal if they give each cell of one
        grid the same share of the mass.

    Examples
    --------
    >>> from permcount import sample_counts
    >>> sample_counts(50, "321", 3, rng=1, model=Permuton(range(10**6)))
    array([0, 0, 0])
    """

    _BYTES_A_POINT = 72

    _weights: Array
    _cells: tuple[Array, Array]
    _cumulative: Array

    def __init__(self, weights: PermutationLike) -> None:
        _check_cells(math.prod(nested_shape(weights)), bytes_each=12)
        grid = _read_weights(weights)
        _check_cells(int(np.count_nonzero(grid)), bytes_each=32)
        if grid.ndim == 2:
            cells = np.nonzero(grid)
            masses = np.cumsum(grid[cells] / grid.max())
        else:
            cells = np.arange(len(grid), dtype=np.int64), grid
            masses = np.arange(1, len(grid) + 1, dtype=float)
        cells = tuple(side.astype(np.min_scalar_type(max(grid.shape))) for side in cells)
        grid.flags.writeable = False
        freeze(self, _weights=grid, _cells=cells, _cumulative=masses / masses[-1])

    @property
    def weights(self) -> NDArray[np.float64]:
        """The grid as it was given, read-only. A permutation's has a 1 at each of its points.

        Examples
        --------
        >>> Permuton("21").weights
        array([[0., 1.],
               [1., 0.]])
        """
        if self._weights.ndim == 2:
            return read_only(self._weights)
        n = len(self._weights)
        check_memory(8 * n * n, f"a grid of {n:,} by {n:,}", "use the permutation itself")
        grid = np.zeros((n, n), np.float64)
        grid[self._cells] = 1
        return read_only(grid)

    def densities(
        self,
        k: int,
        *,
        workers: int | None = None,
        executor: Executor | None = None,
        progress: bool | None = None,
        max_seconds: float | None = DAY,
    ) -> NDArray[np.float64]:
        """The chance that k points form each pattern, by formula, in the order of `patterns`.

        That is the pattern's expected density in a permutation of any size from k.

        Parameters
        ----------
        k : int
            Up to 8. A grid of m by m takes O(k·m^k). A permutation's own grid takes what its
            k-profile does.
        workers, executor, progress, max_seconds
            As in `count`.

        Examples
        --------
        >>> Permuton([1, 0]).densities(3) * 48
        array([ 2.,  2.,  2., 11., 11., 20.])
        """
        options = Options(workers, executor, progress, max_seconds)
        k = profile_size(k)
        if k < 2:
            return np.ones(1, np.float64)
        if self._weights.ndim == 1:
            return permuton_densities.of_permutation(self._weights, k, options)
        return permuton_densities.of_grid(self._weights, k, options)

    def _draw(self, n: int, rows: int, rng: np.random.Generator) -> Array:
        draws = rng.random((rows, 2, n))
        cells = self._cumulative.searchsorted(draws[:, 0], "right")
        # The points are independent, so those of one column are in random order already.
        order = np.argsort(self._cells[0][cells], axis=1, kind="stable")
        heights = self._cells[1][np.take_along_axis(cells, order, axis=1)] + draws[:, 1]
        return invert(np.argsort(heights, axis=1), np.uint32)

    def _row_seconds(self, n: int) -> float:
        return 4 * super()._row_seconds(n)

    @functools.cached_property
    def _key(self) -> tuple[Any, ...]:
        shape = self._weights.shape
        grid = shape if len(shape) == 2 else shape * 2  # a permutation's is square
        return grid, *(array.tobytes() for array in (*self._cells, self._cumulative))

    def __reduce__(self) -> tuple[Any, ...]:
        return Permuton, (self._weights,)

    def __repr__(self) -> str:
        return f"Permuton({np.array2string(self._weights, separator=', ')})"


class Members(Model):
    """The uniform law on a permutation class's members of one size. There must be some."""

    _BYTES_A_POINT = 24

    def __init__(self, numbered: Numbered) -> None:
        self._numbered = numbered

    def _draw(self, n: int, rows: int, rng: np.random.Generator) -> Array:
        return self._numbered.at(_numbers_below(self._numbered.count, rows, rng))

    def _row_seconds(self, n: int) -> float:
        return self._numbered.row_seconds


def _numbers_below(count: int, rows: int, rng: np.random.Generator) -> Array:
    """Uniform numbers below `count` by rejection, as rows of digits with the lowest first."""
    last = count - 1
    bits = max(1, last.bit_length())
    places = range(0, bits, DIGIT_BITS)
    masks = np.array([2 ** min(DIGIT_BITS, bits - place) - 1 for place in places], np.uint64)
    limits = np.array([(last >> place) % 2**DIGIT_BITS for place in places], np.uint64)
    kept = np.empty((0, len(places)), np.uint64)
    while len(kept) < rows:  # at most half the draws are too large
        drawn = rng.bit_generator.random_raw((2 * (rows - len(kept)), len(places))) & masks
        is_beyond = np.zeros(len(drawn), np.bool_)
        for digits, limit in zip(drawn.T, limits, strict=True):
            is_beyond = np.where(digits == limit, is_beyond, digits > limit)
        kept = np.concatenate([kept, drawn[~is_beyond]])
    return kept[:rows]
