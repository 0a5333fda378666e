"""Reading a .npy array: as one column, as rows, or as a table whose columns are numbered."""

from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from permcount.base.aliases import Array
from permcount.base.errors import BadValueError, Place
from permcount.cli.files.missing import Missing, find_fill, warn_of_fill
from permcount.cli.files.series import ParsedColumn
from permcount.reading.batches import is_matrix

NPY_MAGIC = b"\x93NUMPY"
_VALUES_AT_ONCE = 2**18


def load(file: str | BinaryIO) -> Array:
    """Load a 1-D or 2-D array. A path is mapped into memory, and a stream is read."""
    try:
        array = np.load(file, mmap_mode="r" if isinstance(file, str) else None, allow_pickle=False)
    except Exception as error:  # a damaged header raises whatever its parser met
        raise BadValueError(
            f"cannot read the .npy data ({error})",
            "it must be a whole array of numbers, since pickled objects are never loaded",
        ) from None
    if array.dtype.kind in "SU":
        raise BadValueError("the .npy array holds text", "save numbers, or use a text file")
    if array.ndim not in (1, 2):
        raise BadValueError(f"the .npy array has shape {array.shape}", "it must be 1-D or 2-D")
    return np.asarray(array)


def read_column(array: Array, name: str, missing: Missing) -> ParsedColumn:
    """The column with the 1-based number `name`. A missing value is an error unless dropped."""
    table = array[:, None] if array.ndim == 1 else array
    if not is_matrix(table):
        raise BadValueError(f"values of dtype {array.dtype} have no order", "save real numbers")
    if not name.isdecimal() or not 0 < int(name) <= table.shape[1]:
        raise ValueError(
            f"a .npy array of numbers has the columns 1 to {table.shape[1]}, not {name!r}"
        )
    keys = table[:, int(name) - 1]
    column = ParsedColumn(
        keys=keys,
        cells=lambda: enumerate(map(str, keys), 1),
        is_missing=(keys != keys) | missing.among(keys),  # NaN and NaT differ from themselves
        unit="row",
    )
    if not missing.drop:
        column.refuse_missing()
    return column


def check_markers(matrix: Array, missing: Missing) -> None:
    """Refuse any value that --missing names, and warn of the first likely fill, such as -999."""
    fill = None
    for first_row, rows in row_blocks(matrix):
        marked = np.flatnonzero(missing.among(rows))
        if len(marked):
            raise BadValueError(
                f"{_place(rows, first_row, marked[0])} is missing",
                "drop or fill it, or to read one column say --column and --drop-missing",
            )
        if fill is None and (fill := find_fill(rows)) is not None:
            warn_of_fill(fill.text, _place(rows, first_row, fill.indices[0]))


def row_blocks(matrix: Array) -> Iterator[tuple[int, Array]]:
    """Yield a matrix a few rows at a time, each block after the index of its first row."""
    at_once = _VALUES_AT_ONCE // max(1, matrix.shape[1]) + 1
    for first in range(0, len(matrix), at_once):
        yield first, matrix[first : first + at_once]


def _place(rows: Array, first_row: int, flat_index: int) -> Place:
    row, index = divmod(int(flat_index), rows.shape[1])
    return Place("row", first_row + row + 1, index + 1)
