"""The entropy of a profile."""

import math
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import entr

from permcount.batch.calls import profile_many
from permcount.checks import whole
from permcount.kernels.jit import Array
from permcount.structures.patterns import MAX_PROFILE
from permcount.structures.permutations import invert, sort_order, values_tied
from permcount.structures.values import Values, read_values

_MOST_COUNTS = 2**24
"""How many counts are held at a time."""


def global_permutation_entropy(
    series: Any,
    k: int,
    window: int | None = None,
    step: int = 1,
    *,
    ties: str = "raise",
    rng: Any = None,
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
    k, step = whole(k, "the pattern size k", 2, MAX_PROFILE), whole(step, "step", 1)
    values = read_values(series)
    n = len(values.keys)
    if n < k:
        raise ValueError(f"the entropy for k={k} needs at least {k} points, and there are {n}")
    length = n if window is None else whole(window, "window (from k to the length)", k, n)
    order = sort_order(values, "first" if ties == "raise" else ties, rng, "the series")
    if ties == "raise":
        _refuse_ties(values, order, length, min(step, n))
    windows = sliding_window_view(invert(order), length)[::step]
    each, subsets = _MOST_COUNTS // math.factorial(k), math.comb(length, k)
    parts = (profile_many(windows[i : i + each], k) for i in range(0, len(windows), each))
    entropy = np.concatenate([entr((part / subsets).astype(float)).sum(axis=1) for part in parts])
    entropy = np.clip(entropy / math.log(math.factorial(k)), 0, 1) + 0.0
    return float(entropy[0]) if window is None else entropy


def _refuse_ties(values: Values, order: Array, length: int, step: int) -> None:
    first, second = order[:-1], order[1:]
    latest_start = np.minimum(first, len(order) - length) // step * step
    tied = (values.keys[first] == values.keys[second]) & (second < latest_start + length)
    if tied.any():
        raise values_tied(values, int(first[tied][0]), int(second[tied][0]), "the series")
