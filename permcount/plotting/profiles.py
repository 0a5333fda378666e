"""A profile, or the mean of many, against a uniform permutation's."""

import math
import statistics
from typing import Any

import numpy as np

from permcount.algebra import moments
from permcount.base.aliases import Array, Axes, BatchLike
from permcount.base.arguments import read_int
from permcount.plotting.figures import axes, check_drawable, legend_above
from permcount.profiles import Profile
from permcount.structures.patterns import MAX_PROFILE, patterns

_MOST_TICKS, _MOST_LABELS = 24, 10


def plot_profile(
    profile: Profile | BatchLike, *, n: int | None = None, ax: Axes | None = None
) -> Axes:
    """Draw a profile's densities against the uniform 1/k!, and name those that stand out.

    For k up to 6 there is a band, within which all the densities of a uniform permutation stay
    about 95% of the time or more. For a batch the dots are means, with bars of two standard
    errors, and the band is for the mean of as many uniform permutations.

    Parameters
    ----------
    profile : Profile, list of Profile, or 2-D array
        An array has counts or densities, as from `profile_many` and `sample_profiles`.
    n : int, optional
        The length of the permutations. Densities need it for the band.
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
    rows, k, n = _densities(profile, None if n is None else read_int(n, "n"))
    names = patterns(k)
    means = rows.mean(axis=0)
    uniform = 1 / math.factorial(k)
    step = next(s for s in map(math.factorial, range(9)) if len(names) <= _MOST_TICKS * s)
    ax = axes(ax, (9 if len(names) > 6 else 6, 3.8))
    places = np.arange(len(names))
    ax.vlines(places, uniform, means, colors="C0", linewidth=1, alpha=1 if len(rows) == 1 else 0.3)
    ax.plot(places, means, "o", color="C0", markersize=5 if step == 1 else 2.5)
    ax.axhline(uniform, color="C1", linestyle="--", linewidth=1, label=f"uniform, 1/{len(names)}")
    # Bonferroni's bound, so that noise alone seldom names a pattern.
    sigmas = statistics.NormalDist().inv_cdf(1 - 0.025 * uniform)
    noise = np.zeros(len(names))
    errors = noise
    if len(rows) > 1:
        errors = noise = rows.std(axis=0, ddof=1) / len(rows) ** 0.5
        bars = {"fmt": "none", "ecolor": "C0", "capsize": 3 if step == 1 else 0}
        ax.errorbar(places, means, 2 * noise, label=f"mean of {len(rows):,} ± 2 s.e.", **bars)
    if n is not None and k <= moments.MAX_COVARIANCE and n >= k:
        scale = math.comb(n, k) ** 2 * len(rows)
        noise = np.sqrt([float(variance / scale) for variance in moments.profile_variances(n, k)])
        low, high = (np.maximum(0, uniform + side * sigmas * noise).repeat(2) for side in (-1, 1))
        edges = (places[:, None] + [-0.5, 0.5]).ravel()
        ax.fill_between(edges, low, high, color="C1", alpha=0.25, linewidth=0, label="its 95% band")
    rotation = 90 if len(names) > 6 else 0
    ax.set_xticks(places[::step], names[::step], rotation=rotation, family="monospace")
    ax.set(xlabel="pattern", ylabel="density")
    ax.margins(y=0.15)
    _name_outliers(ax, names, means, 2 * errors, np.abs(means - uniform) - sigmas * noise)
    legend_above(ax)
    return ax


def _name_outliers(ax: Any, names: list[str], means: Array, bars: Array, excess: Array) -> None:
    """Those furthest beyond the noise, as far as no other dot or name is in the way."""
    sides = np.sign(means - 1 / len(names))
    named = 0
    across = int(len(names) * (len(names[0]) + 1) / 110)
    candidates = min(200, np.count_nonzero(excess > 1e-15))
    for place in np.argsort(-excess, kind="stable")[:candidates]:
        near = slice(max(0, place - across), place + across + 1)
        side = sides[place]
        if named < _MOST_LABELS and near.start + (side * means[near]).argmax() == place:
            named += 1
            ax.annotate(
                names[place], (place, means[place] + side * bars[place]), (0, 5 * side),
                textcoords="offset points", ha="center", va="bottom" if side > 0 else "top",
                family="monospace", fontsize=8,
            )  # fmt: skip


def _densities(given: Any, n: int | None) -> tuple[Array, int, int | None]:
    """A row for each permutation; k; and their length, if it is known and common."""
    given = [given] if isinstance(given, Profile) else given
    if isinstance(given, list | tuple) and given and all(isinstance(p, Profile) for p in given):
        if len({p.k for p in given}) > 1:
            raise ValueError("the profiles must all have the same k")
        check_drawable([given[0].counts] * len(given), 18)
        is_common = len({p.n for p in given}) == 1
        return np.array([p.densities for p in given]), given[0].k, given[0].n if is_common else None
    if list(getattr(given, "columns", ())) == ["count", "density"]:  # from `to_pandas`
        given = np.asarray(given["count"])[None]
    rows = np.asarray(given)
    sizes = {math.factorial(k): k for k in range(MAX_PROFILE + 1)}
    if rows.ndim != 2 or rows.dtype.kind not in "iufO":
        raise TypeError(
            "plot_profile takes profile(perm, k), or a batch from profile_many or sample_profiles, "
            f"not {type(given).__name__} of shape {rows.shape}"
        )
    if not len(rows) or rows.shape[1] not in sizes:
        raise ValueError(f"a batch has rows of k! counts, but this has shape {rows.shape}")
    k = sizes[rows.shape[1]]
    totals = rows.sum(axis=1, keepdims=True)
    if rows.dtype.kind != "f" and (totals == totals[0]).all() and totals[0, 0]:
        guess = int((math.factorial(k) * int(totals[0, 0])) ** (1 / k))
        n = next((m for m in range(guess, guess + k + 2) if math.comb(m, k) == totals[0, 0]), n)
    return (rows / np.where(totals == 0, 1, totals)).astype(float), k, n
