"""The k-profile by visiting every k-subset, for groups of permutations with one in each lane."""

import math
from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, keep_loops, put
from permcount.jit.scratch import aligned, clear
from permcount.jit.vectors import U16, add_one, iota, lanes_of, load, splat, store
from permcount.methods.brute.subsets_kernel import advance
from permcount.methods.lanes.kernel import ROWS

BUFFER = 64 * ROWS
"""About this many indices into the tally are gathered, and then counted together."""


class LaneSpace(NamedTuple):
    """`chosen`, `codes` and `below` are as in `brute.subsets_kernel`, the last two in lanes."""

    chosen: Array
    codes: Array
    below: Array
    places: Array
    """`BUFFER` entries and a vector for each position, in 32 bits."""
    tally: Array
    """A vector of 32-bit counts for each code."""


def new_space(n: int, k: int) -> LaneSpace:
    return LaneSpace(
        chosen=np.empty(k - 1, np.int64),
        codes=aligned(k * ROWS, np.uint16),
        below=aligned(k * n * ROWS, np.uint16).reshape(k, -1),
        places=aligned(BUFFER + n * ROWS, np.uint32),
        tally=aligned(math.factorial(k) * ROWS, np.uint32),
    )


@helper
def _descend(group: Array, depth: int, space: LaneSpace) -> None:
    """Extend the pattern's code by the chosen point of this depth, and update the later digits."""
    keep_loops()
    x = ROWS * space.chosen[depth]
    y = load(U16, group, x)
    digits = space.below[depth]
    following = space.below[depth + 1]
    code = load(U16, space.codes, ROWS * depth) + load(U16, digits, x)
    store(space.codes, ROWS * (depth + 1), code * (depth + 2))
    for later in range(x + ROWS, len(group), ROWS):
        store(following, later, add_one(y < load(U16, group, later), load(U16, digits, later)))


@helper
def _count_places(places: Array, count: int, tally: Array) -> None:
    for index in range(count):
        place = i64(get(places, index))
        put(tally, place, get(tally, place) + u64(1))


@kernel
def count_subsets(groups: Array, prefixes: int, order: Array, space: LaneSpace, out: Array) -> None:
    """For each row, count the k-subsets by pattern. `prefixes` is C(n - 1, k - 1).

    Column j of `out` is for the code ``order[j]``. O(1) a subset; exact for 2 <= k <= 8, n >= k
    and fewer than 2**32 subsets.
    """
    keep_loops()
    chosen = space.chosen
    tally = space.tally
    last = len(space.chosen)
    size = groups.shape[1]
    wide = lanes_of(U16, tally)
    store(space.codes, 0, splat(U16, 0))
    clear(space.below[0], 0, size)
    for number in range(len(groups)):
        clear(tally, 0, len(tally))
        for depth in range(last):
            chosen[depth] = depth
        stale = count = 0
        for _ in range(prefixes):
            for depth in range(stale, last):
                _descend(groups[number], depth, space)
            first = load(wide, space.codes, ROWS * last) * ROWS + iota(wide)
            for x in range(ROWS * (chosen[last - 1] + 1), size, ROWS):
                store(space.places, count, first + load(wide, space.below[last], x) * ROWS)
                count += ROWS
            if count >= BUFFER:
                _count_places(space.places, count, tally)
                count = 0
            stale = advance(chosen, size // ROWS)
        _count_places(space.places, count, tally)
        for row in range(min(ROWS, len(out) - ROWS * number)):
            counts = out[ROWS * number + row]
            for column in range(len(order)):
                put(counts, column, get(tally, ROWS * order[column] + row))
