"""Profiles, or the means of many, side by side and against a uniform permutation's."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from permcount.base.aliases import Array, Axes, BatchLike
from permcount.base.arguments import read_int
from permcount.base.errors import warn
from permcount.consecutive.profiles import ConsecutiveProfile
from permcount.estimates.estimate import Estimate
from permcount.plotting.figures import axes, ink_of, legend_above
from permcount.plotting.profile_samples import SampleSummary, read_summaries
from permcount.profiles import Profile
from permcount.structures.patterns import MAX_PROFILE, pattern_at, spell

Profiles: TypeAlias = Profile | ConsecutiveProfile | Estimate[Array] | BatchLike

_MOST_TICKS = 24
_MARKERS = "osD^v"
_MOST_NAMES = 8
_FONT_POINTS = 8
_LETTER_POINTS = 0.6 * _FONT_POINTS
_DISTANCE_ROUNDING = 1e-12


def plot_profile(
    profile: Profiles | Mapping[Any, Profiles],
    *,
    label: str | None = None,
    n: int | None = None,
    consecutive: bool = False,
    delay: int = 1,
    ax: Axes | None = None,
) -> Axes:
    """Draw the densities of one or more profiles against the uniform 1/k!.

    For k up to 6 there is a band, within which all the densities of a uniform permutation stay
    about 95% of the time or more. For a batch the dots are means, with bars of two standard
    errors, and the band is for the mean of as many uniform permutations. So where profiles differ
    in size, the band behind each dot has its own height. An `Estimate` has bars of two of its own
    standard errors. One from `stats.estimate_density` needs no band beside those.

    From k = 5 the axis cannot name every pattern, so the furthest from uniform are named, of those
    outside the band. Where there is no band, a name does not mean that a pattern is beyond chance.
    From k = 9, only the patterns that occur get a dot.

    Parameters
    ----------
    profile : Profile, ConsecutiveProfile, a list of either, Estimate, 2-D array, or dict
        A list or an array is a batch, and is averaged. An array has counts or densities, as from
        `profile_many` and `sample_profiles`. A dict of names to any of these is drawn side by side.
    label : str, optional
        Its name in the legend. A dict brings its own.
    n : int, optional
        The length of the permutations. Densities need it for the band.
    consecutive, delay : bool, int
        Whether an array or a table comes from `consecutive_profile`, and with which delay. Such
        counts have another band. This holds for every array in a dict.
    ax : matplotlib.axes.Axes, optional
        Profiles that are already there are drawn again, with the new one beside them.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from permcount import profile, sample_profiles
    >>> ax = plot_profile({"before": profile("25314", 3), "after": profile("12534", 3)})
    >>> ax = plot_profile(sample_profiles(5, 3, size=200, rng=1), label="random", ax=ax)
    """
    n = None if n is None else read_int(n, "n")
    delay = read_int(delay, "delay", 1)
    summaries = read_summaries(profile, label, n, delay if consecutive or delay > 1 else None)
    k = summaries[0].k
    ax = axes(ax, (9 if k > 3 else 7, 4 if k < 10 else 5.5))
    _draw_all(ax, _remove_earlier(ax, k) + summaries)
    return ax


def _remove_earlier(ax: Any, k: int) -> list[SampleSummary]:
    """Remove the k-profiles that an earlier call drew on these axes, and return them."""
    pictures = [line.permcount_picture for line in ax.lines if hasattr(line, "permcount_picture")]
    for summaries, artists in pictures:
        if summaries[0].k == k:
            for artist in artists:
                if artist.axes is not None:
                    artist.remove()
            return summaries
    if pictures:
        warn(f"these axes hold profiles with another k than {k}", "give each k its own axes")
    return []


def _draw_all(ax: Any, summaries: list[SampleSummary]) -> None:
    k = summaries[0].k
    count = math.factorial(k)
    others = set(ax.get_children())
    offsets = _offsets(len(summaries))
    for index, summary in enumerate(summaries):
        _draw_dots(ax, summary, offsets[index], index)
    ink = ink_of(ax)
    uniform = ax.axhline(1 / count, color=ink, ls="--", linewidth=1, label=f"uniform, 1/{count}")
    _draw_band(ax, summaries, offsets)
    if any(summary.errors is not None for summary in summaries):
        ax.plot([], [], "|", color=ink, markersize=10, label="two standard errors")
    ax.margins(y=0.15)
    if _name_ticks(ax, k) < count:
        _name_furthest(ax, summaries, offsets)
    are_consecutive = all(summary.is_consecutive for summary in summaries)
    ax.set(xlabel="consecutive pattern" if are_consecutive else "pattern", ylabel="density")
    drawn = [artist for artist in ax.get_children() if artist not in others]
    # What was drawn is kept on the uniform line, so that it goes when the axes are cleared.
    uniform.permcount_picture = summaries, drawn
    legend_above(ax)


def _offsets(profiles: int) -> Array:
    """How far east of a pattern's tick each profile has its dot."""
    middles = (np.arange(profiles, dtype=float) + 0.5) / profiles
    return 0.7 * (middles - 0.5)


def _draw_dots(ax: Any, summary: SampleSummary, offset: float, index: int) -> None:
    """Draw a sample's dots: with stems from the uniform line, or with its error bars."""
    means = summary.means
    columns = summary.shown_columns()
    places = columns + offset
    colour = f"C{index}"
    marker = _MARKERS[index % len(_MARKERS)]
    size = 5 if len(means) <= _MOST_TICKS else 2.5
    ax.plot(places, means[columns], marker, color=colour, markersize=size, label=summary.caption())
    if summary.k > MAX_PROFILE:
        return
    if summary.errors is None:
        ax.vlines(places, 1 / len(means), means, colors=colour, linewidth=1, alpha=0.6)
    else:
        ax.vlines(places, means - 2 * summary.errors, means + 2 * summary.errors, colors=colour)


def _draw_band(ax: Any, summaries: Sequence[SampleSummary], offsets: Array) -> None:
    if all(summary.band is None for summary in summaries):
        return
    if any(summary.band is None and not summary.is_of_law for summary in summaries):
        warn(
            "some profiles get no band, since their length is unknown, mixed or below k",
            "for densities, give the length as n",
        )
    count = len(summaries[0].means)
    bands = [np.zeros(count) if summary.band is None else summary.band for summary in summaries]
    by_dot = np.column_stack(bands).ravel()
    reach = by_dot.repeat(2)  # at the west and the east edge of each
    low = np.maximum(0, 1 / count - reach)
    high = 1 / count + reach
    style = {"color": "gray", "alpha": 0.35, "linewidth": 0, "zorder": 0}
    ax.fill_between(_slot_edges(count, offsets), low, high, label="range of chance, 95%", **style)


def _slot_edges(patterns: int, offsets: Array) -> Array:
    """The west and the east edge of each dot's strip of the axis, from the west."""
    midpoints = (offsets[:-1] + offsets[1:]) / 2
    wests = [-0.5, *midpoints]
    easts = [*midpoints, 0.5]
    round_a_tick = np.column_stack([wests, easts]).ravel()
    return np.add.outer(np.arange(patterns, dtype=np.int64), round_a_tick).ravel()


def _name_ticks(ax: Any, k: int) -> int:
    """Name evenly spaced patterns on the axis, and say how many."""
    count = math.factorial(k)
    step = next(s for s in map(math.factorial, range(k + 1)) if count <= _MOST_TICKS * s)
    ticks = range(0, count, step)
    names = [spell(pattern_at(place, k)) for place in ticks]
    ax.set_xticks(ticks, names, rotation=90 if count > 6 else 0, family="monospace")
    return len(ticks)


class _Dot(NamedTuple):
    x: float
    y: float
    name: str


def _name_furthest(ax: Any, summaries: Sequence[SampleSummary], offsets: Array) -> None:
    """Name the patterns furthest from uniform, in rows above and below, with lines to the dots."""
    k = summaries[0].k
    letters = len(spell(pattern_at(0, k))) + 1
    axes_points = ax.bbox.width * 72 / ax.figure.dpi
    name_width = letters * _LETTER_POINTS / axes_points  # as a share of the axes
    most = min(_MOST_NAMES, int(0.8 / name_width))
    distances = np.stack([summary.distances_outside() for summary in summaries])
    dots = []
    for column in _furthest(distances.max(axis=0), most).tolist():
        owner = int(distances[:, column].argmax())
        name = spell(pattern_at(column, k))
        dots.append(_Dot(column + offsets[owner], summaries[owner].means[column], name))
    dots.sort()
    uniform = 1 / distances.shape[1]
    gap = 1.15 * name_width
    _write_row(ax, [dot for dot in dots if dot.y > uniform], 0.96, gap)
    _write_row(ax, [dot for dot in dots if dot.y <= uniform], 0.04, gap)


def _write_row(ax: Any, dots: list[_Dot], height: float, gap: float) -> None:
    """Write the dots' names at `height`, at least `gap` apart. Both are shares of the axes."""
    left, right = ax.get_xlim()
    wanted = [(dot.x - left) / (right - left) for dot in dots]
    line = {"arrowstyle": "-", "color": ink_of(ax), "linewidth": 0.5, "alpha": 0.6, "shrinkA": 0}
    for dot, place in zip(dots, _spread(wanted, gap), strict=True):
        ax.annotate(
            dot.name, (dot.x, dot.y), (place, height), textcoords="axes fraction",
            ha="center", va="center", family="monospace", fontsize=_FONT_POINTS, arrowprops=line,
        )  # fmt: skip


def _furthest(distances: Array, most: int) -> Array:
    """Up to `most` columns, each further out than any that is left unnamed."""
    order = np.argsort(-distances, kind="stable")[: most + 1]
    first_unnamed = distances[order[most]] if most < len(order) else 0
    return order[distances[order] > first_unnamed + _DISTANCE_ROUNDING]


def _spread(wanted: list[float], gap: float) -> list[float]:
    """Places between 0 and 1, near these ascending ones, and at least `gap` apart."""
    places = []
    least = gap / 2
    for place in wanted:
        places.append(max(place, least))
        least = places[-1] + gap
    greatest = 1 - gap / 2
    for index in reversed(range(len(places))):
        places[index] = min(places[index], greatest)
        greatest = places[index] - gap
    return places
