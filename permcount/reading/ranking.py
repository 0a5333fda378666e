"""The ways to rank an array of keys. `ties.py` says what becomes of equal ones."""

import numpy as np

from permcount.base.aliases import Array, Ranks
from permcount.reading import ranking_kernel
from permcount.reading.shapes import check_ranking_memory

Tie = tuple[int, int] | None

LONG = 2000
"""From this length, packing numbers with their positions beats `argsort`."""
_SHORT = 20 * ranking_kernel.VALUES_A_PASS
"""Up to this length, comparing all pairs in vectors beats `argsort`."""

_WORDS = {
    "f": (ranking_kernel.FLOAT, np.float64),
    "u": (ranking_kernel.UNSIGNED, np.uint64),
    "i": (ranking_kernel.SIGNED, np.int64),
}
"""How the kernel reads each kind of dtype. Times are signed integers."""


def invert(perm: Array, dtype: type = np.int64) -> Array:
    """The inverse of a 0-based permutation, or of each row."""
    inverse: Array = np.empty(perm.shape, dtype)
    positions: Array = np.arange(perm.shape[-1], dtype=dtype)
    if perm.size == len(positions):  # for one row, plain indexing takes less than half the time
        inverse.ravel()[perm.ravel()] = positions
    else:
        np.put_along_axis(inverse, perm, positions, axis=-1)
    return inverse


def close_gaps(ranks: Array, bound: int) -> tuple[Array, int]:
    """Renumber ranks below `bound` so that none is skipped. Also give how many are distinct."""
    distinct_up_to = np.zeros(bound, np.uint32)
    distinct_up_to[ranks] = 1
    np.cumsum(distinct_up_to, out=distinct_up_to)
    return distinct_up_to.take(ranks) - np.uint32(1), int(distinct_up_to[-1])


def rank_keys(keys: Array, share: bool = False) -> tuple[Ranks, Tie]:
    """The ranks, and the first two positions of the lowest repeated value.

    Equal values rank in order of position. With `share`, they all take the lowest of their ranks.
    """
    if len(keys) >= LONG and keys.dtype.kind in "iufmM" and keys.itemsize <= 8:
        return _rank_numbers(keys, share)
    check_ranking_memory(len(keys), 32 + keys.itemsize)
    try:
        order = np.argsort(keys, kind="stable")
        ordered = keys[order]
        rises = ordered[:-1] < ordered[1:]
    except TypeError as error:
        raise TypeError(f"the values cannot be compared with each other: {error}") from None
    ranks = np.empty(len(keys), np.uint32)
    places = np.arange(len(keys), dtype=np.uint32)
    tie = None
    if not rises.all():
        flat = np.flatnonzero(~rises)
        if (ordered[flat] != ordered[flat + 1]).any():
            raise TypeError("the values cannot be compared with each other: their order is partial")
        tie = int(order[flat[0]]), int(order[flat[0] + 1])
        if share:
            places[flat + 1] = 0
            places = np.maximum.accumulate(places)
    ranks[order] = places
    return ranks, tie


def _rank_numbers(keys: Array, share: bool) -> tuple[Ranks, Tie]:
    """`rank_keys` by sorting packed (key, position) words: faster and leaner than `argsort`."""
    n = len(keys)
    kind, dtype = _WORDS.get(keys.dtype.kind, _WORDS["i"])
    check_ranking_memory(n, 12 + _copied_bytes(keys))
    words = read_only(np.require(keys, dtype, ("C", "A")).view(np.uint64))
    bits = n.bit_length()
    packed = np.empty(n, np.uint64)
    offset, shift = ranking_kernel.pack_keys(words, kind, bits, packed)
    packing = ranking_kernel.Packing(kind, bits, np.uint64(offset), np.uint64(shift))
    packed.sort()
    ranks = np.empty(n, np.uint32)
    tie = np.full(2, -1, np.int64)
    start = stop = 0
    while start < n:
        start, stop = ranking_kernel.unpack_ranks(
            words, packing, share, packed, start, stop, ranks, tie
        )
        packed[start:stop].sort()
    return ranks, None if tie[0] < 0 else (int(tie[0]), int(tie[1]))


def rank_consecutive(values: Array) -> Ranks | None:
    """The ranks of a 2-D array without sorting, if each row holds consecutive integers."""
    if values.dtype.kind not in "iu" or not values.size:
        return None
    words = as_words(values)
    perms = np.empty(values.shape, np.uint32)
    seen = np.zeros(values.shape[1] // 64 + 1, np.uint64)
    return perms if ranking_kernel.rank_consecutive(words, perms, seen) else None


def rank_short(values: Array) -> Ranks | None:
    """The ranks of a 2-D array without sorting, if its rows are short, with no tie and no NaN."""
    n = values.shape[1]
    if values.dtype.kind not in "iuf" or values.itemsize > 8 or not 1 < n <= _SHORT:
        return None
    words = as_words(values)
    perms = np.empty(values.shape, np.uint32)
    padded = np.zeros(n + ranking_kernel.VALUES_A_PASS, words.dtype)
    ranks = np.empty(len(padded), np.uint64)
    return perms if ranking_kernel.rank_short(words, perms, padded, ranks) else None


def rank_without_sorting(values: Array) -> Ranks | None:
    """The ranks of a 2-D array by `rank_consecutive` or `rank_short`, if either can find them."""
    perms = rank_consecutive(values)
    return rank_short(values) if perms is None else perms


def sort_rows(matrix: Array, stable: bool) -> tuple[Ranks, Array, Array]:
    """The ranks in each row, which rows have a tie, and which a missing value."""
    perms = rank_without_sorting(matrix)
    if perms is not None:
        return perms, np.zeros(len(matrix), bool), np.zeros(len(matrix), bool)
    check_ranking_memory(matrix.size, 14 + matrix.itemsize)
    order = np.argsort(matrix, axis=1, kind="stable" if stable else None)
    ordered = np.take_along_axis(matrix, order, axis=1)
    is_tied = (ordered[:, :-1] == ordered[:, 1:]).any(axis=1)
    last = ordered[:, -1:]  # NaN and NaT sort last, and differ from themselves
    return invert(order, np.uint32), is_tied, (last != last).any(axis=1)


def as_words(values: Array) -> Array:
    """Numbers as contiguous int64 or float64 that sort alike. It checks memory for ranks too."""
    kind = values.dtype.kind
    is_uint64 = kind == "u" and values.itemsize == 8
    if values.size >= LONG:
        check_ranking_memory(values.size, 16 if is_uint64 else 5 + _copied_bytes(values))
    words: Array = np.ascontiguousarray(values, np.float64 if kind == "f" else np.int64)
    if not words.flags.aligned:
        words = words.copy()
    return words ^ np.int64(-(2**63)) if is_uint64 else words  # keeps the order past 2**63


def read_only(array: Array) -> Array:
    """A read-only view, so that a kernel compiles once for both writeable and read-only input."""
    view = array.view()
    view.flags.writeable = False
    return view


def _copied_bytes(keys: Array) -> int:
    """The bytes for each key to copy it into a contiguous array of words; 0 if it is in one."""
    return 0 if keys.itemsize == 8 and keys.flags.c_contiguous and keys.flags.aligned else 8
