"""The text of a file, in any encoding, a block of lines at a time and as often as needed."""

import codecs
import io
import re
from collections.abc import Iterator
from typing import BinaryIO

from permcount.base.errors import BadValueError, Place
from permcount.reading.cells import may_round

Line = tuple[int, str]
"""A line's number, from 1, and its text or that of one of its cells."""

BLOCK = 2**18
"""About how many characters are read at a time."""

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FENCE = re.compile(r"^ *(```|~~~)[`~]*[\w ]*$", re.M)
_CODE_PAGES = (
    *("cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"),
    *("cp437", "cp850", "mac_roman", "cp932", "cp949", "cp950", "gbk"),
)


class Source:
    """A seekable stream of text, without its first `skip` lines."""

    def __init__(self, stream: BinaryIO, skip: int = 0) -> None:
        self._stream = stream
        self._skip = skip
        stream.seek(0)
        self._encoding = _guess_encoding(stream.read(4096))

    def blocks(self, least_size: int = 0) -> Iterator[Line]:
        """Yield each block's first line number, and its whole lines without a final break."""
        following = 1
        for text in self._texts(max(BLOCK, least_size)):
            first = following
            following += text.count("\n") + 1
            if following <= self._skip + 1:
                continue
            if first <= self._skip:
                text = text.split("\n", self._skip + 1 - first)[-1]
                first = self._skip + 1
            if "`" in text or "~" in text:
                text = _FENCE.sub("#", text)  # Markdown's fences become comments
            yield first, text

    def lines(self) -> Iterator[Line]:
        for first, text in self.blocks():
            yield from enumerate(text.split("\n"), first)

    def may_round(self) -> bool:
        """Whether two different numbers in the text might round to the same float."""
        return any(may_round(text.replace(",", ".")) for _, text in self.blocks())

    def _texts(self, size: int) -> Iterator[str]:
        """The decoded text, in pieces that end at line breaks."""
        unfinished: list[str] = []
        for text in self._decoded(size):
            finished, line_break, rest = text.rpartition("\n")
            if line_break:
                lines = "".join([*unfinished, finished])
                unfinished = []
                yield _from_code_page(lines)
            unfinished.append(rest)
        last_line = "".join(unfinished)
        del unfinished  # a long line need not be held twice
        if last_line:
            yield _from_code_page(last_line)

    def _decoded(self, size: int) -> Iterator[str]:
        errors = "surrogateescape" if self._encoding == "utf-8-sig" else "strict"
        characters = codecs.getincrementaldecoder(self._encoding)(errors)
        decoder = io.IncrementalNewlineDecoder(characters, translate=True)
        position = 0
        is_at_end = False
        while not is_at_end:
            self._stream.seek(position)  # another pass may be under way
            data = self._stream.read(size)
            is_at_end = not data
            try:
                text = decoder.decode(data, final=is_at_end)
            except UnicodeDecodeError as error:
                byte = position + error.start
                raise ValueError(
                    f"the input is damaged {self._encoding} text, near byte {byte}"
                ) from None
            if "\0" in text:
                raise BadValueError("the input is neither text nor .npy", "save it as CSV")
            position += len(data)
            yield text


def _guess_encoding(head: bytes) -> str:
    for bom, name in _BOMS:
        if head.startswith(bom):
            return name
    if head.count(0) <= len(head) / 4:
        return "utf-8-sig"
    is_little_endian = head[1::2].count(0) > head[::2].count(0)
    return "utf-16-le" if is_little_endian else "utf-16-be"


def _from_code_page(text: str) -> str:
    """Decode any bytes that were not UTF-8 as cp1252. Only words have them, so any page will do."""
    if not text.isascii():
        try:
            text.encode()
        except UnicodeEncodeError:
            return text.encode("utf-8", "surrogateescape").decode("cp1252", "replace")
    return text


def as_misread(name: str) -> set[str]:
    """The forms that `name` takes if it was saved in a legacy code page and read as cp1252."""
    found = set()
    for page in _CODE_PAGES:
        try:
            found.add(name.encode(page).decode("cp1252", "replace"))
        except UnicodeEncodeError:
            continue
    return found


def at_line(number: int, value: int | None = None) -> Place:
    """The place that a message names: a line, or one value on it. Both count from 1."""
    return Place("line", number, value)
