"""Errors and warnings for a table whose first lines could be read in another way."""

import itertools
import re
from collections.abc import Iterable

from permcount.base.errors import BadValueError, warn
from permcount.cli.files import header, row_names
from permcount.cli.files.dates import is_date
from permcount.cli.files.looks import MOST_CELLS, has_value, is_gap, is_value, kind_of
from permcount.cli.files.records import Record, is_filler, records
from permcount.cli.files.source import Line
from permcount.cli.files.table_shape import Attempt, TableShape
from permcount.reading.cells import DECIMAL_COMMA, iso_time, with_decimal_point

_MOST_LABELS = 3
_YEAR = re.compile(r"\s*(19|20)\d\d\s*")

_NOTED_NUMBER = re.compile(r"[-+]?[\d.,]+ *#")
_SUMMARY = re.compile(r"(grand |sub-?)?totals?|sum|mean|average|all", re.I)


def check_start(attempt: Attempt, lines: list[Line], columns: list[str]) -> None:
    """Refuse or warn of anything doubtful in a table's titles, header and first records."""
    shape = attempt.shape
    rows = [cells for _, cells in attempt.body]
    # Splitting the titles again refuses a stray quote among them.
    list(records((line for line in lines if line[0] < shape.first_line), shape.sep, shape.width))
    if shape.names:
        texts = dict(lines)
        _check_row_names(attempt, texts[attempt.above[-1][0]], texts[attempt.body[0][0]])
        _warn_of_units(attempt.units)
    is_by_number = all(map(str.isdecimal, columns))
    if is_by_number:
        _warn_if_header_is_data(attempt, [int(column) - 1 for column in columns])
    if is_by_number and _first_row_stands_out(shape, rows):
        warn_if_data_is_header(shape.first_line)
    elif columns == ["1"] and _may_be_one_column(shape, rows):
        warn("the commas are taken to separate two columns; a header above one says otherwise")
    else:
        _warn_of_labels(attempt.body)


def warn_if_data_is_header(line: int) -> None:
    warn(f"line {line} is read as data", f"if it is a title or a header, say --skip {line}")


def _check_row_names(attempt: Attempt, header_text: str, first_text: str) -> None:
    """Refuse a header that is a cell short, unless the extra cells are plainly row names."""
    shape = attempt.shape
    sep, first_line, width = shape.sep, shape.first_line, shape.width
    rows = [cells for _, cells in attempt.body]
    is_indented = row_names.is_indented(header_text, first_text, sep)
    if not shape.offset:
        if is_indented and row_names.is_index(rows):
            raise BadValueError(
                f"line {first_line} seems to have an index and an empty cell, which spaces "
                "cannot mark",
                "save the table with commas or tabs",
            )
        return
    _, header_cells = attempt.above[-1]
    if len(header_cells) >= width:
        return
    is_quoted = first_text.lstrip().startswith('"')
    if not (is_quoted or is_indented or row_names.is_index(rows)):
        line = next((line for line, cells in attempt.body if len(cells) == width), first_line)
        raise BadValueError(
            f"line {line} has {width} cells under {len(shape.names)} names",
            "put quotes round any cell that holds the separator, or if the first cells are row "
            f"names, say --skip {first_line - 1} and number the column",
        )
    if sep == "," and row_names.may_be_decimal_commas(first_text, rows):
        warn("the first cell of each line is taken for a row name, and no comma as a decimal one")


def _warn_of_units(units: list[Record]) -> None:
    """Warn of lines taken to continue the header, unless the last has only pandas' index name."""
    if len(units) > 1 and not any(units[-1][1][1:]):
        return
    for line, _ in units:
        warn(f"line {line} is taken for part of the header", "correct it if it is data")


def _warn_if_header_is_data(attempt: Attempt, indices: list[int]) -> None:
    """Warn if the header or the title above it looks like data, for columns given by number."""
    shape = attempt.shape
    chosen = [name for index, name in enumerate(shape.names) if index in indices]
    is_odd = any(is_gap(name) or name[0] in "<>~" or _NOTED_NUMBER.match(name) for name in chosen)
    has_fraction = any("." in name and is_value(name) for name in chosen)
    if has_fraction or (not shape.offset and (is_odd or has_value(shape.names))):
        warn(
            f"the line before line {shape.first_line} is taken for a header",
            "correct it if it is data",
        )
    elif shape.names and len(attempt.above) > 1:
        line, title = attempt.above[-2]
        kinds = header.column_kinds([cells for _, cells in attempt.body], shape.width)
        if len(title) == shape.width and header.is_like_record(title, kinds):
            warn(
                f"line {line} is taken for a title, and the line below it for the header",
                "if they are data, give the column by name",
            )


def _first_row_stands_out(shape: TableShape, rows: list[list[str]]) -> bool:
    """Whether the first row has a word or a year where the last row has another kind of cell."""
    first = list(map(_kind_or_year, rows[0][:MOST_CELLS]))
    last = list(map(_kind_or_year, rows[-1][:MOST_CELLS]))
    if shape.names:
        return first[0] == "word" and iso_time(rows[-1][0]) is not None
    return any(a != b and "gap" not in (a, b) for a, b in zip(first, last, strict=False))


def _kind_or_year(cell: str) -> str:
    """A cell's kind, with dates as words. Years are set apart, as they often name columns."""
    if _YEAR.fullmatch(cell):
        return "year"
    kind = kind_of(cell)
    return "word" if kind == "date" else kind


def _may_be_one_column(shape: TableShape, rows: list[list[str]]) -> bool:
    """Whether each line could be one number, with a decimal comma or with thousands."""
    lines = (",".join(cells) for cells in rows if not is_gap(cells[0]))
    are_numbers = (DECIMAL_COMMA.fullmatch(line) or with_decimal_point(line) for line in lines)
    return not shape.names and shape.sep == "," and all(are_numbers)


def _warn_of_labels(body: list[Record]) -> None:
    """Warn of first records with a label, such as "Transform:", where the later ones have none."""
    leading = min(_MOST_LABELS, len(body) // 2)
    later = [cells for _, cells in body[leading:][:20] if len(cells) == len(body[0][1])]
    for line, cells in body[:leading]:
        for index, cell in enumerate(cells[:MOST_CELLS]):
            column = [row[index].strip() for row in later if index < len(row)]
            if column and _is_label(cell.strip(), column, is_first=index == 0):
                _warn_of_no_record(line, cell)


def _is_label(cell: str, below: list[str], is_first: bool) -> bool:
    """Whether a word stands out from the cells below it. If `is_first`, it starts its line."""
    if not cell[:1].isalpha():
        return False
    if _is_heading(cell):
        return not any(map(_is_heading, below))
    if not is_first or kind_of(cell) != "word":
        return False
    return all(other[:1].isdigit() or is_date(other) for other in below)


def _is_heading(cell: str) -> bool:
    return cell.endswith(":") or bool(_SUMMARY.fullmatch(cell))


def second_header(around: list[Record], line: int, names: list[str]) -> int | None:
    """The line of another table's header, if this line is that or a title above it.

    Such a header has data below it. It repeats the first table's names. Or else it follows a blank
    line, and has words above a record that has none.
    """
    grouped = itertools.groupby(around, lambda record: has_value(record[1]))
    stretches = [(is_data, list(stretch)) for is_data, stretch in grouped]
    for (is_data, stretch), (_, below) in itertools.pairwise(stretches):
        filled = [(number, cells) for number, cells in stretch if not is_filler(cells)]
        if is_data or line not in dict(filled):
            continue
        header_line, cells = filled[-1]
        words = [cell.strip() for cell in cells if not is_gap(cell)]
        is_repeated = bool(names) and set(filter(None, names)) <= set(words)
        is_above_values = "word" not in map(kind_of, below[0][1][:MOST_CELLS])
        is_set_apart = is_filler(stretch[0][1]) and len(words) > 1 and is_above_values
        if is_repeated or is_set_apart:
            return header_line
    return None


def warn_of_summaries(last_records: Iterable[Record]) -> None:
    """Warn of a label such as "Total" in the last records of a table."""
    for line, cells in last_records:
        for cell in cells[:MOST_CELLS]:
            if _SUMMARY.fullmatch(cell.strip(' ":')):
                _warn_of_no_record(line, cell)


def _warn_of_no_record(line: int, label: str) -> None:
    warn(f"line {line} says {label.strip()[:40]}, and is counted", "delete it if it is no record")
