"""The result of `stats.pairwise`, as a grid of colours."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Literal, Protocol

import numpy as np

from permcount.base.aliases import Array, Axes
from permcount.base.arguments import one_of
from permcount.base.rounding import ceil_div
from permcount.plotting.figures import axes, check_drawable
from permcount.reading.shapes import collect, nested_shape

_MOST_WITH_NUMBERS = 10
_MOST_TICKS = 40
_LONGEST_NAME = 60
_INCHES_FOR_NAMES = 0.5
_SLANT = 45
_LEAST_PVALUE = 1e-4
"""The end of the scale. A smaller p-value means only "very small"."""


class PairwiseLike(Protocol):
    """What `stats.pairwise` returns."""

    @property
    def statistic(self) -> Any: ...

    @property
    def pvalue(self) -> Any: ...


def plot_pairwise(
    result: PairwiseLike,
    *,
    show: Literal["statistic", "pvalue"] = "statistic",
    names: Iterable[object] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a test of every pair of columns. A bright cell has a large statistic, or a small p.

    The colours of statistics run up to the largest, however small that is, so it takes the p-values
    to tell dependence from noise.

    A pair that had too few rows is left blank, and without `against` so is the diagonal. For up to
    10 columns, each cell also shows its number. Past 40, only some columns are named. A name of
    more than 60 characters is shortened.

    Parameters
    ----------
    result : PairwiseResult
        From `stats.pairwise`.
    show : {"statistic", "pvalue"}
        P-values get a logarithmic scale, which ends at 0.0001.
    names : sequence, optional
        A name for each column of `data`. By default those of the DataFrame, or numbers from 0.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from permcount import random_permutations, stats
    >>> result = stats.pairwise(random_permutations(60, 3, rng=1).T)
    >>> ax = plot_pairwise(result, show="pvalue", names=["x", "y", "z"])
    """
    one_of(show, "show", ("statistic", "pvalue"))
    matrix: Any = getattr(result, show, None)
    if len(nested_shape(matrix)) != 2:
        raise TypeError(
            f"plot_pairwise takes the whole result of stats.pairwise, not {type(result).__name__}"
        )
    check_drawable(matrix, 80)
    sides = getattr(result, "sides", None)
    rows, columns = _row_and_column_names(matrix, sides, names)
    values = np.array(matrix, float)
    if sides is None:
        np.fill_diagonal(values, np.nan)
    cells = np.ma.masked_invalid(values)

    is_own_figure = ax is None
    width, height = np.clip([0.7 * len(columns), 0.7 * len(rows)], 3 if sides else 4.5, 8).tolist()
    ax = axes(ax, (width + 1.5, height), layout="compressed")
    if show == "pvalue":
        image = _draw_pvalues(ax, cells)
    else:
        image = _draw_statistics(ax, cells, getattr(result, "name", "statistic"))
    ax.grid(False)
    if sides is not None:
        ax.set_aspect("auto")  # a single row or column would be a sliver
    slant = {"rotation": _SLANT, "ha": "right", "rotation_mode": "anchor"}
    ax.set_xticks(*_ticks(columns), parse_math=False, **slant)
    ax.set_yticks(*_ticks(rows), parse_math=False)
    if is_own_figure:
        _enlarge_for_names(ax)
    if max(cells.shape) <= _MOST_WITH_NUMBERS:
        _write_numbers(ax, image, cells, show == "pvalue")
    return ax


def _row_and_column_names(matrix: Any, sides: Any, names: Any) -> tuple[list[str], list[str]]:
    """The names on the two axes. `sides` has the labels of a result with `against`."""
    count = len(matrix)
    own = sides[0] if sides else getattr(matrix, "columns", range(count))
    rows = _read_names(own if names is None else names)
    if len(rows) != count:
        raise ValueError(f"names has {len(rows)} entries, but there are {count} columns")
    if sides:
        return rows, _read_names(sides[1])
    return rows, rows


def _ticks(names: list[str]) -> tuple[range, list[str]]:
    """The places that get a name on an axis, and those names."""
    places = range(0, len(names), ceil_div(len(names), _MOST_TICKS))
    return places, [_shortened(names[place]) for place in places]


def _read_names(names: Any) -> list[str]:
    if isinstance(names, str | set | frozenset) or not isinstance(names, Iterable):
        raise TypeError(
            f"names must be a list with one for each column, not {type(names).__name__}"
        )
    return [str(name) for name in collect(names, "the names", "give one for each column")]


def _shortened(name: str) -> str:
    """Both ends of a very long name, since either may tell it from the others."""
    return name if len(name) <= _LONGEST_NAME else f"{name[:12]}…{name[-12:]}"


def _enlarge_for_names(ax: Any) -> None:
    """Enlarge the figure, so that long names do not squeeze the grid."""
    figure = ax.figure
    wide = max(label.get_window_extent().width for label in ax.get_yticklabels())
    high = max(label.get_window_extent().height for label in ax.get_xticklabels())
    extra = np.maximum(0, np.array([wide, high], float) / figure.dpi - _INCHES_FOR_NAMES)
    figure.set_size_inches(figure.get_size_inches() + extra)


def _draw_statistics(ax: Any, cells: Any, name: str) -> Any:
    """Colour the cells on a scale that takes in 0, the mean under independence."""
    known = cells.compressed()
    least = known.min(initial=0)
    greatest = known.max(initial=0)
    if least == greatest:
        greatest = 1
    image = ax.imshow(cells, cmap="viridis", vmin=least, vmax=greatest, interpolation="nearest")
    ax.figure.colorbar(image, ax=ax, label=name)
    return image


def _draw_pvalues(ax: Any, cells: Array) -> Any:
    scale = {"norm": "log", "vmin": _LEAST_PVALUE, "vmax": 1}
    floored = np.ma.maximum(cells, _LEAST_PVALUE)
    image = ax.imshow(floored, cmap="viridis_r", interpolation="nearest", **scale)
    ax.figure.colorbar(image, ax=ax, label="p-value", extend="min")
    return image


def _write_numbers(ax: Any, image: Any, cells: Any, are_pvalues: bool) -> None:
    colours = image.to_rgba(image.get_array())
    size = 9 if cells.shape[1] <= 6 else 8
    are_tiny = max(image.norm.vmax, -image.norm.vmin) < 0.001
    style = "z.0e" if are_tiny else "z.4f"
    for row, column in np.argwhere(~np.ma.getmaskarray(cells)):
        value = cells[row, column]
        text = _pvalue_text(value) if are_pvalues else format(value, style)
        is_bright = colours[row, column, 1] > 0.55  # green carries most of the brightness
        ink = "black" if is_bright else "white"
        ax.text(column, row, text, color=ink, fontsize=size, ha="center", va="center")


def _pvalue_text(pvalue: float) -> str:
    return f"<{_LEAST_PVALUE}" if pvalue < _LEAST_PVALUE else f"{pvalue:.2g}"
