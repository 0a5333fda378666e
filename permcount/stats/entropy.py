"""The entropy of a profile."""

import math
from concurrent.futures import Executor
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import entr

from permcount.batch.rows import GivenRows
from permcount.batch.running import Summary, run_batch
from permcount.execution.options import Options
from permcount.execution.work import DAY
from permcount.kernels.jit import Array
from permcount.reading.ranking import invert, rank_values, values_tied
from permcount.reading.scalars import whole
from permcount.reading.values import Values, read_values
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
    float, or ndarray with an entry for each window

    Examples
    --------
    >>> global_permutation_entropy("2413", 2)
    1.0
    >>> global_permutation_entropy([1, 2, 3, 0], 2, window=3).round(3)
    array([0.   , 0.918])
    """
    options = Options(workers, executor, progress, max_seconds)
    k, step = whole(k, "the pattern size k", 2, MAX_PROFILE), whole(step, "step", 1)
    values = read_values(series)
    n = len(values.keys)
    if n < k:
        raise ValueError(f"the entropy for k={k} needs at least {k} points, and there are {n}")
    length = n if window is None else whole(window, "window (from k to the length)", k, n)
    ranks = rank_values(values, "first" if ties == "raise" else ties, rng, "the series")
    if ties == "raise":
        _refuse_ties(values, invert(ranks), length, min(step, n))
    windows = sliding_window_view(ranks, length)[::step]
    rows = GivenRows(length, range(len(windows)), windows)
    entropy = run_batch([rows], k, "auto", options, Summary(_entropies, 1))[:, 0]
    return float(entropy[0]) if window is None else entropy


def _entropies(profiles: Array, n: int) -> Array:
    densities = (profiles / profiles[:1].sum(axis=1)).astype(float)
    entropy = entr(densities).sum(axis=1, keepdims=True) / math.log(profiles.shape[1])
    return np.clip(entropy, 0, 1) + 0.0


def _refuse_ties(values: Values, order: Array, length: int, step: int) -> None:
    first, second = order[:-1], order[1:]
    latest_start = np.minimum(first, len(order) - length) // step * step
    tied = (values.keys[first] == values.keys[second]) & (second < latest_start + length)
    if tied.any():
        raise values_tied(values, int(first[tied][0]), int(second[tied][0]), "the series")
