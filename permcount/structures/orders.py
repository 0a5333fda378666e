"""Strict partial orders as bit masks: bit a of ``below[b]`` says a < b."""

import graphlib
from collections.abc import Iterable, Iterator, Sequence

from permcount.base.arguments import read_int

Order = tuple[int, ...]
Pairs = tuple[tuple[int, int], ...]


def bits(mask: int) -> Iterator[int]:
    """The places of the set bits, lowest first."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def close(size: int, pairs: Iterable[tuple[int, int]], name: str) -> Order:
    """Check pairs (a, b), meaning a < b, and take their transitive closure."""
    if isinstance(pairs, str) or not isinstance(pairs, Iterable):
        raise TypeError(f"{name} must be a list of pairs (a, b), not {type(pairs).__name__}")
    lower: dict[int, set[int]] = {}
    for index, pair in enumerate(pairs):
        if not isinstance(pair, Iterable):
            raise TypeError(f"item {index} of {name} must be a pair (a, b)")
        ends = [read_int(v, f"a vertex in pair {index} of {name}", 0, size - 1) for v in pair]
        if len(ends) != 2:
            raise ValueError(f"item {index} of {name} has {len(ends)} vertices, not two")
        lower.setdefault(ends[1], set()).add(ends[0])
    below = [0] * size
    try:
        for b in graphlib.TopologicalSorter(lower).static_order():
            for a in lower.get(b, ()):
                below[b] |= below[a] | (1 << a)
    except graphlib.CycleError as error:
        cycle = " < ".join(map(str, error.args[1]))
        raise ValueError(f"{name} has the cycle {cycle}; drop one of its pairs") from None
    return tuple(below)


def opposite(below: Order) -> Order:
    """The order read backwards."""
    above = [0] * len(below)
    for b, mask in enumerate(below):
        for a in bits(mask):
            above[a] |= 1 << b
    return tuple(above)


def maximal(mask: int, below: Sequence[int]) -> int:
    """The members of `mask` that lie below no other member."""
    covered = 0
    for vertex in bits(mask):
        covered |= below[vertex]
    return mask & ~covered


def covers(below: Order) -> Pairs:
    """The edges of the Hasse diagram."""
    return tuple(sorted((a, b) for b, mask in enumerate(below) for a in bits(maximal(mask, below))))
