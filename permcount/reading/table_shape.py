"""Finding the separator, the header and the columns of a table, from its first lines."""

import collections
import csv
import itertools
import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from permcount.base.errors import warn
from permcount.reading.cells import DECIMAL_COMMA, MISSING, NUMBER, iso_time, tidy
from permcount.reading.headings import UNNAMED, Line, counts_up
from permcount.reading.source import Source, as_misread

Record = tuple[int, list[str]]

SINGLE = "\x1f"
"""The separator of a table with one column."""

_SAMPLE = 200
_RULE = re.compile(r"[-=:+| \t,;]*|sep=.[,;\t]*")
_CUT_QUOTE = re.compile(r'[^"]* "[^"]*')
_SPACED_DECIMALS = re.compile(r"\s*[-+]?\d+(,\d+)?( +[-+]?\d+(,\d+)?)+\s*")


class Shape(NamedTuple):
    """How a table is written."""

    mark: str
    """The separator. A space stands for any run of blanks."""
    first_line: int
    """Where the data starts."""
    width: int
    offset: int
    """1 if the first cell of each record is a row name or an index, and 0 otherwise."""
    names: list[str]
    """The header's names for the cells from `offset` on, if there is a header."""

    def place(self, column: str) -> int:
        """Where a column, given by name or 1-based number, is in each record."""
        found = _matches(column, self.names)
        count = self.width - self.offset
        number = int(column) if column.strip().isdecimal() else 0
        if len(found) == 1:
            if 0 < number <= count and number != found[0] + 1:
                warn(f"column {column} is taken as a name, which is column number {found[0] + 1}")
            return self.offset + found[0]
        if 0 < number <= count:
            return self.offset + number - 1
        listed = ", ".join(f"{i} {name!r}" for i, name in enumerate(self.names, 1) if name)
        cause = "several columns are called" if found else "there is no column"
        choices = f"the columns are {listed[:2000]}" if listed else "the table has no header"
        raise ValueError(
            f"{cause} {column!r}; {choices}; give {'a name or ' * bool(listed and not found)}"
            f"a number from 1 to {count}"
        )


def records(lines: Iterable[Line], mark: str, strict: bool = True) -> Iterator[Record]:
    """Each record's first line and its cells. A quoted cell may hold separators and line breaks."""
    taken: list[int] = []

    def texts() -> Iterator[str]:
        for number, line in lines:
            taken.append(number)
            yield (line.replace("\t", " ").strip() if mark == " " else line) + "\n"

    escape = "\\" if mark == " " else None  # as R's write.table has it
    reader = csv.reader(texts(), delimiter=mark, skipinitialspace=True, escapechar=escape)
    try:
        for cells in reader:
            if strict and len(taken) > 1 and cells[-1].endswith("\n"):
                raise csv.Error("a quote is never closed")
            yield taken[0], cells
            taken.clear()
    except csv.Error as error:
        if strict:
            raise ValueError(f"line {taken[0]}: {error}; check the quotes on it") from None


def is_filler(cells: list[str]) -> bool:
    """Whether a record is empty, or a rule or a mark that holds no data."""
    text = "".join(cells)
    return not text.strip() or (len(text) > 2 and bool(_RULE.fullmatch(",".join(cells))))


def find_shape(source: Source, columns: list[str]) -> Shape:
    """The reading of the first lines that is most regular, and has the columns wanted."""
    lines = [
        (number, line.strip("\ufeff\x1a"))
        for number, line in itertools.islice(source.lines(), _SAMPLE)
    ]
    options = []
    for mark in ("\t", ";", "|", ",", " ", SINGLE):
        sample = [record for record in records(lines, mark, False) if not is_filler(record[1])]
        if (found := _read_as(sample, mark, columns)) is not None:
            shape, regular = found
            named = sum(bool(_matches(c, shape.names)) for c in columns if not c.isdecimal())
            is_marked = mark not in (" ", SINGLE) and regular > 0.6
            if mark == " " and regular < 0.6:
                continue
            options.append(((named, is_marked, regular * is_marked), shape))
    if not options:
        raise ValueError("the input has no line with a number or an ISO date")
    shape = max(options, key=lambda option: option[0])[1]
    body = [line for number, line in lines if number >= shape.first_line and line.strip()]
    if shape.mark == "," and all(map(_SPACED_DECIMALS.fullmatch, body)):
        return next(other for _, other in options if other.mark in (" ", SINGLE))
    raw = dict(lines)
    sample = [record for record in records(lines, shape.mark, False) if not is_filler(record[1])]
    above = [raw[number] for number, _ in sample if number < shape.first_line]
    rows = [cells for number, cells in sample if number >= shape.first_line]
    if shape.names:
        _check_row_names(shape, above[-1], body[0], rows)
    if all(map(str.isdecimal, columns)):
        _doubt_header(shape, columns, rows)
    return shape


def _check_row_names(shape: Shape, header: str, first: str, rows: list[list[str]]) -> None:
    """Refuse a header that is a cell short, unless the extra cells are plainly row names."""
    is_index = counts_up([cells[0].strip() for cells in rows])
    is_indented = shape.mark == " " and header[0].isspace() and not first[0].isspace()
    if is_indented and is_index and not shape.offset:
        raise ValueError(
            f"line {shape.first_line} seems to have an index and an empty cell, which spaces "
            "cannot mark; save the table with commas or tabs"
        )
    if not shape.offset or len(next(records([(0, header)], shape.mark, False))[1]) >= shape.width:
        return
    if not (first.lstrip().startswith('"') or is_index or is_indented):
        raise ValueError(
            f"line {shape.first_line} has {shape.width} cells under {len(shape.names)} names; put "
            "quotes round any cell that holds the separator, or if the first cells are row names, "
            f"say --skip {shape.first_line - 1} and number the column"
        )
    if (
        shape.mark == ","
        and not first.startswith('"')
        and all(DECIMAL_COMMA.search(",".join(c[1:])) for c in rows)
    ):
        warn("the first cell of each line is taken for a row name, and no comma as a decimal one")


def _doubt_header(shape: Shape, columns: list[str], rows: list[list[str]]) -> None:
    """With columns given by number, nothing but its look tells a header from data."""
    line = shape.first_line
    wanted = [int(column) - 1 for column in columns]
    if shape.names:
        chosen = [name for place, name in enumerate(shape.names) if place in wanted]
        if not shape.offset and (
            _has_value(shape.names) or any(_is_gap(n) or n[0] in "<>~" for n in chosen)
        ):
            warn(f"the line before line {line} is taken for a header; correct it if it is data")
    first, last = ([_look(cell) for cell in cells] for cells in (rows[0], rows[-1]))
    differs = any(a and b and a != b for a, b in zip(first, last, strict=False))
    if differs and (not shape.names or (first[0] == "word" and iso_time(rows[-1][0]))):
        warn(f"line {line} is read as data; if it is a title or a header, say --skip {line}")
    elif (
        wanted == [0]
        and not shape.names
        and shape.mark == ","
        and all(DECIMAL_COMMA.fullmatch(",".join(c)) for c in rows)
    ):
        warn("the commas are taken to separate two columns; a header above one says otherwise")


def _look(cell: str) -> str:
    """What kind of cell this is; nothing for a gap."""
    if _is_gap(cell):
        return ""
    return (
        "year"
        if re.fullmatch(r"\s*(19|20)\d\d\s*", cell)
        else "value"
        if _is_value(cell)
        else "word"
    )


def _read_as(sample: list[Record], mark: str, columns: list[str]) -> tuple[Shape, float] | None:
    """The shape with this separator, and the share of the records that fit it."""
    filled = [cells for _, cells in sample if not cells[0].startswith("#") and _has_value(cells)]
    filled = filled or [cells for _, cells in sample if len(cells) > 1 or mark == SINGLE]
    if not filled:
        return None
    width = collections.Counter(map(len, filled[::-1])).most_common(1)[0][0]
    if width == 1 and mark != SINGLE:
        return None
    top = _header(sample, width, columns)
    body = [r for r in sample[top + 1 :] if len(r[1]) > 1 or not r[1][0].startswith("#")]
    if not body:
        return None
    names = [name.strip() for name in sample[top][1]] if top >= 0 else []
    firsts = [cells[0].strip() for _, cells in body]
    trailing = all(not cells[-1].strip() for _, cells in body)
    if len(names) == width - 1 and not trailing:
        is_decimal = all(DECIMAL_COMMA.fullmatch(",".join(cells)) for _, cells in body if cells[1:])
        if mark == "," and width == 2 and is_decimal and not (counts_up(firsts) and len(body) > 9):
            return None
        offset = 1
    elif names and len(names) >= width - 1 and not any(name for name in names[width:]):
        offset = int(width > 1 and bool(UNNAMED.fullmatch(names[0])))
        names = names[offset:]
    elif names and mark != " " and len(names) > width and top == 0:
        width = len(names)
        offset = 0  # the empty cells at the end of a line were left out
    else:
        names = []
        offset = 0
    if mark != " " and all(any(_CUT_QUOTE.fullmatch(cell) for cell in cells) for _, cells in body):
        return None  # spaces separate these quoted cells
    regular = sum(len(cells) == width for _, cells in body) + (len(names) + offset == width)
    # In a single column, an empty first cell is a line like any other.
    first_line = sample[top][0] + 1 if names and mark == SINGLE else body[0][0]
    return Shape(mark, first_line, width, offset, names), regular / (len(body) + 1)


def _header(sample: list[Record], width: int, columns: list[str]) -> int:
    """The place of the last record before the data; -1 if there is none."""
    rows = [cells for _, cells in sample]
    is_data = [
        _has_value(cells) and (width == 1 or len(cells) > 1) and not cells[0].startswith("# ")
        for cells in rows
    ]
    # A lone record with a number, such as "Year, 2024", may still be a title.
    start = next((i for i in range(len(rows)) if all(is_data[i : i + 2])), len(rows))
    named = [
        place
        for place, cells in enumerate(rows)
        if len(cells) >= width - 1
        and any(_matches(c, cells) for c in columns if not c.isdecimal() or int(c) > width)
    ]
    if named and (named[0] <= start or not _has_value(rows[named[0]])):
        return max(place for place in named if place <= max(start, named[0]))
    first = next((i for i in range(len(rows)) if is_data[i] and len(rows[i]) == width), start)
    if first < start and not any(len(cells) == width for cells in rows[first + 1 : start]):
        start = first
    above = rows[start - 1] if start else []
    has_header = len(above) >= width - 1 and sum(map(bool, above)) > min(1, width - 1)
    if (
        not has_header
        and start + 1 < len(rows)
        and _is_numbered_header(rows[start], rows[start + 1 :][:9])
    ):
        return start
    while start and len(rows[start - 1]) == width and all(map(_is_gap, rows[start - 1])):
        start -= 1
    return start - 1


def _is_numbered_header(cells: list[str], below: list[list[str]]) -> bool:
    """Whether a record with numbers in it has a word or a gap above a column of values."""
    if len(cells) == len(below[0]) - 1:
        return counts_up([cell.strip() for cell in cells])
    if not cells[0].strip() and all(row[0].strip() for row in below):
        return counts_up(cells[1:]) or counts_up([row[0] for row in below])
    return any(
        not _is_value(cell)
        and not _is_gap(cell)
        and all(_has_value(row[i : i + 1]) for row in below)
        for i, cell in enumerate(cells)
    )


def _is_gap(cell: str) -> bool:
    return bool(MISSING.fullmatch(cell.strip())) and not cell.startswith("#")


def _is_value(cell: str) -> bool:
    cell = tidy(cell).strip()
    return bool(
        NUMBER.fullmatch(cell)
        or re.fullmatch(r"[-+]?\d[\d.,]*\d(e[-+]?\d+)?", cell, re.I)
        or iso_time(cell)
    )


def _has_value(cells: list[str]) -> bool:
    return any(map(_is_value, cells))


def _matches(column: str, names: list[str]) -> list[int]:
    """The places of the names that are this one: exactly, or else whatever the case and spaces."""

    def loose(name: str) -> str:
        return re.sub(r"[\s\"'#]", "", unicodedata.normalize("NFKC", name).casefold())

    exact = [i for i, name in enumerate(names) if name.strip() == column]
    wanted = {loose(name) for name in (column, *as_misread(column))} - {""}
    return exact or [i for i, name in enumerate(names) if loose(name) in wanted]
