"""How long a mesh search takes, and the order of the points that makes it shortest."""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.execution import units
from permcount.methods.mesh.kernel import ENTRIES_A_STEP, HIGH_SIDE, LOW_SIDE, MOVE_STEPS, X, Y
from permcount.methods.mesh.tables import Grid, Placing, placings_of
from permcount.structures.mesh import Mesh
from permcount.structures.patterns import Pattern, inverse

TYPICAL_N = 1000
"""The best order hardly depends on n, so it is chosen once."""
_MOST_ORDERED = 16
"""A larger pattern is placed from one of its sides, since choosing freely would take too long."""
_MOST_QUICKLY_ORDERED = 7
"""Up to this size of pattern, the beam search takes a few hundredths of a second."""
_BEAM = 6
"""How many prefixes of orders the beam search keeps at each depth."""
_MOST_EXHAUSTIVE = 4
"""Up to this size of pattern, the beam holds every subset of the points, so it is exhaustive."""
_ROUNDS = 8


class PlacingEstimate(NamedTuple):
    """How many ways a grid's points fit a random permutation, and each gap's mean width."""

    placements: float
    widths: tuple[list[float], list[float]]


def estimate_for(grid: Grid, n: int) -> PlacingEstimate:
    """Estimate a grid's placements. Fixed gaps are exact, and other empty cells approximate."""
    free = [[gap for gap, is_fixed in enumerate(axis) if not is_fixed] for axis in grid.is_fixed]
    placed = len(grid.lines[X]) - 2
    spare = max(0, n - grid.mesh.size)
    cells = np.array(grid.is_empty[X], float)[free[X]][:, free[Y]]
    log_chance, shrinking = _emptiness(cells, spare)
    log_choices = sum(_log_choices(spare, len(gaps)) for gaps in free)
    log_count = log_choices - math.log(math.perm(spare + grid.mesh.size, placed)) + log_chance
    widths = ([1.0] * (placed + 1), [1.0] * (placed + 1))
    for axis in (X, Y):
        for gap, factor in zip(free[axis], shrinking[axis].tolist(), strict=True):
            widths[axis][gap] += spare / len(free[axis]) / factor
    return PlacingEstimate(math.exp(min(log_count, units.LOG_HOPELESS)), widths)


def _log_choices(spare: int, free_gaps: int) -> float:
    """The logarithm of the ways to deal the spare coordinates into the gaps."""
    cuts = max(0, free_gaps - 1)
    return math.log(math.comb(spare + cuts, cuts))


def _emptiness(cells: Array, points: int) -> tuple[float, tuple[Array, Array]]:
    """The logarithm of the chance that random points miss the marked cells of a random grid.

    The second result is the factor by which each column and row then shrinks. The widths are taken
    as independent and exponential, with the rates that fit best (a mean-field bound).
    """
    if not cells.any():
        return 0.0, (np.ones(cells.shape[X]), np.ones(cells.shape[Y]))
    loads = cells * (points / cells.size)
    rows = np.sqrt(1 + loads.sum(axis=0))  # a lone cell then comes out square
    column_base = row_base = 1.0
    for _ in range(_ROUNDS):
        columns, column_base = _scaled_rates(column_base, loads @ (1 / rows))
        rows, row_base = _scaled_rates(row_base, (1 / columns) @ loads)
    narrowing = np.log(columns).sum() + np.log(rows).sum()
    return -float(narrowing + (1 / columns) @ loads @ (1 / rows)), (columns, rows)


def _scaled_rates(base: float, loads: Array) -> tuple[Array, float]:
    """The rates ``base + loads`` and the base, both scaled so that the widths fill the axis."""
    rates = base + loads
    scale = (1 / rates).sum() / len(rates)
    return rates * scale, base * scale


def _entries_read(placing: Placing, widths: tuple[list[float], list[float]], n: int) -> float:
    """The expected entries that one placing scans: for its strips, and then for its candidates."""

    def beside(axis: int, side: int) -> float:
        return widths[axis][placing.gap(axis, side)]

    ranges = [beside(axis, LOW_SIDE) + beside(axis, HIGH_SIDE) for axis in (X, Y)]
    entries = 0.0
    for axis, side, gaps in placing.strips:
        band = sum(widths[1 - axis][gap] for gap in gaps)
        entries += min(beside(axis, side), 2 * band)
        ranges[axis] = min(ranges[axis], beside(axis, side))
    if not placing.is_free:
        return entries
    staircase = 6 * math.sqrt(n) if placing.corners else math.inf
    return entries + min(*ranges, staircase)


def _placing_cost(placing: Placing, earlier: float, after: PlacingEstimate, n: int) -> float:
    """The kernel's expected steps for one point, given `earlier` placements of those before it."""
    entries = _entries_read(placing, after.widths, n)
    scans = 2 + len(placing.strips) + len(placing.corners)
    steps = earlier * (scans * MOVE_STEPS + entries / ENTRIES_A_STEP)
    is_last = len(after.widths[X]) > placing.grid.mesh.size
    if is_last and not placing.corners:  # its candidates are counted, and not visited
        return steps
    return steps + after.placements * MOVE_STEPS


def expected_steps(placings: Sequence[Placing], n: int) -> float:
    """The kernel's steps in a random permutation, roughly."""
    total = 0.0
    placements = 1.0
    for placing in placings:
        after = estimate_for(placing.grid, n)
        total += _placing_cost(placing, placements, after, n)
        placements = after.placements
    return total


def most_placements(grid: Grid, n: int) -> float:
    """A bound on the placements of a grid's points, in any permutation."""
    free_gaps = min(axis.count(False) for axis in grid.is_fixed)
    log_count = _log_choices(max(0, n - grid.mesh.size), free_gaps)
    return math.exp(min(log_count, units.LOG_HOPELESS))


def worst_steps(placings: Sequence[Placing], n: int) -> float:
    """A bound on the kernel's steps in any permutation."""
    total = 0.0
    placements = 1.0
    for placing in placings:
        scans = len(placing.strips) + 3 * len(placing.corners)
        if placing.is_free:
            scans += 1
        most = most_placements(placing.grid, n)
        refused = placements * n if len(placing.corners) == 2 else 0
        total += placements * (2 * MOVE_STEPS + scans * (MOVE_STEPS + 2 * n / ENTRIES_A_STEP))
        total += 2 * (most + refused) * MOVE_STEPS
        placements = most
    return total


def exponent_of(placings: Sequence[Placing]) -> int:
    """The power of n in the worst case: one for each free point, and one for a scan after them."""
    free = exponent = 0
    for placing in placings:
        if placing.is_free or placing.strips or placing.corners:
            exponent = free + 1
        if placing.is_free:
            free += 1
    return exponent


class _OrderPrefix(NamedTuple):
    placings: tuple[Placing, ...]
    cost: float
    placements: float


def cheapest_placings(mesh: Mesh) -> Sequence[Placing]:
    """The order that is expected to be quickest: a beam search's, or one from a side."""
    if mesh.size <= _MOST_EXHAUSTIVE:
        return _by_beam(mesh)
    candidates: list[Sequence[Placing]] = [placings_of(mesh, order) for order in _from_sides(mesh)]
    if mesh.size <= _MOST_ORDERED:
        candidates.append(_by_beam(mesh))
    return min(candidates, key=lambda placings: expected_steps(placings, TYPICAL_N))


def _from_sides(mesh: Mesh) -> list[Pattern]:
    """The points in order from the west, the east, the south and the north."""
    from_west = tuple(range(mesh.size))
    from_south = inverse(mesh.ranks)
    return [from_west, from_west[::-1], from_south, from_south[::-1]]


def various_orders(mesh: Mesh) -> list[Pattern]:
    """The orders from each side, and for a small pattern the one that should be quickest."""
    orders = _from_sides(mesh)
    if mesh.size <= _MOST_QUICKLY_ORDERED:
        orders.insert(0, tuple(placing.point for placing in _by_beam(mesh)))
    return list(dict.fromkeys(orders))


def _by_beam(mesh: Mesh) -> Sequence[Placing]:
    @functools.cache
    def grid_and_estimate(points: frozenset[int]) -> tuple[Grid, PlacingEstimate]:
        grid = Grid(mesh, points)
        return grid, estimate_for(grid, TYPICAL_N)

    beam = [_OrderPrefix((), 0.0, 1.0)]
    for _ in range(mesh.size):
        best: dict[frozenset[int], _OrderPrefix] = {}
        for start in beam:
            placed = frozenset(placing.point for placing in start.placings)
            for point in sorted(set(range(mesh.size)) - placed):
                points = placed | {point}
                grid, after = grid_and_estimate(points)
                placing = Placing(grid, point)
                cost = start.cost + _placing_cost(placing, start.placements, after, TYPICAL_N)
                if points not in best or cost < best[points].cost:
                    best[points] = _OrderPrefix((*start.placings, placing), cost, after.placements)
        ranked = sorted(best.values(), key=lambda order: order.cost + order.placements * MOVE_STEPS)
        beam = ranked[:_BEAM]
    return beam[0].placings
