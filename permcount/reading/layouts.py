"""A file without named columns: one column of values, or a permutation on each line."""

import itertools
import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from permcount.base.aliases import Array, Ranks
from permcount.base.errors import TieError, warn
from permcount.reading.cells import NUMBER, exact_number, may_round, spelled_patterns
from permcount.reading.cycles import from_cycles
from permcount.reading.lines import NumberFile, Rows, content
from permcount.reading.permutations import standardize
from permcount.reading.ranking import LONG, rank_keys, sort_rows
from permcount.reading.series import Series, gather, tie_error
from permcount.reading.source import Source
from permcount.reading.spellings import digits_apart
from permcount.reading.ties import TiePolicy

_PUNCTUATED = (
    (
        re.compile(r"[-+]?(\d[\d.]*,\d+(e[-+]?\d+)?|\d{1,3}(,\d{3})+(\.\d+)?)", re.I),
        "a decimal comma or thousands separator",
    ),
    (re.compile(r"[-+]?\d{1,3}(\s\d{3})+(\.\d+)?"), "a thousands separator"),
)


class _NotAColumn(Exception):
    pass


class _Census:
    """Whether lines of one cell each spell patterns, such as 2413, or are values."""

    def __init__(self) -> None:
        self._count = self._longest = self._ones = self._others = 0
        self._first_other = (0, "")

    def add(self, rows: Rows) -> None:
        if self._others > 100 and 2 * self._others > self._count:
            return  # they are values, whatever follows
        spelled, lengths = spelled_patterns(rows.texts)
        if not self._others and not spelled.all():
            self._first_other = rows.lines[int(spelled.argmin())], rows.texts[int(spelled.argmin())]
        self._count = self._count + len(spelled)
        self._others = self._others + (~spelled).sum()
        self._longest = max(self._longest, lengths.max())
        self._ones += (spelled & (lengths == 1)).sum()

    def are_patterns(self) -> bool:
        if self._count == 1 or not self._others:
            return self._count == 1 or self._longest > 2 or not self._ones
        if self._longest > 2 and 2 * self._others <= self._count:
            raise ValueError(
                "line {}: {} is not a permutation of digits like the other lines; correct it, or "
                "say --layout rows or --layout column".format(*self._first_other)
            )
        return False


def read_column(file: NumberFile, layout: str | None) -> Series | None:
    """The file's values if each line has one, unless they spell patterns."""
    census = _Census()
    last_line = 0

    def columns() -> Iterator[Array]:
        nonlocal last_line
        for rows in file.rows():
            if (width := rows.numbers.shape[1]) != 1:
                if layout:
                    raise ValueError(
                        f"line {rows.lines[0]} has {width} values, so it is not a column"
                    )
                raise _NotAColumn
            census.add(rows)
            last_line = rows.lines[-1]
            yield rows.numbers[:, 0]

    def cells() -> Iterator[tuple[int, str]]:
        for rows in file.rows():
            yield from zip(rows.lines, rows.texts, strict=True)

    try:
        keys = gather(columns())
    except _NotAColumn:
        return None
    if layout is None and census.are_patterns():
        return None
    doubt_blank_lines([line for line in file.blank_lines if line < last_line])
    if (
        len(keys) > 2
        and keys[0] == 0
        and (keys[1:20] != keys[1:20].round()).all()
        and next(cells()) == (1, "0")
    ):
        warn("line 1 is read as the value 0; if it is the header that pandas writes, say --skip 1")
    return Series(keys, cells).exactly(file.source.may_round, exact_number)


def doubt_blank_lines(lines: list[int]) -> None:
    """In a single column, a blank line may be an empty cell."""
    if lines:
        more = ", like others below" if len(lines) > 1 else ""
        warn(f"line {lines[0]} is blank and was skipped{more}; it may be a missing value")


def refuse_punctuated_column(file: NumberFile) -> None:
    """1,5 may be two values or one; so may 1,500 and 1 500."""
    for shape, cause in _PUNCTUATED:
        others = []
        count = 0
        stretches = (zip(numbers, lines, strict=True) for numbers, lines, _ in file.stretches())
        for number, line in itertools.chain.from_iterable(stretches):
            count = count + 1
            line = line.strip(' \t,;"')
            if not NUMBER.fullmatch(line):
                if not shape.fullmatch(line):
                    break
                others.append((number, line))
        else:
            for number, line in others if count > 1 else ():
                if len(others) < count or line not in ("0,1", "1,0", "1,2", "2,1"):
                    raise ValueError(
                        f"line {number}: {line!r} may be several values, or one with {cause}; "
                        "write plain numbers such as 1234.5, or say --layout rows if each line is "
                        "a permutation, or name the column under its header with --column"
                    )


def read_rows(
    file: NumberFile, ties: str, rng: Any, inspect: Callable[[Array], None]
) -> Iterator[Ranks]:
    """Matrices of the lines' permutations, in order."""
    for rows in file.rows():
        for part in _digit_rows(rows) if rows.numbers.shape[1] == 1 else [rows]:
            inspect(part.numbers)
            yield _ranked(part, ties, rng)


def _digit_rows(rows: Rows) -> Iterator[Rows]:
    """Rows of one cell, such as 2413, as rows of digits."""
    lengths = np.array([len(text) if text.isdecimal() else 0 for text in rows.texts])
    cuts = [0, *(np.flatnonzero(np.diff(lengths)) + 1).tolist(), len(lengths)]
    for start, stop in itertools.pairwise(cuts):
        texts = rows.texts[start:stop]
        numbers = rows.numbers[start:stop]
        if lengths[start]:
            digits = "".join(texts)
            digits = digits if digits.isascii() else "".join(str(int(digit)) for digit in digits)
            numbers = np.frombuffer(digits.encode(), np.uint8).reshape(len(texts), -1)
        yield Rows(rows.lines[start:stop], texts, numbers)


def _ranked(rows: Rows, ties: str, rng: Any) -> Ranks:
    """Rounding never reorders numbers, so floats rank them unless two of them meet."""
    if rows.numbers.shape[1] < LONG:
        perms, tied, _ = sort_rows(rows.numbers, stable=ties == "first")
    else:
        found = [rank_keys(numbers) for numbers in rows.numbers]
        perms = found[0][0][None] if len(found) == 1 else np.array([ranks for ranks, _ in found])
        tied = np.array([tie is not None for _, tie in found])
    if not tied.any():
        return perms
    if ties != "raise" and (rows.numbers.dtype.kind != "f" or not may_round(" ".join(rows.texts))):
        perms[tied] = TiePolicy.checked(ties, rng).rank_rows(rows.numbers[tied], rows.lines)
        return perms
    for row in np.flatnonzero(tied).tolist():
        cells = digits_apart(rows.cells(row))
        try:
            perms[row] = standardize(list(map(exact_number, cells)), ties=ties, rng=rng)
        except TieError as tie:
            first, second = (f"line {rows.lines[row]}, value {i + 1}" for i in tie.positions)
            raise tie_error(second, cells[tie.positions[1]], first) from None
    return perms


def read_cycles(source: Source) -> Iterator[Ranks]:
    """A permutation in cycle notation on each line, under any titles."""
    lengths: dict[int, int] = {}
    for number, line in content(source):
        if lengths or re.search(r"[(\[{][\s\d)\]}]|^\W*\d", line):
            try:
                perm = from_cycles(line.strip(" \t,;"))
            except ValueError as error:
                raise ValueError(f"line {number}: {error}") from None
            lengths.setdefault(len(perm), number)
            yield perm.astype(np.uint32)[None]
    if not lengths:
        raise ValueError("the input has no line of cycles, such as (1,2)(3,4)")
    if len(lengths) > 1:
        least = min(lengths)
        most = max(lengths)
        warn(
            f"line {lengths[least]} has {least} points and line {lengths[most]} has {most}; "
            f"each ends at its largest point, so write a last fixed point as ({most})"
        )
