"""A file of numbers as rows, however people and spreadsheets saved it.

Plain stretches go through NumPy's reader, and any other line through `spellings`.
"""

import contextlib
import itertools
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.base.errors import warn
from permcount.reading import spellings
from permcount.reading.cells import COMMENT, NUMBER, may_round, spells_pattern, tidy
from permcount.reading.headings import Line, is_heading, read_head
from permcount.reading.series import gather
from permcount.reading.source import BLOCK, Source

_IS_GAP = np.isin(np.arange(128), list(b" \t,;\n"))
_SEPARATORS = str.maketrans(",;", "  ")
_IN_PARENTHESES = re.compile(r'[",;\s]*\(\s*([\d.,]+)\s*\)[",;\s]*')
_TABLE = "if this is a table, choose a column with --column"


class Rows(NamedTuple):
    """Rows of equally many numbers: their lines, their plain text, and the nearest numbers."""

    lines: Sequence[int]
    texts: list[str]
    numbers: Array

    def cells(self, row: int) -> list[str]:
        return self.texts[row].translate(_SEPARATORS).split()


class NumberFile:
    """The rows of a file, without titles, headers, row names, comments and blank lines."""

    def __init__(self, source: Source, layout: str | None) -> None:
        self.source = source
        self._layout = layout
        self.blank_lines: list[int] = []
        """The first few that `rows` has met."""
        head = []
        numeric = 0
        for number, line in content(source):
            head.append((number, line[:100_000]))
            numeric += numeric > 0 or not is_heading(line)
            if numeric > 21 or (numeric > 2 and len(line) > 100_000):
                break
        self._head = read_head(head, layout is None)

    def rows(self) -> Iterator[Rows]:
        """Raises ValueError at a line that is not made of numbers."""
        brackets = spellings.Brackets()
        kinds = dict[str, Line]()
        for numbers, lines, plain in self.stretches():
            has_brackets = plain is None and any(map(spellings.BRACKET.search, lines))
            if has_brackets or brackets.opened:
                found = [
                    row
                    for line in zip(numbers, lines, strict=True)
                    for row in self._unbracketed(*line, brackets, kinds)
                ]
                numbers = [n for n, _ in found]
                lines = [text for _, text in found]
                plain = None
            elif lines:
                kinds.setdefault("bare", (numbers[0], lines[0]))
            if "bare" in kinds and "parentheses" in kinds:
                number, line = kinds["parentheses"]
                raise ValueError(
                    f"line {number}: {line[:40]!r} may be a negative number, as accounts write "
                    "it; write it with a minus sign, or without the parentheses"
                )
            yield from _parsed(numbers, lines, plain, kinds)
            if "decimal commas" in kinds and "commas" in kinds:
                raise ValueError(
                    f"line {kinds['commas'][0]}: its commas separate values, but line "
                    f"{kinds['decimal commas'][0]} has decimal commas; write decimal points"
                )
        if brackets.opened:
            raise ValueError("line {}: {} is never closed".format(*brackets.opened[-1]))
        if "parentheses" in kinds:
            warn(f"line {kinds['parentheses'][0]}: a number in parentheses is read as positive")

    def stretches(self) -> Iterator[tuple[Sequence[int], list[str], str | None]]:
        """By block: the data's line numbers, its lines, and their text if that is plain."""
        first_line, row_name, margin = self._head
        self.blank_lines = []
        for first, text in self.source.blocks():
            lines = text.split("\n")
            if first >= first_line and not row_name and not margin and _is_trim(text):
                yield range(first, first + len(lines)), lines, text
            else:
                kept = list(self._data(enumerate(lines, first)))
                yield [number for number, _ in kept], [line for _, line in kept], None

    def _data(self, lines: Iterator[Line]) -> Iterator[Line]:
        first_line, row_name, margin = self._head
        for number, raw in lines:
            if number < first_line and raw != '""':
                continue
            line = _cleaned(raw)
            if line == '""':
                raise ValueError(f"line {number}: a value is missing; drop or fill it")
            if not line.strip(' \t,;"'):
                if "#" not in raw and len(self.blank_lines) < 100:
                    self.blank_lines.append(number)
                continue
            if row_name is not None:
                name = row_name.match(line)
                if name is None or name.end() == len(line):
                    raise ValueError(f"line {number}: a value is missing; drop or fill it")
                line = line[name.end() :].lstrip(" ")
            elif line[:margin].strip(",;\t"):
                raise ValueError(
                    f"line {first_line}, value 1 is missing, since line {number} has one; "
                    "drop or fill it"
                )
            yield number, line[margin:]

    def _unbracketed(
        self, number: int, line: str, brackets: spellings.Brackets, kinds: dict[str, Line]
    ) -> Iterator[Line]:
        try:
            if not brackets.opened:
                with contextlib.suppress(*[spellings.CycleError] * (self._layout == "rows")):
                    line = spellings.join_parentheses(line)
                alone = _IN_PARENTHESES.fullmatch(line)
                if alone and NUMBER.fullmatch(alone[1]) and self._layout != "rows":
                    is_pattern = len(alone[1]) > 1 and spells_pattern(alone[1])
                    kinds.setdefault("pattern" if is_pattern else "parentheses", (number, line))
                if not spellings.BRACKET.search(line):
                    kinds.setdefault("bare", (number, line))
                    yield number, line
                    return
            yield from brackets.feed(number, line)
        except spellings.CycleError as error:
            raise ValueError(
                f"line {number}: {str(error)!r} looks like cycle notation; say --layout cycles, "
                "or --layout rows if each pair of parentheses is a permutation"
            ) from None
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None


def content(source: Source) -> Iterator[Line]:
    """The lines that have anything but a comment on them."""
    cleaned = ((number, _cleaned(line)) for number, line in source.lines())
    return ((number, line) for number, line in cleaned if line.strip(' \t,;"'))


def _cleaned(line: str) -> str:
    line = spellings.unwrap(tidy(COMMENT.sub("", line) if "#" in line else line)).rstrip()
    # Among cells that tabs separate, a leading tab is an empty cell and no indent.
    return line.lstrip(" " if "\t" in line.lstrip() else None)


def _is_plain(text: str) -> bool:
    return text.isascii() and not text.encode().translate(None, b"0123456789.eE+- \t,;\n")


def _is_trim(text: str) -> bool:
    """Whether there is nothing to clean: it is plain, and no line has a gap at either end."""
    if not _is_plain(text):
        return False
    codes = np.frombuffer(f"\n{text}\n".encode(), np.uint8)
    breaks = np.flatnonzero(codes == ord("\n"))
    return not (_IS_GAP[codes[breaks[1:] - 1]].any() or _IS_GAP[codes[breaks[:-1] + 1]].any())


def _parsed(
    numbers: Sequence[int], lines: list[str], plain: str | None, kinds: dict[str, Line]
) -> Iterator[Rows]:
    if plain is None and lines and all(lines) and _is_plain(text := "\n".join(lines)):
        plain = text
    table = None if plain is None else _by_numpy(lines, plain)
    if table is not None:
        if table.shape[1] > 1 and "," in lines[0]:
            kinds.setdefault("commas", (numbers[0], lines[0]))
        yield Rows(numbers, lines, table)
        return
    rows = []
    for number, line in zip(numbers, lines, strict=True):
        cells = _split(number, line)
        if "," in line.rstrip(",; \t"):
            is_decimal = "." not in line and any("." in cell for cell in cells)
            kinds.setdefault("decimal commas" if is_decimal else "commas", (number, line))
        rows.append((number, cells))
    for width, run in itertools.groupby(rows, lambda row: len(row[1])):
        places, table_cells = zip(*run, strict=True)
        values = np.array([list(map(float, cells)) for cells in table_cells])
        yield Rows(places, list(map(" ".join, table_cells)), values.reshape(len(places), width))


def _by_numpy(lines: list[str], text: str) -> Array | None:
    """The lines as one table, if they are equally many numbers with one separator."""
    mark = next((mark for mark in "\t;," if mark in text), None)
    is_whole = not any(letter in text for letter in ".eE") and not may_round(text)
    options: dict[str, Any] = {"delimiter": mark, "comments": None, "ndmin": 2}
    options["dtype"] = np.int64 if is_whole else float
    try:
        if len(text) < 4 * BLOCK:
            return np.loadtxt(lines, **options)
        if len(lines) > 1:
            return np.concatenate([_long_row(line, mark or " ", options) for line in lines])
        return _long_row(text, mark or " ", options)
    except ValueError:
        return None


def _long_row(line: str, mark: str, options: dict[str, Any]) -> Array:
    """NumPy takes many times a line's size to split it, so a long one goes in pieces."""

    def pieces() -> Iterator[Array]:
        start = 0
        while start <= len(line):
            stop = line.find(mark, start + BLOCK) % (len(line) + 1)
            if not line[start:stop].strip():
                raise ValueError
            yield np.loadtxt([line[start:stop]], **options)[0]
            start = stop + 1

    return gather(pieces())[None]


def _split(number: int, line: str) -> list[str]:
    try:
        return spellings.split_cells(line)
    except spellings.CellError as error:
        where = f"line {number}, value {error.place + 1}"
        cell = error.cell[:40]
        advice = _TABLE if re.search(r"\S[\s,;]+\S|^[,;\t]", line) else ""
        if error.is_missing:
            message = f"{where} is missing{cell and f' ({cell})'}; drop or fill it"
            raise ValueError(f"{message}, or {advice}" if advice else message) from None
        advice = advice or "correct it, or start a comment with #"
        raise ValueError(f"{where}: {cell!r} is not a number; {advice}") from None
    except ValueError as error:
        raise ValueError(f"line {number}: {error}, or {_TABLE}") from None
