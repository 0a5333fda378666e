"""Splitting a table's lines into records of cells."""

import csv
import re
from collections.abc import Iterable, Iterator

from permcount.base.errors import BadValueError, warn
from permcount.cli.files.looks import has_value
from permcount.cli.files.source import Line, at_line

Record = tuple[int, list[str]]
"""The number of a record's first line, and its cells."""

NO_SEPARATOR = "\x1f"
"""The `sep` of a table with one column. A `sep` of " " stands for any run of blanks."""

_RULE = re.compile(r"[-=:+| \t,;]*|sep=.[,;\t]*")
_STRAY_ADVICE = "remove the quote, or put the whole cell in quotes and double any quote inside it"


def records(lines: Iterable[Line], sep: str, width: int | None = None) -> Iterator[Record]:
    """Split lines into records at `sep`. A quoted cell may hold separators and line breaks.

    Given the table's `width`, this refuses a quote that swallows the records below it.
    """
    taken: list[Line] = []
    is_at_end = False

    def texts() -> Iterator[str]:
        nonlocal is_at_end
        for number, line in lines:
            text = line.replace("\t", " ").strip() if sep == " " else line
            taken.append((number, text))
            yield text + "\n"
        is_at_end = True

    for cells in _reader(texts(), sep):
        first_line = taken[0][0]
        if width is not None and len(taken) > 1:
            if is_at_end:
                raise BadValueError("a quote is never closed", _STRAY_ADVICE, at_line(first_line))
            _check_line_breaks(taken, sep, width)
        yield first_line, cells
        taken.clear()


def is_filler(cells: list[str]) -> bool:
    """Whether a record holds no data: it is empty, a rule such as "---", or Excel's "sep=;"."""
    text = "".join(cells)
    return not text.strip() or (len(text) > 2 and bool(_RULE.fullmatch(",".join(cells))))


def _reader(texts: Iterable[str], sep: str, strict: bool = False) -> Iterator[list[str]]:
    escape = "\\" if sep == " " else None  # as R's write.table has it
    return csv.reader(texts, delimiter=sep, skipinitialspace=True, escapechar=escape, strict=strict)


def _check_line_breaks(lines: list[Line], sep: str, width: int) -> None:
    """Refuse or warn of a record that spans several lines, if they look like separate records."""
    first, *others = (text.split(None if sep == " " else sep) for _, text in lines)
    if not any(len(cells) >= width and has_value(cells) for cells in others):
        return
    place = at_line(lines[0][0])
    cause = f"a quote runs on to line {lines[-1][0]}, over what looks like another record"
    is_whole = len(first) >= width
    # Tabs seldom stand inside a cell, and programs that write them seldom quote.
    if not _is_well_quoted(lines, sep) or (is_whole and sep == "\t"):
        raise BadValueError(cause, _STRAY_ADVICE, place)
    if is_whole:
        warn(
            "a quoted cell runs over lines that look like records, and they are read as its text",
            f"if they are records, {_STRAY_ADVICE}",
            place,
        )


def _is_well_quoted(lines: list[Line], sep: str) -> bool:
    """Whether every quote that closes a cell stands at its end."""
    try:
        list(_reader((text + "\n" for _, text in lines), sep, strict=True))
    except csv.Error:
        return False
    return True
