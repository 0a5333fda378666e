"""Patterns as tuples of 0-based ranks, and their printed names."""

from __future__ import annotations

import functools
import itertools
import math
import re
from collections.abc import Iterator, Set
from typing import Any

import numpy as np

from permcount.base.aliases import Array
from permcount.base.arguments import read_int
from permcount.base.errors import BadTypeError, BadValueError, Option, Text, errors_at, warn
from permcount.base.machine import check_memory
from permcount.reading.cells import are_consecutive, spells_pattern, tidy
from permcount.reading.shapes import nested_shape
from permcount.reading.ties import DISTINCT
from permcount.reading.values import Values, listed, read_values
from permcount.structures.base import MAX_VERTICES
from permcount.structures.pattern_lists import (
    ArgumentKind,
    classify,
    is_motif_object,
    ranked_digits,
)

Pattern = tuple[int, ...]

MAX_PROFILE = 8
MAX_CONSECUTIVE = 10
EACH_IN_TURN = "take each in turn"
_NAME_BYTES = 80

_DASHED = re.compile(r"[\d\s,\[\]()]*-[-\d\s,\[\]()]*")
_BAR = "(?:\\\\?bar|\bar|\\\\overline)"  # without an r before it, "\bar" starts with a backspace
_BARRED_DIGIT = re.compile(rf"\{{?{_BAR}\s*[{{(]?(\d)[)}}]*|(\d)[\u0304\u0305]")


def read_pattern(pattern: Any, for_lists: Text = EACH_IN_TURN) -> Pattern:
    """Any spelling of a pattern, as 0-based ranks. `for_lists` is the advice if it is several."""
    if isinstance(pattern, str) and len(pattern) < 100:
        ranks = _read_name(pattern)
        if ranks is not None:
            return ranks
    if isinstance(pattern, Iterator):
        pattern = listed(pattern)
    verdict = classify(pattern)
    if verdict.kind is ArgumentKind.LIST:
        first = itertools.islice(verdict.items, MAX_VERTICES)
        if isinstance(pattern, Set) or any(map(is_motif_object, first)):
            raise BadTypeError("this is a list of motifs, not one", for_lists)
        raise BadValueError("this is a list of patterns, not one", for_lists)
    ranks = _ranks_of(pattern)
    if verdict.doubt is not None:
        warn(verdict.doubt.cause, verdict.doubt.advice)
    return ranks


@functools.lru_cache(maxsize=4096)
def _read_name(text: str) -> Pattern | None:
    """The ranks of a text such as "2413" or "2 4 1 3"; None for any other. This is for speed."""
    is_plain = spells_pattern(text) or are_consecutive(text.split(" "))
    return _ranks_of(text) if is_plain else None


def _ranks_of(pattern: Any) -> Pattern:
    if shape := nested_shape(pattern):
        _check_size(shape[0])
    values = _read_values(pattern)
    _check_size(len(values.keys))
    with errors_at(None, "in the pattern: "):
        return tuple(DISTINCT.rank(values).ranks.tolist())


def _read_values(pattern: Any) -> Values:
    """`read_values`, with errors of their own for text that has bars or dashes."""
    try:
        return read_values(pattern)
    except ValueError:
        if not isinstance(pattern, str):
            raise
        refuse_barred(pattern)
        if not _DASHED.fullmatch(tidy(pattern)):
            raise
    raise BadValueError(
        f"{pattern[:40]!r} has a dash, and a classical pattern has none",
        ("where only a dash allows a gap, use ", Option("vincular")),
    )


def refuse_barred(text: str) -> None:
    """Refuse a barred pattern such as 3{bar 5}241, and name the mesh pattern to write instead."""
    barred = ["".join(groups) for groups in _BARRED_DIGIT.findall(text)]
    if not barred:
        return
    digits = "".join(re.findall(r"\d", text))
    advice = "shade the box in which the barred point would lie"
    if len(barred) == 1 and spells_pattern(digits):
        advice = f"its avoiders are those of {_as_mesh(digits, barred[0])}"
    cause = f"{text[:40]!r} has a bar, and a barred pattern is written as a MeshPattern"
    raise BadValueError(cause, advice) from None


def _as_mesh(digits: str, barred: str) -> str:
    """The pattern of the other points, with a shaded box where the barred one lies."""
    name = ranked_digits(digits.replace(barred, ""))
    box = digits.index(barred), sorted(digits).index(barred)
    return f"MeshPattern({name!r}, [{box}])"


def _check_size(size: int) -> None:
    if size > MAX_VERTICES:
        raise ValueError(
            f"a pattern may have at most {MAX_VERTICES:,} points, not {size:,}; "
            "the permutation comes first, then what to count"
        )


def spell(pattern: Pattern) -> str:
    """A pattern's 1-based name: digits up to size 9, and separated by spaces from size 10."""
    return _separator(len(pattern)).join([str(value + 1) for value in pattern])


def _separator(k: int) -> str:
    return "" if k < 10 else " "


def inverse(pattern: Pattern) -> Pattern:
    """The inverse pattern: the positions of the points, from the lowest to the highest."""
    return tuple(sorted(range(len(pattern)), key=pattern.__getitem__))


def nearest_earlier(pattern: Pattern) -> Iterator[tuple[int, int]]:
    """For each point of a pattern, the earlier points nearest below and above it; -1 for none."""
    for x, y in enumerate(pattern):
        below = max((i for i in range(x) if pattern[i] < y), key=pattern.__getitem__, default=-1)
        above = min((i for i in range(x) if pattern[i] > y), key=pattern.__getitem__, default=-1)
        yield below, above


@functools.cache
def all_patterns(k: int) -> tuple[Pattern, ...]:
    """The patterns of size k in lexicographic order."""
    return tuple(itertools.permutations(range(k)))


def pattern_rows(k: int, dtype: type = np.int64) -> Array:
    """A new array with a row for each pattern of size k, in lexicographic order."""
    return np.array(all_patterns(k), dtype)


@functools.cache
def columns(k: int) -> dict[Pattern, int]:
    """Each pattern's place in lexicographic order."""
    return {pattern: column for column, pattern in enumerate(all_patterns(k))}


def lehmer_code(pattern: Pattern) -> list[int]:
    """For each point of a pattern, how many later ones are lower."""
    return [sum(later < y for later in pattern[x + 1 :]) for x, y in enumerate(pattern)]


def column_of(pattern: Pattern) -> int:
    """One pattern's place in lexicographic order."""
    column = 0
    for x, digit in enumerate(lehmer_code(pattern)):
        column = column * (len(pattern) - x) + digit
    return column


def columns_of(rows: Array) -> Array:
    """The place in lexicographic order of the pattern that each row's distinct values form."""
    k = rows.shape[1]
    found = np.zeros(len(rows), np.int64)
    for x in range(k):
        found = found * (k - x) + (rows[:, x + 1 :] < rows[:, x, None]).sum(axis=1)
    return found


def pattern_at(column: int, k: int) -> Pattern:
    """The pattern of size k at a place in lexicographic order."""
    unused = list(range(k))
    ranks = []
    for later in reversed(range(k)):
        digit, column = divmod(column, math.factorial(later))
        ranks.append(unused.pop(digit))
    return tuple(ranks)


def pattern_names(k: int) -> Iterator[str]:
    """The names of the patterns of size k in lexicographic order, lazily."""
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
