"""Names for the patterns that stand out in a plot of profiles."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from permcount.base.aliases import Array
from permcount.plotting.figures import ink_of, width_in_points
from permcount.plotting.profile_samples import Summary
from permcount.structures.patterns import pattern_at, spell

_MOST_NAMES = 8
_FONT_POINTS = 8
_LETTER_POINTS = 0.6 * _FONT_POINTS
_ROUNDING = 1e-12


def name_furthest(ax: Any, summaries: Sequence[Summary], offsets: Array) -> None:
    """The names stand in a row above the dots and a row below, with a line to each dot."""
    k = summaries[0].k
    letters = len(spell(pattern_at(0, k))) + 1
    share = letters * _LETTER_POINTS / width_in_points(ax)
    distances = np.array([summary.distances_outside() for summary in summaries])
    columns = _furthest(distances.max(axis=0), min(_MOST_NAMES, int(0.8 / share)))
    owners = distances[:, columns].argmax(axis=0)
    dots = [
        (column + offsets[owner], summaries[owner].means[column], column)
        for column, owner in zip(columns.tolist(), owners.tolist(), strict=True)
    ]
    uniform = 1 / distances.shape[1]
    left, right = ax.get_xlim()
    line = {"arrowstyle": "-", "color": ink_of(ax), "linewidth": 0.5, "alpha": 0.6, "shrinkA": 0}
    for height, is_above in ((0.96, True), (0.04, False)):
        row = sorted(dot for dot in dots if (dot[1] > uniform) == is_above)
        places = _spread([(x - left) / (right - left) for x, _, _ in row], 1.15 * share)
        for (x, y, column), place in zip(row, places, strict=True):
            ax.annotate(
                spell(pattern_at(column, k)), (x, y), (place, height), textcoords="axes fraction",
                ha="center", va="center", family="monospace", fontsize=_FONT_POINTS,
                arrowprops=line,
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
