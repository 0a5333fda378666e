"""A profile, or the mean of many, against a uniform permutation's."""

import math
import statistics
from typing import Any

import numpy as np

from permcount.base.aliases import Array, Axes, BatchLike
from permcount.base.arguments import read_int
from permcount.consecutive.profiles import ConsecutiveProfile
from permcount.plotting.figures import axes, check_drawable, legend_above
from permcount.plotting.profile_samples import read_sample
from permcount.profiles import Profile
from permcount.structures.patterns import MAX_PROFILE, pattern_at, spell

_MOST_TICKS, _MOST_LABELS = 24, 10


def plot_profile(
    profile: Profile | ConsecutiveProfile | BatchLike,
    *,
    n: int | None = None,
    consecutive: bool = False,
    delay: int = 1,
    ax: Axes | None = None,
) -> Axes:
    """Draw a profile's densities against the uniform 1/k!, and name those that stand out.

    For k up to 6 there is a band, within which all the densities of a uniform permutation stay
    about 95% of the time or more. For a batch the dots are means, with bars of two standard
    errors, and the band is for the mean of as many uniform permutations. From k = 9, only the
    patterns that occur get a dot.

    Parameters
    ----------
    profile : Profile, ConsecutiveProfile, a list of either, or 2-D array
        An array has counts or densities, as from `profile_many` and `sample_profiles`.
    n : int, optional
        The length of the permutations. Densities need it for the band.
    consecutive, delay : bool, int
        Whether an array or a table comes from `consecutive_profile`, and with which delay. Such
        counts have another band.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from permcount import profile, sample_profiles
    >>> ax = plot_profile(profile("25314", 3))
    >>> ax = plot_profile(sample_profiles(50, 4, size=200, rng=1))
    """
    check_drawable(profile, 18)
    n = None if n is None else read_int(n, "n")
    delay = read_int(delay, "delay", 1)
    sample = read_sample(profile, n, delay if consecutive or delay > 1 else None)
    rows, k = sample.densities, sample.k
    means = rows.mean(axis=0)
    count = len(means)
    uniform = 1 / count
    step = next(s for s in map(math.factorial, range(k + 1)) if count <= _MOST_TICKS * s)
    ax = axes(ax, (9 if count > 6 else 6, 3.8))
    has_stems = k <= MAX_PROFILE
    places = np.arange(count) if has_stems else np.flatnonzero(means)
    if has_stems:
        ax.vlines(
            places, uniform, means, colors="C0", linewidth=1, alpha=1 if len(rows) == 1 else 0.3
        )
    ax.plot(places, means[places], "o", color="C0", markersize=5 if step == 1 else 2.5)
    ax.axhline(uniform, color="C1", linestyle="--", linewidth=1, label=f"uniform, 1/{count}")

    errors = np.zeros(count)
    if len(rows) > 1 and has_stems:
        errors = rows.std(axis=0, ddof=1) / len(rows) ** 0.5
        bars = {"fmt": "none", "ecolor": "C0", "capsize": 3 if step == 1 else 0}
        ax.errorbar(places, means, 2 * errors, label=f"mean of {len(rows):,} ± 2 s.e.", **bars)
    # Bonferroni's bound, so that noise alone seldom names a pattern.
    sigmas = statistics.NormalDist().inv_cdf(1 - 0.025 * uniform)
    noise = sample.band(sigmas)
    if noise is None:
        noise = sigmas * errors
    else:
        low, high = (np.maximum(0, uniform + side * noise).repeat(2) for side in (-1, 1))
        edges = (places[:, None] + [-0.5, 0.5]).ravel()
        ax.fill_between(edges, low, high, color="C1", alpha=0.25, linewidth=0, label="its 95% band")
    ticks = range(0, count, step)
    names = [spell(pattern_at(place, k)) for place in ticks]
    ax.set_xticks(ticks, names, rotation=90 if count > 6 else 0, family="monospace")
    ax.set(
        xlabel="pattern" if sample.embedding is None else "consecutive pattern", ylabel="density"
    )
    ax.margins(y=0.15)
    excess = np.zeros(count)
    excess[places] = (np.abs(means - uniform) - noise)[places]
    _name_outliers(ax, k, means, 2 * errors, excess)
    legend_above(ax)
    return ax


def _name_outliers(ax: Any, k: int, means: Array, bars: Array, excess: Array) -> None:
    """Those furthest beyond the noise, as far as no other dot or name is in the way."""
    sides = np.sign(means - 1 / len(means))
    named = 0
    across = int(len(means) * (len(spell(pattern_at(0, k))) + 1) / 110)
    candidates = min(200, np.count_nonzero(excess > 1e-15))
    for place in np.argsort(-excess, kind="stable")[:candidates]:
        near = slice(max(0, place - across), place + across + 1)
        side = sides[place]
        if named < _MOST_LABELS and near.start + (side * means[near]).argmax() == place:
            named += 1
            name = spell(pattern_at(place, k))
            ax.annotate(
                name, (place, means[place] + side * bars[place]), (0, 5 * side),
                textcoords="offset points", ha="center", va="bottom" if side > 0 else "top",
                family="monospace", fontsize=8,
            )  # fmt: skip
