"""Global permutation entropy: the entropy of the densities of a series' classical patterns."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from typing import Any, Unpack, overload

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import entr

from permcount.base.aliases import Array, PermutationLike, Seed, Ties
from permcount.base.arguments import read_int
from permcount.base.errors import BadValueError, Place, errors_at, warn
from permcount.batch.rows import GivenRows, Rows
from permcount.batch.running import Summary, run_batch
from permcount.execution import units
from permcount.execution.options import Options, SeriesOptions
from permcount.execution.work import DAY, Memory, Work
from permcount.reading.batches import is_matrix, numbered_rows, read_batch
from permcount.reading.embedding import Window
from permcount.reading.series import FEWER, for_each_series, read_axis, series_shape
from permcount.reading.ties import TiePolicy, how_to_break
from permcount.reading.values import Values, listed, read_values
from permcount.stats import prices
from permcount.stats.entropies.broken_ties import warn_of_broken_ties
from permcount.structures.patterns import MAX_PROFILE

_ROW_BYTES = 1500
"""The memory of the Python objects that stand for the windows of one series."""

_WINDOW_NAME = "window (from k to the length)"


@overload
def global_permutation_entropy(
    series: PermutationLike, k: int, window: int, step: int = 1, **options: Unpack[SeriesOptions]
) -> Array: ...
@overload
def global_permutation_entropy(
    series: str | Sequence[float],
    k: int,
    window: None = None,
    step: int = 1,
    **options: Unpack[SeriesOptions],
) -> float: ...
@overload
def global_permutation_entropy(
    series: PermutationLike,
    k: int,
    window: int | None = None,
    step: int = 1,
    **options: Unpack[SeriesOptions],
) -> float | Array: ...


def global_permutation_entropy(
    series: PermutationLike,
    k: int,
    window: int | None = None,
    step: int = 1,
    *,
    axis: int = -1,
    ties: Ties = "raise",
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    max_seconds: float | None = DAY,
) -> float | Array:
    """-Σ p·log p / log k! over the densities p of the k-profile: from 0 to 1.

    Unlike `permutation_entropy`, it takes every k points, not just consecutive ones. It is from
    Avhale, Diehl, Velankar and Verri, *Global Permutation Entropy* (arXiv:2508.19955).

    Parameters
    ----------
    series : sequence or array
        One series, or many: in an array, a table, or a list of series of any lengths.
    k : int
        From 2 to 8.
    window : int, optional
        Give the entropy of each run of this many points.
    step : int
        The distance between the starts of windows.
    axis : int
        The axis along which each series runs. For a table whose columns are the series, it is 0.
    ties, rng
        As in `standardize`. With windows, only a tie within one is an error. "first" makes a flat
        stretch rise, and warns where ties are many. "random" makes it noise.
    workers, executor, progress, max_seconds
        As in `count`, for all the windows together.

    Returns
    -------
    float or ndarray
        With the other axes of a batch, and then one for the windows.

    Examples
    --------
    >>> global_permutation_entropy("2413", 2)
    1.0
    >>> global_permutation_entropy([1, 2, 3, 0], 2, window=3).round(3)
    array([0.   , 0.918])
    """
    options = Options(workers, executor, progress, max_seconds)
    k = read_int(k, "the pattern size k", 2, MAX_PROFILE)
    if str(ties) == "omit":
        raise BadValueError("only permutation_entropy can omit ties", how_to_break())
    step = read_int(step, "step", 1)
    sliding = None if window is None else Window(read_int(window, _WINDOW_NAME, k), step)
    entropy = _Entropy(k, TiePolicy.checked(ties, rng)._replace(window=sliding), options)
    if isinstance(series, Iterator):
        series = listed(series)
    axis = read_axis(axis)
    shape = series_shape(series, axis)
    options.check_least(_least_work(shape, hasattr(series, "shape"), sliding))
    if len(shape) > 2:
        _check_length(shape[-1], k)
    return for_each_series(series, axis, entropy.of_series, entropy.of_batch)


def _least_work(shape: tuple[int, ...], is_array: bool, window: Window | None) -> Work:
    """A lower bound on the work: ranking the series, and holding a float for each window."""
    rows = math.prod(shape[:-1])
    may_be_ragged = len(shape) == 2 and not is_array
    n = shape[-1] if shape and not may_be_ragged else 0
    windows = 1 if window is None else max(1, window.fitting(n))
    seconds = rows * n * (units.CHECKED_POINT if is_array else units.SORTED_POINT)
    size = 8 * rows * windows
    if window is not None or not is_array:  # each series is then ranked beforehand
        seconds += rows * prices.RANKED_SERIES
        size += rows * (4 * n + 8 * windows + _ROW_BYTES)
    return Work(seconds, 0, Memory(size), FEWER)


class _Entropy:
    """The entropy for one k, of whole series or of the windows that the tie policy names."""

    def __init__(self, k: int, ties: TiePolicy, options: Options) -> None:
        self._k = k
        self._ties = ties
        self._window = ties.window
        self._options = options

    def of_series(self, values: Values) -> float | Array:
        entropies = self._of_matrices([self._ranked_windows(values)])
        return float(entropies[0]) if self._window is None else entropies

    def of_batch(self, batch: Any) -> Any:
        """An array with a row for each series, or a list if their windows are not equally many."""
        matrices = self._batch_matrices(read_batch(batch))
        entropies = self._of_matrices(matrices)
        if self._window is None:
            return entropies
        by_series = [entropies[places.start : places.stop] for places in _row_ranges(matrices)]
        return np.array(by_series, float) if len(set(map(len, by_series))) <= 1 else by_series

    def _of_matrices(self, matrices: list[Array]) -> Array:
        """The entropy of each row of each matrix, in one array."""
        k = self._k
        if matrices and all(matrix.shape[1] == k for matrix in matrices):
            warn_of_one_pattern(k, k, self._window)
        groups: list[Rows] = [
            GivenRows(matrix.shape[1], places, matrix)
            for matrix, places in zip(matrices, _row_ranges(matrices), strict=True)
        ]
        return run_batch(groups, k, "auto", self._options, Summary(_entropies, width=1))[:, 0]

    def _batch_matrices(self, rows: Any) -> list[Array]:
        """One matrix for all the series if they are whole and alike, or else one for each."""
        if is_matrix(rows) and self._window is None and rows.shape[1] >= self._k:
            if self._ties.rule == "raise":
                return [rows]  # the tasks rank them, on every core
            ranks = self._ties.rank_rows(rows, range(len(rows)))
            warn_of_broken_ties(rows, self._k, self._ties)
            return [ranks]
        matrices = []
        for index, row in numbered_rows(rows):
            with errors_at(Place("row", index)):
                matrices.append(self._ranked_windows(read_values(row)))
        return matrices

    def _ranked_windows(self, values: Values) -> Array:
        """One series' ranks, with a row for each window."""
        n = len(values.keys)
        _check_length(n, self._k)
        length, step = self._window or Window(n)
        read_int(length, _WINDOW_NAME, self._k, n)  # refuses a window longer than the series
        ranks = self._ties.rank(values, "the series").ranks
        warn_of_broken_ties(values.keys[None], self._k, self._ties)
        return sliding_window_view(ranks, length)[::step]


def _row_ranges(matrices: list[Array]) -> list[range]:
    """The numbers of each matrix's rows, among those of all the matrices."""
    ends = itertools.accumulate(map(len, matrices), initial=0)
    return [range(start, stop) for start, stop in itertools.pairwise(ends)]


def _check_length(n: int, k: int) -> None:
    if n < k:
        raise ValueError(f"the entropy for k={k} needs at least {k} points, and there are {n}")


def warn_of_one_pattern(length: int, k: int, window: Window | None) -> None:
    """Warn that a series or a window is so short that it holds only one occurrence."""
    kind = "series" if window is None else "window"
    warn(
        f"a {kind} of {length} points holds one pattern of {k}, so its entropy is 0",
        "use a smaller k" if window is None else "use a longer window",
    )


def _entropies(profiles: Array, n: int) -> Array:
    return entropies_of(profiles)[:, None]


def entropies_of(profiles: Array) -> Array:
    """-Σ p·log p / log k! for each row of counts. It is NaN for a row of zeros."""
    with np.errstate(invalid="ignore"):
        densities = np.asarray(profiles / profiles.sum(axis=1, keepdims=True), float)
    entropy = entr(densities).sum(axis=1) / math.log(profiles.shape[1])
    return np.minimum(entropy, 1) + 0.0  # adding turns -0.0 into 0.0
