"""How a table is written: its separator, its header and its row names, from its first lines."""

import itertools
import re
import statistics
from typing import NamedTuple

from permcount.base.errors import BadValueError, warn
from permcount.cli.files import header, row_names
from permcount.cli.files.looks import has_value
from permcount.cli.files.missing import Missing
from permcount.cli.files.records import SINGLE, Record, is_filler, records
from permcount.cli.files.source import Line, Source
from permcount.reading.cells import DECIMAL_COMMA

_MARKS = ("\t", ";", "|", ",", " ", SINGLE)
_REGULAR = 0.6
"""The share of records that must be equally wide, for a separator to be likely."""
_MOST_LINES, _LEAST_LINES = 200, 6
_SAMPLE_CHARACTERS = 2**21
_LONGEST_LINE = 2**25
_CUT_QUOTE = re.compile(r'[^"]* "[^"]*')
_SPACED_DECIMALS = re.compile(r"\s*[-+]?\d+(,\d+)?( +[-+]?\d+(,\d+)?)+\s*")


class TableShape(NamedTuple):
    """Where a table's data lies."""

    mark: str
    """The separator."""
    first_line: int
    width: int
    offset: int
    """1 if the first cell of each record is a row name, and 0 otherwise."""
    names: list[str]
    """The header's names for the cells from `offset` on, if there is a header."""
    other_names: list[list[str]]
    """The same for each further line of the header."""
    is_commented: bool
    """Whether the header starts with a "#" that blanks have made a cell of its own."""

    def index_of(self, column: str) -> int:
        """Where a column, given by name or 1-based number, is in each record."""
        count = self.width - self.offset
        number = int(column) if column.strip().isdecimal() else 0
        found = self.matches(column)
        if len(found) == 1:
            if 0 < number <= count and number != found[0] + 1:
                warn(f"column {column} is taken as a name, which is column number {found[0] + 1}")
            return self.offset + found[0]
        if 0 < number <= count:
            return self.offset + number - 1
        listed = ", ".join(f"{i} {name!r}" for i, name in enumerate(self.names, 1) if name)
        cause = "several columns are called" if found else "there is no column"
        choices = f"the columns are {listed[:2000]}" if listed else "the table has no header"
        wanted = "a name or a number" if listed and not found else "a number"
        raise BadValueError(f"{cause} {column!r}; {choices}", f"give {wanted} from 1 to {count}")

    def matches(self, column: str) -> list[int]:
        """The columns of this name, in the first line of the header that has any."""
        lines = [self.names] if column.strip().isdecimal() else [self.names, *self.other_names]
        return next(filter(None, (header.matches(column, names) for names in lines)), [])


class Attempt(NamedTuple):
    """The first lines of a table, split at one separator."""

    shape: TableShape
    above: list[Record]
    """The titles and the header."""
    units: list[Record]
    """The further lines of the header."""
    body: list[Record]
    """The records below those, and any comments among those."""
    regularity: float
    """The share of records that have the shape's width."""

    def merit(self, columns: list[str]) -> tuple[int, float]:
        """The names that it finds count first, and then a regular separator that is no blank."""
        found = sum(bool(self.shape.matches(name)) for name in columns if not name.isdecimal())
        is_marked = self.shape.mark not in (" ", SINGLE) and self.regularity > _REGULAR
        return found, self.regularity if is_marked else 0


def sample_lines(source: Source) -> list[Line]:
    """A sample that stands for the whole table. It has fewer lines where they are long."""
    lines: list[Line] = []
    size = 0
    for number, line in itertools.islice(source.lines(), _MOST_LINES):
        if len(line) > _LONGEST_LINE:
            raise BadValueError(
                f"line {number} has {len(line):,} characters, too many for a record of a table",
                "if it is one permutation, leave out --column; or else give each record a line",
            )
        lines.append((number, line.strip("\ufeff\x1a")))
        size += len(line)
        if size > _SAMPLE_CHARACTERS and len(lines) >= _LEAST_LINES:
            break
    return lines


def attempts(lines: list[Line], columns: list[str], missing: Missing) -> list[Attempt]:
    """One for each mark that could be the separator."""
    tried = (_attempt(lines, mark, columns, missing) for mark in _MARKS)
    found = [attempt for attempt in tried if attempt is not None]
    if not found:
        _refuse_uneven_lines(lines)
        raise ValueError("the input has no line with a number or a date")
    return found


def _refuse_uneven_lines(lines: list[Line]) -> None:
    """Blanks are no likely separator if they split the lines unevenly. Name the first such line."""
    split = ((number, line.split()) for number, line in lines if not line.startswith("#"))
    data = [(number, cells) for number, cells in split if has_value(cells)]
    for (before, earlier), (number, cells) in itertools.pairwise(data):
        if len(cells) != len(earlier):
            extra = f", so {cells[-1][:40]!r} is extra" if len(cells) > len(earlier) else ""
            raise BadValueError(
                f"line {number} has {len(cells)} cells and line {before} has {len(earlier)}{extra}",
                "spaces cannot mark an empty cell, so even the lines out, or use commas or tabs",
            )


def cuts_decimals(shape: TableShape, lines: list[Line]) -> bool:
    """Whether its commas are rather those of numbers such as 1,5 with blanks between them."""
    body = (line for number, line in lines if number >= shape.first_line and line.strip())
    return shape.mark == "," and all(map(_SPACED_DECIMALS.fullmatch, body))


def _attempt(lines: list[Line], mark: str, columns: list[str], missing: Missing) -> Attempt | None:
    """None if this cannot be the separator."""
    sample = [
        (number, missing.as_gaps(cells))
        for number, cells in records(lines, mark)
        if not is_filler(cells)
    ]
    rows = [cells for _, cells in sample]
    width = _usual_width(rows, mark)
    if width is None:
        return None
    top = header.find_header(rows, width, columns)
    above = [] if top is None else sample[: top + 1]
    body = [record for record in sample[len(above) :] if not _is_comment(record[1])]
    if not body:
        return None
    header_cells = [name.strip() for name in above[-1][1]] if above else []
    is_by_name = not all(map(str.isdecimal, columns))
    # With columns given by number, no comment is taken for their names.
    is_commented = mark == " " and is_by_name and _is_commented_header(above, width, columns)
    if is_commented:
        header_cells = header_cells[1:]
    fit = _fit_header(header_cells, body, width, mark, is_first_line=top == 0)
    if fit is None or _cuts_quoted_cells(body, mark):
        return None
    names, offset, width = fit
    fitting = sum(len(cells) == width for _, cells in body)
    if len(names) + offset == width:
        fitting += 1
    regularity = fitting / (len(body) + 1)
    if mark == " " and regularity < _REGULAR:
        return None
    units = []
    other_lines = []
    if top is not None and names:
        continued = header.lines_below([cells for _, cells in body], width)
        units = body[:continued]
        other_lines = header.lines_above(rows, top) + [cells for _, cells in units]
        body = body[continued:]
    other_names = [cells[offset:] if len(cells) == width else cells for cells in other_lines]
    # In a single column, an empty first cell is a line like any other.
    first_line = above[-1][0] + 1 if names and mark == SINGLE else body[0][0]
    shape = TableShape(mark, first_line, width, offset, names, other_names, is_commented)
    below = [record for record in sample if record[0] >= first_line]
    return Attempt(shape, above, units, below, regularity)


def _usual_width(rows: list[list[str]], mark: str) -> int | None:
    """That of most records with a value, or of the last among equally many; None if none splits."""
    data = [cells for cells in rows if not cells[0].startswith("#") and has_value(cells)]
    data = data or [cells for cells in rows if len(cells) > 1 or mark == SINGLE]
    if not data:
        return None
    width = statistics.mode(map(len, reversed(data)))
    return width if width > 1 or mark == SINGLE else None


def has_comment_mark(cells: list[str], width: int) -> bool:
    """Whether this is "#" and then a word for each column, as NumPy writes a header."""
    return len(cells) == width + 1 and not cells[0].strip("#")


def _is_commented_header(above: list[Record], width: int, columns: list[str]) -> bool:
    """Whether the last record is such a header, and none above it has a wanted name elsewhere."""
    if not above or not has_comment_mark(above[-1][1], width):
        return False
    rows = [cells[-width:] for _, cells in above if len(cells) in (width, width + 1)]
    for column in columns:
        places = {tuple(header.matches(column, names)) for names in rows}
        if len(places - {()}) > 1:
            return False
    return True


def _is_comment(cells: list[str]) -> bool:
    return len(cells) == 1 and cells[0].startswith("#")


def _cuts_quoted_cells(body: list[Record], mark: str) -> bool:
    """Whether spaces separate quoted cells, and this mark lies inside them."""
    return mark != " " and all(any(map(_CUT_QUOTE.fullmatch, cells)) for _, cells in body)


class _Fit(NamedTuple):
    names: list[str]
    offset: int
    width: int


def _fit_header(
    names: list[str], body: list[Record], width: int, mark: str, is_first_line: bool
) -> _Fit | None:
    """How the names lie above the cells; None if the commas are rather decimal ones."""
    rows = [cells for _, cells in body]
    has_trailing_mark = not any(cells[-1].strip() for cells in rows)
    if names and len(names) == width - 1 and not has_trailing_mark:
        if mark == "," and width == 2 and _are_decimals(rows):
            return None
        return _Fit(names, 1, width)
    if names and len(names) >= width - 1 and not any(names[width:]):
        offset = 1 if width > 1 and row_names.is_unnamed(names[0]) else 0
        return _Fit(names[offset:], offset, width)
    if len(names) > width and mark != " " and is_first_line:
        return _Fit(names, 0, len(names))  # the empty cells at the end of a line were left out
    return _Fit([], 0, width)


def _are_decimals(rows: list[list[str]]) -> bool:
    """Whether rows of two cells under one name are numbers such as 1,5, and not numbered rows."""
    joined = (",".join(cells) for cells in rows if len(cells) > 1)
    is_numbered = row_names.is_index(rows) and len(rows) > 9
    return all(map(DECIMAL_COMMA.fullmatch, joined)) and not is_numbered
