"""Patterns as tuples of 0-based ranks, and their printed names."""

from __future__ import annotations

import functools
import itertools
import math
import re
from collections.abc import Iterator
from typing import Any

from permcount.base.arguments import is_integer, read_int
from permcount.base.errors import BadValueError, Option, errors_at, warn
from permcount.base.machine import check_memory
from permcount.reading.cells import spells_pattern, tidy
from permcount.reading.shapes import nested_shape
from permcount.reading.ties import DISTINCT
from permcount.reading.values import Values, read_values
from permcount.structures.base import MAX_VERTICES, Frozen

Pattern = tuple[int, ...]

MAX_PROFILE = 8
MAX_CONSECUTIVE = 10
_NAME_BYTES = 80

_ONE_NUMBER = re.compile(r"[-+]?\d*\.?\d+")
_DASHED = re.compile(r"[\d\s,\[\]()]*-[-\d\s,\[\]()]*")


def read_pattern(pattern: Any) -> Pattern:
    """Any spelling of a pattern, as 0-based ranks."""
    if isinstance(pattern, str) and len(pattern) < 10 and pattern.isdecimal():
        return _read_short(pattern)
    return _read(pattern)


def check_not_one_value(pattern: Any) -> None:
    """In a list of patterns, refuse a blank, or a text such as "3" or "1.5": a value of one."""
    if not isinstance(pattern, str):
        return
    if pattern.isspace():
        raise BadValueError("this text is blank", "leave it out, or for the empty pattern write ''")
    text = pattern.strip()
    if _ONE_NUMBER.fullmatch(text) and not spells_pattern(text):
        raise BadValueError(
            f"{text[:40]!r} is not the digits from 1 to k in some order",
            "write it so, or if these are the values of one pattern, join them with spaces",
        )


def _read(pattern: Any) -> Pattern:
    if shape := nested_shape(pattern):
        _check_size(shape[0])
    values = _read_values(pattern)
    first = values.keys[:9].tolist()
    if any(isinstance(key, Frozen) or hasattr(key, "shading") for key in first):
        raise TypeError("this is a list of motifs, not one; take each in turn")
    if _are_names(first):
        raise ValueError("this is a list of patterns, not one; use profile, or a PatternSum")
    if _are_spelled_numbers(first):
        warn(
            f"{first[0]} is read as one point of a single pattern; to count several patterns use "
            f"profile, a PatternSum, joint_distribution or Av, and for one write '{first[0]}'"
        )
    _check_size(len(values.keys))
    with errors_at(None, "in the pattern: "):
        return tuple(DISTINCT.rank(values).ranks.tolist())


def _are_names(keys: list[Any]) -> bool:
    """Whether these are texts that name a pattern each, such as "132"."""
    if not keys or not all(isinstance(key, str) and key.isdigit() for key in keys):
        return False
    lengths = [len(key) for key in keys]
    return min(lengths) > 1 or (max(lengths) > 1 and all(map(spells_pattern, keys)))


def _are_spelled_numbers(keys: list[Any]) -> bool:
    """Whether these are integers whose digits spell a pattern each, such as 132."""
    return bool(keys) and all(
        is_integer(key) and 11 < key < 10**9 and spells_pattern(str(key)) for key in keys
    )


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
    return _separator(len(pattern)).join([str(value + 1) for value in pattern])


def _separator(k: int) -> str:
    return "" if k < 10 else " "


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


def lehmer_code(pattern: Pattern) -> list[int]:
    """For each point, how many later ones are lower."""
    return [sum(later < y for later in pattern[x + 1 :]) for x, y in enumerate(pattern)]


def column_of(pattern: Pattern) -> int:
    """One pattern's place in lexicographic order."""
    column = 0
    for x, digit in enumerate(lehmer_code(pattern)):
        column = column * (len(pattern) - x) + digit
    return column


def pattern_at(column: int, k: int) -> Pattern:
    """The pattern of size k at a place in that order."""
    unused = list(range(k))
    ranks = []
    for later in reversed(range(k)):
        digit, column = divmod(column, math.factorial(later))
        ranks.append(unused.pop(digit))
    return tuple(ranks)


def pattern_names(k: int) -> Iterator[str]:
    """`spell` for each pattern of size k in that order, lazily."""
    return map(_separator(k).join, itertools.permutations([str(y + 1) for y in range(k)]))


def profile_size(k: Any) -> int:
    """Check the pattern size of a profile."""
    return read_int(k, "the pattern size k", 0, MAX_PROFILE)


def patterns(k: int) -> list[str]:
    """The patterns of size `k`, in the order of a profile's columns.

    Parameters
    ----------
    k : int
        From 0 to 10.

    Examples
    --------
    >>> patterns(3)
    ['123', '132', '213', '231', '312', '321']
    """
    k = read_int(k, "the pattern size k", 0, MAX_CONSECUTIVE)
    check_memory(math.factorial(k) * _NAME_BYTES, f"the patterns of size {k}", "use a smaller k")
    return list(pattern_names(k))
