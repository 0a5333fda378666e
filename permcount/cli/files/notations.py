"""Parsing a column of a table, whose cells all share one notation.

Each notation that fits the first cell is tried on the whole column. If two fit throughout and put
the rows in different orders, that is an error which names both.
"""

import array
import functools
import itertools
import math
import re
import shlex
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.base.errors import BadValueError, warn
from permcount.cli.files.dates import DateFormat, formats_of
from permcount.cli.files.missing import Missing
from permcount.cli.files.series import ParsedColumn
from permcount.cli.files.source import Line, at_line
from permcount.cli.files.table import Table
from permcount.cli.files.table_checks import warn_if_data_is_header
from permcount.reading.cells import (
    Exact,
    iso_time,
    may_round,
    with_decimal_comma,
    with_decimal_point,
)
from permcount.reading.ranking import rank_keys

_CENTURY = 36_525 * 86_400
_FIRST_CELLS = 20

_MONTH_AND_YEAR = re.compile(r"(0[1-9]|1[0-2])\.(19|20)\d\d")


class Notation(NamedTuple):
    """One way to write values."""

    name: str
    parse: Callable[[str], str | Exact | None]
    """From a cell to its value, as `float` and `Decimal` take it; None in another notation."""
    date_format: DateFormat | None = None


_POINTS = Notation("a number or a date", with_decimal_point)
_COMMAS = Notation("a number or a date", with_decimal_comma)


class _Reading(NamedTuple):
    """A whole column in one notation, with NaN for a missing value."""

    notation: Notation
    floats: Array
    is_plain: bool = False
    """Whether NumPy's fast reader loaded the column."""
    with_comma: Line | None = None
    """The first cell that has a comma, if the column was read cell by cell."""


class _ParseFailure(NamedTuple):
    """The first cell at which a notation fails."""

    notation: Notation
    line: int
    cell: str
    is_first: bool


class ColumnParser:
    """Parses the column of a table that has this name or number."""

    def __init__(self, table: Table, column: str, missing: Missing, date_order: str | None) -> None:
        self._table = table
        self._index = table.shape.index_of(column)
        self._missing = missing
        self._date_order = date_order

    def parse(self) -> ParsedColumn:
        """The column's numbers, dates or times. A missing value is an error unless dropped."""
        present = (found for found in self._cells() if not self._missing.is_missing(found[1]))
        first_cells = list(itertools.islice(present, _FIRST_CELLS))
        self._warn_if_first_is_title(first_cells)
        notations = _time_notations(first_cells[0][1], self._date_order) if first_cells else []
        reading = self._as_times(notations) if notations else self._as_numbers(first_cells)
        column = ParsedColumn(
            keys=reading.floats,
            cells=self._cells,
            is_missing=np.isnan(reading.floats),
            may_round=functools.partial(self._may_round, reading),
            exact=lambda cell: Decimal(reading.notation.parse(cell) or 0),
        )
        if not self._missing.drop:
            column.refuse_missing()
        return column

    def _cells(self) -> Iterator[Line]:
        return self._table.cells(self._index)

    def _warn_if_first_is_title(self, cells: list[Line]) -> None:
        """Warn of a whole number above fractions: it may be a year, or pandas' column name."""
        is_whole = [cell.lstrip("-").isdecimal() for _, cell in cells]
        if not self._table.shape.names and len(cells) > 2 and is_whole[0] and not any(is_whole[1:]):
            warn_if_data_is_header(cells[0][0])

    def _as_times(self, notations: list[Notation]) -> _Reading:
        outcomes = []
        for notation in notations:
            outcomes.append(self._read(notation))
            if notation.date_format is None and isinstance(outcomes[-1], _Reading):
                break  # ISO dates have only one order
        first, *others = self._successes(outcomes)
        for other in others:
            if not _sort_alike(first, other):
                raise _ambiguous_dates(first.notation, other.notation)
        _check_century(first)
        return first

    def _as_numbers(self, first_cells: list[Line]) -> _Reading:
        points = self._read(_POINTS)
        cells = [cell for _, cell in first_cells]
        if all(map(_MONTH_AND_YEAR.fullmatch, cells)) and any(cell[0] == "0" for cell in cells):
            warn(f"{cells[0]!r} is read as a number", "write a month as 01/2012 or 2012-01")
        is_european = self._table.shape.sep == ";" and all(map(with_decimal_comma, cells))
        may_have_thousands = is_european and any("." in cell for cell in cells)
        if isinstance(points, _Reading) and not points.with_comma and not may_have_thousands:
            return points
        first, *others = self._successes([points, self._read(_COMMAS)])
        if others and not _sort_alike(first, others[0]):
            line, cell = first.with_comma or next(c for c in self._cells() if "." in c[1])
            cause = f"{cell!r} may have decimals or thousands"
            if first.with_comma:
                raise BadValueError(cause, "write plain numbers such as 1234.5", at_line(line))
            warn(f"{cause}, and is read as having decimals", place=at_line(line))
        return first

    def _read(self, notation: Notation) -> _Reading | _ParseFailure:
        if notation in (_POINTS, _COMMAS) and self._missing.floats_suffice:
            floats = self._table.load(self._index, "f8", notation is _COMMAS)
            if floats is not None:
                floats[self._missing.among(floats)] = math.nan
                return _Reading(notation, floats, is_plain=True)
        return self._read_each_cell(notation)

    def _read_each_cell(self, notation: Notation) -> _Reading | _ParseFailure:
        missing = self._missing
        floats = array.array("d")
        with_comma = None
        for line, cell in self._cells():
            value = notation.parse(cell)
            if value is not None and not (missing.has_markers and missing.marks(cell, str(value))):
                floats.append(float(value))
                if with_comma is None and "," in cell:
                    with_comma = line, cell
            elif value is not None or missing.is_missing(cell):
                floats.append(math.nan)
            else:
                return _ParseFailure(notation, line, cell, is_first=not floats)
        return _Reading(notation, np.frombuffer(floats), with_comma=with_comma)

    def _successes(self, outcomes: list[_Reading | _ParseFailure]) -> list[_Reading]:
        """The readings that fit. If none does, raise the error of the one that got furthest."""
        readings = [outcome for outcome in outcomes if isinstance(outcome, _Reading)]
        if readings:
            return readings
        failures = [outcome for outcome in outcomes if isinstance(outcome, _ParseFailure)]
        notation, line, cell, is_first = max(failures, key=lambda failure: failure.line)
        self._table.refuse_second_table(line)
        advice = "write values such as 1234.5, 2024-12-31 or 09:30"
        if is_first:
            advice += f"; or if the data starts below, say --skip {line} and number the column"
        if not any(map(str.isdigit, cell)):
            advice += f"; or if it marks a missing value, say --missing {shlex.quote(cell[:40])}"
        raise BadValueError(f"{cell[:40]!r} is not {notation.name}", advice, at_line(line))

    def _may_round(self, reading: _Reading) -> bool:
        """Whether two different cells might round to the same float."""
        if not reading.is_plain:
            return True
        starts = self._table.load(self._index, "S17", reading.notation is _COMMAS)
        if starts is None or (np.char.str_len(starts) == 17).any():
            return True
        return may_round(starts.tobytes().decode())


def _time_notations(first_cell: str, date_order: str | None) -> list[Notation]:
    """The notations in which the first cell is a date or a time, ISO first. A number has none."""
    if with_decimal_point(first_cell) or with_decimal_comma(first_cell):
        return []
    notations = []
    if (time := iso_time(first_cell)) is not None:
        parse = functools.partial(_seconds, iso_time, time[0])
        notations.append(Notation(f"{time[0]} in ISO form, like the first", parse))
    forms = formats_of(first_cell)
    if date_order is not None and any(form.needs_order for form in forms):
        forms = [form for form in forms if form.order == date_order]
        if not forms:
            raise BadValueError(
                f"{first_cell!r} is no date in the order {date_order}", "leave out --date-order"
            )
    for form in forms:
        time = form.time(first_cell)
        assert time is not None
        kind, first_seconds = time
        parse = functools.partial(_seconds, form.time, kind)
        if form.lacks_century:
            parse = functools.partial(_nearest_century, parse, first_seconds)
        notations.append(Notation(f"{kind} written {form.name}, like the first", parse, form))
    return notations


def _seconds(read: Callable[[str], tuple[str, Exact] | None], kind: str, cell: str) -> Exact | None:
    """A cell's time in seconds; None unless it is of `kind`, as different kinds do not compare."""
    time = read(cell)
    return time[1] if time is not None and time[0] == kind else None


def _nearest_century(parse: Callable[[str], Exact | None], first: Exact, cell: str) -> Exact | None:
    """A date with a year of two digits, in the century that puts it nearest to the first."""
    seconds = parse(cell)
    if seconds is None:
        return None
    return seconds - _CENTURY * round((seconds - first) / _CENTURY)


def _check_century(reading: _Reading) -> None:
    """Refuse or warn of years of two digits that lie too far apart for their order to be sure."""
    form = reading.notation.date_format
    if form is None or not form.lacks_century:
        return
    times = np.unique(reading.floats[~np.isnan(reading.floats)])
    advice = "write the years with four digits"
    if times[-1] - times[0] > _CENTURY / 2:
        cause = f"read as {form.name}, the dates span over 50 years, so their centuries are unclear"
        raise BadValueError(cause, advice)
    if np.diff(times).max(initial=0) > _CENTURY / 4:
        warn("the dates have a gap of over 25 years, so their centuries may be wrong", advice)


def _sort_alike(first: _Reading, second: _Reading) -> bool:
    is_present = ~np.isnan(first.floats) & ~np.isnan(second.floats)
    first_ranks, _ = rank_keys(first.floats[is_present], share=True)
    second_ranks, _ = rank_keys(second.floats[is_present], share=True)
    return np.array_equal(first_ranks, second_ranks)


def _ambiguous_dates(first: Notation, second: Notation) -> BadValueError:
    one, other = first.date_format, second.date_format
    assert one is not None and other is not None
    return BadValueError(
        f"the dates may be {one.name} or {other.name}, which order the rows differently",
        f"say --date-order {one.order} or --date-order {other.order}, or write them as 2024-12-31",
    )
