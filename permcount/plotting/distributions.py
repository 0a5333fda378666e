"""Histograms of a count."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from permcount.base.aliases import Array, Axes
from permcount.base.errors import warn
from permcount.plotting.distribution_samples import Counts, Histogram, read_histograms
from permcount.plotting.figures import axes, legend_above, legend_name

_CURVE = "normal curve"


def plot_distribution(
    counts: Counts | Mapping[Any, Counts],
    *,
    label: str = "count",
    density: bool = False,
    normal: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Draw a histogram of one statistic over many permutations, with its mean.

    Parameters
    ----------
    counts : 1-D array or mapping
        From `count_many` or `sample_counts`, one column of a batch of profiles, or `distribution`.
        A dict of names to any of these is drawn in colours, with the same bins.
    label : str
        The name of the axis. It is shown as it is, never read as a formula.
    density : bool
        Scale the bars to an area of 1, so that any probability density can be laid over them.
    normal : bool
        Add the normal curve with the same mean and variance, on the scale of the bars.
    ax : matplotlib.axes.Axes, optional
        Each further histogram on them gets another colour.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from permcount import Mallows, sample_counts
    >>> uniform = sample_counts(20, "21", size=1000, rng=1)
    >>> ax = plot_distribution(uniform, label="inversions", density=True, normal=True)
    >>> leaning = sample_counts(20, "21", size=1000, rng=1, model=Mallows(0.9))
    >>> ax = plot_distribution({"uniform": uniform, "Mallows": leaning})
    """
    histograms, edges, x_label, y_label = read_histograms(counts, label)
    ax = axes(ax, (6, 3.5))
    for histogram in histograms:
        _draw_histogram(ax, histogram, edges, density, normal)
    ax.set_xlabel(x_label, parse_math=False)
    ax.set_ylabel("density" if density else y_label)
    ax.locator_params(axis="x", nbins=6)
    legend_above(ax)
    return ax


def _draw_histogram(
    ax: Any, histogram: Histogram, edges: Array, density: bool, normal: bool
) -> None:
    name, values, weights, shares = histogram
    heights = shares / (edges[1] - edges[0]) if density else weights
    mean = float(shares @ values)
    colour = f"C{len(ax.containers)}"
    ax.hist(values, edges, weights=heights, color=colour, alpha=0.6)
    caption = f"mean, {mean:.6g}" if name is None else f"{legend_name(name)} (mean {mean:.6g})"
    ax.axvline(mean, color=colour, linestyle="--", label=caption)
    if normal and np.ptp(values[shares > 0]):
        deviation = math.sqrt(shares @ (values - mean) ** 2)
        _draw_normal(ax, mean, deviation, edges, heights.sum(), colour)
    elif normal:
        warn("all the counts are equal as floats, so there is no normal curve")


def _draw_normal(
    ax: Any, mean: float, deviation: float, edges: Array, total: float, colour: str
) -> None:
    """Draw the normal curve, with the area of bars whose heights add up to `total`."""
    peak = np.linspace(mean - 4 * deviation, mean + 4 * deviation, 201)
    places = np.union1d(peak.clip(edges[0], edges[-1]), edges)
    scores = (places - mean) / deviation
    bell = np.exp(-(scores**2) / 2) / math.sqrt(2 * math.pi)
    heights = total * ((edges[1] - edges[0]) / deviation) * bell
    is_explained = any(line.get_label() == _CURVE for line in ax.lines)
    ax.plot(places, heights, color=colour, linewidth=2, label=None if is_explained else _CURVE)
