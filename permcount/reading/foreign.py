"""Columns and tables of pandas, polars and Arrow, whose conversion to NumPy can round values or
lose an order. Those libraries are looked up in `sys.modules`, and never imported.
"""

import re
import sys
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from permcount.base.aliases import Array
from permcount.base.errors import warn
from permcount.base.machine import check_memory

_NANOSECONDS = {"D": 86_400 * 10**9, "s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}
_TIME_LABELS = ("datetime64", "datetime", "date", "timedelta64", "timedelta", "time", "period")
"""The values of a pandas index's `inferred_type` that stand for dates or times."""
_NUMBER_TYPE = re.compile(r"u?int\d|float|double", re.I)
_TIME_TYPE = re.compile("date|time|duration", re.I)


class Column(NamedTuple):
    """Sortable keys for the values present, a mask of the missing, and the values for messages."""

    present: Array
    missing: NDArray[np.bool_]
    shown: Any
    time_kind: str = ""
    """For polars and Arrow: "instant", "local time", "duration" or "time of day", if it is one."""


def _is(data: Any, library: str, *names: str) -> bool:
    module = sys.modules.get(library)
    return module is not None and isinstance(data, tuple(getattr(module, name) for name in names))


def is_frame(data: Any) -> bool:
    """Whether this is a DataFrame of pandas or polars."""
    return _is(data, "pandas", "DataFrame") or _is(data, "polars", "DataFrame")


def is_column(data: Any) -> bool:
    """Whether this is a column of polars or Arrow."""
    return _is(data, "polars", "Series") or _is(data, "pyarrow", "Array", "ChunkedArray")


def is_table(data: Any) -> bool:
    """Whether this is a DataFrame, or a table of Arrow's."""
    return is_frame(data) or _is(data, "pyarrow", "Table", "RecordBatch")


def column_labels(table: Any) -> list[Any]:
    is_arrow = _is(table, "pyarrow", "Table", "RecordBatch")  # whose `columns` are the values
    return list(table.column_names if is_arrow else table.columns)


def has_times_as(table: Any, side: Literal["index", "columns"]) -> bool:
    """Whether this is a pandas DataFrame whose labels on that side are dates or times."""
    return _is(table, "pandas", "DataFrame") and getattr(table, side).inferred_type in _TIME_LABELS


def warn_if_reordered(first: Any, second: Any, names: tuple[str, str]) -> None:
    """Warn if two pandas objects of one length have the same labels in different orders."""
    if not all(_is(each, "pandas", "Series", "DataFrame") for each in (first, second)):
        return
    labels, others = first.index, second.index
    if labels.equals(others) or labels.nlevels != others.nlevels:
        return
    if labels.is_unique and labels.isin(others).all():
        one, other = names
        warn(
            f"{one} and {other} have their index in different orders, but go together by position",
            f"to pair them by label, pass {other}.loc[{one}.index]; "
            f"if their order is right, pass {other}.to_numpy()",
        )


def holds_numbers(column: Any) -> bool:
    """Whether a column's type is one of integers or of floats."""
    return bool(_NUMBER_TYPE.match(_type_name(column)))


def holds_times(data: Any) -> bool:
    """Whether this is a polars or Arrow column of times, which may not fit Python's types."""
    return is_column(data) and bool(_TIME_TYPE.match(_type_name(data)))


def _type_name(column: Any) -> str:
    return str(column.dtype if hasattr(column, "dtype") else column.type)


def plain_numbers(column: Any) -> Any:
    """A column of machine numbers with no null as an array, and any other column as it is."""
    if not holds_numbers(column):
        return column
    if isinstance(getattr(column, "dtype", None), np.dtype):
        return np.asarray(column)
    read = read_column(column)
    return column if read is None or read.missing.any() else read.present


def columns_of(data: Any) -> list[Any] | None:
    """A table's columns; None for anything that is no table."""
    if not is_table(data):
        return None
    if _is(data, "pandas", "DataFrame"):
        return [data.iloc[:, place] for place in range(data.shape[1])]
    return list(data.get_columns() if _is(data, "polars", "DataFrame") else data.columns)


def read_column(data: Any) -> Column | None:
    """Read a column of pandas, polars or Arrow; None for anything else."""
    if _is(data, "pandas", "Series", "Index"):
        data = data.array
    if _is(data, "pandas.api.extensions", "ExtensionArray"):
        if hasattr(data.dtype, "pyarrow_dtype"):
            return _from_arrow(data.__arrow_array__())
        return _from_pandas(data)
    if _is(data, "polars", "Series"):
        return _from_polars(data)
    return _from_arrow(data) if _is(data, "pyarrow", "Array", "ChunkedArray") else None


def _from_pandas(column: Any) -> Column:
    missing = np.asarray(column.isna())
    if hasattr(column, "categories"):
        if not column.ordered:
            raise TypeError("an unordered categorical has no order; use .cat.as_ordered()")
        return Column(column.codes[~missing], missing, column)
    if hasattr(column, "asi8"):
        return Column(column.asi8[~missing], missing, column)
    return Column(np.asarray(column[~missing] if missing.any() else column), missing, column)


def _from_polars(column: Any) -> Column:
    present = column.drop_nulls()
    kind = str(column.dtype)
    if kind.startswith("Enum"):
        present = present.to_physical()
    missing = column.is_null().to_numpy()
    if kind == "Time":  # which would become Python's times, without the nanoseconds
        keys = present.to_physical().to_numpy().view("m8[ns]")
        return Column(keys, missing, column, "time of day")
    is_wide = "Int128" in kind  # NumPy has no such type, also within a list
    keys = np.fromiter(present.to_list(), object, len(present)) if is_wide else present.to_numpy()
    return Column(keys, missing, column, _time_kind(keys, getattr(column.dtype, "time_zone", None)))


def _from_arrow(column: Any) -> Column:
    missing = np.asarray(column.is_null())
    if hasattr(column, "chunks"):
        if getattr(column.type, "ordered", False) and any(
            not chunk.dictionary.equals(column.chunk(0).dictionary) for chunk in column.chunks
        ):
            raise ValueError("the chunks order their categories differently; give them one order")
        column = column.combine_chunks()
    present = column.drop_null()
    if hasattr(present, "dictionary"):
        present = present.indices if column.type.ordered else present.dictionary_decode()
    if _is(present, "pyarrow", "Time32Array", "Time64Array"):
        ticks = present.cast(f"int{present.type.bit_width}").to_numpy()
        keys = ticks.astype(f"m8[{present.type.unit}]")
        return Column(keys, missing, column.cast("string"), "time of day")
    keys = present.to_numpy(zero_copy_only=False)
    return Column(keys, missing, column, _time_kind(keys, getattr(present.type, "tz", None)))


def _time_kind(keys: Array, zone: Any) -> str:
    if keys.dtype.kind == "M":
        return "local time" if zone is None else "instant"
    return "duration" if keys.dtype.kind == "m" else ""


def rows_of(data: Any) -> Any:
    """A table as an array or an iterable of rows, and anything else as it is."""
    if _is(data, "pandas", "DataFrame"):
        first, *rest = data.dtypes.tolist() or [np.dtype(np.int64)]
        if isinstance(first, np.dtype) and all(kind == first for kind in rest):
            return np.asarray(data)
    columns = columns_of(data)
    if not columns:
        return _rows_of_lists(data)
    cells = len(columns) * len(columns[0])
    check_memory(20 * cells, f"a table of {cells:,} cells", "take fewer rows at a time")
    orders = [categories_of(column) for column in columns]
    if any(order != orders[0] for order in orders):
        raise TypeError("categorical columns compare only if all columns have the same categories")
    kinds = set(map(_type_name, columns))
    read = [column for column in map(read_column, columns) if column is not None]
    if len(kinds) > 1 and orders[0] is None:  # a common dtype might round values
        check_memory(60 * cells, f"{cells:,} cells of mixed types", "give the columns one type")
        if read[0].time_kind and all(column.time_kind == read[0].time_kind for column in read):
            lists = list(map(_nanoseconds, read))
        else:
            lists = [c.to_pylist() if hasattr(c, "to_pylist") else c.to_list() for c in columns]
        return [list(row) for row in zip(*lists, strict=True)]
    table = np.ma.masked_all((len(read[0].missing), len(read)), read[0].present.dtype)
    for place, column in enumerate(read):
        table[~column.missing, place] = column.present
    return table


def _rows_of_lists(data: Any) -> Any:
    """Return each list in a column as its own column, unless NumPy reads it without rounding.

    NumPy does if the lists hold machine numbers and no null. A null turns integers into floats.
    """
    if _is(data, "pandas", "Series") and hasattr(data.dtype, "pyarrow_dtype"):
        data = data.array.__arrow_array__()
    if _is(data, "polars", "Series") and hasattr(data.dtype, "inner"):
        is_plain = data.dtype.inner.is_numeric() and "Int128" not in str(data.dtype)
        return data if is_plain and not data.explode().null_count() else list(data)
    if _is(data, "pyarrow", "Array", "ChunkedArray") and hasattr(data.type, "value_field"):
        types = sys.modules["pyarrow"].types
        kind = data.type.value_type
        is_plain = types.is_integer(kind) or types.is_floating(kind)
        chunks = getattr(data, "chunks", [data])
        if not is_plain or any(chunk.values.null_count for chunk in chunks):
            return [row.values for row in data]
    return data


def _nanoseconds(column: Column) -> list[int | None]:
    """A column of times as Python ints, which hold any unit's range and precision."""
    unit, _ = np.datetime_data(column.present.dtype)
    scale = _NANOSECONDS[unit]
    times = np.full(len(column.missing), None, object)
    times[~column.missing] = column.present.view(np.int64).astype(object) * scale
    return list(times)


def categories_of(column: Any) -> list[Any] | None:
    """A categorical column's categories, in order. An Arrow dictionary must be marked ordered."""
    kind = getattr(column, "dtype", None)
    if _is(kind, "pandas", "CategoricalDtype") or _is(kind, "polars", "Enum"):
        return list(kind.categories)  # type: ignore[union-attr]
    if hasattr(kind, "pyarrow_dtype"):
        column = column.array.__arrow_array__()
    if getattr(getattr(column, "type", None), "ordered", False):
        whole = column.combine_chunks() if hasattr(column, "chunks") else column
        return list(whole.dictionary.to_pylist())
    return None


def labelled_like(data: Any, matrix: Array, rows: Any, columns: Any) -> Any:
    """A matrix with these labels, as a DataFrame of the same library if `data` is one.

    polars cannot give two columns one name, so such a matrix stays an array.
    """
    if _is(data, "pandas", "DataFrame"):
        return sys.modules["pandas"].DataFrame(matrix, rows, columns)
    names = list(map(str, columns))
    if _is(data, "polars", "DataFrame") and len(set(names)) == len(names):
        return sys.modules["polars"].DataFrame(matrix, names, orient="row")
    return matrix
