"""Where a pattern occurs."""

from collections.abc import Iterator

import numpy as np

from permcount.algebra.motifs import MotifObject
from permcount.base.aliases import Array, PermutationLike
from permcount.kernels.listing import list_occurrences
from permcount.reading.permutations import read_perm
from permcount.structures.patterns import Pattern, nearest_earlier, read_pattern

_POSITIONS_A_CALL = 2**24
_MOST_ROWS = 4096


def occurrences(perm: PermutationLike, pattern: PermutationLike) -> Iterator[tuple[int, ...]]:
    """The 0-based positions of each occurrence of a pattern, lazily, in lexicographic order.

    This searches, so it can be slow where the pattern is rare. `count` tells quickly whether there
    is any.

    Parameters
    ----------
    perm, pattern : sequence, array or str

    Examples
    --------
    >>> list(occurrences("25314", "132"))
    [(0, 1, 2), (0, 1, 4)]
    >>> next(occurrences("12345", "21"), None) is None
    True
    """
    if isinstance(pattern, MotifObject):
        raise TypeError(
            f"occurrences takes one pattern, not a {type(pattern).__name__}; "
            "expand() gives the patterns that it counts"
        )
    return _search(read_perm(perm)[0], read_pattern(pattern))


def _search(perm: Array, pattern: Pattern) -> Iterator[tuple[int, ...]]:
    k = len(pattern)
    if k == 0:
        yield ()
        return
    limits = _limits(pattern)
    state = np.array([-1] * k + [0], np.int64)  # each point's position, then the depth
    rows = 1  # few at first, for a caller who wants only one
    while state[k] >= 0:
        out = np.empty((rows, k), np.int64)
        found = list_occurrences(perm, limits, state, _POSITIONS_A_CALL, out)
        yield from map(tuple, out[:found].tolist())
        rows = min(_MOST_ROWS, rows + found)


def _limits(pattern: Pattern) -> Array:
    """For each point, the earlier ones nearest below and above it, and how far those are."""
    limits = []
    for y, (below, above) in zip(pattern, nearest_earlier(pattern), strict=True):
        floor = pattern[below] if below >= 0 else -1
        ceiling = pattern[above] if above >= 0 else len(pattern)
        limits.append((below, y - floor, above, ceiling - y))
    return np.array(limits, np.int64)
