"""The patterns of random tuples of up to 8 points.

Drawing a position, and reading its value, takes longer than finding a pattern. So each draw serves
many tuples. A tuple takes the draws at the `_MARKS` from some start, times one of the `_STRETCHES`.
No two pairs of marks are equally far apart, so two tuples seldom share more than one draw.

A pattern's *code* has a field for each of its points from the west, which holds the number of
points south-west of it. The fields have the fewest bits that can hold those numbers.
"""

import itertools

import numpy as np

from permcount.base.aliases import Array
from permcount.jit.decorators import i64, kernel, u64
from permcount.jit.intrinsics import get, keep_loops, put
from permcount.jit.vectors import U32, VectorKind, load, splat, store, where

_MARKS = np.array([0, 1, 4, 9, 15, 22, 32, 34], np.int64)
_STRETCHES = (1, 2, 3, 5)
TUPLES_A_START = len(_STRETCHES)
OVERHANG = int(_MARKS[-1]) * _STRETCHES[-1]
"""The draws that are needed beyond the last start."""
STARTS_STEP = 64
"""The number of starts is a multiple of this, which the vectors of any width divide."""

FIELDS = (0, *itertools.accumulate(place.bit_length() for place in range(len(_MARKS))))
"""The lowest bit of each point's field in a code. Entry k is the length of a k-pattern's code."""
_PACKED_FIELDS = sum(field << (4 * place) for place, field in enumerate(FIELDS[:-1]))
_TUPLES = VectorKind(np.uint32, 2 * U32.count)
_STEP = _TUPLES.count


@kernel
def tally_tuples(perm: Array, xs: Array, k: int, ys: Array, codes: Array, tallies: Array) -> None:
    """Add to `tallies`, by code, the patterns of the k-tuples of the drawn positions `xs`.

    A tuple that holds a position twice goes to the last tally. `ys` and `codes` are scratch space,
    as long as `xs`. O(k²) a tuple. Exact below 2**32 tuples, in up to 2**31 points.
    """
    keep_loops()
    starts = len(xs) - OVERHANG
    for draw in range(len(xs)):
        put(ys, draw, get(perm, i64(get(xs, draw))))
    zero = splat(_TUPLES, 0)
    for stretch in _STRETCHES:
        for start in range(0, starts, _STEP):
            code = all_wests = zero
            for point in range(k):
                at = start + stretch * _MARKS[u64(point)]
                x, y = load(_TUPLES, xs, at), load(_TUPLES, ys, at)
                west = south_west = zero
                for index in range(k):
                    other = start + stretch * _MARKS[u64(index)]
                    across = load(_TUPLES, xs, other) - x  # its top bit says "west"
                    west += across >> 31
                    south_west += (across & (load(_TUPLES, ys, other) - y)) >> 31
                field = (splat(_TUPLES, _PACKED_FIELDS) >> (west << 2)) & 15
                code |= south_west << field
                all_wests += west
            are_distinct = all_wests == k * (k - 1) // 2
            store(codes, start, where(are_distinct, code, splat(_TUPLES, len(tallies) - 1)))
        for start in range(starts):
            at = i64(get(codes, start))
            put(tallies, at, get(tallies, at) + u64(1))
