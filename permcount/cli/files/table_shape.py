"""Inferring a table's separator, header and row names from its first lines."""

import itertools
import re
import statistics
from typing import NamedTuple

from permcount.base.errors import BadValueError, warn
from permcount.cli.files import header, row_names
from permcount.cli.files.looks import has_value
from permcount.cli.files.missing import Missing
from permcount.cli.files.records import NO_SEPARATOR, Record, is_filler, records
from permcount.cli.files.source import Line, Source
from permcount.reading.cells import DECIMAL_COMMA

_SEPARATORS = ("\t", ";", "|", ",", " ", NO_SEPARATOR)
_LEAST_REGULARITY = 0.6
"""The share of records that must be equally wide, for a separator to be likely."""
_MOST_LINES, _LEAST_LINES = 200, 6
_SAMPLE_CHARACTERS = 2**21
_LONGEST_LINE = 2**25
_CUT_QUOTE = re.compile(r'[^"]* "[^"]*')
_SPACED_DECIMALS = re.compile(r"\s*[-+]?\d+(,\d+)?( +[-+]?\d+(,\d+)?)+\s*")


class TableShape(NamedTuple):
    """Where a table's data lies."""

    sep: str
    first_line: int
    width: int
    offset: int
    """1 if the first cell of each record is a row name, and 0 otherwise."""
    names: list[str]
    """The header's names for the cells from `offset` on, if there is a header."""
    other_names: list[list[str]]
    """The names on each further line of a header that takes several."""
    is_commented: bool
    """Whether the header starts with a separate "#", as in "# t a b"."""

    def index_of(self, column: str) -> int:
        """The index in each record of a column that is given by its name or its 1-based number."""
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
    """The lines that continue the header below its names, such as a row of units."""
    body: list[Record]
    """The records from the first line of data on, comments included."""
    regularity: float
    """The share of records that have the shape's width."""

    def score(self, columns: list[str]) -> tuple[int, float]:
        """Attempts compare by the wanted names found, then by a regular, non-blank separator."""
        found = sum(bool(self.shape.matches(name)) for name in columns if not name.isdecimal())
        has_sep = self.shape.sep not in (" ", NO_SEPARATOR) and self.regularity > _LEAST_REGULARITY
        return found, self.regularity if has_sep else 0


def sample_lines(source: Source) -> list[Line]:
    """The first lines of a table, from which its shape is inferred. Fewer if they are long."""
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
    """Split the first lines at each possible separator. It is an error if none fits."""
    tried = (_attempt(lines, sep, columns, missing) for sep in _SEPARATORS)
    found = [attempt for attempt in tried if attempt is not None]
    if not found:
        _refuse_uneven_lines(lines)
        raise ValueError("the input has no line with a number or a date")
    return found


def _refuse_uneven_lines(lines: list[Line]) -> None:
    """Raise an error at the first line of values that blanks split unlike the one before it."""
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
    """Whether the shape splits at commas that are really decimal ones, as in "1,5 2,7"."""
    body = (line for number, line in lines if number >= shape.first_line and line.strip())
    return shape.sep == "," and all(map(_SPACED_DECIMALS.fullmatch, body))


def _attempt(lines: list[Line], sep: str, columns: list[str], missing: Missing) -> Attempt | None:
    """Find the header and the records if `sep` is the separator; None if it cannot be."""
    sample = [
        (number, missing.as_gaps(cells))
        for number, cells in records(lines, sep)
        if not is_filler(cells)
    ]
    rows = [cells for _, cells in sample]
    width = _usual_width(rows, sep)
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
    is_commented = sep == " " and is_by_name and _is_commented_header(above, width, columns)
    if is_commented:
        header_cells = header_cells[1:]
    fit = _fit_header(header_cells, body, width, sep, is_first_line=top == 0)
    if fit is None or _cuts_quoted_cells(body, sep):
        return None
    names, offset, width = fit
    fitting = sum(len(cells) == width for _, cells in body)
    if len(names) + offset == width:
        fitting += 1
    regularity = fitting / (len(body) + 1)
    if sep == " " and regularity < _LEAST_REGULARITY:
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
    first_line = above[-1][0] + 1 if names and sep == NO_SEPARATOR else body[0][0]
    shape = TableShape(sep, first_line, width, offset, names, other_names, is_commented)
    below = [record for record in sample if record[0] >= first_line]
    return Attempt(shape, above, units, below, regularity)


def _usual_width(rows: list[list[str]], sep: str) -> int | None:
    """The commonest width of the records with a value; None if `sep` does not split them.

    Of widths that are equally common, the one nearest the end wins.
    """
    data = [cells for cells in rows if not cells[0].startswith("#") and has_value(cells)]
    data = data or [cells for cells in rows if len(cells) > 1 or sep == NO_SEPARATOR]
    if not data:
        return None
    width = statistics.mode(map(len, reversed(data)))
    return width if width > 1 or sep == NO_SEPARATOR else None


def has_comment_mark(cells: list[str], width: int) -> bool:
    """Whether a record is "#" and then a word for each column, as NumPy writes a header."""
    return len(cells) == width + 1 and not cells[0].strip("#")


def _is_commented_header(above: list[Record], width: int, columns: list[str]) -> bool:
    """Whether the last record is a header like "# a b", and none above it moves a wanted name."""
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


def _cuts_quoted_cells(body: list[Record], sep: str) -> bool:
    """Whether spaces separate quoted cells, and `sep` lies inside the quotes."""
    return sep != " " and all(any(map(_CUT_QUOTE.fullmatch, cells)) for _, cells in body)


def _fit_header(
    names: list[str], body: list[Record], width: int, sep: str, is_first_line: bool
) -> tuple[list[str], int, int] | None:
    """The `TableShape`'s `names`, `offset` and `width`; None if the commas are decimal ones."""
    rows = [cells for _, cells in body]
    has_trailing_sep = not any(cells[-1].strip() for cells in rows)
    if names and len(names) == width - 1 and not has_trailing_sep:
        if sep == "," and width == 2 and _are_decimals(rows):
            return None
        return names, 1, width
    if names and len(names) >= width - 1 and not any(names[width:]):
        offset = 1 if width > 1 and row_names.is_unnamed(names[0]) else 0
        return names[offset:], offset, width
    if len(names) > width and sep != " " and is_first_line:
        return names, 0, len(names)  # the empty cells at the end of a line were left out
    return [], 0, width


def _are_decimals(rows: list[list[str]]) -> bool:
    """Whether rows of two cells under one name are numbers such as 1,5, and not numbered rows."""
    joined = (",".join(cells) for cells in rows if len(cells) > 1)
    is_numbered = row_names.is_index(rows) and len(rows) > 9
    return all(map(DECIMAL_COMMA.fullmatch, joined)) and not is_numbered
