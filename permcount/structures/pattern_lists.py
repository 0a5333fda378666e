"""Whether an argument is one pattern or a list of them. `classify` says which.

A pattern is any values, read by their relative order. So ``[132, 321]`` is the pattern 12, although
two patterns were probably meant.
"""

import enum
import itertools
import math
import numbers
import re
from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.base.errors import BadValueError, InputWarning
from permcount.reading import foreign
from permcount.reading.cells import are_consecutive, spells_pattern, tidy
from permcount.reading.shapes import check_ranking_memory
from permcount.reading.spellings import read_spelling
from permcount.structures.base import MAX_VERTICES, Frozen

_BASIS = re.compile(r"Av\s*\([\d\s,;_]*\)|\d+(_\d+)+")
"""How Permuta's tools write the basis of a permutation class: Av(123, 132) or 123_132."""
_WHOLE_NUMBERS = re.compile(r"[\d\s,;\[\](){}]*")
_TEXT_BYTES = 80
"""The bytes for each character, to split a text into values."""
_DIGITS = re.compile(r"\d+")
_ONE_NUMBER = re.compile(r"[-+]?\d*\.?\d+")


class ArgumentKind(enum.Enum):
    """What an argument is. `Av` takes a pattern or a list, and `count` takes only a pattern."""

    ONE = enum.auto()
    """One pattern for every call, such as "132" or [1, 3, 2]."""
    UNCLEAR = enum.auto()
    """Such as [132, 321]: an error for a call that takes lists, and one pattern for the others."""
    EITHER = enum.auto()
    """Such as "123, 132": a list for a call that takes lists, and one pattern for the others."""
    LIST = enum.auto()
    """Such as ["132", "21"] or "132_21": a list, and so an error for a call that takes none."""


class Verdict(NamedTuple):
    """What `classify` found an argument to be."""

    kind: ArgumentKind
    items: Iterable[Any] = ()
    """The patterns, where the argument is read as a list."""
    doubt: InputWarning | None = None
    """The warning to give, where the argument is read as one pattern."""


def classify(value: Any) -> Verdict:
    """Whether an argument is one pattern or a list, by its first entries. It takes no iterator."""
    if isinstance(value, str):
        return _classify_text(value)
    is_collection = isinstance(value, Collection) or hasattr(value, "to_pylist")
    if not is_collection or isinstance(value, bytes | Mapping) or foreign.holds_times(value):
        return Verdict(ArgumentKind.ONE)
    if (columns := foreign.columns_of(value)) is not None:
        return classify(columns[0]) if len(columns) == 1 else Verdict(ArgumentKind.EITHER, value)
    if isinstance(value, np.ndarray) and value.ndim != 1:
        return _classify_matrix(value)
    first = _first_entries(value)
    if _are_ranks(first) and not isinstance(value, Set):
        return Verdict(ArgumentKind.ONE)
    kind = _kind_of_entries(first, value)
    if kind is ArgumentKind.LIST and foreign.categories_of(value) is not None:
        kind = ArgumentKind.EITHER  # categories have an order of their own, whatever their names
    if kind is not ArgumentKind.ONE:
        return Verdict(kind, _entries(value), _doubt(_whole_numbers(first), is_written_out=True))
    return _classify_numbers(_whole_numbers(first), len(first), isinstance(value, list | tuple))


def is_motif_object(value: Any) -> bool:
    """Whether this is a tree, a poset, a sum, or a mesh pattern of ours or of Permuta's."""
    return isinstance(value, Frozen) or hasattr(value, "shading")


def check_not_one_value(pattern: Any) -> None:
    """In a list of patterns, refuse a blank, or a text such as "3" or "1.5" that is one value."""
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


def ranked_digits(digits: Sequence[str]) -> str:
    """The name of the pattern that distinct digits form, such as "1324" for "1325"."""
    return "".join(str(sorted(digits).index(digit) + 1) for digit in digits)


def skipped_digit(text: str, values: Sequence[Any]) -> InputWarning | None:
    """The warning for a text such as "1325", whose values are digits but not those from 1 to k."""
    digits = [str(value) for value in values]
    are_digits = all(len(digit) == 1 for digit in digits) and len(set(digits)) == len(digits)
    if not are_digits or are_consecutive(digits):
        return None
    name = ranked_digits(digits)
    return InputWarning(
        f"the digits of {text[:40]!r} skip a value, so it is read as the pattern {name}",
        f"write a pattern with the digits from 1 to {len(digits)}" if len(digits) > 1 else "",
    )


def _classify_text(text: str) -> Verdict:
    text = tidy(text).strip()
    if _BASIS.fullmatch(text):
        return Verdict(ArgumentKind.LIST, _DIGITS.findall(text))
    check_ranking_memory(len(text), _TEXT_BYTES)
    try:
        values = read_spelling(text)
    except ValueError:  # reading it as a pattern explains that
        return Verdict(ArgumentKind.ONE)
    if (warning := skipped_digit(text, values)) is not None:
        return Verdict(ArgumentKind.ONE, doubt=warning)
    verdict = _classify_numbers(_whole_numbers(values), len(values), is_written_out=True)
    cells = _DIGITS.findall(text)
    is_basis = _WHOLE_NUMBERS.fullmatch(text) and len(cells) == len(values) and _are_names(cells)
    return Verdict(ArgumentKind.EITHER, cells, verdict.doubt) if is_basis else verdict


def _classify_numbers(names: list[str], count: int, is_written_out: bool) -> Verdict:
    """Classify `count` values. `names` has the digits of those that are whole numbers.

    A list, a tuple or a text `is_written_out`: a person probably typed it, unlike an array.
    """
    if len(names) == count and are_consecutive(names):
        return Verdict(ArgumentKind.ONE)
    spelled = list(filter(spells_pattern, names))
    is_unclear = any(len(name) > 2 for name in spelled) or _are_names(names)
    doubt = _doubt(names, is_written_out or len(spelled) == count)
    return Verdict(ArgumentKind.UNCLEAR if is_unclear else ArgumentKind.ONE, doubt=doubt)


def _doubt(names: list[str], is_written_out: bool) -> InputWarning | None:
    """The warning if a value, such as 132, spells a pattern. 0, 1 and 10 are too usual for it."""
    spelled = (name for name in names if spells_pattern(name) and int(name) > 10)
    name = next(spelled, None)
    if name is None or not is_written_out:
        return None
    return InputWarning(
        f"{name} is read as one point of a single pattern",
        f"write each pattern as a text of its own, such as '{name}', and one with shading as a "
        "MeshPattern; if these are the values of one pattern, standardize them",
    )


def _are_ranks(entries: list[Any]) -> bool:
    """Whether the entries are ints that permute 0..k-1 or 1..k: a quick test of the usual case."""
    if set(map(type, entries)) != {int}:
        return False
    low = min(entries)
    return low in (0, 1) and sorted(entries) == list(range(low, low + len(entries)))


def _classify_matrix(array: Array) -> Verdict:
    """Classify an array that is not 1-D: each row is a pattern, unless there is one column."""
    if array.ndim == 0:
        return Verdict(ArgumentKind.ONE)
    if array.shape[1:] != (1,):
        return Verdict(ArgumentKind.LIST, array)
    column = np.asarray(array)[:, 0]
    is_batch_of_points = set(map(str, _first_entries(column))) in (set(), {"0"}, {"1"})
    return Verdict(ArgumentKind.EITHER, array) if is_batch_of_points else classify(column)


def _kind_of_entries(first: list[Any], value: Any) -> ArgumentKind:
    """The kind of a collection, by its `first` entries: `ONE` if they can only be values."""
    if not first:
        return ArgumentKind.ONE if _is_empty_pattern(value) else ArgumentKind.EITHER
    if all(isinstance(entry, str) for entry in first):
        texts = [entry.strip() for entry in first]
        are_whole = all(map(_WHOLE_NUMBERS.fullmatch, texts))
        if _are_names(texts) or (are_whole and min(map(len, texts)) > 1):
            return ArgumentKind.LIST
        are_letters = all(len(entry) == 1 for entry in first)
        return (
            ArgumentKind.ONE if are_letters and not isinstance(value, Set) else ArgumentKind.EITHER
        )
    if any(map(_is_pattern_object, first)):
        return ArgumentKind.LIST
    may_be_list = isinstance(value, set | frozenset) or any(isinstance(e, Iterable) for e in first)
    return ArgumentKind.EITHER if may_be_list else ArgumentKind.ONE


def _is_pattern_object(entry: Any) -> bool:
    is_row = isinstance(entry, list | tuple | range) or getattr(entry, "ndim", 0) > 0
    return is_row or is_motif_object(entry)


def _is_empty_pattern(value: Any) -> bool:
    """Whether an empty value is a pattern, as ranges, integer arrays and Permuta's `Perm` are."""
    is_array = hasattr(value, "__array__") and not hasattr(value, "to_pylist")
    has_integers = is_array and np.asarray(value).dtype.kind in "iu"
    return has_integers or isinstance(value, range) or hasattr(value, "inverse")


def _are_names(texts: list[str]) -> bool:
    """Whether each text spells a pattern, and some are longer than a digit."""
    has_long = any(len(text) > 1 for text in texts)
    return has_long and all(map(spells_pattern, texts))


def _first_entries(value: Any) -> list[Any]:
    """The first entries of a collection, up to as many as a pattern may have."""
    if isinstance(value, np.ndarray) and value.dtype.kind in "iuf":
        return list(value[:MAX_VERTICES].tolist())
    return list(itertools.islice(_entries(value), MAX_VERTICES))


def _entries(value: Any) -> Iterable[Any]:
    """A collection's entries, with Arrow's scalars turned into Python's."""
    return (entry.as_py() for entry in value) if hasattr(value, "to_pylist") else value


def _whole_numbers(values: Iterable[Any]) -> list[str]:
    """The digits of each value that is a whole number, or a text of one, and short enough."""
    names = []
    for value in values:
        if isinstance(value, str):
            names += [value.strip()] if value.strip().isdecimal() else []
        elif _is_finite(value) and 0 <= int(value) < 10**9 and value == int(value):
            names.append(str(int(value)))
    return names


def _is_finite(value: Any) -> bool:
    if isinstance(value, Decimal):
        return value.is_finite() and value.adjusted() < 100  # `int` would take very long
    is_real = isinstance(value, numbers.Real) and not isinstance(value, np.timedelta64)
    return is_real and -math.inf < value < math.inf
