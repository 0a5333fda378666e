"""Patterns as tuples of 0-based ranks, and their printed names."""

import functools
import itertools
import re
from collections.abc import Iterator
from typing import Any

from permcount.base.arguments import is_integer, read_int
from permcount.base.errors import BadValueError, Option, errors_at, warn
from permcount.reading.cells import spells_pattern, tidy
from permcount.reading.shapes import nested_shape
from permcount.reading.ties import DISTINCT
from permcount.reading.values import Values, read_values
from permcount.structures.base import MAX_VERTICES

Pattern = tuple[int, ...]

MAX_PROFILE = 8

_DASHED = re.compile(r"[\d\s,\[\]()]*-[-\d\s,\[\]()]*")


def read_pattern(pattern: Any) -> Pattern:
    """Any spelling of a pattern, as 0-based ranks."""
    if isinstance(pattern, str) and len(pattern) < 10 and pattern.isdecimal():
        return _read_short(pattern)
    return _read(pattern)


def _read(pattern: Any) -> Pattern:
    if shape := nested_shape(pattern):
        _check_size(shape[0])
    values = _read_values(pattern)
    first = values.keys[:9].tolist()
    if first and all(isinstance(key, str) and len(key) > 1 and key.isdigit() for key in first):
        raise ValueError("this is a list of patterns, not one; use profile, or a PatternSum")
    if first and all(
        is_integer(key) and 11 < key < 10**9 and spells_pattern(str(key)) for key in first
    ):
        warn(
            f"{first[0]} is read as one point of a single pattern; to count several patterns use "
            f"profile or a PatternSum, and for one write '{first[0]}'"
        )
    _check_size(len(values.keys))
    with errors_at(None, "in the pattern: "):
        return tuple(DISTINCT.rank(values).ranks.tolist())


def _read_values(pattern: Any) -> Values:
    try:
        return read_values(pattern)
    except ValueError:
        if not isinstance(pattern, str) or not _DASHED.fullmatch(tidy(pattern)):
            raise
    raise BadValueError(
        f"{pattern[:40]!r} has a dash, and a classical pattern has none",
        ("where only a dash allows a gap, use ", Option("vincular")),
    )


def _check_size(size: int) -> None:
    if size > MAX_VERTICES:
        raise ValueError(
            f"a pattern may have at most {MAX_VERTICES:,} points, not {size:,}; "
            "the permutation comes first, then what to count"
        )


_read_short = functools.lru_cache(maxsize=4096)(_read)


def spell(pattern: Pattern) -> str:
    """The 1-based name: digits up to size 9, and separated by spaces from size 10."""
    separator = "" if len(pattern) < 10 else " "
    return separator.join([str(value + 1) for value in pattern])


def inverse(pattern: Pattern) -> Pattern:
    """The places of the points, from the lowest to the highest."""
    return tuple(sorted(range(len(pattern)), key=pattern.__getitem__))


def nearest_earlier(pattern: Pattern) -> Iterator[tuple[int, int]]:
    """For each point, the places of the earlier ones nearest below and above it; -1 for none."""
    for x, y in enumerate(pattern):
        below = max((i for i in range(x) if pattern[i] < y), key=pattern.__getitem__, default=-1)
        above = min((i for i in range(x) if pattern[i] > y), key=pattern.__getitem__, default=-1)
        yield below, above


@functools.cache
def all_patterns(k: int) -> tuple[Pattern, ...]:
    """The patterns of size k in lexicographic order."""
    return tuple(itertools.permutations(range(k)))


@functools.cache
def columns(k: int) -> dict[Pattern, int]:
    """Each pattern's place in lexicographic order."""
    return {pattern: column for column, pattern in enumerate(all_patterns(k))}


def profile_size(k: Any) -> int:
    """Check the pattern size of a profile."""
    return read_int(k, "the pattern size k", 0, MAX_PROFILE)


def patterns(k: int) -> list[str]:
    """The patterns of size `k`, in the order of a profile's columns.

    Parameters
    ----------
    k : int
        From 0 to 8.

    Examples
    --------
    >>> patterns(3)
    ['123', '132', '213', '231', '312', '321']
    """
    return [spell(pattern) for pattern in all_patterns(profile_size(k))]
