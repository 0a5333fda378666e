"""Any vincular pattern of two free blocks or more: a search places all but two of them.

A block is a run of adjacent points, and its *items* are the positions at which it fits the placed
points. What is left is to count the pairs of a western and an eastern item whose values compare as
in the pattern. For 13-24, the items are ascents ab and cd, and a pair needs a < c < b < d.
"""

from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.jit import sweeps, wide
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import bits_below, get, keep_loops, lowest_bit, opaque, popcount, put
from permcount.jit.scratch import aligned, clear
from permcount.jit.vectors import VectorKind, add_after, load, mask_bits, splat
from permcount.methods.brute.state_kernel import DEPTH, REACHED, ROW, State
from permcount.methods.mesh import kernel as mesh_kernel
from permcount.methods.mesh.rectangles_kernel import MARGIN
from permcount.methods.vincular import dominance_kernel
from permcount.methods.vincular.dominance_kernel import EAST, IS_WEST_LOWER, WEST

BY_PRODUCT, BY_SWEEP, BY_DOMINANCE = range(3)
"""How pairs are counted. A product needs no comparison, and a placed point between the two blocks.
A sweep takes comparisons with one point of the western block."""
_BEFORE, _GAP_BEFORE, _AFTER, _GAP_AFTER, _FIRST_POINT, _POINTS_END = range(6)
"""The columns of a block: its neighbours' frames and its start's least distances; its points."""
_OFFSET, _BELOW, _ABOVE = range(3)
"""The columns of a point, with the frames that flank its value. A block lists its lowest first."""

VALUES_A_STEP = 3
ITEM_STEPS = 12
"""The values tested in a step of finding the items, and the steps charged for an item."""
_STARTS = VectorKind(np.uint32, MARGIN)


class PairTables(NamedTuple):
    """The two blocks that the search leaves out, and how their pairs are counted."""

    blocks: Array
    points: Array
    keys: Array
    """As in `dominance_kernel`: the positions, and then each comparison of values."""
    algorithm: int


class TwoBlockSpace(NamedTuple):
    dominance: dominance_kernel.DominanceSpace
    """`_sweep` uses the list of items in this space too."""
    bits: Array
    tree: Array


def new_space(pair: PairTables, n: int) -> TwoBlockSpace:
    return TwoBlockSpace(
        dominance=dominance_kernel.new_space(len(pair.keys), n),
        bits=np.empty(sweeps.bit_set_size(n), np.uint64),
        tree=aligned(sweeps.tree_size(n >> 6, 16), np.uint32),
    )


@helper
def _fitting(plot: Array, points: Array, block: Array, frames: Array, x: int) -> int:
    """A bit for each of the `MARGIN` starts from x at which the block fits."""
    fits = splat(_STARTS, -1)
    lower = splat(_STARTS, -1)
    for index in range(block[_FIRST_POINT], block[_POINTS_END]):
        point = points[u64(index)]
        value = load(_STARTS, plot, MARGIN + x + point[_OFFSET])
        floor = frames[u64(point[_BELOW]), mesh_kernel.Y]
        ceiling = frames[u64(point[_ABOVE]), mesh_kernel.Y]
        fits &= (lower - value) & (floor - value) & (value - ceiling)  # all must be negative
        lower = value
    return mask_bits(fits < 0)


@helper
def _find_items(
    plot: Array, pair: PairTables, side: int, frames: Array, items: Array, first: int
) -> tuple[int, int]:
    """List a block's items from `first` on, unless only their number is needed.

    This returns the end of the list, and the steps taken.
    """
    block = pair.blocks[side]
    start = frames[u64(block[_BEFORE]), mesh_kernel.X] + block[_GAP_BEFORE]
    stop = frames[u64(block[_AFTER]), mesh_kernel.X] - block[_GAP_AFTER] + 1
    end = first
    for x in range(start, stop, 64):
        starts = min(64, stop - x)
        word = u64(0)
        for part in range(0, starts, MARGIN):
            word |= _fitting(plot, pair.points, block, frames, x + part) << u64(part)
        word &= u64(-1) >> u64(64 - starts)
        if pair.algorithm == BY_PRODUCT:
            end += popcount(word)
            continue
        while word:
            put(items, end, x + lowest_bit(word))
            end += 1
            word &= word - u64(1)
    values = max(0, stop - start) * (block[_POINTS_END] - block[_FIRST_POINT])
    return end, mesh_kernel.MOVE_STEPS + values // VALUES_A_STEP


@helper
def _insert(space: TwoBlockSpace, n: int, y: int) -> None:
    """Add a value to a bit set, under a sum tree over its words."""
    place = y >> 6
    put(space.bits, place, get(space.bits, place) | (u64(1) << u64(y & 63)))
    offset = 0
    last = n >> 6
    while last:
        add_after(space.tree, offset + (place & ~15), place & 15, 1)
        offset += (last | 15) + 1
        last = opaque(last >> 4)
        place >>= 4


@helper
def _inserted_below(space: TwoBlockSpace, n: int, y: int) -> int:
    place = y >> 6
    below = u64(popcount(get(space.bits, place) & bits_below(y & 63)))
    offset = 0
    last = n >> 6
    while last:
        below += get(space.tree, offset + place)
        offset += (last | 15) + 1
        last = opaque(last >> 4)
        place >>= 4
    return below


@helper
def _sweep(
    plot: Array, n: int, pair: PairTables, space: TwoBlockSpace, west_end: int, east_end: int
) -> int:
    """Count the pairs: for each eastern item, query the values of the western ones before it."""
    # The offsets of the western point, and of the eastern ones below and above it; -1 for none.
    compared = lower = upper = -1
    for key in range(1, len(pair.keys)):
        compared = pair.keys[key, WEST]
        if pair.keys[key, IS_WEST_LOWER]:
            upper = pair.keys[key, EAST]
        else:
            lower = pair.keys[key, EAST]
    if compared >= 0:
        clear(space.bits, 0, len(space.bits))
        clear(space.tree, 0, len(space.tree))
    items = space.dominance.items
    last_offset = pair.keys[0, WEST]
    pairs = u64(0)
    passed = 0
    for item in range(n, east_end):
        x = i64(get(items, item))
        while passed < west_end and i64(get(items, passed)) + last_offset < x:
            if compared >= 0:
                _insert(space, n, i64(get(plot, MARGIN + i64(get(items, passed)) + compared)))
            passed += 1
        if upper >= 0:
            pairs += _inserted_below(space, n, i64(get(plot, MARGIN + x + upper)))
        else:
            pairs += u64(passed)
        if lower >= 0:
            pairs -= _inserted_below(space, n, i64(get(plot, MARGIN + x + lower)))
    return pairs


@helper
def _count_pairs(
    plot: Array,
    pair: PairTables,
    frames: Array,
    space: TwoBlockSpace,
    share: tuple[int, int],
    budget: int,
) -> tuple[int, int, int]:
    """The ways to add the two blocks to the placed points, as `count_dominated` returns them.

    Only `BY_DOMINANCE` heeds `share` and `budget`. The other algorithms count all the pairs.
    """
    n = frames[mesh_kernel.HIGH_EDGE, mesh_kernel.X]
    west_end, steps = _find_items(plot, pair, WEST, frames, space.dominance.items, 0)
    if west_end == 0:
        return u64(0), steps, share[1]
    east_end, east_steps = _find_items(plot, pair, EAST, frames, space.dominance.items, n)
    steps += east_steps
    if east_end == n or pair.algorithm == BY_PRODUCT:
        return u64(west_end * (east_end - n)), steps, share[1]
    steps += (west_end + east_end - n) * ITEM_STEPS
    if pair.algorithm == BY_SWEEP:
        return _sweep(plot, n, pair, space, west_end, east_end), steps, share[1]
    sides = (i64(0), west_end), (n, east_end)
    pairs, dominance_steps, reached = dominance_kernel.count_dominated(
        plot, pair.keys, sides, share, budget, space.dominance
    )
    return pairs, steps + dominance_steps, reached


@kernel
def count_vincular(
    plots: Array,
    tables: mesh_kernel.MeshTables,
    pair: PairTables,
    state: State,
    budget: int,
    space: TwoBlockSpace,
    sums: Array,
) -> int:
    """For each row, add the occurrences to its sum: Õ(n) for each placement by `tables`, and exact.

    This returns the steps taken, and pauses once they pass `budget`. The same `state` resumes it,
    until its cursor is past the last row. If `tables` has no free point, the state's range divides
    the pairs instead, and must be whole unless they are counted by dominance.
    """
    keep_loops()
    n = state.frames[mesh_kernel.HIGH_EDGE, mesh_kernel.X]
    first, last = (state.first, state.last) if tables.split == mesh_kernel.NO_SPLIT else (0, n)
    unit = dominance_kernel.scale_unit(n)
    row, depth, reached = state.cursor[ROW], state.cursor[DEPTH], state.cursor[REACHED]
    steps = 0
    while row < len(plots) and steps <= budget:
        plot = plots[u64(row)]
        if depth < len(tables.points):
            depth, taken = mesh_kernel.move(plot, tables, state, depth)
            steps += taken
            reached = first * unit
        if depth == len(tables.points):
            share = (reached, last * unit)
            pairs, taken, reached = _count_pairs(
                plot, pair, state.frames, space, share, budget - steps
            )
            wide.add_product(sums[u64(row)], 0, pairs, u64(1))
            steps += taken
            if reached == share[1]:
                depth -= 1
        if depth < 0:
            row += 1
    state.cursor[ROW] = row
    state.cursor[DEPTH] = depth
    state.cursor[REACHED] = reached
    return steps
