"""The points of a permutation."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal
from numbers import Rational, Real
from typing import Any, NamedTuple

import numpy as np

from permcount.base.aliases import Array, Axes, PermutationLike
from permcount.base.arguments import read_int
from permcount.base.rounding import ceil_div, round_up
from permcount.counting import count_by_root
from permcount.plotting.figures import as_floats, axes, check_drawable, ink_of
from permcount.reading.permutations import read_perm
from permcount.reading.shapes import as_array, collect
from permcount.reading.values import is_missing
from permcount.structures.corner_tree import CornerTree

_TARGET_LINES = 30


def plot_permutation(
    perm: PermutationLike,
    *,
    block_size: int | None = None,
    tree: CornerTree | None = None,
    color: PermutationLike | None = None,
    mark: Iterable[int] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a permutation's points, with 1-based positions and values.

    Parameters
    ----------
    perm : sequence, array or str
    block_size : int, optional
        Draw the grid of the block algorithm. If it is too fine to see, only some of its lines
        are drawn, and the title says which.
    tree : CornerTree, optional
        Colour each point by `count_by_root`.
    color : sequence or array, optional
        Colour each point by a number, such as its `count_by_point`. They go by position, and a
        point whose number is missing is grey. Numbers of both signs get a scale centred on 0.
    mark : iterable of int, optional
        Highlight the points at these 0-based positions, such as one of the `occurrences`.
    ax : matplotlib.axes.Axes, optional
        By default, a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> ax = plot_permutation("231546", block_size=2, tree=CornerTree("SE(NE, NW)"))
    >>> ax = plot_permutation("25314", color=[2, 2, 1, 0, 1])
    """
    for points in (perm, color, mark):
        check_drawable(points, bytes_each=200)
    ranks = read_perm(perm)[0].astype(np.int64)
    n = len(ranks)
    step = n + 1 if block_size is None else read_int(block_size, "block_size", 1)
    if not isinstance(mark, Iterable | None):
        raise TypeError(f"mark must be a sequence of positions, not {type(mark).__name__}")
    positions = () if mark is None else collect(mark, "the marks", "mark each position once")
    marked = np.array([read_int(x, "a position in mark", 0, n - 1) for x in positions], np.int64)
    shades = _shades(ranks, tree, color)
    ax = axes(ax, (5.5, 4.5))
    ink = ink_of(ax)
    _draw_blocks(ax, n, step, ink)
    area = min(90, max(1, 6000 / (n + 1)))
    points = ax.scatter(
        np.arange(1, n + 1, dtype=np.int64),
        ranks + 1,
        s=area,
        edgecolors=ink if n <= 1000 else "none",  # sets dark points off from a dark ground
        linewidths=min(0.5, area**0.5 / 12),  # a thicker edge hides a small point's colour
        alpha=1 if n <= 20_000 else 0.4,
        zorder=2,
        **({} if shades is None else shades.style()),
    )
    if len(marked):
        ring = {"facecolors": "none", "edgecolors": "red", "linewidths": 2, "clip_on": False}
        ax.scatter(marked + 1, ranks[marked] + 1, s=2 * area + 70, zorder=4, **ring)
    if shades is not None:
        bar = ax.figure.colorbar(points, ax=ax)
        bar.set_label(shades.label, parse_math=False)
        if shades.are_whole():
            bar.ax.locator_params(axis="y", integer=True)
    limits = (0.5, max(n, 1) + 0.5)
    ax.set(xlim=limits, ylim=limits, xlabel="position", ylabel="value", aspect="equal")
    ax.locator_params(integer=True, nbins=6)
    return ax


class _Shades(NamedTuple):
    """A float for each point to be coloured by, and the label of their bar."""

    values: Array
    label: str

    def are_whole(self) -> bool:
        known = self.values[np.isfinite(self.values)]
        return bool((known == known.round()).all())

    def style(self) -> dict[str, Any]:
        """The keywords that colour a scatter plot."""
        from matplotlib import colormaps, colors

        known = self.values[np.isfinite(self.values)]
        has_both_signs = known.min(initial=0) < 0 < known.max(initial=0)
        scale = colormaps["coolwarm" if has_both_signs else "viridis"].with_extremes(bad="gray")
        norm = colors.CenteredNorm() if has_both_signs else colors.Normalize()
        if not known.any():  # as in a permutation that avoids the pattern
            norm = colors.Normalize(0, 1)
        return {"c": self.values, "cmap": scale, "norm": norm, "plotnonfinite": True}


def _shades(ranks: Array, tree: CornerTree | None, color: Any) -> _Shades | None:
    if tree is not None and color is not None:
        raise ValueError("tree and color each colour the points; give only one of them")
    if tree is not None:
        return _Shades(*as_floats(count_by_root(ranks, tree), "occurrences with the root here"))
    return None if color is None else _read_color(color, len(ranks))


def _read_color(color: Any, n: int) -> _Shades:
    """Check that there is a number for each of n points. A named column gives its name."""
    wanted = "color must have a number for each point"
    numbers = as_array(color)
    if numbers.ndim == 0:
        raise TypeError(f"{wanted}, as from count_by_point, and cannot be {color!r:.40}")
    if numbers.shape != (n,):
        advice = "; pick one column" if numbers.shape[:1] == (n,) else ""
        raise ValueError(f"{wanted}, but its shape is {numbers.shape} for {n:,} points{advice}")
    name = getattr(color, "name", None)
    label = "" if name is None else str(name)
    if numbers.dtype.kind in "biuf":
        return _Shades(np.ma.filled(numbers.astype(float), np.nan), label)
    known = {x: entry for x, entry in enumerate(numbers.tolist()) if not is_missing(entry)}
    for position, entry in known.items():
        if not isinstance(entry, Real | Decimal):
            raise TypeError(f"{wanted}, but at position {position} it has {entry!r:.40}")
    entries = np.array(list(known.values()), object)
    if all(isinstance(entry, Rational) for entry in entries):
        entries, label = as_floats(entries, label)
    floats = np.full(n, np.nan, float)
    floats[list(known)] = entries
    return _Shades(floats, label)


def _draw_blocks(ax: Any, n: int, block_size: int, ink: Any) -> None:
    """Draw the block algorithm's grid, or only some of its lines if it is too fine to see."""
    every = ceil_div(n, block_size * _TARGET_LINES)
    if every > 10:
        every = round_up(every, 10)
    elif every < 3:
        every = 1
    if every > 1:
        ax.set_title(f"a line for every {every:,} blocks of {block_size:,}", fontsize="medium")
    cuts = np.arange(every * block_size, n, every * block_size, dtype=np.int64) + 0.5
    for draw in (ax.vlines, ax.hlines):
        draw(cuts, 0.5, n + 0.5, colors=ink, linewidth=0.6, alpha=0.7, zorder=1 if n <= 1000 else 3)
