"""A histogram of a count."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from permcount.base.aliases import Array, Axes, SupportsArray
from permcount.plotting.figures import as_floats, axes, check_drawable, legend_above


def plot_distribution(
    counts: Iterable[float | Fraction] | SupportsArray,
    *,
    label: str = "count",
    ax: Axes | None = None,
) -> Axes:
    """Draw a histogram of one statistic over many permutations, with its mean.

    Parameters
    ----------
    counts : 1-D array or mapping
        From `count_many` or `sample_counts`, one column of a batch of profiles, or `distribution`.
    label : str
        The name of the axis. It is shown as it is, never read as a formula.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from permcount import sample_counts
    >>> ax = plot_distribution(sample_counts(20, "21", size=1000, rng=1), label="inversions")
    """
    check_drawable(counts, 48)
    exact, weights = _read_counts(counts)
    values, label = as_floats(exact, label)
    mean = np.average(values, weights=weights)
    low = values.min()
    spread = np.ptp(values)
    bins: Any = min(60, math.isqrt(len(values)) + 1) if weights is None else 200
    if (values == values.round()).all() and np.abs(values).max() < 2**52:
        # Each bar covers equally many whole numbers; otherwise the bars would ripple.
        width = max(1, math.ceil(spread / bins))
        bins = low - 0.5 + width * np.arange(spread // width + 2)
    ax = axes(ax, (6, 3.5))
    ax.hist(values, bins=bins, weights=weights, color="C0")
    ax.axvline(mean, color="C1", linestyle="--", label=f"mean, {mean:.6g}")
    ax.set_xlabel(label, parse_math=False)
    ax.set_ylabel("permutations")
    ax.locator_params(axis="x", nbins=6)
    legend_above(ax)
    return ax


def _read_counts(counts: Any) -> tuple[Array, Array | None]:
    """The counts, and for a distribution how many permutations have each."""
    weights = None
    if isinstance(counts, Mapping):
        weights = np.array(list(counts.values()), float)
        counts = np.array(list(counts), object)
    counts = np.asarray(counts)
    if counts.ndim != 1 or not len(counts):
        raise ValueError(
            f"counts must be a non-empty 1-D array, not one of shape {counts.shape}; "
            "from a batch of profiles, take one column"
        )
    return counts, weights
