"""A histogram of a count."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from permcount.base.aliases import Array, Axes, SupportsArray
from permcount.base.errors import warn
from permcount.plotting.figures import as_floats, axes, check_drawable, legend_above


def plot_distribution(
    counts: Iterable[float | Fraction] | SupportsArray,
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
    >>> from permcount import sample_counts
    >>> inversions = sample_counts(20, "21", size=1000, rng=1)
    >>> ax = plot_distribution(inversions, label="inversions", density=True, normal=True)
    """
    check_drawable(counts, 48)
    exact, frequencies = _read_counts(counts)
    values, label = as_floats(exact, label)
    weights, unit = as_floats(frequencies, "permutations")
    edges = _bin_edges(values, 200 if isinstance(counts, Mapping) else _bins_for(len(values)))
    shares = weights / weights.sum()
    mean = shares @ values

    ax = axes(ax, (6, 3.5))
    colour = f"C{len(ax.containers)}"
    width = edges[1] - edges[0]
    heights = shares / width if density else weights
    ax.hist(values, edges, weights=heights, color=colour, alpha=0.6)
    ax.axvline(mean, color=colour, linestyle="--", label=f"mean, {mean:.6g}")
    if normal and np.ptp(values[shares > 0]):
        deviation = math.sqrt(shares @ (values - mean) ** 2)
        _draw_normal(ax, mean, deviation, edges, heights.sum(), colour)
    elif normal:
        warn("all the counts are equal, so there is no normal curve")
    ax.set_xlabel(label, parse_math=False)
    ax.set_ylabel("density" if density else unit)
    ax.locator_params(axis="x", nbins=6)
    legend_above(ax)
    return ax


def _read_counts(counts: Any) -> tuple[Array, Array]:
    """The counts, and how many permutations have each."""
    if isinstance(counts, Mapping):
        values = np.array(list(counts), object)
        frequencies = np.array(list(counts.values()), object)
    else:
        values = np.asarray(counts)
        frequencies = np.ones(values.shape[:1])
    if values.ndim != 1 or not len(values):
        raise ValueError(
            f"counts must be a non-empty 1-D array, not one of shape {values.shape}; "
            "from a batch of profiles, take one column"
        )
    return values, frequencies


def _bins_for(sample_size: int) -> int:
    return min(60, math.isqrt(sample_size) + 1)


def _bin_edges(values: Array, bins: int) -> Array:
    """Each bar covers equally many of the possible values; otherwise the bars would ripple."""
    are_whole = (values == values.round()).all() and np.abs(values).max() < 2**52
    if not are_whole:
        return np.histogram_bin_edges(values, bins)
    low = values.min()
    spread = np.ptp(values)
    step = max(1, np.gcd.reduce((values - low).astype(np.int64)))
    width = step * max(1, math.ceil(spread / step / bins))
    return low - step / 2 + width * np.arange(spread // width + 2)


def _draw_normal(
    ax: Any, mean: float, deviation: float, edges: Array, total: float, colour: str
) -> None:
    """The curve has the area of bars whose heights add up to `total`."""
    peak = np.linspace(mean - 4 * deviation, mean + 4 * deviation, 201)
    places = np.union1d(peak.clip(edges[0], edges[-1]), edges)
    scores = (places - mean) / deviation
    bell = np.exp(-(scores**2) / 2) / math.sqrt(2 * math.pi)
    heights = total * ((edges[1] - edges[0]) / deviation) * bell
    ax.plot(places, heights, color=colour, linewidth=2, label="normal curve")
