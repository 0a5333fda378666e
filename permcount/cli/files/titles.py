"""Where a file of numbers starts: below its titles, and right of its row names or empty columns."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from permcount.base.errors import BadValueError, warn
from permcount.cli.files import row_names
from permcount.cli.files.looks import is_title, rough_cells
from permcount.cli.files.source import Line, at_line
from permcount.reading.cells import NUMBER, are_consecutive

_SAMPLED_LINES = 20
_LONG_LINE = 100_000
_SERIAL_NAME = re.compile(r'"?([VX]?\d+|[a-z])"?')
_ANNOTATED = re.compile(rf'"?\S+ {NUMBER.pattern}"?', re.I)


class Start(NamedTuple):
    """Where the numbers start, and what to take off the front of each line."""

    first_line: int
    last_title: int
    """The line of the last title, or 0."""
    row_name: re.Pattern[str] | None = None
    margin: int = 0
    """How many empty columns stand before the data."""


def find_start(filled_lines: Iterable[Line], may_be_table: bool) -> Start:
    """Find where the data starts. If `may_be_table`, warn if the lines look like a table."""
    lines, titles = _first_lines(filled_lines)
    numbers = [number for number, _ in lines]
    texts = [text for _, text in lines]
    for top in range(min(titles + 1, len(lines) - 1)):
        body = texts[top + 1 : top + 1 + _SAMPLED_LINES]
        row_name = row_names.among_numbers(texts[top], body)
        if row_name is None:
            continue
        body = [row_name.sub("", line, 1) for line in body]
        if body[0] and not is_title(body[0]):
            if may_be_table:
                _warn_if_table(texts[top], body)
            return Start(numbers[top + 1], numbers[top], row_name)
    if titles > 1 and _ANNOTATED.fullmatch(texts[titles - 1]):
        titles -= 1  # under a header, "about 3.5" is a first value gone wrong
    if titles == len(lines):
        advice = "to read one column of a table, name it with --column" if len(lines) > 1 else ""
        raise BadValueError("the input has no line of numbers", advice)
    body = texts[titles : titles + _SAMPLED_LINES]
    _warn_of_dropped_data(lines[:titles], len(rough_cells(body[0])))
    if may_be_table:
        _warn_if_table(texts[titles - 1] if titles else "", body)
    margin = min(len(line) - len(line.lstrip(",;\t")) for line in body)
    return Start(numbers[titles], numbers[titles - 1] if titles else 0, None, margin)


def _first_lines(filled_lines: Iterable[Line]) -> tuple[list[Line], int]:
    """All the titles and a sample of what follows them, and how many titles there are."""
    lines: list[Line] = []
    titles = 0
    for number, line in filled_lines:
        if titles == len(lines) and is_title(line):
            titles += 1
        lines.append((number, line[:_LONG_LINE]))
        enough = 3 if len(line) > _LONG_LINE else _SAMPLED_LINES + 2
        if len(lines) - titles >= enough:
            break
    return lines, titles


def _warn_of_dropped_data(titles: list[Line], width: int) -> None:
    """Warn of the titles that look like data, in a file whose rows have this width."""
    numbers = {number for number, _ in titles}
    last = max(numbers, default=0)
    for number, line in titles:
        cells = [cell.strip('"') for cell in rough_cells(line)]
        if len(cells) == 1:
            digits = sum(map(str.isdigit, line))
            is_mostly_digits = digits > 2 and 2 * digits >= len(line)
            is_under_header = width == 1 and number == last and number - 1 in numbers
            is_data = is_mostly_digits or is_under_header or line[0] in "<>~≤≥≈"
        else:
            is_data = abs(len(cells) - width) < 2 and any(map(NUMBER.fullmatch, cells))
        if is_data:
            advice = f"correct it if it is data, or say --skip {last}"
            warn(f"{line[:40]!r} was dropped as a title", advice, at_line(number))


def _warn_if_table(header: str, body: list[str]) -> None:
    """Warn if the rows look like the records of a table, and not like permutations."""
    rows = [rough_cells(line.replace(",", ".") if ";" in line else line) for line in body]
    width = len(rows[0])
    if len(rows) < 2 or width < 2 or any(len(row) != width for row in rows):
        return
    if all(are_consecutive([cell.strip('"') for cell in row]) for row in rows):
        return
    names = [name for name in re.split(r"[,;\t]", header) if name.strip(' "')]
    is_named = len(names) == width and not all(map(_SERIAL_NAME.fullmatch, names))
    firsts = [int(row[0]) if row[0].isdecimal() else -1 for row in rows]
    is_indexed = len(rows) > 2 and firsts == list(range(firsts[0], firsts[0] + len(rows)))
    if width == 2 or is_named or is_indexed:
        warn(
            f"each line is read as a permutation of {width} points",
            "to count in one column of a table, name it with --column, or else say --layout rows",
        )
