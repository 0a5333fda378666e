"""What one cell of text says: a number, a date or time, or that a value is missing."""

import datetime
import re
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

Exact = int | Decimal

_PLAIN = r"[-+]?(?:(?:\d++(?:\.\d*+)?|\.\d++)(?:e[-+]?\d{1,9})?|inf(?:inity)?)"
NUMBER = re.compile(_PLAIN, re.I)
DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+(e[-+]?\d{1,9})?", re.I)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
_SPACED_THOUSANDS = re.compile(r"[-+]?\d{1,3}(\s\d{3})+([.,]\d+)?")
SWAP_MARKS = str.maketrans(",.", ".,")
COMMENT = re.compile(r"#(?!N/A\b|(DIV/0|VALUE|REF|NUM|NULL)!|NAME\?).*")
MISSING = re.compile(r"([-+]?s?nan|na|n/a|<na>|nat|null|none|n\.?d\.?|missing|[-.?]|#.*)?", re.I)

_TIDY = str.maketrans(
    {"\ufeff": None, "\x1a": None, "−": "-", "–": "-"} | dict.fromkeys("'“”‘’", '"')
)
_CLOCK = r"\d\d:\d\d(?::\d\d(?P<fraction>[.,]\d+)?)?"
_ISO = re.compile(
    rf"(?P<date>\d{{4}}-\d\d(?:-\d\d)?)?(?:(?(date)[T ])(?P<clock>{_CLOCK})"
    r" ?(?P<zone>Z|UTC|[-+]\d\d(?::?\d\d)?)?)?",
    re.A,
)
_EPOCH = datetime.datetime(1970, 1, 1)


def tidy(text: str) -> str:
    """The text with plain minus signs and quotes, and without the marks that editors leave."""
    if text.isascii() and "'" not in text and "\x1a" not in text:
        return text
    return text.translate(_TIDY)


def exact_number(cell: str) -> Exact:
    """The value of a cell that is known to be a number."""
    return int(cell) if len(cell) < 100 and cell.lstrip("+-").isdecimal() else Decimal(cell)


def with_decimal_point(cell: str) -> str | None:
    """A number such as 1,234.5 or 1 234.5 as plain text; None if it is no such number."""
    if NUMBER.fullmatch(cell):
        return cell
    if _SPACED_THOUSANDS.fullmatch(cell):
        return with_decimal_point("".join(cell.split()))
    return cell.replace(",", "") if _THOUSANDS.fullmatch(cell) else None


def with_decimal_comma(cell: str) -> str | None:
    """A number such as 1.234,5 as plain text, 1234.5; None if it is no such number."""
    return with_decimal_point(cell.translate(SWAP_MARKS))


def iso_time(cell: str) -> tuple[str, Exact] | None:
    """The kind of an ISO 8601 date or time, and its exact seconds from some fixed start.

    Only times of one kind can be compared.
    """
    match = _ISO.fullmatch(cell) if cell else None
    if match is None:
        return None
    date, clock, fraction, zone = match.group("date", "clock", "fraction", "zone")
    day = date or "1970-01-01"
    if len(day) == len("1970-01"):
        day += "-01"
    try:
        time = datetime.datetime.fromisoformat(
            f"{day}T{(clock or '00:00')[:8]}{(zone or '').replace('UTC', 'Z')}"
        )
    except ValueError:
        return None
    span = time.replace(tzinfo=None) - _EPOCH - (time.utcoffset() or datetime.timedelta())
    seconds = span.days * 86_400 + span.seconds + 10**12  # positive, so digits can follow it
    kind = "a date" if date else "a time of day"
    if zone:
        kind += " with a time zone"
    return kind, Decimal(f"{seconds}.{fraction[1:]}") if fraction else seconds


def spells_pattern(cell: str) -> bool:
    """Whether the digits are 1 to k, or 0 to k - 1, in some order."""
    return "".join(sorted(cell)) in ("123456789"[: len(cell)], "0123456789"[: len(cell)])


def spelled_patterns(cells: list[str]) -> tuple[NDArray[np.bool_], NDArray[np.int64]]:
    """For each cell, whether it `spells_pattern`; and each cell's length, capped at 11."""
    codes = np.array(cells, "U11").view(np.uint32).reshape(-1, 11)
    lengths = np.count_nonzero(codes, axis=1)
    digits = np.minimum(codes - np.uint32(ord("0")), 20)  # anything else wraps, or is large
    bits = np.where(codes > 0, 1 << digits, 0)
    seen = bits.sum(axis=1)
    from_zero = (1 << lengths) - 1
    distinct = np.bitwise_or.reduce(bits, axis=1) == seen
    return distinct & ((seen == from_zero) | (seen == 2 * from_zero)), lengths


def are_consecutive(cells: list[str]) -> bool:
    """Whether the cells are the numbers 1 to k, or 0 to k - 1, in some order."""
    return any(set(cells) == set(map(str, range(low, low + len(cells)))) for low in (1, 0))


def may_round(text: str) -> bool:
    """Whether two different numbers in this text might round to the same float.

    That takes more than 15 digits, or an exponent of three digits.
    """
    for start in range(0, len(text), 2**18):
        piece = text[start : start + 2**18 + 16].encode("ascii", "replace").lower()
        codes = np.frombuffer(piece, np.uint8)
        # Digits and points, and the "?" that stands for any other script's digits.
        run = (codes - np.uint8(ord(".")) <= ord("9") - ord(".")) | (codes == ord("?"))
        for step in (1, 2, 4, 8):  # this leaves the starts of runs of 16
            run = run[:-step] & run[step:]
        if run.any() or re.search(rb"e[-+]?\d{3}", piece):
            return True
    return False
