"""Permutations made from others: the inverse, direct and skew sums, and inflations."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from typing import Any

import numpy as np
from numpy.typing import NDArray

from permcount.base.aliases import Array, PermutationLike, Ranks
from permcount.base.errors import BadTypeError, BadValueError, Place, errors_at
from permcount.reading import foreign
from permcount.reading.permutations import rank_perm
from permcount.reading.ranking import invert
from permcount.reading.shapes import collect, nested_shape
from permcount.reading.values import check_length, listed, read_values
from permcount.structures.pattern_lists import ArgumentKind, classify, is_motif_object

_POINT_BYTES = 16
"""A point's share of the operands' ranks, and of the result."""


def inverse(perm: PermutationLike) -> NDArray[np.int64]:
    """The inverse of a permutation, 0-based: the position of each value, from the lowest.

    Examples
    --------
    >>> inverse("2314")
    array([2, 0, 1, 3])
    """
    return invert(_read(perm, "invert each in turn"))


def direct_sum(*perms: PermutationLike) -> NDArray[np.int64]:
    """The 0-based permutation that has these in turn, each above the one before.

    Examples
    --------
    >>> direct_sum("21", "1", "312")
    array([1, 0, 2, 5, 3, 4])
    """
    blocks = _read_each(perms, "argument", "pass them one by one, as in direct_sum(*perms)")
    return _inflated(np.arange(len(blocks), dtype=np.int64), blocks)


def skew_sum(*perms: PermutationLike) -> NDArray[np.int64]:
    """The 0-based permutation that has these in turn, each below the one before.

    Examples
    --------
    >>> skew_sum("12", "1", "132")
    array([4, 5, 3, 0, 2, 1])
    """
    blocks = _read_each(perms, "argument", "pass them one by one, as in skew_sum(*perms)")
    return _inflated(np.arange(len(blocks), dtype=np.int64)[::-1], blocks)


def inflate(pattern: PermutationLike, blocks: Iterable[PermutationLike]) -> NDArray[np.int64]:
    """The 0-based permutation in which each point of a pattern has become a block.

    Parameters
    ----------
    pattern : sequence, array or str
        A permutation of any length.
    blocks : list of permutations, or 2-D array
        One for each point of the pattern, from the west. An empty block removes its point.

    Examples
    --------
    >>> inflate("231", ["21", "1", "12"])
    array([3, 2, 4, 0, 1])
    """
    with errors_at(None, "in the pattern: "):
        ranks = _read(pattern, "inflate each in turn")
    blocks = foreign.rows_of(blocks)
    if isinstance(blocks, str | bytes | Set | Mapping) or not isinstance(blocks, Iterable):
        raise BadTypeError(
            f"blocks must be a list of permutations, not {type(blocks).__name__}",
            "write inflate('21', ['12', '1'])",
        )
    blocks = collect(blocks, "the blocks", "give one for each point")
    if len(blocks) != len(ranks):
        raise BadValueError(
            f"the number of blocks, {len(blocks):,}, is not the pattern's size, {len(ranks):,}",
            "give one for each point, with '1' where the point is to stay as it is",
        )
    return _inflated(ranks, _read_each(blocks, "block", "give one permutation for each point"))


def _inflated(pattern: Array, blocks: list[Ranks]) -> NDArray[np.int64]:
    lengths = np.array([len(block) for block in blocks], np.int64)
    check_length(int(lengths.sum()), _POINT_BYTES)
    upward = lengths[invert(pattern)]
    bottoms = np.cumsum(upward) - upward
    perm = np.repeat(bottoms[pattern], lengths)
    if blocks:
        perm += np.concatenate(blocks)
    return perm


def _read_each(perms: Sequence[Any], kind: str, for_lists: str) -> list[Ranks]:
    """The ranks of each permutation. An error names its place as this kind of thing."""
    check_length(sum(math.prod(nested_shape(perm)) for perm in perms), _POINT_BYTES)
    ranks = []
    for index, perm in enumerate(perms):
        with errors_at(Place(kind, index)):
            ranks.append(_read(perm, for_lists))
    return ranks


def _read(perm: Any, for_lists: str) -> Ranks:
    """The ranks of one permutation. `for_lists` is the advice if it is several."""
    if is_motif_object(perm):
        raise BadTypeError(
            f"this takes a permutation, not {type(perm).__name__}",
            "pass values, or text such as '2413'; symmetries gives the images of a motif",
        )
    if isinstance(perm, Iterator):
        perm = listed(perm)
    values = read_values(perm, advice=for_lists)
    if classify(perm).kind is ArgumentKind.LIST:
        raise BadValueError("this is a list of permutations, not one", for_lists)
    return rank_perm(values)[0]
