"""Any ordered iterable as a NumPy array that sorts the way its values do."""

import datetime
import itertools
from collections.abc import Iterable, KeysView, Mapping, Sequence, Set
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from permcount.base.aliases import Array
from permcount.base.errors import BadValueError, Text
from permcount.reading import foreign
from permcount.reading.shapes import check_ranking_memory, collect
from permcount.reading.spellings import read_spelling
from permcount.reading.words import check_text

MAX_POINTS = 10**9
_OBJECT_BYTES = 80
"""The bytes for reading a value that becomes a Python object."""
_FOR_BATCHES = (
    "for a permutation in each row use profile_many or count_many, or else pick one row or column"
)


class Nested(NamedTuple):
    """What `read_if_flat` returns for data that has several rows or columns."""

    description: str


class Values(NamedTuple):
    """Sortable keys, with the missing entries marked (None if there are none)."""

    keys: Array
    missing: NDArray[np.bool_] | None = None
    shown: Any = None
    """The caller's own values, for messages, where the keys only stand for them."""


def read_values(data: Any, name: str = "a permutation", advice: Text = _FOR_BATCHES) -> Values:
    """Read text, an array, a column or any ordered iterable, without rounding anything.

    `name` and `advice` are for the error if it has several rows or columns.
    """
    values = read_if_flat(data)
    if isinstance(values, Nested):
        raise BadValueError(f"{name} is one-dimensional, but this has {values.description}", advice)
    return values


def read_if_flat(data: Any) -> Values | Nested:
    """Read data as `read_values` does, but return `Nested` if it has several rows or columns."""
    if type(data) is np.ndarray:
        return _from_array(data)
    if isinstance(data, str):
        check_ranking_memory(len(data) // 2, _OBJECT_BYTES)
        return _from_sequence(read_spelling(data))
    if isinstance(data, list | tuple | range):
        return _from_sequence(data)
    if (columns := foreign.columns_of(data)) is not None:
        if len(columns) != 1:
            return Nested(f"{len(columns)} columns")
        data = columns[0]
    if (column := foreign.read_column(data)) is not None:
        return _from_column(column)
    if isinstance(data, np.ma.MaskedArray):
        check_ranking_memory(data.size, 2)
        return _from_array(data.data, np.ma.getmaskarray(data).ravel())
    if hasattr(data, "__array__") and not isinstance(data, Sequence | Mapping):
        return _from_array(np.asarray(data))
    return _from_sequence(listed(data))


def refuse_missing(values: Values, name: str = "", advice: Text = "drop or fill it first") -> None:
    """Raise an error that points to the first missing entry, if there is one."""
    if values.missing is not None:
        where = f" in {name}" if name else ""
        raise BadValueError(
            f"missing value (NaN, NaT, NA, None or masked){where} "
            f"at position {values.missing.argmax()}: it has no rank",
            advice,
        )


def listed(data: Any) -> Sequence[Any]:
    """The items of an ordered iterable, as a sequence. Sets, mappings and bytes are refused."""
    if hasattr(data, "cycle_tuples") and hasattr(data, "tuple"):
        return tuple(data.tuple())  # iterating over Sage's group elements gives their cycles
    is_set = isinstance(data, Set) or type(data).__name__.endswith("Set")
    is_iterable = isinstance(data, Iterable) or (
        hasattr(data, "__len__") and hasattr(data, "__getitem__")
    )
    if (
        not is_iterable
        or (is_set and not isinstance(data, Sequence | KeysView))
        or isinstance(data, bytes | bytearray | Mapping | itertools.count | itertools.cycle)
    ):
        raise TypeError(
            "a permutation is a finite sequence, an array or text such as '2413', "
            f"not {type(data).__name__}"
        )
    if isinstance(data, Sequence):
        return data
    return collect(itertools.islice(data, MAX_POINTS + 1), "the values", "use a sample")


def check_length(n: int, bytes_each: int) -> None:
    """Refuse a permutation that has too many points, or too many for the memory."""
    if n > MAX_POINTS:
        raise ValueError(f"a permutation may have at most {MAX_POINTS:,} points; use a sample")
    check_ranking_memory(n, bytes_each)


def _from_sequence(data: Sequence[Any]) -> Values | Nested:
    if isinstance(data, range):
        return _from_array(_range_as_array(data))
    check_length(len(data), 12)
    types = set(map(type, data))
    if types <= {int}:
        return _from_array(_integers_as_array(data))
    if _has_sequences(types):
        return Nested("nested sequences")
    if len(types) == 1 and issubclass(types.pop(), float | np.number | np.datetime64):
        return _from_array(_from_scalars(data))
    # Left to itself, NumPy would round mixed numbers to floats, or turn them into strings.
    return _from_array(np.fromiter(data, object, len(data)))


def _range_as_array(data: range) -> Array:
    check_length(len(data[: MAX_POINTS + 1]), 12)  # `len` fails past 2**63
    if max(abs(data.start), abs(data.stop), abs(data.step)) >= 2**62:
        check_ranking_memory(len(data), _OBJECT_BYTES)
        return _integers_as_array(data)
    values = np.arange(len(data), dtype=np.int64)
    values *= data.step
    values += data.start
    return values


def _integers_as_array(data: Sequence[int]) -> Array:
    try:
        return np.fromiter(data, np.int64, len(data))
    except OverflowError:
        return np.fromiter(data, object, len(data))


def _has_sequences(types: set[type]) -> bool:
    """Whether any of these types is that of a row. NumPy's `masked` is an array, but a value."""
    others = types - {type(np.ma.masked)}
    return any(issubclass(kind, list | tuple | range | np.ndarray) for kind in others)


def _from_column(column: foreign.Column) -> Values | Nested:
    keys = column.present
    if len(keys) < len(column.missing):
        keys = np.zeros(len(column.missing), keys.dtype)
        keys[~column.missing] = column.present
    values = _from_array(keys, column.missing)
    return values if isinstance(values, Nested) else values._replace(shown=column.shown)


def _from_array(array: Array, missing: NDArray[np.bool_] | None = None) -> Values | Nested:
    if array.ndim == 0:
        raise TypeError("a permutation is a sequence of values, not a single value")
    if array.ndim > 1:
        if array.shape[1:] != (1,):
            return Nested(f"shape {array.shape}")
        array = array[:, 0]
    kind = array.dtype.kind
    check_length(len(array), _OBJECT_BYTES if kind in "OTUS" else 4)
    if kind in "cV":
        raise TypeError(f"values of dtype {array.dtype} have no order")
    found = np.isnan(array) if kind in "fmM" else None
    shown = None
    if kind in "OT":
        if _has_sequences(set(map(type, array))):
            return Nested("nested sequences")
        shown = array
        array = np.fromiter(map(_plain, array), object, len(array))
        found = np.fromiter(map(is_missing, array), bool, len(array))
        _check_time_units(array[~found])
    if found is not None:
        missing = found if missing is None else missing | found
    if missing is not None and not missing.any():
        missing = None
    if kind in "OTUS":
        present = array if missing is None else array[~missing]
        if len(present) and all(isinstance(value, str | bytes) for value in present):
            check_text(present.tolist())
    return Values(array, missing, shown)


def _plain(value: Any) -> Any:
    """A stand-in for a value that would not compare exactly as it is."""
    if isinstance(value, np.number) and not isinstance(value, np.timedelta64):
        return value.item()  # NumPy's scalars compare through floats
    if isinstance(value, datetime.datetime) and value.tzinfo is not None:
        return _as_instant(value)
    return value


def _as_instant(time: datetime.datetime) -> datetime.datetime:
    """A zoned time in UTC. Python compares times of one zone by the clock, even if put back."""
    offset = time.utcoffset()
    if offset is None:
        return time
    try:
        return time.astimezone(datetime.UTC)
    except OverflowError:  # within a day of the first or the last date
        return time.replace(tzinfo=datetime.timezone(offset))


def _check_time_units(values: Array) -> None:
    """Refuse NumPy times, held as objects, that overflow the finest unit among them."""
    for kind in (np.datetime64, np.timedelta64):
        if len(values) and all(isinstance(value, kind) for value in values):
            _from_scalars(values.tolist())


def is_missing(value: Any) -> bool:
    """Whether one value is None, a NaN, or the missing value of a library."""
    if isinstance(value, Decimal):
        return value.is_nan()
    if value is None or value is np.ma.masked:
        return True
    differs = value != value
    return not isinstance(differs, bool | np.bool_) or bool(differs)  # pd.NA != pd.NA is pd.NA


def _from_scalars(data: Sequence[Any]) -> Array:
    """An array of scalars of one type. A time that overflows the finest unit is an error."""
    array = np.array(data, dtype=None)
    if array.dtype.kind not in "mM":
        return array
    for position, value in enumerate(data):
        if array[position].astype(value.dtype) != value and not np.isnat(value):
            raise ValueError(
                f"{value} at position {position} does not fit in {array.dtype}, the unit of "
                "another value; convert them all to one unit"
            )
    return array
