"""From bytes to rows of numbers as text, however people and spreadsheets saved them.

Whatever could be read in two ways is an error that names the line, and never a guess.
"""

import codecs
import re
from collections.abc import Iterator
from typing import NamedTuple

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TIDY = str.maketrans(
    {"\ufeff": None, "\x1a": None, "−": "-", "–": "-"} | dict.fromkeys("'“”‘’", '"')
)

_NUMBER = re.compile(
    r"[-+]?(\d+\.?\d*(e[-+]?\d{1,9})?|\.\d+(e[-+]?\d{1,9})?|inf(inity)?)", re.I | re.A
)
_MISSING = re.compile(r"[-+]?nan|na|n/a|<na>|nat|null|none|n\.?d\.?|missing|[-.?]|#.*", re.I)
_COMMENT = re.compile(r"#(?!N/A\b|(DIV/0|VALUE|REF|NUM|NULL)!|NAME\?).*")
_SEPARATOR = re.compile(r"\s*[,;]\s*| *\t *|[^\S\t]+")
_BRACKET = re.compile(r"([\[\](){}])")
_TIGHT_COMMA = re.compile(r"\d,\d")
_OTHER_SEPARATOR = re.compile(r'[^,\s]\s+[^,\s]|;.*\d|",+"')
_ONE_NUMBER = re.compile(r"[-+]?(\d[\d.]*,\d+(e[-+]?\d+)?|\d{1,3}(,\d{3})+(\.\d+)?)", re.I)
_ANNOTATED = re.compile(rf'"?\S+ {_NUMBER.pattern}"?', re.I)
_GROUPED = re.compile(r"[-+]?\d{1,3}(\s\d{3})+(\.\d+)?")


class Row(NamedTuple):
    """The numbers on a line, or within one pair of brackets that opens on it."""

    line: int
    cells: list[str]


def decode(data: bytes) -> str:
    """The text. A legacy code page can only affect titles and comments, so any will do."""
    encoding = next((name for bom, name in _BOMS if data.startswith(bom)), "utf-8")
    if encoding == "utf-8" and data.count(0) > len(data) / 4:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise ValueError(
                f"the input is damaged {encoding} text, at byte {error.start}"
            ) from None
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
    if "\0" in text:
        raise ValueError("the input is neither text nor .npy; save it as CSV")
    return text.translate(_TIDY)


def split_rows(text: str, layout: str | None) -> list[Row]:
    """The rows of numbers, without titles, headers, comments and blank lines."""
    lines: list[tuple[int, str]] = []
    headings: list[tuple[int, str]] = []
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), 1):
        line = _COMMENT.sub("", line).rstrip()
        # Among cells that tabs separate, a leading tab is an empty cell and no indent.
        line = line.lstrip(" " if "\t" in line.lstrip() else None)
        if lines and line == '""':
            raise ValueError(f"line {number}: a value is missing; drop or fill it")
        if line.strip(' \t,;"'):
            (lines if lines or not _is_heading(number, line) else headings).append((number, line))
    if len(headings) > 1 and _ANNOTATED.fullmatch(headings[-1][1]):
        lines.insert(0, headings[-1])  # under a header, "about 3.5" is a first value gone wrong
    if not lines:
        raise ValueError("the input has no line of numbers")
    if layout != "rows":
        _refuse_punctuated_column(lines)
    margin = min(len(line) - len(line.lstrip(",;\t")) for _, line in lines)  # empty first columns
    return [Row(number, _cells(number, part)) for number, part in _groups(lines, margin)]


def _is_heading(number: int, line: str) -> bool:
    """Words, as opposed to a line of data with a slip in it."""
    cells = [cell for cell in re.split(r'[\s,;"\[\](){}]+', line) if cell]
    others = [cell for cell in cells if not _NUMBER.fullmatch(cell)]
    words = [cell for cell in others if not _MISSING.fullmatch(cell)]
    if others == cells:
        is_heading = any(not re.match(r"\W*\d", word) for word in words)
    else:
        is_heading = any(re.search(r"[^\W\d]{2}", word) for word in words) and (
            2 * len(others) > len(cells)
            or (cells[0] in words and len(cells) <= 2 * len(others) + 1)
        )
    if is_heading and re.match(r'("")?[,;]"?\w', line):
        raise ValueError(
            f"line {number}: the first column has no name, so it looks like a row index; "
            "save the file without it, or delete this header"
        )
    return is_heading


def _refuse_punctuated_column(lines: list[tuple[int, str]]) -> None:
    """1,5 may be two values or one; so may 1,500 and 1 500."""
    bare = [(number, line.strip(' \t,;"')) for number, line in lines]
    others = [(number, line) for number, line in bare if not _NUMBER.fullmatch(line)]
    for shape, cause in (
        (_ONE_NUMBER, "a decimal comma or thousands separator"),
        (_GROUPED, "a thousands separator"),
    ):
        if len(lines) > 1 and all(shape.fullmatch(line) for _, line in others):
            for number, line in others:
                if len(others) < len(lines) or line not in ("0,1", "1,0", "1,2", "2,1"):
                    raise ValueError(
                        f"line {number}: {line!r} may be several values, or one with {cause}; "
                        "write plain numbers such as 1234.5, "
                        "or say --layout rows if each line is a permutation"
                    )


def _groups(lines: list[tuple[int, str]], margin: int) -> Iterator[tuple[int, str]]:
    """Each line, or each innermost pair of brackets, which may span lines."""
    opened: list[tuple[int, str]] = []
    inside: list[str] | None = None
    for number, line in lines:
        if not opened and not _BRACKET.search(line):
            yield number, line[margin:]
            continue
        for part in _BRACKET.split(line):
            if part in ("[", "(", "{"):
                _refuse_loose(number, " ".join(inside or ()))
                opened.append((number, part))
                inside = []
            elif part in ("]", ")", "}"):
                if not opened or opened[-1][1] + part not in ("[]", "()", "{}"):
                    raise ValueError(f"line {number}: {part} closes no bracket")
                start, _ = opened.pop()
                if inside is not None:
                    yield start, " ".join(inside).strip()
                inside = None
            elif inside is None:
                _refuse_loose(number, part)
            else:
                inside.append(part)
    if opened:
        raise ValueError(f"line {opened[-1][0]}: {opened[-1][1]} is never closed")


def _refuse_loose(number: int, text: str) -> None:
    if text.strip(' \t,;"'):
        raise ValueError(
            f"line {number}: {text.strip()[:40]!r} stands outside the brackets of a row"
        )


def _cells(number: int, text: str) -> list[str]:
    if _NUMBER.fullmatch(text):
        return [text]
    text = text.rstrip(" \t,;")
    if _TIGHT_COMMA.search(text) and _OTHER_SEPARATOR.search(text):
        raise ValueError(
            f"line {number}: commas stand between digits, beside another separator, so they may "
            "be decimal commas; write decimal points, and use one separator"
        )
    text = re.sub(r'(?<!\d)"|"(?!\d)', " ", text).strip(" ").rstrip(" \t,;")
    cells = _SEPARATOR.split(text) if text else []
    for place, cell in enumerate(cells, 1):
        if not _NUMBER.fullmatch(cell):
            where = f"line {number}, value {place}"
            if not cell or _MISSING.fullmatch(cell):
                raise ValueError(f"{where} is missing{cell and f' ({cell[:40]})'}; drop or fill it")
            raise ValueError(f"{where}: {cell[:40]!r} is not a number; a comment starts with #")
    return cells
