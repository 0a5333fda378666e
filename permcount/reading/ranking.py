"""From values to ranks."""

from typing import Any

import numpy as np

from permcount.base.aliases import Array, Ranks
from permcount.base.arguments import one_of, read_rng
from permcount.base.errors import BadValueError, Option, Text, TieError
from permcount.kernels import ranking
from permcount.reading.values import Values, check_room

Tie = tuple[int, int] | None

LONG = 2000
"""From this length, packing numbers with their positions beats `argsort`."""
_SHORT = 20 * ranking.VALUES_A_PASS
"""Up to this length, comparing all pairs in vectors beats `argsort`."""
TIES = ("raise", "first", "random")


def invert(perm: Array, dtype: type = np.int64) -> Array:
    """The inverse of a 0-based permutation, or of each row."""
    inverse: Array = np.empty(perm.shape, dtype)
    np.put_along_axis(inverse, perm, np.arange(perm.shape[-1], dtype=dtype), axis=-1)
    return inverse


def refuse_missing(values: Values, name: str = "", advice: Text = "drop or fill it first") -> None:
    """Raise an error that points to the first missing entry, if there is one."""
    if values.missing is not None:
        where = f" in {name}" if name else ""
        raise BadValueError(
            f"missing value (NaN, NaT, NA, None or masked){where} "
            f"at position {values.missing.argmax()}: it has no rank",
            advice,
        )


def rank_values(values: Values, ties: str = "raise", rng: Any = None, name: str = "") -> Ranks:
    """The 0-based rank of each value. `name` is for messages."""
    one_of(ties, "ties", TIES)
    refuse_missing(values, name)
    if ties == "random":
        check_room(len(values.keys), 28 + values.keys.itemsize)
        shuffle = read_rng(rng).permutation(len(values.keys))
        ranks = np.empty(len(shuffle), np.uint32)
        ranks[shuffle] = rank_keys(values.keys[shuffle])[0]
        return ranks
    ranks, tie = rank_keys(values.keys)
    if tie is not None and ties == "raise":
        raise values_tied(values, *tie, name)
    return ranks


def values_tied(values: Values, first: int, second: int, name: str, advice: Text = "") -> TieError:
    """The error for equal values at two positions."""
    shown = values.keys if values.shown is None else values.shown
    where = f" in {name}" if name else ""
    of = "" if name else "standardize"
    breaking = Option("ties", "first", of=of), " or ", Option("ties", "random", of=of)
    cause = f"tie{where}: the value {shown[first]} is at positions {first} and {second}"
    return TieError(cause, advice or ("break ties with ", breaking), (first, second))


def rank_keys(keys: Array, share: bool = False) -> tuple[Ranks, Tie]:
    """The ranks, and the first two positions of the lowest repeated value.

    Equal values rank in order of position, or if they `share` all take the lowest of their ranks.
    """
    if len(keys) >= LONG and keys.dtype.kind in "iufmM" and keys.itemsize <= 8:
        return _rank_numbers(keys, share)
    check_room(len(keys), 32 + keys.itemsize)
    try:
        order = np.argsort(keys, kind="stable")
        ordered = keys[order]
        rises = ordered[:-1] < ordered[1:]
    except TypeError as error:
        raise TypeError(f"the values cannot be compared with each other: {error}") from None
    ranks, places = np.empty(len(keys), np.uint32), np.arange(len(keys), dtype=np.uint32)
    tie = None
    if not rises.all():
        level = np.flatnonzero(~rises)
        if (ordered[level] != ordered[level + 1]).any():
            raise TypeError("the values cannot be compared with each other: their order is partial")
        tie = int(order[level[0]]), int(order[level[0] + 1])
        if share:
            places[level + 1] = 0
            places = np.maximum.accumulate(places)
    ranks[order] = places
    return ranks, tie


def _rank_numbers(keys: Array, share: bool) -> tuple[Ranks, Tie]:
    """Sorting words is several times faster than `argsort`, and takes less memory."""
    kind, dtype = {"f": (ranking.FLOAT, "f8"), "u": (ranking.UNSIGNED, "u8")}.get(
        keys.dtype.kind, (ranking.SIGNED, "i8")
    )
    check_room(len(keys), 12 + _copied_bytes(keys))
    words, bits = np.require(keys, dtype, ("C", "A")).view(np.uint64), len(keys).bit_length()
    packed, ranks = np.empty(len(keys), np.uint64), np.empty(len(keys), np.uint32)
    words.flags.writeable = False  # one compiled variant serves every input
    form = np.array([kind, bits, *ranking.pack_keys(words, kind, bits, packed), share], np.uint64)
    packed.sort()
    tie, start, stop = np.full(2, -1, np.int64), 0, 0
    while start < len(keys):
        start, stop = ranking.unpack_ranks(words, form, packed, start, stop, ranks, tie)
        packed[start:stop].sort()
    return ranks, None if tie[0] < 0 else (int(tie[0]), int(tie[1]))


def rank_consecutive(values: Array) -> Ranks | None:
    """The ranks of a 2-D array without sorting, if each row holds consecutive integers."""
    if values.dtype.kind not in "iu" or not values.size:
        return None
    words = _as_words(values)
    perms, seen = np.empty(values.shape, np.uint32), np.zeros(values.shape[1] // 64 + 1, np.uint64)
    return perms if ranking.rank_consecutive(words, perms, seen) else None


def rank_short(values: Array) -> Ranks | None:
    """The ranks of a 2-D array without sorting, if its rows are short, with no tie and no NaN."""
    n = values.shape[1]
    if values.dtype.kind not in "iuf" or values.itemsize > 8 or not 1 < n <= _SHORT:
        return None
    words, perms = _as_words(values), np.empty(values.shape, np.uint32)
    padded = np.zeros(n + ranking.VALUES_A_PASS, words.dtype)
    ranks = np.empty(len(padded), np.uint64)
    return perms if ranking.rank_short(words, perms, padded, ranks) else None


def _as_words(values: Array) -> Array:
    """Numbers in the same order, as plain int64 or float64. There must be room for the ranks."""
    is_uint64 = values.dtype.kind == "u" and values.itemsize == 8
    check_room(values.size, 16 if is_uint64 else 5 + _copied_bytes(values))
    words = np.require(values, np.float64 if values.dtype.kind == "f" else np.int64, ("C", "A"))
    return words ^ np.int64(-(2**63)) if is_uint64 else words  # keeps the order past 2**63


def _copied_bytes(keys: Array) -> int:
    """What a key takes to become a word in a contiguous array."""
    return 0 if keys.itemsize == 8 and keys.flags.c_contiguous and keys.flags.aligned else 8


def tie_in_window(keys: Array, ranks: Ranks, length: int, step: int) -> Tie:
    """Two equal keys in one window, if they were ranked in order of position."""
    check_room(len(keys), 32 + 2 * keys.itemsize)
    order, step = invert(ranks), min(step, len(ranks))
    first, second = order[:-1], order[1:]
    latest_start = np.minimum(first, len(order) - length) // step * step
    tied = np.flatnonzero((keys[first] == keys[second]) & (second < latest_start + length))
    return (int(first[tied[0]]), int(second[tied[0]])) if len(tied) else None
