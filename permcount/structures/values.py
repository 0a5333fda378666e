"""Any one-dimensional sequence as a NumPy array that sorts the way the sequence does."""

import re
import sys
from collections.abc import Sequence
from decimal import Decimal, InvalidOperation
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

MAX_POINTS = 10**9

_CLOSING = {"[": "]", "(": ")"}
_NOT_FLAT = (
    "a permutation is one-dimensional, but this has {}; "
    "for many permutations use profile_many or count_many, and for one column use ravel()"
)


class Values(NamedTuple):
    """Sortable keys, with the missing entries marked (None if there are none)."""

    keys: NDArray[Any]
    missing: NDArray[np.bool_] | None = None
    shown: Any = None
    """The caller's own values, for messages, where the keys only stand for them."""


def read_values(data: Any) -> Values:
    """Read a sequence, an array, a pandas column or text, without rounding anything."""
    if isinstance(data, str):
        data = _split_text(data)
    if isinstance(data, bytes | bytearray) or not (
        isinstance(data, Sequence) or hasattr(data, "__array__")
    ):
        raise TypeError(
            "a permutation is a sequence, an array or text such as '2413', "
            f"not {type(data).__name__}"
        )
    if isinstance(data, Sequence):
        _check_length(len(data[: MAX_POINTS + 1] if isinstance(data, range) else data))
        return _from_array(_from_sequence(data))
    pandas = sys.modules.get("pandas")
    if pandas is not None:
        if isinstance(data, pandas.Series | pandas.Index):
            data = data.array
        if isinstance(data, pandas.api.extensions.ExtensionArray):
            return _from_pandas(data)
    if isinstance(data, np.ma.MaskedArray):
        return _from_array(data.data, np.ma.getmaskarray(data))
    return _from_array(np.asarray(data))


def parse_number(token: str) -> int | Decimal | None:
    """The exact number that `token` spells, or None."""
    if "_" in token:
        return None
    try:
        return int(token)
    except ValueError:
        try:
            return Decimal(token)
        except InvalidOperation:
            return None


def _check_length(n: int) -> None:
    if n > MAX_POINTS:
        raise ValueError(f"a permutation may have at most {MAX_POINTS:,} points; use a sample")


def _split_text(text: str) -> list[int | Decimal]:
    text = text.strip()
    if text and _CLOSING.get(text[0]) == text[-1]:
        text = text[1:-1].strip()
    if text.isdecimal():
        return [int(digit) for digit in text]
    numbers = []
    tokens = re.split(r"\s*[,;]\s*|\s+", text.removesuffix(",").rstrip()) if text else []
    for position, token in enumerate(tokens):
        number = parse_number(token)
        if number is None:
            raise ValueError(
                f"{token[:40]!r} at position {position} is not a number; "
                "write a permutation as '2413' or '2 4 1 3', and a tree as CornerTree(text)"
            )
        numbers.append(number)
    return numbers


def _from_sequence(data: Sequence[Any]) -> NDArray[Any]:
    if isinstance(data, range) and max(map(abs, (data.start, data.stop, data.step))) < 2**62:
        return data.start + data.step * np.arange(len(data), dtype=np.int64)
    types = set(map(type, data))
    if types <= {int}:
        try:
            return np.fromiter(data, np.int64, len(data))
        except OverflowError:
            pass
    elif any(issubclass(kind, list | tuple | range | np.ndarray) for kind in types):
        if any(item is not np.ma.masked and hasattr(item, "__len__") for item in data):
            raise ValueError(_NOT_FLAT.format("nested sequences"))
    elif len(types) == 1 and issubclass(next(iter(types)), float | np.number | np.datetime64):
        return _from_scalars(data)
    # Left to itself, NumPy would round mixed numbers to floats, or turn them into strings.
    return np.fromiter(data, object, len(data))


def _from_pandas(column: Any) -> Values:
    missing = np.asarray(column.isna())
    if hasattr(column, "categories"):
        if not column.ordered:
            raise TypeError("an unordered categorical has no order; use .cat.as_ordered()")
        keys = column.codes
    elif hasattr(column, "asi8"):
        keys = column.asi8
    else:
        present = np.asarray(column[~missing])
        keys = np.zeros(len(column), present.dtype)
        keys[~missing] = present
    return _from_array(keys, missing)._replace(shown=column)


def _from_array(array: NDArray[Any], missing: NDArray[np.bool_] | None = None) -> Values:
    if array.ndim == 0:
        raise TypeError("a permutation is a sequence of values, not a single value")
    if array.ndim > 1:
        raise ValueError(_NOT_FLAT.format(f"shape {array.shape}"))
    _check_length(len(array))
    kind = array.dtype.kind
    if kind in "cV":
        raise TypeError(f"values of dtype {array.dtype} have no order")
    if kind in "OT":
        array = np.fromiter(map(_plain, array), object, len(array))
        found = np.fromiter(map(_is_missing, array), bool, len(array))
    elif kind in "fmM":
        found = np.isnan(array)
    else:
        found = None
    if len(array) and isinstance(array[0], str | bytes):
        _refuse_numbers_as_text(array)
    if found is not None:
        missing = found if missing is None else missing | found
    return Values(array, missing if missing is not None and missing.any() else None)


def _plain(value: Any) -> Any:
    """NumPy scalars compare through floats; Python's numbers compare exactly."""
    if isinstance(value, np.number) and not isinstance(value, np.timedelta64):
        return value.item()
    return value


def _is_missing(value: Any) -> bool:
    if isinstance(value, list | tuple | np.ndarray) and value is not np.ma.masked:
        raise ValueError(_NOT_FLAT.format("nested sequences"))
    if isinstance(value, Decimal):
        return value.is_nan()
    if value is None or value is np.ma.masked:
        return True
    differs = value != value
    return not isinstance(differs, bool | np.bool_) or bool(differs)  # pd.NA != pd.NA is pd.NA


def _refuse_numbers_as_text(array: NDArray[Any]) -> None:
    """As text, "10" comes before "2", which is rarely what is meant."""
    try:
        in_text_order = np.sort(array).astype(float)
    except (TypeError, ValueError):
        return
    if (in_text_order[:-1] > in_text_order[1:]).any():
        raise ValueError(
            "the values are numbers written as text, which sorts '10' before '2'; "
            "convert them to numbers, or join them into one string with spaces"
        )


def _from_scalars(data: Sequence[Any]) -> NDArray[Any]:
    """Scalars of one type. Times are cast to the finest unit among them, which can wrap."""
    array = np.array(data)
    for position, value in enumerate(data if array.dtype.kind in "mM" else ()):
        if array[position].astype(value.dtype) != value and not np.isnat(value):
            raise ValueError(
                f"{value} at position {position} does not fit in {array.dtype}, the unit of "
                "another value; convert them all to one unit"
            )
    return array
