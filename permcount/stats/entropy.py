"""The entropy of a profile."""

import functools
import itertools
import math
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import entr

from permcount.base.aliases import Array
from permcount.base.arguments import one_of, read_int, read_rng
from permcount.base.errors import BadTypeError, BadValueError, Place, errors_at, placed, warn
from permcount.base.machine import check_memory
from permcount.batch.rows import GivenRows, Rows
from permcount.batch.running import Summary, run_batch
from permcount.drivers import costs
from permcount.execution.options import Options
from permcount.execution.work import DAY, Memory, Work
from permcount.reading.batches import is_matrix, numbered_rows, rank_rows, read_batch
from permcount.reading.ranking import TIES, rank_values, tie_in_window, values_tied
from permcount.reading.shapes import as_array, nested_shape
from permcount.reading.values import Nested, Values, listed, read_if_flat, read_values
from permcount.stats.first_ties import doubt_many_ties
from permcount.structures.patterns import MAX_PROFILE

_ROW_BYTES = 1500
"""The Python objects that stand for the windows of one series."""


def global_permutation_entropy(
    series: Any,
    k: int,
    window: int | None = None,
    step: int = 1,
    *,
    ties: str = "raise",
    rng: Any = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    max_seconds: float | None = DAY,
) -> Any:
    """-Σ p·log p / log k! over the densities p of the k-profile: from 0 to 1.

    Unlike ordinary permutation entropy, it takes every k points, not just consecutive ones.

    Parameters
    ----------
    series : sequence or array
        A 2-D array, or any batch, has a series in each row. With more axes, the series run along
        the last.
    k : int
        From 2 to 8.
    window : int, optional
        Give the entropy of each run of this many points.
    step : int
        The distance between the starts of windows.
    ties, rng
        As in `standardize`. With windows, only a tie within one is an error. "first" makes every
        tie a rise, so it warns where they are many.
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
    k, step = read_int(k, "the pattern size k", 2, MAX_PROFILE), read_int(step, "step", 1)
    window = None if window is None else read_int(window, "window (from k to the length)", k)
    one_of(ties, "ties", TIES)
    rng = read_rng(rng) if ties == "random" else None
    series = listed(series) if isinstance(series, Iterator) else series
    shape = nested_shape(series)
    is_array = hasattr(series, "shape")
    if shape[-1:] == (1,) and (len(shape) == 2 or not is_array):
        shape = shape[:-1]  # a single column is one series
    options.check_least(_least_work(shape, is_array, window, step))
    of_rows = functools.partial(
        _entropy, k=k, window=window, step=step, ties=ties, rng=rng, options=options
    )
    if len(shape) <= 2:
        return of_rows(series)
    _check_length(shape[-1], k)
    return _along_last_axis(of_rows, as_array(series))


def _least_work(shape: tuple[int, ...], is_array: bool, window: int | None, step: int) -> Work:
    """Ranking the series, and holding a float for each window."""
    rows = math.prod(shape[:-1])
    may_be_ragged = len(shape) == 2 and not is_array
    n = shape[-1] if shape and not may_be_ragged else 0
    windows = 1 if window is None else max(0, n - window) // step + 1
    seconds = rows * n * (costs.CHECKED_POINT if is_array else costs.SORTED_POINT)
    size = 8 * rows * windows
    if window is not None or not is_array:  # each series is then ranked beforehand
        seconds += rows * 10 * costs.CALL
        size += rows * (4 * n + 8 * windows + _ROW_BYTES)
    return Work(seconds, 0, Memory(size), "take fewer or shorter series")


def _along_last_axis(of_rows: Callable[[Array], Array], array: Array) -> Array:
    """Apply a function of a batch to an array with more axes."""
    if array.ndim < 3:
        raise ValueError("series along the last of three or more axes must be equally long")
    *others, n = array.shape
    if not array.flags.c_contiguous:
        check_memory(array.nbytes, "a copy of these series", "take fewer of them at a time")
    try:
        entropy = of_rows(array.reshape(math.prod(others), n))
    except (BadTypeError, BadValueError) as error:
        if error.row is None:
            raise
        indices = [int(index) for index in np.unravel_index(error.row, others)]
        raise placed(error, Place("series", indices)) from None
    return entropy.reshape(*others, *entropy.shape[1:])


def _entropy(
    series: Any, k: int, window: int | None, step: int, ties: str, rng: Any, options: Options
) -> Any:
    """For one series, or a batch of rows."""
    values = read_if_flat(series)
    is_many = isinstance(values, Nested)
    if isinstance(values, Nested):
        parts = _parts_of_rows(read_batch(series), k, window, step, ties, rng)
    else:
        parts = [_windows(values, k, window, step, ties, rng)]
    if parts and all(part.shape[1] == k for part in parts):
        kind, more = ("series", "a smaller k") if window is None else ("window", "a longer window")
        warn(f"a {kind} of {k} points holds one pattern of {k}, so its entropy is 0; use {more}")
    ends = list(itertools.accumulate(map(len, parts), initial=0))
    groups: list[Rows] = [
        GivenRows(part.shape[1], range(start, start + len(part)), part)
        for part, start in zip(parts, ends, strict=False)
    ]
    entropy = run_batch(groups, k, "auto", options, Summary(_entropies, 1))[:, 0]
    if not is_many:
        return float(entropy[0]) if window is None else entropy
    if window is None:
        return entropy
    by_row = [entropy[start:stop] for start, stop in itertools.pairwise(ends)]
    return np.array(by_row) if len(set(map(len, by_row))) <= 1 else by_row


def _parts_of_rows(
    rows: Any, k: int, window: int | None, step: int, ties: str, rng: Any
) -> list[Array]:
    if is_matrix(rows) and window is None and rows.shape[1] >= k:
        if ties == "raise":
            return [rows]
        ranks = rank_rows(rows, range(len(rows)), ties, rng)
        if ties == "first":
            doubt_many_ties(rows, k, None)
        return [ranks]
    parts = []
    for index, row in numbered_rows(rows):
        with errors_at(Place("row", index)):
            parts.append(_windows(read_values(row), k, window, step, ties, rng))
    return parts


def _windows(values: Values, k: int, window: int | None, step: int, ties: str, rng: Any) -> Array:
    """One series' ranks, with a row for each window."""
    n = len(values.keys)
    _check_length(n, k)
    length = n if window is None else read_int(window, "window (from k to the length)", k, n)
    ranks = rank_values(values, "first" if ties == "raise" else ties, rng, "the series")
    if ties == "raise" and (tie := tie_in_window(values.keys, ranks, length, step)) is not None:
        raise values_tied(values, *tie, "the series")
    if ties == "first":
        doubt_many_ties(values.keys[None], k, length)
    return sliding_window_view(ranks, length)[::step]


def _check_length(n: int, k: int) -> None:
    if n < k:
        raise ValueError(f"the entropy for k={k} needs at least {k} points, and there are {n}")


def _entropies(profiles: Array, n: int) -> Array:
    densities = (profiles / profiles[:1].sum(axis=1)).astype(float)
    entropy = entr(densities).sum(axis=1, keepdims=True) / math.log(profiles.shape[1])
    return np.clip(entropy, 0, 1) + 0.0
