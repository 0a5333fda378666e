"""Errors and warnings for a table whose first lines could be read in another way."""

import itertools
import re

from permcount.base.errors import BadValueError, warn
from permcount.files import header, row_names
from permcount.files.dates import is_date
from permcount.files.looks import has_value, is_gap, is_value
from permcount.files.records import Record, is_filler, records
from permcount.files.source import Line
from permcount.files.table_shape import Attempt, TableShape
from permcount.reading.cells import DECIMAL_COMMA, iso_time

_COMPARED_CELLS = 1000
_MOST_LABELS = 3
_YEAR = re.compile(r"\s*(19|20)\d\d\s*")


def check_start(attempt: Attempt, lines: list[Line], columns: list[str]) -> None:
    """Look over the titles, the header and the first records."""
    shape = attempt.shape
    rows = [cells for _, cells in attempt.body]
    # Splitting the titles again refuses a stray quote among them.
    list(records((line for line in lines if line[0] < shape.first_line), shape.mark, shape.width))
    if shape.names:
        texts = dict(lines)
        _check_row_names(attempt, texts[attempt.above[-1][0]], texts[attempt.body[0][0]])
        _warn_of_partial_units(attempt, lines)
    is_by_number = all(map(str.isdecimal, columns))
    if is_by_number:
        indices = [int(column) - 1 for column in columns]
        _warn_if_header_is_data(shape, indices)
    if is_by_number and _first_row_stands_out(shape, rows):
        warn_if_data_is_header(shape.first_line)
    elif is_by_number and indices == [0] and _are_decimal_commas(shape, rows):
        warn("the commas are taken to separate two columns; a header above one says otherwise")
    else:
        _warn_of_labels(attempt.body)


def warn_if_data_is_header(line: int) -> None:
    warn(f"line {line} is read as data", f"if it is a title or a header, say --skip {line}")


def _check_row_names(attempt: Attempt, header_text: str, first_text: str) -> None:
    """Refuse a header that is a cell short, unless the extra cells are plainly row names."""
    mark, first_line, width, offset, names, _ = attempt.shape
    rows = [cells for _, cells in attempt.body]
    if not offset:
        if row_names.is_indented(header_text, first_text, mark) and row_names.is_index(rows):
            raise BadValueError(
                f"line {first_line} seems to have an index and an empty cell, which spaces "
                "cannot mark",
                "save the table with commas or tabs",
            )
        return
    _, header_cells = attempt.above[-1]
    if len(header_cells) >= width:
        return
    if not row_names.in_table(header_text, first_text, rows, mark):
        raise BadValueError(
            f"line {first_line} has {width} cells under {len(names)} names",
            "put quotes round any cell that holds the separator, or if the first cells are row "
            f"names, say --skip {first_line - 1} and number the column",
        )
    if mark == "," and row_names.may_be_decimal_commas(first_text, rows):
        warn("the first cell of each line is taken for a row name, and no comma as a decimal one")


def _warn_of_partial_units(attempt: Attempt, lines: list[Line]) -> None:
    """The line under the header is less surely one of units if it has gaps."""
    header_line, _ = attempt.above[-1]
    between = (line for line in lines if header_line < line[0] < attempt.shape.first_line)
    for number, cells in records(between, attempt.shape.mark):
        if not is_filler(cells) and not cells[0].startswith("#"):
            if any(map(is_gap, cells[attempt.shape.offset :])):
                warn(f"line {number} is taken for part of the header", "correct it if it is data")
            return


def _warn_if_header_is_data(shape: TableShape, indices: list[int]) -> None:
    """With columns given by number, nothing but its look tells a header from data."""
    chosen = [name for index, name in enumerate(shape.names) if index in indices]
    is_odd = any(is_gap(name) or name[0] in "<>~" for name in chosen)
    if not shape.offset and (is_odd or has_value(shape.names)):
        warn(
            f"the line before line {shape.first_line} is taken for a header",
            "correct it if it is data",
        )


def _first_row_stands_out(shape: TableShape, rows: list[list[str]]) -> bool:
    """Whether it has a word or a year where the last row has another kind of cell."""
    first = list(map(_kind, rows[0][:_COMPARED_CELLS]))
    last = list(map(_kind, rows[-1][:_COMPARED_CELLS]))
    if shape.names:
        return first[0] == "word" and iso_time(rows[-1][0]) is not None
    return any(a != b and "gap" not in (a, b) for a, b in zip(first, last, strict=False))


def _kind(cell: str) -> str:
    if is_gap(cell):
        return "gap"
    if _YEAR.fullmatch(cell):
        return "year"
    return "value" if is_value(cell) else "word"


def _are_decimal_commas(shape: TableShape, rows: list[list[str]]) -> bool:
    joined = (",".join(cells) for cells in rows)
    return not shape.names and shape.mark == "," and all(map(DECIMAL_COMMA.fullmatch, joined))


def _warn_of_labels(body: list[Record]) -> None:
    """Warn if the first records start with a word, such as "Transform:", above values."""
    labelled = list(itertools.takewhile(lambda record: _is_label(record[1][0]), body))
    others = [cells[0] for _, cells in body[len(labelled) :][:20] if len(cells) > 1]
    if 0 < len(labelled) <= min(_MOST_LABELS, len(others)) and header.are_values(others):
        for line, cells in labelled:
            warn_of_no_record(line, cells[0])


def _is_label(cell: str) -> bool:
    return cell.strip()[:1].isalpha() and _kind(cell) == "word" and not is_date(cell)


def warn_of_no_record(line: int, label: str) -> None:
    warn(f"line {line} says {label.strip()[:40]}, and is counted", "delete it if it is no record")
