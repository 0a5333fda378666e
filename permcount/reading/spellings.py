"""The spellings of a permutation as text, for the library and the command alike."""

import itertools
import re
from collections.abc import Iterator

from permcount.base.errors import BadValueError, warn
from permcount.reading.cells import (
    DECIMAL_COMMA,
    MISSING,
    NUMBER,
    Exact,
    are_consecutive,
    exact_number,
    spells_pattern,
    tidy,
    with_decimal_comma,
    with_decimal_point,
)

BRACKET = re.compile(r"([\[\](){}])")

_CALL = re.compile(
    r"(?<![\w.])(?:(?:c|Perm|PermList|(?:np\.)?array)(?=\()|Permutation(?=\(\s*\[))"
    r"|,\s*dtype=[\w.\"]+(?=\))|(?<=\d)L(?=\s*[,)])"
)
_SCALAR = re.compile(r"\b(?:np\.(?:u?int|float)\d+|Integer)\(([^()]*)\)")
_CYCLES = re.compile(r"(?:Permutation)?(?:\(\s*+\d[\d\s,]*+\)\s*+)+")
_SEPARATOR = re.compile(r"\s*[,;]\s*| *\t *|[^\S\t]+")
TIGHT_COMMA = re.compile(r"\d,\d")
_QUOTED_COMMA = re.compile(r'\d,"[-+]?\d[\d.]*,\d|\d,\d[\d.]*",[-+]?[\d.]')
_GROUPED = re.compile(r"(?<![\d.])\d{1,3}[^\S\t]\d{3}(?!\d)")
_OTHER_SEPARATOR = re.compile(r'[^,\s]\s+[^,\s]|;.*\d|",+"')
_CORNER = re.compile(r"\b[NS][EW]\b", re.I)


class CellError(ValueError):
    """A cell, at a 0-based position in its row, that is no number."""

    def __init__(self, cell: str, position: int) -> None:
        super().__init__(cell, position)
        self.cell = cell
        self.position = position
        self.is_missing = bool(MISSING.fullmatch(cell))


def unwrap(text: str) -> str:
    """Strip the names that Python, R, Sage and GAP print round lists: ``c(1, 2)`` is ``(1, 2)``."""
    return _CALL.sub("", _SCALAR.sub(r"\1", text)) if "(" in text else text


def is_cycle_notation(text: str) -> bool:
    """Whether groups in parentheses look like cycles, and not like rows or single values."""
    if not _CYCLES.fullmatch(text):
        return False
    if text.startswith("Permutation"):
        return True
    groups = _numbers_by_parentheses(text)
    cells = list(itertools.chain(*groups))
    if len(groups) in (1, len(cells)):
        return False
    is_disjoint = len(set(cells)) == len(cells)
    return is_disjoint or (")(" in text and not all(map(are_consecutive, groups)))


def join_parentheses(text: str) -> str:
    """Permuta's "(10)(9)…(0)" as one row, and any other text as it is."""
    if not text.startswith("(") or not _CYCLES.fullmatch(text):
        return text
    groups = _numbers_by_parentheses(text)
    cells = list(itertools.chain(*groups))
    if len(groups) == 1 or len(cells) > len(groups):
        return text
    if all(len(cell) > 1 and spells_pattern(cell) for cell in cells):
        return text
    is_clear = (len(cells) > 10 and "0" in cells) or cells == sorted(cells, key=int)
    if not (is_clear and are_consecutive(cells)):
        warn(f"{text[:40]!r} is read as a list of values, and not as cycles")
    return " ".join(cells)


def _numbers_by_parentheses(text: str) -> list[list[str]]:
    return [re.findall(r"\d+", group) for group in text.split(")")[:-1]]


class Brackets:
    """Finds the innermost pairs of brackets, which may span lines. Each holds one row."""

    def __init__(self) -> None:
        self.unclosed: list[tuple[int, str]] = []
        """The brackets that are open, each with the number of its line."""
        self._inside: list[str] | None = None

    def feed(self, number: int, line: str) -> Iterator[tuple[int, str]]:
        """The rows that end on this line, each with the number of the line that it starts on."""
        for part in BRACKET.split(line):
            if part in ("[", "(", "{"):
                _refuse_loose(" ".join(self._inside or ()))
                self.unclosed.append((number, part))
                self._inside = []
            elif part in ("]", ")", "}"):
                if not self.unclosed or self.unclosed[-1][1] + part not in ("[]", "()", "{}"):
                    raise ValueError(f"{part} closes no bracket")
                start, _ = self.unclosed.pop()
                if self._inside is not None:
                    yield start, " ".join(self._inside).strip()
                self._inside = None
            elif self._inside is None:
                _refuse_loose(part)
            else:
                self._inside.append(part)


def _refuse_loose(text: str) -> None:
    if text.strip(' \t\n\r,;"'):
        raise ValueError(f"{text.strip()[:40]!r} stands outside the brackets of a row")


def split_cells(text: str, lenient: bool = False) -> list[str]:
    """The numbers in a row without brackets, each with a decimal point if it has decimals.

    Commas between digits beside another separator are decimal commas or an error. If `lenient`,
    what would be an error, or spells 1 to n, is read as separate values with a warning.
    """
    if NUMBER.fullmatch(text):
        return [text]
    text = text.rstrip(" \t,;")
    if _GROUPED.search(text) and re.search(r"[,;\t]", text):
        warn("a space between digits is read as a separator; for thousands, write 1234.5")
    if TIGHT_COMMA.search(text) and (_OTHER_SEPARATOR.search(text) or _QUOTED_COMMA.search(text)):
        decimals = _with_decimal_commas(text)
        if decimals and not (lenient and are_consecutive(_SEPARATOR.split(text))):
            return decimals
        _split(text)  # a cell that is no number at all is the better explanation
        cause = (
            "commas stand between digits, beside another separator, so they may be decimal commas"
        )
        if not lenient:
            raise ValueError(f"{cause} or thousands; write numbers such as 1234.5")
        warn(f"{cause}; they are read as separators, so for decimals write points")
    return _split(text)


def _split(text: str) -> list[str]:
    if '"' in text:
        text = re.sub(r'(?<!\d)"|"(?!\d)', " ", text).strip(" ").rstrip(" \t,;")
    cells = _SEPARATOR.split(text) if text else []
    no_number = next(itertools.filterfalse(NUMBER.fullmatch, cells), None)
    if no_number is not None:
        raise CellError(no_number, cells.index(no_number))
    return cells


def _with_decimal_commas(text: str) -> list[str] | None:
    """The cells between semicolons or tabs, if their commas can only be decimal commas."""
    cells = [cell.strip(' "') for cell in re.split(r"[;\t]", text)]
    commas = [cell for cell in cells if "," in cell]
    if len(cells) < 2 or "." in text or not all(map(DECIMAL_COMMA.fullmatch, commas)):
        return None
    if len(commas) < len(cells) and all(map(with_decimal_point, commas)):
        return None  # they may separate thousands
    plain = {cell: with_decimal_comma(cell) for cell in commas}
    return _split(";".join(plain.get(cell) or cell for cell in cells))


def digits_apart(cells: list[str]) -> list[str]:
    """Split a row of a single cell such as "2413" into its digits. Other rows stay as they are."""
    return list(cells[0]) if len(cells) == 1 and cells[0].isdecimal() else cells


def read_spelling(text: str) -> list[Exact]:
    """The values of one permutation, which may run over several lines."""
    text = unwrap(tidy(text)).strip()
    if is_cycle_notation(text):
        raise BadValueError(f"{text[:40]!r} is cycle notation", "read it with from_cycles")
    try:
        row = _only_row(join_parentheses(text))
        row = re.sub(r"[\r\n]", " ", row)
        cells = split_cells(re.sub(r"\s*\t\s*", "\t", row), lenient=True)
    except CellError as error:
        cause = "is a missing value" if error.is_missing else "is not a number"
        raise BadValueError(
            f"{error.cell[:40]!r} at position {error.position} {cause}", _how_to_write(text)
        ) from None
    except ValueError as error:
        raise BadValueError(str(error), _how_to_write(text)) from None
    is_tuple_of_one = row.endswith(",")
    return list(map(exact_number, cells if is_tuple_of_one else digits_apart(cells)))


def _how_to_write(text: str) -> str:
    how = "write a permutation as '2413' or '2 4 1 3'"
    return f"{how}, and a tree as CornerTree(text)" if _CORNER.search(text) else how


def _only_row(text: str) -> str:
    """The one row in a text, without its brackets. Several rows are an error."""
    if not BRACKET.search(text):
        return text
    brackets = Brackets()
    rows = [row for _, row in brackets.feed(1, text)]
    if brackets.unclosed:
        _, bracket = brackets.unclosed[-1]
        raise ValueError(f"{bracket} is never closed")
    if len(rows) > 1:
        raise ValueError(f"this text has {len(rows)} rows, so give count_many a list of them")
    return rows[0]
