"""One column of a table as a series.

A regular table of plain numbers goes through NumPy's reader, and any other through `csv`.
"""

import array
import itertools
import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from permcount.base.aliases import Array
from permcount.base.errors import warn
from permcount.reading.cells import (
    COMMENT,
    MISSING,
    NUMBER,
    THOUSANDS,
    Exact,
    exact_number,
    iso_time,
    may_round,
    tidy,
)
from permcount.reading.layouts import doubt_blank_lines
from permcount.reading.series import Series
from permcount.reading.source import Source
from permcount.reading.table_shape import SINGLE, Record, find_shape, is_filler, records

_SWAP_MARKS = str.maketrans(",.", ".,")
_SPACED = re.compile(r"[-+]?\d{1,3}(\s\d{3})+([.,]\d+)?")
_SUMMARY = re.compile(r"(grand |sub-?)?totals?|sum|mean|average", re.I)


def _with_points(cell: str) -> str | None:
    """A number such as 1,234.5 as plain text; None if it is none."""
    if NUMBER.fullmatch(cell):
        return cell
    if _SPACED.fullmatch(cell):
        return _with_points("".join(cell.split()))
    return cell.replace(",", "") if THOUSANDS.fullmatch(cell) else None


def _with_commas(cell: str) -> str | None:
    """The same for a number such as 1.234,5."""
    return _with_points(cell.translate(_SWAP_MARKS))


class Table:
    """A file with a record on each line, whose other columns may hold anything."""

    def __init__(self, source: Source, columns: list[str]) -> None:
        self._source = source
        self._shape = find_shape(source, columns)

    def series(self, column: str) -> Series:
        """The numbers, or the ISO dates and times, in the column with this name or number."""
        place = self._shape.place(column)
        first = list(itertools.islice(self._cells(place), 20))
        is_whole = [cell.lstrip("-").isdecimal() for _, cell in first]
        if not self._shape.names and len(first) > 2 and is_whole[0] and not any(is_whole[1:]):
            line = first[0][0]
            warn(f"line {line} is read as data; if it is a title or a header, say --skip {line}")
        if (time := iso_time(first[0][1])) is not None:
            return self._times(place, time[0])
        readings, errors = [], []
        for plain in (_with_points, _with_commas):
            try:
                readings.append(self._numbers(place, plain))
            except _CellError as error:
                errors.append(error)
            if readings and not self._may_have_thousands(first, readings[0][1]):
                break
        if not readings:
            raise max(errors, key=lambda error: error.line)
        (series, marked) = readings[0]
        other = readings[-1][0]
        if other is not series and not np.array_equal(series.keys, other.keys):
            line, cell = marked or next(found for found in self._cells(place) if "." in found[1])
            message = f"line {line}: {cell!r} may have decimals or thousands"
            if marked:
                raise ValueError(f"{message}; write plain numbers such as 1234.5")
            warn(f"{message}, and is read as having decimals")
        return series

    def _may_have_thousands(self, first: list[tuple[int, str]], marked: Any) -> bool:
        """Whether a column that reads with decimal points is also tried with decimal commas."""
        is_european = self._shape.mark == ";" and all(_with_commas(cell) for _, cell in first)
        return marked is not None or (is_european and any("." in cell for _, cell in first))

    def _numbers(
        self, place: int, plain: Callable[[str], str | None]
    ) -> tuple[Series, tuple[int, str] | None]:
        """The column in one notation, and its first cell with a comma, unless NumPy read it."""
        keys = self._by_numpy(place, "f8", plain is _with_commas)
        marked = None
        is_regular = keys is not None
        if keys is None or np.isnan(keys).any():
            floats = array.array("d")
            for line, cell in self._cells(place):
                if (text := plain(cell)) is None:
                    raise _CellError(line, cell, "a number or an ISO date")
                floats.append(float(text))
                marked = marked or ((line, cell) if "," in cell else None)
            keys = np.frombuffer(floats)

        def has_long_numbers() -> bool:
            texts = self._by_numpy(place, "S17", plain is _with_commas) if is_regular else None
            return (
                texts is None
                or bool(texts.view(np.uint8)[16::17].any())
                or may_round(texts.tobytes().decode())
            )

        series = Series(keys, lambda: self._cells(place))
        return series.exactly(
            has_long_numbers, lambda cell: exact_number(plain(cell) or "")
        ), marked

    def _times(self, place: int, kind: str) -> Series:
        def seconds(cell: str, line: int = 0) -> Exact:
            time = iso_time(cell)
            if time is None or time[0] != kind:
                raise _CellError(line, cell, f"{kind} in ISO form, like the first")
            return time[1]

        keys = np.fromiter((seconds(cell, line) for line, cell in self._cells(place)), float)
        return Series(keys, lambda: self._cells(place)).exactly(lambda: True, seconds)

    def _cells(self, place: int) -> Iterator[tuple[int, str]]:
        mark, first_line, width, _, _ = self._shape
        lines = itertools.dropwhile(lambda line: line[0] < first_line, self._source.lines())
        blanks: list[int] = []
        last: Record = (0, [])
        for record in records(lines, mark):
            line, cells = record
            if len(cells) != width or not cells[place][-1:].isdigit() or cells[0][:1] == "#":
                if not self._is_data(line, cells):
                    is_empty = not "".join(cells).strip()
                    blanks += [line] * (is_empty and (mark == SINGLE or len(cells) == width))
                    continue
                cells = cells + [""] * (width - len(cells))
            if blanks:
                doubt_blank_lines(blanks)
                blanks = []
            last = record
            yield line, tidy(cells[place]).strip().strip('"')
        _doubt_summary(*last)

    def _is_data(self, line: int, cells: list[str]) -> bool:
        """Whether an odd record holds data. If its cells may have shifted, that is an error."""
        mark, _, width, _, names = self._shape
        if is_filler(list(map(tidy, cells))) and not (mark == SINGLE and cells == [""]):
            return False
        if cells and cells[0].startswith("#") and COMMENT.match(cells[0]):
            if len(cells) != width or width == 1:
                return False
            warn("a line that starts with # is read as data if it has a cell for every column")
        if any(cell.strip() for cell in cells[width:]) or (len(cells) < width and mark == " "):
            raise ValueError(
                f"line {line} has {len(cells)} cells, and the table has {width}; put quotes round "
                "a cell that holds the separator, or delete the line if it is no record"
            )
        if len(cells) < min(width, len(names) or width):
            warn("some lines are short, and their last cells are taken to be empty")
        return True

    def _by_numpy(self, place: int, dtype: str, decimal_commas: bool) -> Array | None:
        """The column, if every line has all its cells and this one fits the dtype."""
        mark, first_line, width, _, _ = self._shape
        if decimal_commas and mark == ",":
            return None
        last: list[Record] = [(0, [])]

        def blocks() -> Iterator[list[str]]:
            quotes = 0
            for first, text in self._source.blocks():
                # Other columns are cut to one byte, which only ASCII is sure to fit.
                text = text if text.isascii() else text.encode("ascii", "replace").decode()
                text = text.translate(_SWAP_MARKS) if decimal_commas else text
                lines = text.split("\n")[max(0, first_line - first) :]
                if "#" in text and any(line.startswith("#") for line in lines):
                    raise ValueError
                if (mark == SINGLE and not all(lines)) or (mark == " " and "\\" in text):
                    raise ValueError
                quotes += text.count('"')
                if tail := text.rstrip():
                    last[0] = first + tail.count("\n"), tail.rpartition("\n")[2].split(mark)
                yield lines
            if quotes % 2:
                raise ValueError

        fields = [(f"c{i}", dtype if i == place else "S1") for i in range(width)]
        try:
            table = np.loadtxt(
                itertools.chain.from_iterable(blocks()), fields, comments=None, ndmin=1,
                delimiter=None if mark == " " else mark, quotechar='"',
            )  # fmt: skip
        except ValueError:
            return None
        _doubt_summary(*last[0])
        return np.ascontiguousarray(table[f"c{place}"])


class _CellError(ValueError):
    def __init__(self, line: int, cell: str, wanted: str) -> None:
        self.line = line
        if MISSING.fullmatch(cell):
            super().__init__(
                f"line {line}: the value is missing{cell and f' ({cell})'}; drop or fill it"
            )
        else:
            advice = "write values such as 1234.5, 2024-12-31 or 09:30"
            if not re.search(r"\d", cell):
                advice += f", or if the data starts below, say --skip {line} and number the column"
            super().__init__(f"line {line}: {cell[:40]!r} is not {wanted}; {advice}")


def _doubt_summary(line: int, cells: list[str]) -> None:
    for cell in cells:
        if _SUMMARY.fullmatch(cell.strip(' ":')):
            warn(f"line {line} says {cell.strip()}, and is counted; delete it if it is no record")
