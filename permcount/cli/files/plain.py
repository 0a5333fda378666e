"""The fast path: `numpy.loadtxt`, for *plain* text, whose lines are regular and need no cleaning.

Each loader returns None for lines that are not plain, which its caller then splits itself.
"""

import numpy as np
from numpy.typing import DTypeLike

from permcount.base.aliases import Array
from permcount.cli.files import source
from permcount.reading.cells import may_round

_PLAIN_BYTES = b"0123456789.eE+- \t,;\n"


class GrowingArray:
    """An array that grows without a second copy. Integers become floats once a float comes."""

    def __init__(self, dtype: DTypeLike = np.int64) -> None:
        self._data = bytearray()
        self._dtype = np.dtype(dtype)

    def extend(self, part: Array) -> None:
        if part.dtype.kind == "f" and self._dtype.kind == "i":
            self._data = bytearray(self.array().astype(float).data)
            self._dtype = np.dtype(float)
        self._data += part.astype(self._dtype, copy=False).tobytes()

    def array(self) -> Array:
        return np.frombuffer(self._data, self._dtype)


def has_only_numbers(text: str) -> bool:
    """Whether every character belongs to a plain number or is a separator."""
    return text.isascii() and not text.encode().translate(None, _PLAIN_BYTES)


def load_matrix(lines: list[str], text: str) -> Array | None:
    """Load lines of equally many numbers with one separator. `text` is the lines, joined."""
    sep = next((sep for sep in "\t;," if sep in text), " ")
    are_integers = not any(letter in text for letter in ".eE") and not may_round(text)
    dtype = np.int64 if are_integers else np.float64
    if len(text) < 4 * source.BLOCK:
        return _load(lines, sep, dtype)
    rows: list[Array] = []
    for line in lines:
        row = _load_long_row(line, sep, dtype)
        if row is None or (rows and len(row) != len(rows[0])):
            return None
        rows.append(row)
    return rows[0][None] if len(rows) == 1 else np.stack(rows)


def load_column(lines: list[str], sep: str, width: int, index: int, dtype: str) -> Array | None:
    """Load cell `index` of each ASCII line, if every line is one record of `width` cells."""
    records = [line for line in lines if line.strip()] if sep == " " else list(filter(None, lines))
    if not records:
        return np.empty(0, dtype)
    count = len(records)
    if '"' in records[-1]:
        records.append(sep.join("0" * width))  # a quote that stays open swallows this too
    fields = [("before", "S1", (index,)), ("cell", dtype), ("after", "S1", (width - index - 1,))]
    table = _load(records, sep, fields, quote='"')
    if table is None or len(table) != len(records):
        return None
    return table["cell"][:count, 0]


def _load_long_row(line: str, sep: str, dtype: DTypeLike) -> Array | None:
    """Load one long line in pieces, since NumPy takes many times a line's size to split it."""
    row = GrowingArray()
    start = 0
    while start <= len(line):
        stop = line.find(sep, start + source.BLOCK)
        if stop < 0:
            stop = len(line)
        piece = line[start:stop]
        numbers = _load([piece], sep, dtype) if piece.strip() else None
        if numbers is None:
            return None
        row.extend(numbers[0])
        start = stop + 1
    return row.array()


def _load(lines: list[str], sep: str, dtype: DTypeLike, quote: str | None = None) -> Array | None:
    delimiter = None if sep == " " else sep
    try:
        return np.loadtxt(
            lines, dtype, comments=None, delimiter=delimiter, quotechar=quote, ndmin=2
        )
    except ValueError:
        return None
