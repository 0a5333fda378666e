"""What stands above and beside the numbers in a file: titles, a header, and row names."""

import re
from typing import NamedTuple

from permcount.base.errors import warn
from permcount.reading.cells import MISSING, NUMBER, are_consecutive

Line = tuple[int, str]

ROW_NAME = re.compile(r'\s*(?:"(?:[^"\\]|\\.|"")*"|[^\s,;"]+)(?: *[,;\t]| +|$)')
"""A first cell in a file that spaces separate."""
UNNAMED = re.compile(r"(Unnamed: 0(\.\d+)?|\.\.\.1|row\.?names)?", re.I)
"""What pandas and R write above an index."""

_CELL = re.compile(r'"[^"]*"|[^\s,;"\[\](){}]+')
_SERIAL_NAME = re.compile(r'"?([VX]?\d+|[a-z])"?')
_ANNOTATED = re.compile(rf'"?\S+ {NUMBER.pattern}"?', re.I)


class Head(NamedTuple):
    """Where a file's numbers start, and what to take off the front of each line."""

    first_line: int
    row_name: re.Pattern[str] | None = None
    margin: int = 0
    """The empty first columns."""


def is_heading(line: str) -> bool:
    """Words, as opposed to a line of data with a slip in it."""
    cells = [cell for cell in re.split(r'[\s,;"\[\](){}]+', line[:10_000]) if cell]
    others = [cell for cell in cells if not NUMBER.fullmatch(cell)]
    words = [cell for cell in others if not MISSING.fullmatch(cell)]
    if others == cells:
        return any(not re.match(r"\W*\d", word) for word in words)
    return any(re.search(r"[^\W\d]{2}", word) for word in words) and (
        2 * len(others) > len(cells) or (cells[0] in words and len(cells) <= 2 * len(others) + 1)
    )


def counts_up(cells: list[str]) -> bool:
    """Whether these are 0, 1, 2... or 1, 2, 3..."""
    return any(cells == list(map(str, range(low, low + len(cells)))) for low in (0, 1))


def read_head(lines: list[Line], may_be_table: bool) -> Head:
    """From the first lines that have anything on them, some of which are not headings."""
    start = next((i for i, (_, line) in enumerate(lines) if not is_heading(line)), len(lines))
    for top in range(min(start + 1, len(lines) - 1)):
        below = [line for _, line in lines[top + 1 : top + 21]]
        if (row_name := _row_name(lines[top][1], below)) is not None:
            rest = [row_name.sub("", line, 1) for line in below]
            if rest[0] and not is_heading(rest[0]):
                if may_be_table:
                    _doubt_table(lines[top], rest)
                return Head(lines[top + 1][0], row_name)
    if start > 1 and _ANNOTATED.fullmatch(lines[start - 1][1]):
        start -= 1  # under a header, "about 3.5" is a first value gone wrong
    if start == len(lines):
        advice = "; to read one column of a table, name it with --column" * (len(lines) > 1)
        raise ValueError(f"the input has no line of numbers{advice}")
    body = [line for _, line in lines[start : start + 20]]
    _doubt_headings(lines[:start], body)
    if may_be_table:
        _doubt_table(lines[start - 1] if start else None, body)
    margin = min(len(line) - len(line.lstrip(",;\t")) for line in body)
    return Head(lines[start][0], None, margin)


def _cells(line: str) -> list[str]:
    return _CELL.findall(line[:100_000])


def _row_name(header: str, body: list[str]) -> re.Pattern[str] | None:
    """The pattern of a line's first cell, if this header says that it is a name or an index."""
    mark = next((mark for mark in "\t;," if mark in header), None)
    first_cell = ROW_NAME if mark is None else re.compile(rf' *("([^"]|"")*"|[^{mark}]*) *{mark}')
    matches = [first_cell.match(line) for line in body]
    if not all(matches):
        return None
    firsts = [match[0].strip(" \t,;") for match in matches if match]
    rests = [line[match.end() :] for line, match in zip(body, matches, strict=True) if match]
    names = _cells(header)
    is_numeric = not is_heading(header)
    if mark and UNNAMED.fullmatch(header.split(mark)[0].strip(' "')) and all(firsts):
        is_labelled = all(re.match(r'"?([^\W\d]|\d{4}-\d\d)', first) for first in firsts)
        is_index = is_labelled or (counts_up(firsts) and (len(body) > 1 or firsts[0] == "0"))
        is_default = names == list(map(str, range(len(names))))
        return first_cell if is_index or is_default or not is_numeric else None
    width = (lambda text: text.count(mark) + 1) if mark else (lambda text: len(_cells(text)))
    if any(len(names) not in (width(rest), width(rest.replace(",", "."))) for rest in rests):
        return None
    if all(cell.startswith('"') for cell in (*names, *firsts)):
        return first_cell if '"' not in rests[0] or counts_up([f[1:-1] for f in firsts]) else None
    if all(are_consecutive(_cells(line)) for line in body):
        return None
    if not is_numeric and all(re.fullmatch(r"[VX]\d+", name) for name in names) and len(names) > 1:
        return first_cell
    if len(names) == 1 and all(re.fullmatch(r"\d+,\d+", line) for line in body):
        return None  # these may be decimal commas
    is_index = counts_up(firsts) and (not is_numeric or (counts_up(names) and firsts[0] == "0"))
    if is_index and (len(body) > 2 or (mark and not is_numeric)):
        return first_cell
    stands_out = all(map(str.isdecimal, firsts)) and all("." in rest for rest in rests)
    if not is_numeric and (mark or stands_out or (is_index and len(body) > 1)):
        warn(
            f"{header[:40]!r} is taken for a title, so the first value of each line is counted; "
            "if those are row names, save the file without them"
        )
    return None


def _doubt_headings(headings: list[Line], body: list[str]) -> None:
    """Say which of the lines that were dropped look like data."""
    width = len(_cells(body[0]))
    for place, (number, line) in enumerate(headings):
        cells = [cell.strip('"') for cell in _cells(line)]
        if len(cells) == 1:
            digits = sum(map(str.isdigit, line))
            is_second = width == 1 and 0 < place == len(headings) - 1
            is_data = (
                (digits > 2 and 2 * digits >= len(line))
                or line[0] in "<>~≤≥≈"
                or (is_second and headings[place - 1][0] == number - 1)
            )
        else:
            is_data = abs(len(cells) - width) < 2 and any(map(NUMBER.fullmatch, cells))
        if is_data:
            warn(
                f"line {number}: {line[:40]!r} was dropped as a title; correct it if it is data, "
                f"or say --skip {headings[-1][0]}"
            )


def _doubt_table(header: Line | None, body: list[str]) -> None:
    """Say so if the rows look like the records of a table."""
    rows = [_cells(line.replace(",", ".") if ";" in line else line) for line in body]
    width = len(rows[0])
    if len(rows) < 2 or width < 2 or any(len(row) != width for row in rows):
        return
    if all(are_consecutive([cell.strip('"') for cell in row]) for row in rows):
        return
    names = [name for name in re.split(r"[,;\t]", header[1]) if name.strip(' "')] if header else []
    is_named = len(names) == width and not all(map(_SERIAL_NAME.fullmatch, names))
    firsts = [int(row[0]) if row[0].isdecimal() else -1 for row in rows]
    is_indexed = len(rows) > 2 and firsts == list(range(firsts[0], firsts[0] + len(rows)))
    if width == 2 or is_named or is_indexed:
        warn(
            f"each line is read as a permutation of {width} points; to count in one column of a "
            "table, name it with --column, or else say --layout rows"
        )
