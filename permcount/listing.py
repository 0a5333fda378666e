"""Where a pattern occurs."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from permcount.algebra.motifs import Motif
from permcount.base.aliases import Array
from permcount.kernels.listing import list_occurrences
from permcount.reading.permutations import read_perm
from permcount.structures.patterns import Pattern, nearest_earlier, read_pattern

_POSITIONS_A_CALL = 2**24
_MOST_ROWS = 4096


def occurrences(perm: Any, pattern: Any) -> Iterator[tuple[int, ...]]:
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
    if isinstance(pattern, Motif):
        raise TypeError(
            f"occurrences takes one pattern, not a {type(pattern).__name__}; "
            "expand() gives the patterns that it counts"
        )
    return _search(read_perm(perm)[0], read_pattern(pattern))


def _search(perm: Array, pattern: Pattern) -> Iterator[tuple[int, ...]]:
    if not (k := len(pattern)):
        yield ()
        return
    values = (*pattern, -1), (*pattern, k)  # for the place -1, the edges
    limits = np.array(
        [
            (below, y - values[0][below], above, values[1][above] - y)
            for y, (below, above) in zip(pattern, nearest_earlier(pattern), strict=True)
        ],
        np.int64,
    )
    at, rows = np.array([-1] * k + [0], np.int64), 1
    while at[k] >= 0:
        out = np.empty((rows, k), np.int64)
        found = list_occurrences(perm, limits, at, _POSITIONS_A_CALL, out)
        yield from map(tuple, out[:found].tolist())
        rows = min(_MOST_ROWS, rows + found)
