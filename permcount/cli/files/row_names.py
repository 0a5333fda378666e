"""Recognising R's row names and pandas' index, which are never counted.

The header gives them away: its first cell is unnamed, or it is a cell short. A short header may
also be a title, or stand above a stray separator, so it needs more evidence. Without that, a table
is refused, and a file of numbers is read whole with a warning.
"""

import re

from permcount.base.errors import warn
from permcount.cli.files.looks import counts_up, is_title, rough_cells
from permcount.reading.cells import are_consecutive
from permcount.reading.spellings import TIGHT_COMMA

_UNNAMED = re.compile(r"(Unnamed: 0(\.\d+)?|\.\.\.1|row\.?names)?", re.I)
_SPACED_FIRST_CELL = re.compile(r'\s*(?:"(?:[^"\\]|\\.|"")*"|[^\s,;"]+)(?: *[,;\t]| +|$)')
_LABEL = re.compile(r'"?([^\W\d]|\d{4}-\d\d)')
_NAME_FROM_R = re.compile(r"[VX]\d+")


def is_unnamed(cell: str) -> bool:
    """Whether a header cell is what pandas or R writes above row names."""
    return bool(_UNNAMED.fullmatch(cell))


def is_index(rows: list[list[str]]) -> bool:
    """Whether the first cells number the rows."""
    return counts_up([cells[0].strip() for cells in rows])


def is_indented(header: str, first_row: str, sep: str) -> bool:
    """Whether blanks stand above the first cells, as when a table is printed."""
    return sep == " " and header[0].isspace() and not first_row[0].isspace()


def may_be_decimal_commas(first_row: str, rows: list[list[str]]) -> bool:
    """Whether the extra cell of each row could come from a comma inside a number."""
    has_tight_commas = all(TIGHT_COMMA.search(",".join(cells[1:])) for cells in rows)
    return has_tight_commas and not first_row.startswith('"')


def among_numbers(header: str, body: list[str]) -> re.Pattern[str] | None:
    """For a file of numbers, a regex for the row name that starts each line, if there is one."""
    sep = next((sep for sep in "\t;," if sep in header), "")
    first_cell = re.compile(rf' *("([^"]|"")*"|[^{sep}]*) *{sep}') if sep else _SPACED_FIRST_CELL
    matches = [match for match in map(first_cell.match, body) if match]
    if len(matches) < len(body):
        return None
    firsts = [match[0].strip(" \t,;") for match in matches]
    if sep and is_unnamed(header.split(sep)[0].strip(' "')) and all(firsts):
        has_names = _under_unnamed_cell(header, firsts)
    else:
        rests = [match.string[match.end() :] for match in matches]
        has_names = _is_a_cell_short(header, rests, sep) and _under_short_header(
            header, body, firsts, rests, has_sep=bool(sep)
        )
    return first_cell if has_names else None


def _under_unnamed_cell(header: str, firsts: list[str]) -> bool:
    """Whether `firsts` are row names, and the header is not a row that lacks its first value."""
    names = rough_cells(header)
    has_default_names = names == list(map(str, range(len(names))))
    are_labels = all(map(_LABEL.match, firsts))
    are_numbered = counts_up(firsts) and (len(firsts) > 1 or firsts[0] == "0")
    return is_title(header) or has_default_names or are_labels or are_numbered


def _is_a_cell_short(header: str, rests: list[str], sep: str) -> bool:
    """Whether the header has a name for each cell but the first, with or without decimal commas."""

    def width(text: str) -> int:
        return text.count(sep) + 1 if sep else len(rough_cells(text))

    names = len(rough_cells(header))
    return all(names in (width(rest), width(rest.replace(",", "."))) for rest in rests)


def _under_short_header(
    header: str, body: list[str], firsts: list[str], rests: list[str], has_sep: bool
) -> bool:
    names = rough_cells(header)
    has_words = is_title(header)
    if all(cell.startswith('"') for cell in (*names, *firsts)):
        return '"' not in rests[0] or counts_up([first[1:-1] for first in firsts])
    if all(are_consecutive(rough_cells(line)) for line in body):
        return False  # each line is a permutation as it stands
    if has_words and len(names) > 1 and all(map(_NAME_FROM_R.fullmatch, names)):
        return True
    if len(names) == 1 and all(re.fullmatch(r"\d+,\d+", line) for line in body):
        return False  # these may be decimal commas
    are_numbered = counts_up(firsts) and (has_words or (counts_up(names) and firsts[0] == "0"))
    if are_numbered and (len(body) > 2 or (has_sep and has_words)):
        return True
    stand_out = all(map(str.isdecimal, firsts)) and all("." in rest for rest in rests)
    if has_words and (has_sep or stand_out or (are_numbered and len(body) > 1)):
        warn(
            f"{header[:40]!r} is taken for a title, so the first value of each line is counted",
            "if those are row names, save the file without them",
        )
    return False
