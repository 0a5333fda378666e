"""Splitting a file of numbers into rows, however people and spreadsheets saved it.

Regular text goes through NumPy, in `plain`, and any other line through `reading.spellings`.
"""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.base.errors import BadValueError, Place, errors_at, warn
from permcount.cli.files import plain
from permcount.cli.files.missing import Missing
from permcount.cli.files.source import Line, Source, at_line
from permcount.cli.files.titles import find_start
from permcount.reading import spellings
from permcount.reading.cells import COMMENT, NUMBER, spells_pattern, tidy

_IS_SEPARATOR = np.isin(np.arange(128, dtype=np.int64), list(b" \t,;\n"))
_MARKS_TO_SPACES = str.maketrans(",;", "  ")
_IN_PARENTHESES = re.compile(r'[",;\s]*\(\s*([\d.,]+)\s*\)[",;\s]*')
_SEVERAL_CELLS = re.compile(r"\S[\s,;]+\S|^[,;\t]")
_VOTERS = re.compile(r"\d+ ?:(?!\d\d\b)")
_WORD = re.compile(r'[^\s,;"]+')
_TABLE_ADVICE = "if this is a table, choose a column with --column"
_FILL_ADVICE = "drop or fill it"


class NumberRows(NamedTuple):
    """Rows of equally many numbers: their line numbers, their texts, and their (rounded) values."""

    lines: Sequence[int]
    texts: list[str]
    numbers: Array

    def cells(self, row: int) -> list[str]:
        return self.texts[row].translate(_MARKS_TO_SPACES).split()


class Stretch(NamedTuple):
    """The lines of data in one block of the file: their line numbers and their texts."""

    lines: Sequence[int]
    texts: list[str]
    joined: str | None = None
    """The block as it was read, if it has only numbers and needed no cleaning."""

    @classmethod
    def of(cls, lines: list[Line]) -> "Stretch":
        return cls([number for number, _ in lines], [text for _, text in lines])

    def numbered(self) -> Iterator[Line]:
        return zip(self.lines, self.texts, strict=True)


@dataclass
class _SeenStyles:
    """The first line seen in each style of writing numbers, since some cannot be mixed."""

    has_bare_line: bool = False
    number_in_parentheses: Line | None = None
    separating_commas: int | None = None
    decimal_commas: int | None = None

    def check_parentheses(self) -> None:
        if self.has_bare_line and self.number_in_parentheses:
            number, line = self.number_in_parentheses
            raise BadValueError(
                f"{line[:40]!r} may be a negative number, as accounts write it",
                "write it with a minus sign, or without the parentheses",
                at_line(number),
            )

    def check_commas(self) -> None:
        if self.separating_commas and self.decimal_commas:
            raise BadValueError(
                f"its commas separate values, but line {self.decimal_commas} has decimal commas",
                "write decimal points",
                at_line(self.separating_commas),
            )


class NumberFile:
    """The rows of a file, without titles, headers, row names, comments and blank lines."""

    def __init__(self, source: Source, layout: str | None, missing: Missing) -> None:
        self.source = source
        self.blank_lines: list[int] = []
        """The numbers of the first 100 blank lines that `rows` has met."""
        self._layout = layout
        self._missing = missing
        lines = ((number, self._with_gaps(line)) for number, line in filled_lines(source))
        self._start = find_start(lines, may_be_table=layout is None)

    def rows(self) -> Iterator[NumberRows]:
        """Yield the rows. Raises ValueError at a cell that is missing or is not a number."""
        brackets = spellings.Brackets()
        styles = _SeenStyles()
        for stretch in self.stretches():
            has_brackets = not stretch.joined and any(map(spellings.BRACKET.search, stretch.texts))
            if has_brackets or brackets.unclosed:
                stretch = self._without_brackets(stretch, brackets, styles)
            elif stretch.texts:
                styles.has_bare_line = True
            styles.check_parentheses()
            for rows in self._parse(stretch, styles):
                self._refuse_markers(rows)
                yield rows
            styles.check_commas()
        if brackets.unclosed:
            number, bracket = brackets.unclosed[-1]
            raise BadValueError(f"{bracket} is never closed", place=at_line(number))
        if styles.number_in_parentheses:
            number, _ = styles.number_in_parentheses
            warn("a number in parentheses is read as positive", place=at_line(number))

    def stretches(self) -> Iterator[Stretch]:
        """The lines of data, a block at a time."""
        first_line, _, row_name, margin = self._start
        self.blank_lines = []
        for first, text in self.source.blocks():
            texts = text.split("\n")
            if first >= first_line and not row_name and not margin and _needs_no_cleaning(text):
                yield Stretch(range(first, first + len(texts)), texts, text)
            else:
                yield Stretch.of(list(self._data(enumerate(texts, first))))

    def _with_gaps(self, line: str) -> str:
        if not self._missing.has_words:
            return line
        return _WORD.sub(lambda word: self._missing.as_gaps([word[0]])[0], line)

    def _data(self, lines: Iterator[Line]) -> Iterator[Line]:
        first_line, last_title, row_name, margin = self._start
        for number, raw in lines:
            is_empty_cell = raw == '""' and number > last_title
            if number < first_line and not is_empty_cell:
                continue
            line = _cleaned(raw)
            if line == '""':
                raise BadValueError("a value is missing", _FILL_ADVICE, at_line(number))
            if _is_blank(line):
                if "#" not in raw and len(self.blank_lines) < 100:
                    self.blank_lines.append(number)
                continue
            if row_name is not None:
                name = row_name.match(line)
                if name is None or name.end() == len(line):
                    raise BadValueError("a value is missing", _FILL_ADVICE, at_line(number))
                line = line[name.end() :].lstrip(" ")
            elif line[:margin].strip(",;\t"):
                cause = f"{at_line(first_line, 1)} is missing, since line {number} has one"
                raise BadValueError(cause, _FILL_ADVICE)
            yield number, line[margin:]

    def _without_brackets(
        self, stretch: Stretch, brackets: spellings.Brackets, styles: _SeenStyles
    ) -> Stretch:
        """Remove a stretch's brackets, making one line of each pair that closes in it."""
        rows: list[Line] = []
        for number, line in stretch.numbered():
            if not brackets.unclosed:
                _refuse_voters(number, line)
                line = self._read_parentheses(number, line, styles)
            if brackets.unclosed or spellings.BRACKET.search(line):
                with errors_at(at_line(number)):
                    rows += brackets.feed(number, line)
            else:
                styles.has_bare_line = True
                rows.append((number, line))
        return Stretch.of(rows)

    def _read_parentheses(self, number: int, line: str, styles: _SeenStyles) -> str:
        """Tidy a line's parentheses. Refuse cycle notation, and note "(2)", which may mean -2."""
        if self._layout != "rows" and spellings.is_cycle_notation(line):
            raise BadValueError(
                f"{line[:40]!r} looks like cycle notation",
                "say --layout cycles, or --layout rows if each pair of parentheses is a row",
                at_line(number),
            )
        line = spellings.join_parentheses(line)
        alone = _IN_PARENTHESES.fullmatch(line)
        if alone and NUMBER.fullmatch(alone[1]) and self._layout != "rows":
            is_pattern = len(alone[1]) > 1 and spells_pattern(alone[1])
            if not is_pattern and styles.number_in_parentheses is None:
                styles.number_in_parentheses = number, line
        return line

    def _parse(self, stretch: Stretch, styles: _SeenStyles) -> Iterator[NumberRows]:
        matrix = _load(stretch)
        if matrix is not None:
            if matrix.shape[1] > 1 and "," in stretch.texts[0]:
                styles.separating_commas = styles.separating_commas or stretch.lines[0]
            yield NumberRows(stretch.lines, stretch.texts, matrix)
            return
        split = [(number, self._split(number, line, styles)) for number, line in stretch.numbered()]
        for width, run in itertools.groupby(split, key=lambda row: len(row[1])):
            lines, rows = zip(*run, strict=True)
            matrix = np.array([list(map(float, cells)) for cells in rows], float)
            yield NumberRows(lines, list(map(" ".join, rows)), matrix.reshape(len(lines), width))

    def _split(self, number: int, line: str, styles: _SeenStyles) -> list[str]:
        try:
            cells = spellings.split_cells(line)
        except spellings.CellError as error:
            _refuse_voters(number, line)
            raise self._bad_cell(error.cell, at_line(number, error.position + 1), line) from None
        except ValueError as error:
            raise BadValueError(f"{error}, or {_TABLE_ADVICE}", place=at_line(number)) from None
        if "," in line.rstrip(",; \t"):
            if "." not in line and any("." in cell for cell in cells):
                styles.decimal_commas = styles.decimal_commas or number
            else:
                styles.separating_commas = styles.separating_commas or number
        return cells

    def _refuse_markers(self, rows: NumberRows) -> None:
        for row, index in np.argwhere(self._missing.among(rows.numbers)).tolist():
            cell = rows.cells(row)[index]
            if self._missing.marks(cell):
                raise self._bad_cell(cell, at_line(rows.lines[row], index + 1), rows.texts[row])

    def _bad_cell(self, cell: str, place: Place, line: str) -> BadValueError:
        has_several = bool(_SEVERAL_CELLS.search(line))
        if not self._missing.is_missing(cell):
            advice = _TABLE_ADVICE if has_several else "correct it, or start a comment with #"
            return BadValueError(f"{cell[:40]!r} is not a number", advice, place)
        shown = f" ({cell[:40]})" if cell else ""
        other_way = _TABLE_ADVICE if has_several else "say --column 1 --drop-missing"
        return BadValueError(f"{place} is missing{shown}", f"{_FILL_ADVICE}, or {other_way}")


def filled_lines(source: Source) -> Iterator[Line]:
    """The lines that are neither blank nor only a comment, cleaned."""
    cleaned = ((number, _cleaned(line)) for number, line in source.lines())
    return ((number, line) for number, line in cleaned if not _is_blank(line))


def _is_blank(line: str) -> bool:
    return not line.strip(' \t,;"')


def _cleaned(line: str) -> str:
    if "#" in line:
        line = COMMENT.sub("", line)
    line = spellings.unwrap(tidy(line)).rstrip()
    # Among cells that tabs separate, a leading tab is an empty cell and no indent.
    return line.lstrip(" ") if "\t" in line.lstrip() else line.lstrip()


def _needs_no_cleaning(text: str) -> bool:
    """Whether a text has only numbers, and no line is empty or has a separator at either end."""
    if not plain.has_only_numbers(text):
        return False
    codes = np.frombuffer(f"\n{text}\n".encode(), np.uint8)
    breaks = np.flatnonzero(codes == ord("\n"))
    firsts = codes[breaks[:-1] + 1]
    lasts = codes[breaks[1:] - 1]
    return not (_IS_SEPARATOR[firsts].any() or _IS_SEPARATOR[lasts].any())


def _load(stretch: Stretch) -> Array | None:
    """Load a stretch through NumPy's fast reader; None unless its cleaned lines are regular."""
    if stretch.joined is not None:
        return plain.load_matrix(stretch.texts, stretch.joined)
    if not stretch.texts or not all(stretch.texts):
        return None
    joined = "\n".join(stretch.texts)
    return plain.load_matrix(stretch.texts, joined) if plain.has_only_numbers(joined) else None


def _refuse_voters(number: int, line: str) -> None:
    """Refuse a line such as "3: 2,1,3", whose 3 is a count of voters in a file of ballots."""
    if (voters := _VOTERS.match(line)) is not None:
        raise BadValueError(
            f"{voters[0]!r} is no value, and may be a number of voters",
            f"remove the {voters[0]!r}, and repeat the line if it should count more than once",
            at_line(number),
        )
