"""Reading the cells of one column of a table."""

import collections
import itertools
from collections.abc import Iterator

from permcount.base.aliases import Array
from permcount.base.errors import BadValueError, warn
from permcount.cli.files import plain, table_shape
from permcount.cli.files.missing import Missing, warn_of_blank_lines
from permcount.cli.files.records import NO_SEPARATOR, Record, is_filler, records
from permcount.cli.files.source import Line, Source, at_line
from permcount.cli.files.table_checks import check_start, second_header, warn_of_summaries
from permcount.reading.cells import COMMENT, SWAP_MARKS, tidy

_NARROW = 1000
"""A table with more columns is read in longer blocks, as NumPy is slow to set up each column."""
_BYTES_A_COLUMN = 32

_LAST_RECORDS = 3
_LINES_AROUND = 10
"""The lines on each side of a faulty one that may be the titles and header of another table."""


class Table:
    """A delimited text file. Only the columns that are asked for need hold values."""

    def __init__(self, source: Source, columns: list[str], missing: Missing) -> None:
        self.shape = _find_shape(table_shape.sample_lines(source), columns, missing)
        self._source = source
        self._drops_missing = missing.drop

    def cells(self, index: int) -> Iterator[Line]:
        """Yield cell `index` of each record. A blank record is a missing value, or else skipped."""
        sep, first_line, width = self.shape.sep, self.shape.first_line, self.shape.width
        lines = itertools.dropwhile(lambda line: line[0] < first_line, self._source.lines())
        blank_lines: list[int] = []  # those at the end of the file mean nothing
        last: collections.deque[Record] = collections.deque(maxlen=_LAST_RECORDS)
        for line, cells in records(lines, sep, width):
            is_sure = len(cells) == width and cells[index][-1:].isdigit() and cells[0][:1] != "#"
            if not is_sure and not self._is_data(line, cells):  # the full check is slow
                if not "".join(cells).strip() and (sep == NO_SEPARATOR or len(cells) == width):
                    blank_lines.append(line)
                continue
            if blank_lines:
                yield from self._blank_cells(blank_lines)
                blank_lines = []
            last.append((line, cells))
            yield line, tidy(cells[index]).strip().strip('"') if index < len(cells) else ""
        warn_of_summaries(last)

    def load(self, index: int, dtype: str, has_decimal_commas: bool) -> Array | None:
        """Load column `index` through NumPy's fast reader; None unless every record is plain."""
        sep, first_line, width = self.shape.sep, self.shape.first_line, self.shape.width
        if has_decimal_commas and sep == ",":
            return None
        column = plain.GrowingArray(dtype)
        last: list[Line] = []
        least_size = _BYTES_A_COLUMN * width if width > _NARROW else 0
        for first, text in self._source.blocks(least_size):
            if not text.isascii():  # other columns are cut to one byte, which only ASCII fits
                text = text.encode("ascii", "replace").decode()
            if has_decimal_commas:
                text = text.translate(SWAP_MARKS)
            lines = text.split("\n")[max(0, first_line - first) :]
            has_comments = "#" in text and any(line.startswith("#") for line in lines)
            has_blanks = sep == NO_SEPARATOR and not all(lines)
            has_escapes = sep == " " and "\\" in text
            if has_comments or has_blanks or has_escapes:
                return None
            part = plain.load_column(lines, sep, width, index, dtype)
            if part is None:
                return None
            column.extend(part)
            last = (last + _last_lines(lines, max(first, first_line)))[-_LAST_RECORDS:]
        warn_of_summaries(records(last, sep))
        return column.array()

    def refuse_second_table(self, line: int) -> None:
        """Raise an error if a second table starts at `line`, which is no record of this one."""
        first = max(self.shape.first_line, line - _LINES_AROUND)
        near = itertools.dropwhile(lambda other: other[0] < first, self._source.lines())
        around = list(records(itertools.islice(near, 2 * _LINES_AROUND), self.shape.sep))
        if (header := second_header(around, line, self.shape.names)) is not None:
            raise BadValueError(
                f"a second table starts here, with its header on line {header}",
                f"save each table as a file of its own, or for this one say --skip {header - 1}",
                at_line(line),
            )

    def _blank_cells(self, lines: list[int]) -> list[Line]:
        if self._drops_missing:
            return [(line, "") for line in lines]
        warn_of_blank_lines(lines)
        return []

    def _is_data(self, line: int, cells: list[str]) -> bool:
        """Whether an irregular record holds data. Cells that may have shifted are an error."""
        sep, width = self.shape.sep, self.shape.width
        is_quoted_gap = sep == NO_SEPARATOR and cells == [""]
        if is_filler(list(map(tidy, cells))) and not is_quoted_gap:
            return False
        if COMMENT.match(cells[0]):
            if self.shape.is_commented and table_shape.has_comment_mark(cells, width):
                self.refuse_second_table(line)
            if len(cells) != width or width == 1:
                return False
            warn("a line that starts with # is read as data if it has a cell for every column")
        if any(cell.strip() for cell in cells[width:]) or (len(cells) < width and sep == " "):
            self.refuse_second_table(line)
            raise BadValueError(
                f"line {line} has {len(cells)} cells, and the table has {width}",
                "put quotes round a cell that holds the separator, or delete the line if it is "
                "no record",
            )
        if len(cells) < min(width, len(self.shape.names) or width):
            warn("some lines are short, and their last cells are taken to be empty")
        return True


def _find_shape(lines: list[Line], columns: list[str], missing: Missing) -> table_shape.TableShape:
    """Try each separator, and take the shape that has the wanted columns and is most regular."""
    found = table_shape.attempts(lines, columns, missing)
    best = max(found, key=lambda attempt: attempt.score(columns))
    by_blanks = [attempt.shape for attempt in found if attempt.shape.sep in (" ", NO_SEPARATOR)]
    if by_blanks and table_shape.cuts_decimals(best.shape, lines):
        return by_blanks[0]
    check_start(best, lines, columns)
    return best.shape


def _last_lines(lines: list[str], first: int) -> list[Line]:
    """The last few lines that are not blank, numbered so that `lines[0]` is line `first`."""
    filled = (index for index in reversed(range(len(lines))) if lines[index].strip())
    return [(first + i, lines[i]) for i in sorted(itertools.islice(filled, _LAST_RECORDS))]
