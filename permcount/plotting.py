"""Matplotlib figures. They take their colours from the active style, so dark themes work."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from permcount.counting import count_by_root
from permcount.profiles import Profile
from permcount.reading.permutations import read_perm
from permcount.reading.scalars import whole
from permcount.structures.corner_tree import CornerTree

_MOST_LABELS = 24


def plot_permutation(
    perm: Any, *, block_size: int | None = None, tree: CornerTree | None = None, ax: Any = None
) -> Any:
    """Draw a permutation's points, with 1-based positions and values.

    Parameters
    ----------
    perm : sequence, array or str
    block_size : int, optional
        Draw the grid of the block algorithm.
    tree : CornerTree, optional
        Colour each point by `count_by_root`.
    ax : matplotlib.axes.Axes, optional
        By default, a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> ax = plot_permutation("231546", block_size=2, tree=CornerTree("SE(NE, NW)"))
    """
    ranks = read_perm(perm)[0].astype(np.int64)
    n = len(ranks)
    step = n + 1 if block_size is None else whole(block_size, "block_size", 1)
    colour: dict[str, Any] = {}
    if tree is not None:
        counts, name = _as_floats(count_by_root(ranks, tree), "occurrences with the root here")
        colour = {"c": counts, "cmap": "viridis"}
    ax = _axes(ax, (5.5, 4.5))
    cuts = np.arange(step, n, step) + 0.5
    for draw in (ax.vlines, ax.hlines):
        draw(cuts, 0.5, n + 0.5, colors="grey", linewidth=0.6, alpha=0.7, zorder=1)
    points = ax.scatter(
        np.arange(1, n + 1),
        ranks + 1,
        s=min(90, max(1, 6000 / (n + 1))),
        edgecolors=ax.xaxis.label.get_color(),  # sets dark points off from a dark ground
        linewidths=0.5 if n <= 1000 else 0,
        zorder=2,
        **colour,
    )
    if tree is not None:
        bar = ax.figure.colorbar(points, ax=ax, label=name)
        bar.ax.locator_params(axis="y", integer=True)
    limits = (0.5, max(n, 1) + 0.5)
    ax.set(xlim=limits, ylim=limits, xlabel="position", ylabel="value", aspect="equal")
    ax.locator_params(integer=True, nbins=6)
    return ax


def plot_profile(profile: Profile, *, ax: Any = None) -> Any:
    """Draw a profile's densities against the uniform 1/k!.

    Past 24 patterns, the axis names only the first of each group with a common start.

    Parameters
    ----------
    profile : Profile
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from permcount import profile
    >>> ax = plot_profile(profile("25314", 3))
    """
    if not isinstance(profile, Profile):
        raise TypeError(f"plot_profile takes profile(perm, k), not {type(profile).__name__}")
    names, uniform = list(profile), 1 / len(profile)
    step = next(s for s in map(math.factorial, range(9)) if len(names) <= _MOST_LABELS * s)
    ax = _axes(ax, (9 if len(names) > 6 else 5, 3.5))
    places, densities = np.arange(len(names)), profile.densities
    ax.vlines(places, uniform, densities, colors="C0", linewidth=1)
    ax.plot(places, densities, "o", color="C0", markersize=5 if step == 1 else 2.5)
    ax.axhline(uniform, color="C1", linestyle="--", linewidth=1, label=f"uniform, 1/{len(names)}")
    ax.set_xticks(places[::step], names[::step], rotation=90 * (len(names) > 6), family="monospace")
    ax.set(xlabel="pattern", ylabel="density")
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), frameon=False, borderaxespad=0)
    return ax


def plot_distribution(counts: Any, *, label: str = "count", ax: Any = None) -> Any:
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
    weights = None
    if isinstance(counts, Mapping):
        counts, weights = np.array(list(counts), object), np.array(list(counts.values()), float)
    counts = np.asarray(counts)
    if counts.ndim != 1 or not len(counts):
        raise ValueError(
            f"counts must be a non-empty 1-D array, not one of shape {counts.shape}; "
            "from a batch of profiles, take one column"
        )
    values, label = _as_floats(counts, label)
    mean = np.average(values, weights=weights)
    low, spread = values.min(), np.ptp(values)
    bins: Any = min(60, math.isqrt(len(values)) + 1) if weights is None else 200
    if (values == values.round()).all() and np.abs(values).max() < 2**52:
        # Each bar covers equally many whole numbers; otherwise the bars would ripple.
        width = max(1, math.ceil(spread / bins))
        bins = low - 0.5 + width * np.arange(spread // width + 2)
    ax = _axes(ax, (6, 3.5))
    ax.hist(values, bins=bins, weights=weights, color="C0")
    ax.axvline(mean, color="C1", linestyle="--", label=f"mean, {mean:.6g}")
    ax.set_xlabel(label, parse_math=False)
    ax.set_ylabel("permutations")
    ax.locator_params(axis="x", nbins=6)
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), frameon=False, borderaxespad=0)
    return ax


def _as_floats(counts: Any, label: str) -> tuple[Any, str]:
    """Counts as floats, scaled by a power of ten that the label names if they are too large."""
    excess = int(max(abs(counts.max(initial=0)), abs(counts.min(initial=0)))).bit_length() - 900
    if excess <= 0:
        return counts.astype(float), label
    power = math.ceil(excess * math.log10(2))
    return (counts / 10**power).astype(float), f"{label} / 1e{power}"


def _axes(ax: Any, size: tuple[float, float]) -> Any:
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError(
            'plots need matplotlib: run pip install ".[plot]" in the permcount checkout'
        ) from error
    return pyplot.subplots(figsize=size, layout="constrained")[1]
