"""Names for the patterns that stand out in a plot of profiles."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.plotting.figures import ink_of
from permcount.plotting.profile_samples import SampleSummary
from permcount.structures.patterns import pattern_at, spell

_MOST_NAMES = 8
_FONT_POINTS = 8
_LETTER_POINTS = 0.6 * _FONT_POINTS
_ROUNDING = 1e-12


class _Dot(NamedTuple):
    x: float
    y: float
    name: str


def name_furthest(ax: Any, summaries: Sequence[SampleSummary], offsets: Array) -> None:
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
    return order[distances[order] > first_unnamed + _ROUNDING]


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
