"""The chance of each order of k points in a grid, summed over the columns that they lie in.

The columns of the lower k - 1 points are chosen, from the west. Each order of their heights is then
one pass over the rows for each point. The highest point needs no choice: it takes the mass of all
the columns in a gap between the others.

A column's rows are cut into 8 runs, which lie side by side in the lanes. There are 8 on every
processor, so the floats are always added in the same order.
"""

from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.base.rounding import ceil_div
from permcount.jit.decorators import helper, kernel
from permcount.jit.intrinsics import keep_loops
from permcount.jit.vectors import VectorKind, load, splat, store

RUNS = 8
_ROWS = VectorKind(np.float64, RUNS)


class LaneGrid(NamedTuple):
    """A grid's masses, with an array row for each of its columns."""

    masses: Array
    west: Array
    """The total of the columns before each, and then that of all."""


def in_lanes(masses: Array) -> LaneGrid:
    """Lay out a grid for the kernel, with empty rows on top to fill the lanes."""
    columns, rows = masses.shape
    run = ceil_div(rows, RUNS)
    padded = np.pad(masses, [(0, 0), (0, RUNS * run - rows)])
    laid_out = padded.reshape(columns, RUNS, run).transpose(0, 2, 1).reshape(columns, -1)
    west = np.zeros((columns + 1, RUNS * run), np.float64)
    np.cumsum(laid_out, axis=0, out=west[1:])
    return LaneGrid(np.ascontiguousarray(laid_out), west)


class OrderSpace(NamedTuple):
    """The scratch space of `add_orders`. The last axis of each array but `sharing` is the row."""

    placed: Array
    """At [j, m]: the mass of the lowest j points, with m in this row and the others below it."""
    gaps: Array
    """The mass with which the highest point falls in each gap between the others."""
    below: Array
    sharing: Array
    """For each lower point, how many of them lie in its column."""


def new_space(k: int, grid: LaneGrid) -> OrderSpace:
    rows = grid.masses.shape[1]
    placed = np.ones((k, k, rows), np.float64)
    gaps = np.empty((k, rows), np.float64)
    return OrderSpace(placed, gaps, np.empty(rows, np.float64), np.empty(k - 1, np.int64))


@helper
def _count_sharing(columns: Array, sharing: Array) -> float:
    """Fill `sharing`. Return the number of orders that the points in each column can have."""
    orders = 1.0
    for point in range(len(columns)):
        sharing[point] = 0
        for other in range(len(columns)):
            sharing[point] += columns[other] == columns[point]
            if other == point:
                orders *= sharing[point]
    return orders


@helper
def _fill_gap(grid: LaneGrid, columns: Array, gap: int, factor: float, space: OrderSpace) -> None:
    """Set one row of `space.gaps`, times `factor`.

    A point that falls in a column with m others lies in each of their m + 1 gaps equally often.
    """
    has_west, has_east = gap > 0, gap < len(columns)
    west = columns[gap - 1] if has_west else -1
    east = columns[gap] if has_east else len(grid.masses)
    west_share = 1 / (space.sharing[gap - 1] + 1) if has_west else 0.0
    east_share = 1 / (space.sharing[gap] + 1) if has_east and east != west else 0.0
    for at in range(0, len(space.below), RUNS):
        mass = load(_ROWS, grid.west[east], at) - load(_ROWS, grid.west[min(west + 1, east)], at)
        mass += load(_ROWS, grid.masses[max(west, 0)], at) * west_share
        mass += load(_ROWS, grid.masses[min(east, len(grid.masses) - 1)], at) * east_share
        store(space.gaps[gap], at, mass * factor)


@helper
def _fill_below(placed: Array, count: int, below: Array) -> None:
    """Set the mass with which `count` points lie below one more in each row.

    If m of them share its row, it is the highest with the chance 1 / (m + 1).
    """
    for at in range(0, len(below), RUNS):
        mass = splat(_ROWS, 0)
        for m in range(count + 1):
            mass += load(_ROWS, placed[m], at) * (1 / (m + 1))
        store(below, at, mass)


@helper
def _place(column: Array, count: int, space: OrderSpace) -> None:
    """Put a point of this column above the `count` that are placed."""
    before, after = space.placed[count], space.placed[count + 1]
    lower = splat(_ROWS, 0)
    for at in range(0, len(column), RUNS):
        store(after[0], at, lower)
        for m in range(count + 1):
            mass = load(_ROWS, before[m], at) * load(_ROWS, column, at) * (1 / (m + 1))
            store(after[m + 1], at, mass)
            lower += mass
    store(space.below, 0, lower)
    in_lower_runs = 0.0
    for run in range(RUNS):
        in_run = space.below[run]
        space.below[run] = in_lower_runs
        in_lower_runs += in_run
    lower = load(_ROWS, space.below, 0)
    for at in range(0, len(column), RUNS):
        store(after[0], at, load(_ROWS, after[0], at) + lower)


@helper
def _choose_next(columns: Array) -> None:
    """Step to the next choice of columns in colexicographic order. A column may repeat."""
    point = 0
    while point + 1 < len(columns) and columns[point] == columns[point + 1]:
        columns[point] = 0
        point += 1
    columns[point] += 1


@kernel
def add_orders(
    grid: LaneGrid, orders: Array, columns: Array, choices: int, space: OrderSpace, out: Array
) -> None:
    """Add the chances of so many choices of the lower points' columns, from `columns` on.

    A row of `orders` lists those points from the lowest, and the rows are in lexicographic order.
    ``out[order, gap]`` has a sum for each run of rows. A choice takes O(k!) for each row.
    """
    keep_loops()
    lower = len(columns)
    for _ in range(choices):
        factor = 1 / _count_sharing(columns, space.sharing)
        for gap in range(lower + 1):
            _fill_gap(grid, columns, gap, factor, space)
        for order in range(len(orders)):
            kept = 0
            while order and orders[order, kept] == orders[order - 1, kept]:
                kept += 1
            for count in range(kept, lower):
                _place(grid.masses[columns[orders[order, count]]], count, space)
            _fill_below(space.placed[lower], lower, space.below)
            for gap in range(lower + 1):
                chance = splat(_ROWS, 0)
                for at in range(0, len(space.below), RUNS):
                    chance += load(_ROWS, space.below, at) * load(_ROWS, space.gaps[gap], at)
                store(out[order, gap], 0, load(_ROWS, out[order, gap], 0) + chance)
        _choose_next(columns)
