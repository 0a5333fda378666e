"""What the plots share."""

import math
from typing import Any

from permcount.base.machine import check_memory
from permcount.reading.shapes import nested_shape


def check_drawable(data: Any, bytes_each: int) -> None:
    """Refuse data that there is no memory to draw."""
    count = math.prod(nested_shape(data))
    check_memory(count * bytes_each, f"drawing {count:,} values", "draw a sample of them")


def as_floats(counts: Any, label: str) -> tuple[Any, str]:
    """Counts as floats, scaled by a power of ten that the label names if they are too large."""
    excess = int(max(abs(counts.max(initial=0)), abs(counts.min(initial=0)))).bit_length() - 900
    if excess <= 0:
        return counts.astype(float), label
    power = math.ceil(excess * math.log10(2))
    return (counts / 10**power).astype(float), f"{label} / 1e{power}"


def axes(ax: Any, size: tuple[float, float]) -> Any:
    """The axes given, or those of a new figure of this size."""
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError(
            'plots need matplotlib: run pip install ".[plot]" in the permcount checkout'
        ) from error
    return pyplot.subplots(figsize=size, layout="constrained")[1]


def legend_above(ax: Any) -> None:
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), frameon=False, borderaxespad=0, ncols=3)
