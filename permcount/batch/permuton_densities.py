"""The expected density of each pattern in a permuton, by formula.

Points that fall in one column of the grid are in a random order there, and so are those in one row.
So m points that share either are in one given order with the chance 1 / m!.
"""

from __future__ import annotations

import itertools
import math

import numpy as np
from numpy.typing import NDArray

from permcount.base.aliases import Array
from permcount.base.rounding import ceil_div
from permcount.batch import permuton_kernel as kernel
from permcount.batch import prices
from permcount.counting import run_once
from permcount.execution.fitting import advised, largest_that_fits
from permcount.execution.options import Options
from permcount.execution.runner import Runner
from permcount.execution.units import capped
from permcount.execution.work import Memory, Work
from permcount.planning.planner import plan
from permcount.planning.plans import Job
from permcount.structures.combinations import combinations_at
from permcount.structures.patterns import columns_of, pattern_rows

_INSTEAD = "estimate the densities with sample_profiles"
_STEPS_A_TASK = 2**26
"""The size of a task. It is no price, since the last bits of the sums depend on it."""


def of_grid(weights: Array, k: int, options: Options) -> NDArray[np.float64]:
    """The densities for k ≥ 2 in a grid of weights, whose first axis runs from the west."""
    columns, rows = (np.flatnonzero(weights.any(axis=axis)) for axis in (1, 0))
    short, long = sorted((len(columns), len(rows)))
    if np.count_nonzero(weights) == short == long and np.ptp(weights.max(axis=1)[columns]) == 0:
        return of_permutation(weights.argmax(axis=1)[columns], k, options)

    def advice() -> str:
        size = largest_that_fits(options, lambda k: _grid_work(short, long, k), range(2, k))
        side = largest_that_fits(options, lambda side: _grid_work(side, side, k), range(1, long))
        fitting = [f"k = {size}"] if size else []
        if side:
            fitting.append(f"a grid of {side} by {side}")
        return f"{' or '.join(fitting)} would fit, or {_INSTEAD}" if fitting else _INSTEAD

    with advised(advice):
        work = _grid_work(short, long, k)
        runner = options.start(work)
    with runner:
        masses = weights[np.ix_(columns, rows)]
        masses /= masses.max()  # so that the total is finite
        masses /= masses.sum()
        is_wide = len(columns) > short
        chances = _sum_over_columns(masses.T if is_wide else masses, k, work.seconds, runner)
    rising = _positions_from_lowest(k)  # each pattern's inverse, or itself if the axes were swapped
    densities = np.empty(len(rising), np.float64)
    densities[columns_of(rising if is_wide else np.argsort(rising, axis=1))] = chances.ravel()
    return densities * math.factorial(k)


def _grid_work(columns: int, rows: int, k: int) -> Work:
    orders = capped(math.comb(columns + k - 2, k - 1)) * math.factorial(k - 1)
    seconds = orders * k * (rows * prices.GRID_ROW + prices.GRID_ORDER)
    rows += kernel.RUNS
    task_bytes = 8 * (rows * (k + 1) ** 2 + math.factorial(k) * kernel.RUNS)
    return Work(seconds, 0, Memory(32 * columns * rows, task_bytes))


def _sum_over_columns(masses: Array, k: int, seconds: float, runner: Runner) -> Array:
    """The chance of each order of the lower points, with each gap for the highest.

    The tasks are added up in order, so that the last bits do not depend on which finishes first.
    """
    columns, rows = masses.shape
    choices = math.comb(columns + k - 2, k - 1)
    step = ceil_div(_STEPS_A_TASK, math.factorial(k) * (rows + 8 * kernel.RUNS))
    firsts = range(0, choices, step)
    tasks = ((first, min(first + step, choices)) for first in firsts)
    shared = kernel.in_lanes(masses), pattern_rows(k - 1, np.int8)
    total = np.zeros((math.factorial(k - 1), k), np.float64)
    waiting = {}
    added = 0
    for (first, _), part in runner.each(_part, shared, tasks, len(firsts), seconds):
        waiting[first] = part
        while added in waiting:
            total += waiting.pop(added)
            added += step
    return total


def _part(shared: tuple[kernel.LaneGrid, Array], first: int, last: int) -> Array:
    grid, orders = shared
    lower = orders.shape[1]
    (places,) = combinations_at(range(first, first + 1), len(grid.masses) + lower - 1, lower)
    columns = places - np.arange(lower, dtype=np.int64)  # so that they may repeat
    out = np.zeros((len(orders), lower + 1, kernel.RUNS), np.float64)
    kernel.add_orders(grid, orders, columns, last - first, kernel.new_space(lower + 1, grid), out)
    return out.sum(axis=2)


def _positions_from_lowest(k: int) -> Array:
    """A row for each order of the lower points and each gap: the positions of all k points."""
    orders = np.repeat(pattern_rows(k - 1, np.int8), k, axis=0)
    gaps = np.tile(np.arange(k, dtype=np.int8), len(orders) // k)[:, None]
    return np.hstack([orders + (orders >= gaps), gaps])


def of_permutation(perm: Array, k: int, options: Options) -> NDArray[np.float64]:
    """The densities for a permutation's own grid, from one of its profiles.

    The cells that the k points fall in form a pattern of the permutation, and each cell's points
    are a block of theirs. So each way to cut a pattern into blocks adds to its density.
    """
    n = len(perm)

    def work_for(k: int) -> Work:
        return plan(Job(min(k, n), n, 1, options.speedup, options.limit)).alone

    def advice() -> str:
        fitting = largest_that_fits(options, work_for, range(2, k))
        return f"k = {fitting} would fit, or {_INSTEAD}" if fitting else _INSTEAD

    with advised(advice):
        options.check(work_for(k))
    _, counts = run_once(perm, min(k, n), "auto", options)
    profiles = _smaller_profiles(counts[0].astype(object), n, min(k, n))
    patterns = pattern_rows(k, np.int8)
    densities = np.zeros(len(patterns), np.float64)
    for blocks, profile in profiles.items():
        shares = (profile * math.factorial(k) / n**k).astype(np.float64)
        for cuts in itertools.combinations(range(1, k), blocks - 1):
            starts = [0, *cuts]
            lengths = np.diff([*starts, k])
            lowest = np.minimum.reduceat(patterns, starts, axis=1)
            highest = np.maximum.reduceat(patterns, starts, axis=1)
            are_blocks = (highest - lowest < lengths).all(axis=1)
            orders = math.prod(map(math.factorial, lengths))
            densities[are_blocks] += shares[columns_of(lowest[are_blocks])] / orders**2
    return densities


def _smaller_profiles(counts: Array, n: int, k: int) -> dict[int, Array]:
    """The profiles from size k down to 1. An occurrence lies in one larger for each other point."""
    profiles = {k: counts}
    for size in range(k, 1, -1):
        patterns = pattern_rows(size, np.int8)
        smaller = np.zeros(math.factorial(size - 1), object)
        for point in range(size):
            np.add.at(smaller, columns_of(np.delete(patterns, point, axis=1)), profiles[size])
        profiles[size - 1] = smaller // (n - size + 1)
    return profiles
