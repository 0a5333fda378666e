"""Missing values: *markers* that --missing names, and likely *fill values*, such as -999."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.base.errors import Place, warn
from permcount.reading.cells import MISSING, NUMBER, tidy, with_decimal_comma, with_decimal_point

_EXACT_IN_FLOATS = 2**53
_NINES = [
    float("9" * digits + "." + "9" * decimals)
    for digits in range(1, 10)
    for decimals in range(7)
    if digits + decimals > 1
]
_FILLS = {
    *(-nines for nines in _NINES),
    *(nines for nines in _NINES if nines > 99),
    *(sign * huge for sign in (-1, 1) for huge in (1e20, 1e30, 9.96921e36)),
    -32768.0,
}
"""The fill values that instruments and archives write for a missing value."""


class Missing:
    """What marks a missing value besides the usual words, and whether its row is dropped."""

    def __init__(self, markers: Iterable[str] = (), drop: bool = False) -> None:
        self.drop = drop
        self._texts = {tidy(marker).strip() for marker in markers}
        self._numbers = {Decimal(number) for text in self._texts for number in _readings(text)}
        self._words = {text for text in self._texts if text and not _readings(text)}
        self.has_markers = bool(self._texts)
        self.has_words = bool(self._words)
        self._floats = {float(number) for number in self._numbers}
        self.floats_suffice = not any(map(_is_long_integer, self._numbers))
        """Whether comparing floats finds the markers that are numbers, and nothing else."""

    def marks(self, cell: str, number: str | None = None) -> bool:
        """Whether a cell is a marker. `number` is its plain text, if that differs."""
        number = number or cell
        if cell in self._texts:
            return True
        if not NUMBER.fullmatch(number) or float(number) not in self._floats:
            return False
        return self.floats_suffice or Decimal(number) in self._numbers

    def is_missing(self, cell: str) -> bool:
        """Whether a cell is empty, a usual word for a missing value, or a marker."""
        return bool(MISSING.fullmatch(cell)) or self.marks(cell)

    def among(self, numbers: Array) -> Array:
        """Which entries of an array are markers, as nearly as its type can hold them."""
        if not self._numbers or numbers.dtype.kind not in "iuf":
            return np.zeros(numbers.shape, bool)
        if numbers.dtype.kind == "f":
            with np.errstate(over="ignore"):
                return np.isin(numbers, np.array(list(self._floats), numbers.dtype))
        limits = np.iinfo(numbers.dtype)
        fitting = (number for number in self._numbers if limits.min <= number <= limits.max)
        integers = [int(number) for number in fitting if number == int(number)]
        return np.isin(numbers, np.array(integers, numbers.dtype))

    def as_gaps(self, cells: list[str]) -> list[str]:
        """Replace each marker that is a word by "NA", so that it is not taken for a title."""
        if not self.has_words:
            return cells
        return ["NA" if cell.strip(' "') in self._words else cell for cell in cells]


def _readings(marker: str) -> list[str]:
    """The numbers that a marker may stand for, as plain text."""
    if NUMBER.fullmatch(marker):
        return [marker]
    return list(filter(None, (with_decimal_point(marker), with_decimal_comma(marker))))


def _is_long_integer(number: Decimal) -> bool:
    """Whether a number is written out in more digits than a float holds, unlike 1e30."""
    return number.as_tuple().exponent == 0 and abs(number) >= _EXACT_IN_FLOATS


class Fill(NamedTuple):
    """A value that looks as if it marks missing ones, and its indices in the flattened array."""

    text: str
    indices: Array


def find_fill(numbers: Array) -> Fill | None:
    """Find a usual fill value, such as -999, that lies far from the other numbers."""
    if numbers.dtype.kind not in "iuf" or not numbers.size:
        return None
    fills = filter(_is_fill, (numbers.min(), numbers.max()))
    isolated = [fill for fill in fills if not _has_neighbour(float(fill), numbers)]
    if not isolated:
        return None
    rest = _without_fills(numbers)
    for fill in isolated:
        if rest.size and _is_far(float(fill), rest):
            return Fill(str(fill).removesuffix(".0"), np.flatnonzero(numbers == fill))
    return None


def _is_fill(number: np.number[Any]) -> bool:
    return float(str(number)) in _FILLS  # as text, a float32 has the digits that it was given


def _has_neighbour(fill: float, numbers: Array) -> bool:
    """Whether an ordinary value lies within 1 of `fill`, as in the numbers 0 to 999,999."""
    near = numbers[(fill - 1 <= numbers) & (numbers <= fill + 1)]
    return bool(_without_fills(near).size)


def _without_fills(numbers: Array) -> Array:
    dtype = np.float32 if numbers.dtype.type is np.float32 else np.float64
    return numbers[~np.isin(numbers, np.array(list(_FILLS), dtype))]


def _is_far(fill: float, rest: Array) -> bool:
    """Whether `fill` is an outlier. A positive one must lie further out: 999 is a usual price."""
    least, most = float(rest.min()), float(rest.max())
    if fill < 0 <= least:
        return True
    if rest.size < 2:
        return False
    gap = max(least - fill, fill - most)
    lower, upper = np.quantile(rest, [0.25, 0.75], method="nearest").tolist()
    return gap > (3 if fill < 0 else 10) * (upper - lower)


def fill_advice(fill: str) -> str:
    return f"if {fill} marks a missing value, say --missing {fill}"


def warn_of_fill(fill: str, place: Place) -> None:
    warn(f"{fill} lies far from the other values, and is counted", fill_advice(fill), place)


def warn_of_blank_lines(lines: list[int]) -> None:
    """Warn of skipped blank lines, since in a single column each may be an empty cell."""
    if lines:
        more = ", like others below" if len(lines) > 1 else ""
        warn(f"line {lines[0]} is blank and was skipped{more}", "it may be a missing value")
