"""What the plots share."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from permcount.base.machine import check_memory
from permcount.reading.shapes import nested_shape

_TOO_LARGE = 10**100
"""Below this, squares and their sums fit in a float."""


def check_drawable(data: Any, bytes_each: int) -> None:
    """Refuse data that there is no memory to draw."""
    count = math.prod(nested_shape(data))
    check_memory(count * bytes_each, f"drawing {count:,} values", "draw a sample of them")


def as_floats(counts: Any, label: str) -> tuple[Any, str]:
    """Counts as floats, scaled by a power of ten that the label names if they are too large."""
    largest = max(int(counts.max(initial=0)), -int(counts.min(initial=0)))
    if largest < _TOO_LARGE:
        return counts.astype(float), label
    power = math.floor(math.log10(largest))
    scaled = [Fraction(count) / 10**power for count in counts.tolist()]
    return np.array(scaled, float), f"{label} / 1e{power}".strip()


def axes(ax: Any, size: tuple[float, float], layout: str = "constrained") -> Any:
    """The axes given, or those of a new figure of this size."""
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError(
            'plots need matplotlib: run pip install ".[plot]" in the permcount checkout'
        ) from error
    return pyplot.subplots(figsize=size, layout=layout)[1]


def ink_of(ax: Any) -> Any:
    """The colour of the text, which stands out in any style."""
    return ax.xaxis.label.get_color()


def legend_name(name: str) -> str:
    """A name that a legend will show: Matplotlib leaves out one that starts with an underscore."""
    return f" {name}" if name.startswith("_") else name


def legend_above(ax: Any) -> None:
    """A legend in as few rows as fit the width. Its names are never read as formulas."""
    _, names = ax.get_legend_handles_labels()
    place = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0}
    for columns in range(len(names), 0, -1):
        legend = ax.legend(
            ncols=columns, frameon=False, columnspacing=1, handletextpad=0.4, **place
        )
        for text in legend.get_texts():
            text.set_parse_math(False)
        if legend.get_window_extent().width <= 1.1 * ax.bbox.width:
            return
