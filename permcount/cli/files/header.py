"""Which of a table's first records are its header, and which column a name means."""

import itertools
import re
import unicodedata

from permcount.cli.files.dates import is_date
from permcount.cli.files.looks import (
    MOST_CELLS,
    counts_up,
    has_value,
    is_gap,
    is_value,
    kind_of,
    starts_as_number,
)
from permcount.cli.files.source import as_misread

_SAMPLED_ROWS = 9

_IGNORED_IN_NAMES = re.compile(r"[\s\"'#]")


def matches(column: str, names: list[str]) -> list[int]:
    """The indices of the names that equal `column`: exactly, or else ignoring case and spaces."""
    exact = [index for index, name in enumerate(names) if name.strip() == column]
    if exact:
        return exact
    wanted = {_normalized(name) for name in (column, *as_misread(column))} - {""}
    loose_names = _normalized("\0".join(names)).split("\0")  # at once, since they may be very many
    return [index for index, name in enumerate(loose_names) if name in wanted]


def _normalized(text: str) -> str:
    return _IGNORED_IN_NAMES.sub("", unicodedata.normalize("NFKC", text).casefold())


def find_header(rows: list[list[str]], width: int, columns: list[str]) -> int | None:
    """The index of the header, or of the last title; None if the first row is data."""
    is_data = [
        has_value(cells) and (width == 1 or len(cells) > 1) and not cells[0].startswith("# ")
        for cells in rows
    ]
    # A lone record with a number, such as "Year, 2024", may still be a title.
    first_pair = next((i for i in range(len(rows)) if all(is_data[i : i + 2])), len(rows))
    named = _named_header(rows, width, columns, first_pair)
    if named is not None:
        return named
    start = _start_of_values(rows, width, is_data, first_pair)
    above = rows[start - 1] if start else []
    has_header = len(above) >= width - 1 and sum(map(bool, above)) > min(1, width - 1)
    below = rows[start + 1 : start + 1 + _SAMPLED_ROWS]
    if not has_header and below and _is_header_with_numbers(rows[start], below):
        return start
    first_record = _first_record(rows, start, width)
    return first_record - 1 if first_record else None


def _start_of_values(
    rows: list[list[str]], width: int, is_data: list[bool], first_pair: int
) -> int:
    """The index of the first row of values: usually `first_pair`, the first of two in a row."""
    whole = (i for i, cells in enumerate(rows) if is_data[i] and len(cells) == width)
    first = next(whole, first_pair)
    if first < first_pair and all(len(cells) != width for cells in rows[first + 1 : first_pair]):
        return first  # only notes lie between that record and the others
    if first_pair < len(rows):
        return first_pair
    # The records hold only dates, or every other one lacks its values.
    return next((i for i, cells in enumerate(rows) if is_date(cells[0])), first)


def _first_record(rows: list[list[str]], start: int, width: int) -> int:
    """Move the `start` of the data up, over records that lack values or hold only dates."""
    kinds = column_kinds(rows[start:], width)
    for index in reversed(range(start)):
        cells = rows[index]
        if len(cells) != width:
            break
        lacks_values = bool(kinds) and all(is_gap(cells[column]) for column in kinds)
        # As a header, a row with an empty first cell would turn that column into row names.
        names_nothing = all(map(is_gap, cells)) or (lacks_values and not cells[0].strip())
        if is_like_record(cells, kinds) or (names_nothing and index == start - 1):
            start = index
        elif not lacks_values:
            break  # any other row that lacks them is a record only if one lies above it
    return start


def column_kinds(rows: list[list[str]], width: int) -> dict[int, str]:
    """Map each column's index to "value" or "date", if its first rows hold those and no word."""
    sample = [cells[:MOST_CELLS] for cells in rows[:_SAMPLED_ROWS] if len(cells) == width]
    found: dict[int, str] = {}
    for index, column in enumerate(zip(*sample, strict=True)):
        if any(kind_of(cell) == "word" for cell in column):
            continue
        if kinds := set(map(kind_of, column)) - {"gap"}:
            found[index] = "date" if "date" in kinds else "value"
    return found


def is_like_record(cells: list[str], kinds: dict[int, str]) -> bool:
    """Whether a row has a date in a date column, or a value and else gaps in those of `kinds`."""
    own = {index: kind_of(cells[index]) for index in kinds}
    if any(own[index] == kind == "date" for index, kind in kinds.items()):
        return True
    return set(own.values()) - {"gap"} == {"value"}


def _named_header(rows: list[list[str]], width: int, columns: list[str], start: int) -> int | None:
    """The last row that names a wanted column, up to the `start` of the data."""
    names = [column for column in columns if not column.isdecimal() or int(column) > width]
    naming = [
        index
        for index, cells in enumerate(rows)
        if len(cells) >= width - 1 and any(matches(name, cells) for name in names)
    ]
    if not naming:
        return None
    if naming[0] <= start:
        return max(index for index in naming if index <= start)
    return None if has_value(rows[naming[0]]) else naming[0]


def _is_header_with_numbers(cells: list[str], below: list[list[str]]) -> bool:
    """Whether a row with numbers is a header: it numbers columns, or has a word above values."""
    if len(cells) == len(below[0]) - 1:
        return counts_up([cell.strip() for cell in cells])
    if not cells[0].strip() and all(row[0].strip() for row in below):
        return counts_up(cells[1:]) or counts_up([row[0] for row in below])
    words = (index for index, cell in enumerate(cells) if not is_value(cell) and not is_gap(cell))
    return any(all(has_value(row[index : index + 1]) for row in below) for index in words)


def lines_above(rows: list[list[str]], header: int) -> list[list[str]]:
    """The rows of words right above the header that are as wide. They may name columns too."""
    width = len(rows[header])
    above = reversed(rows[:header])
    return list(itertools.takewhile(lambda row: len(row) == width and not has_value(row), above))


def lines_below(body: list[list[str]], width: int) -> int:
    """How many rows under the header continue it, with units or with more names.

    Such a row has words only in columns of values or dates, and none of them starts as a number.
    Any other row without a value may be a record, so it is left to cause an error.
    """
    wordy = list(itertools.takewhile(lambda row: len(row) == width and not has_value(row), body))
    if not wordy or width == 1:
        return 0
    kinds = column_kinds(body[len(wordy) :], width)

    def continues(row: list[str]) -> bool:
        filled = {i: cell for i, cell in enumerate(row[:MOST_CELLS]) if not is_gap(cell)}
        is_data = any(starts_as_number(cell) or is_date(cell) for cell in filled.values())
        return bool(filled) and filled.keys() <= kinds.keys() and not is_data

    return len(list(itertools.takewhile(continues, wordy)))
