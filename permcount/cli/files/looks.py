"""Classifying cells by their text alone: as a *gap* (missing), a *value*, a date or a word."""

import re
from typing import Literal

from permcount.cli.files.dates import is_date
from permcount.reading.cells import (
    COMMENT,
    MISSING,
    NUMBER,
    iso_time,
    tidy,
    with_decimal_comma,
    with_decimal_point,
)

MOST_CELLS = 1000
"""How many cells of a record are classified, however wide the table is."""

_MOST_CHARACTERS = 1000
"""How much of a cell is looked at. Split at a wrong separator, a cell is a whole line."""

_PUNCTUATED_NUMBER = re.compile(r"[-+]?\d[\d.,]*\d(e[-+]?\d+)?", re.I)
_STARTS_AS_WORD = re.compile(r"[a-hj-z]", re.I)  # "inf" is a number

_ROUGH_CELL = re.compile(r'"[^"]*"|[^\s,;"\[\](){}]+')
_BETWEEN_WORDS = re.compile(r'[\s,;"\[\](){}]+')
_TWO_LETTERS = re.compile(r"[^\W\d]{2}")
_STARTS_AS_NUMBER = re.compile(r"\W*\d")


def is_gap(cell: str) -> bool:
    """Whether a cell is empty, or a usual word for a missing value. A comment is neither."""
    cell = cell.strip()
    return bool(MISSING.fullmatch(cell)) and not COMMENT.match(cell)


def is_value(cell: str) -> bool:
    """Whether a cell is a number or an ISO date. Other dates may also be the names of columns."""
    if _STARTS_AS_WORD.match(cell):
        return False
    cell = tidy(cell.strip()[:_MOST_CHARACTERS]).strip()
    is_number = _PUNCTUATED_NUMBER.fullmatch(cell) or with_decimal_point(cell)
    return bool(is_number or with_decimal_comma(cell) or iso_time(cell))


def has_value(cells: list[str]) -> bool:
    return any(map(is_value, cells))


def kind_of(cell: str) -> Literal["gap", "value", "date", "word"]:
    """Classify a cell. An ISO date is a "value", and a date in any other form is a "date"."""
    if is_gap(cell):
        return "gap"
    if is_value(cell):
        return "value"
    return "date" if is_date(cell) else "word"


def starts_as_number(cell: str) -> bool:
    """Whether a digit comes before any letter of a cell, as in 5%, <0.5 or (3)."""
    return bool(_STARTS_AS_NUMBER.match(cell))


def counts_up(cells: list[str]) -> bool:
    """Whether the cells are 0, 1, 2... or 1, 2, 3..."""
    return any(cells == list(map(str, range(low, low + len(cells)))) for low in (0, 1))


def rough_cells(line: str) -> list[str]:
    """The first cells of a line, whatever its separator."""
    return _ROUGH_CELL.findall(line[:100_000])


def is_title(line: str) -> bool:
    """In a file of numbers, whether a line is words, and not data with a slip in it."""
    cells = [cell for cell in _BETWEEN_WORDS.split(line[:10_000]) if cell]
    others = [cell for cell in cells if not NUMBER.fullmatch(cell)]
    words = [cell for cell in others if not MISSING.fullmatch(cell)]
    if others == cells:
        return not all(map(starts_as_number, words))
    if not any(map(_TWO_LETTERS.search, words)):
        return False
    numbers = len(cells) - len(others)
    return len(others) > numbers or (cells[0] in words and len(others) + 1 >= numbers)
