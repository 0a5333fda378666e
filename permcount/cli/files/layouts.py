"""Reading a file of numbers as one column of values, or as a permutation on each line."""

import itertools
import re
from collections.abc import Callable, Iterator

import numpy as np

from permcount.base.aliases import Array, Ranks
from permcount.base.errors import BadValueError, TieError, errors_at, warn
from permcount.cli.files import plain
from permcount.cli.files.looks import is_gap
from permcount.cli.files.missing import find_fill, warn_of_blank_lines, warn_of_fill
from permcount.cli.files.number_lines import NumberFile, NumberRows, filled_lines
from permcount.cli.files.series import ParsedColumn, tie_error
from permcount.cli.files.source import Line, Source, at_line
from permcount.reading.cells import NUMBER, exact_number, may_round, spelled_patterns
from permcount.reading.cycles import from_cycles
from permcount.reading.ranking import LONG, rank_keys, sort_rows
from permcount.reading.spellings import digits_apart
from permcount.reading.ties import TiePolicy
from permcount.reading.values import read_values

Inspector = Callable[[Array], None]
"""A callback that sees matrices of the rows' values, before their ties are broken."""

_PUNCTUATED = {
    "a decimal comma or thousands separator": re.compile(
        r"[-+]?(\d[\d.]*,\d+(e[-+]?\d+)?|\d{1,3}(,\d{3})+(\.\d+)?)", re.I
    ),
    "a thousands separator": re.compile(r"[-+]?\d{1,3}(\s\d{3})+(\.\d+)?"),
}
_PAIRS = ("0,1", "1,0", "1,2", "2,1")
_CYCLE = re.compile(r"[(\[{][\s\d)\]}]|^\W*\d")


class _DigitPatternCheck:
    """Decides whether lines of one cell each spell permutations, such as 2413, or are values."""

    def __init__(self) -> None:
        self._lines = 0
        self._longest = 0
        self._single_digits = 0
        self._non_patterns = 0
        self._first_non_pattern: Line = (0, "")

    def add(self, rows: NumberRows) -> None:
        if self._non_patterns > 100 and 2 * self._non_patterns > self._lines:
            return  # they are values, whatever follows
        is_pattern, lengths = spelled_patterns(rows.texts)
        if not self._non_patterns and not is_pattern.all():
            first = int(is_pattern.argmin())
            self._first_non_pattern = rows.lines[first], rows.texts[first]
        self._lines += len(is_pattern)
        self._non_patterns += int(np.count_nonzero(~is_pattern))
        self._longest = max(self._longest, lengths.max())
        self._single_digits += int(np.count_nonzero(is_pattern & (lengths == 1)))

    def are_patterns(self) -> bool:
        """Whether the lines are permutations. Raises ValueError if most are, and some are not."""
        if self._lines == 1:
            return True
        if not self._non_patterns:
            return self._longest > 2 or not self._single_digits
        if self._longest > 2 and 2 * self._non_patterns <= self._lines:
            number, text = self._first_non_pattern
            raise BadValueError(
                f"{text} is not a permutation of digits like the other lines",
                "correct it, or say --layout rows or --layout column",
                at_line(number),
            )
        return False


def read_column(file: NumberFile, is_demanded: bool) -> ParsedColumn | None:
    """The file's values if each line has one; None if it holds rows instead."""
    try:
        column = _read_column(file, is_demanded)
    except ValueError:
        _refuse_punctuated_column(file)  # if that applies, it is the better explanation
        raise
    if column is None:
        _refuse_punctuated_column(file)
    return column


def _read_column(file: NumberFile, is_demanded: bool) -> ParsedColumn | None:
    digit_check = _DigitPatternCheck()
    values = plain.GrowingArray()
    last_line = 0
    for rows in file.rows():
        width = rows.numbers.shape[1]
        if width != 1 and is_demanded:
            raise ValueError(f"line {rows.lines[0]} has {width} values, so it is not a column")
        if width != 1:
            return None
        digit_check.add(rows)
        values.extend(rows.numbers[:, 0])
        last_line = rows.lines[-1]
    if not is_demanded and digit_check.are_patterns():
        return None
    warn_of_blank_lines([line for line in file.blank_lines if line < last_line])

    def cells() -> Iterator[Line]:
        for rows in file.rows():
            yield from zip(rows.lines, rows.texts, strict=True)

    keys = values.array()
    has_fractions = len(keys) > 2 and (keys[1:20] != keys[1:20].round()).all()
    if has_fractions and keys[0] == 0 and next(cells()) == (1, "0"):
        warn(
            "line 1 is read as the value 0", "if it is the header that pandas writes, say --skip 1"
        )
    return ParsedColumn(keys, cells, file.source.may_round)


def _refuse_punctuated_column(file: NumberFile) -> None:
    """Refuse a file of lines such as 1,5 or 1,500 or 1 500, which may be one value or two."""
    for punctuation, pattern in _PUNCTUATED.items():
        if (unclear := _first_unclear_line(file, pattern)) is not None:
            number, line = unclear
            raise BadValueError(
                f"{line!r} may be several values, or one with {punctuation}",
                "write plain numbers such as 1234.5, or say --layout rows if each line is a "
                "permutation, or name the column under its header with --column",
                at_line(number),
            )


def _first_unclear_line(file: NumberFile, pattern: re.Pattern[str]) -> Line | None:
    """The first line that matches `pattern`, if there are several and each could be one number."""
    punctuated = []
    count = 0
    for stretch in file.stretches():
        for number, text in stretch.numbered():
            count += 1
            line = text.strip(' \t,;"')
            if pattern.fullmatch(line):
                punctuated.append((number, line))
            elif not NUMBER.fullmatch(line) and not is_gap(line):
                return None
    if len(punctuated) == count:  # lines such as 2,1 are then plainly permutations
        punctuated = [(number, line) for number, line in punctuated if line not in _PAIRS]
    return punctuated[0] if punctuated and count > 1 else None


def read_rows(file: NumberFile, ties: TiePolicy, inspect: Inspector) -> Iterator[Ranks]:
    """Yield the permutation on each line, in order, as matrices of ranks."""
    fill = None
    for block in file.rows():
        width = block.numbers.shape[1]
        if fill is None and width > 1 and (found := find_fill(block.numbers)) is not None:
            fill = found.text
            row, index = divmod(int(found.indices[0]), width)
            warn_of_fill(fill, at_line(block.lines[row], index + 1))
        for rows in _digit_rows(block) if width == 1 else [block]:
            inspect(rows.numbers)
            yield _ranked(rows, ties, fill)


def _digit_rows(rows: NumberRows) -> Iterator[NumberRows]:
    """Split rows of one cell, such as 2413, into rows of digits."""
    lengths = np.array([len(text) if text.isdecimal() else 0 for text in rows.texts], np.int64)
    changes = np.flatnonzero(np.diff(lengths)) + 1
    for start, stop in itertools.pairwise([0, *changes.tolist(), len(lengths)]):
        texts = rows.texts[start:stop]
        numbers = rows.numbers[start:stop]
        if lengths[start]:
            digits = "".join(texts)
            if not digits.isascii():
                digits = "".join(str(int(digit)) for digit in digits)
            numbers = np.frombuffer(digits.encode(), np.uint8).reshape(len(texts), -1)
        yield NumberRows(rows.lines[start:stop], texts, numbers)


def _ranked(rows: NumberRows, ties: TiePolicy, fill: str | None) -> Ranks:
    """Rank each row. Rounding never reorders numbers, so text is reread only where floats tie."""
    perms, is_tied = _rank_untied(rows.numbers)
    if not is_tied.any():
        return perms
    are_exact = rows.numbers.dtype.kind != "f" or not may_round(" ".join(rows.texts))
    if are_exact and not ties.may_refuse(rows.numbers):
        perms[is_tied] = ties.rank_rows(rows.numbers[is_tied], rows.lines)
        return perms
    for row in np.flatnonzero(is_tied).tolist():
        cells = digits_apart(rows.cells(row))
        try:
            perms[row] = ties.rank(read_values(list(map(exact_number, cells)))).ranks
        except TieError as error:
            first, second = error.positions
            is_fill = fill is not None and float(cells[second]) == float(fill)
            place = at_line(rows.lines[row], second + 1)
            earlier = at_line(rows.lines[row], first + 1)
            raise tie_error(
                cells[second], place, earlier, ties, fill if is_fill else None
            ) from None
    return perms


def _rank_untied(matrix: Array) -> tuple[Ranks, Array]:
    """The ranks of each row, which are right if it has no tie, and which rows have one."""
    if matrix.shape[1] < LONG:
        perms, is_tied, _ = sort_rows(matrix, stable=False)
        return perms, is_tied
    ranks, found_ties = zip(*map(rank_keys, matrix), strict=True)
    perms = ranks[0][None] if len(ranks) == 1 else np.stack(ranks)  # one long row is not copied
    return perms, np.array([tie is not None for tie in found_ties], bool)


def read_cycles(source: Source) -> Iterator[Ranks]:
    """Yield the permutation in cycle notation on each line, below any titles."""
    first_of_length: dict[int, int] = {}
    for number, line in filled_lines(source):
        if first_of_length or _CYCLE.search(line):
            with errors_at(at_line(number)):
                perm = from_cycles(line.strip(" \t,;"))
            first_of_length.setdefault(len(perm), number)
            yield perm.astype(np.uint32)[None]
    if not first_of_length:
        raise ValueError("the input has no line of cycles, such as (1,2)(3,4)")
    least, most = min(first_of_length), max(first_of_length)
    if least < most:
        warn(
            f"line {first_of_length[least]} has {least} points and line {first_of_length[most]} "
            f"has {most}",
            f"each ends at its largest point, so write a last fixed point as ({most})",
        )
