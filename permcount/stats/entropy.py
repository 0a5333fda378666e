"""The entropy of a profile."""

import itertools
import math
from collections.abc import Iterator
from concurrent.futures import Executor
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import entr

from permcount.batch.rows import GivenRows, Rows
from permcount.batch.running import Summary, run_batch
from permcount.execution.options import Options
from permcount.execution.work import DAY
from permcount.kernels.jit import Array
from permcount.reading.batches import in_row, is_matrix, rank_rows, read_batch
from permcount.reading.ranking import TIES, rank_values, tie_in_window, values_tied
from permcount.reading.scalars import generator, one_of, whole
from permcount.reading.values import NotFlatError, Values, listed, read_values
from permcount.structures.patterns import MAX_PROFILE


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
        A 2-D array, or any batch, has a series in each row.
    k : int
        From 2 to 8.
    window : int, optional
        Give the entropy of each run of this many points.
    step : int
        The distance between the starts of windows.
    ties, rng
        As in `standardize`. With windows, only a tie within one is an error.
    workers, executor, progress, max_seconds
        As in `count`, for all the windows together.

    Returns
    -------
    float or ndarray
        With an axis for the rows of a batch, and one for the windows.

    Examples
    --------
    >>> global_permutation_entropy("2413", 2)
    1.0
    >>> global_permutation_entropy([1, 2, 3, 0], 2, window=3).round(3)
    array([0.   , 0.918])
    """
    options = Options(workers, executor, progress, max_seconds)
    k, step = whole(k, "the pattern size k", 2, MAX_PROFILE), whole(step, "step", 1)
    one_of(ties, "ties", TIES)
    rng = generator(rng) if ties == "random" else None
    series = listed(series) if isinstance(series, Iterator) else series
    try:
        parts, is_many = [_windows(read_values(series), k, window, step, ties, rng)], False
    except NotFlatError:
        parts, is_many = _parts_of_rows(read_batch(series), k, window, step, ties, rng), True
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
        return [rows if ties == "raise" else rank_rows(rows, range(len(rows)), ties, rng)]
    parts = []
    for index, row in enumerate(rows):
        with in_row(index):
            parts.append(_windows(read_values(row), k, window, step, ties, rng))
    return parts


def _windows(values: Values, k: int, window: int | None, step: int, ties: str, rng: Any) -> Array:
    """One series' ranks, with a row for each window."""
    n = len(values.keys)
    if n < k:
        raise ValueError(f"the entropy for k={k} needs at least {k} points, and there are {n}")
    length = n if window is None else whole(window, "window (from k to the length)", k, n)
    ranks = rank_values(values, "first" if ties == "raise" else ties, rng, "the series")
    if ties == "raise" and (tie := tie_in_window(values.keys, ranks, length, step)) is not None:
        raise values_tied(values, *tie, "the series")
    return sliding_window_view(ranks, length)[::step]


def _entropies(profiles: Array, n: int) -> Array:
    densities = (profiles / profiles[:1].sum(axis=1)).astype(float)
    entropy = entr(densities).sum(axis=1, keepdims=True) / math.log(profiles.shape[1])
    return np.clip(entropy, 0, 1) + 0.0
