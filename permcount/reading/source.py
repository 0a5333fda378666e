"""The text of a file, in any encoding, a block of lines at a time and as often as needed."""

import codecs
import io
import re
from collections.abc import Iterator
from typing import BinaryIO

from permcount.reading.cells import may_round

BLOCK = 2**18
"""About how many characters are in hand at once."""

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
        self.skip = skip
        stream.seek(0)
        head = stream.read(4096)
        self._encoding = next((name for bom, name in _BOMS if head.startswith(bom)), "utf-8-sig")
        if self._encoding == "utf-8-sig" and head.count(0) > len(head) / 4:
            little = head[1::2].count(0) > head[::2].count(0)
            self._encoding = "utf-16-le" if little else "utf-16-be"

    def blocks(self) -> Iterator[tuple[int, str]]:
        """Whole lines, joined by "\\n" without a last one, and the number of the first."""
        number = 1
        for text in self._texts():
            first = number
            number = number + text.count("\n") + 1
            if number > self.skip + 1:
                if first <= self.skip:
                    first, text = self.skip + 1, text.split("\n", self.skip + 1 - first)[-1]
                yield first, _FENCE.sub("#", text) if "`" in text or "~" in text else text

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line with its number."""
        for first, text in self.blocks():
            yield from enumerate(text.split("\n"), first)

    def may_round(self) -> bool:
        """Whether two different numbers in it might have one float."""
        return any(may_round(text.replace(",", ".")) for _, text in self.blocks())

    def _texts(self) -> Iterator[str]:
        is_utf8 = self._encoding == "utf-8-sig"
        decoder = codecs.getincrementaldecoder(self._encoding)(
            "surrogateescape" if is_utf8 else "strict"
        )
        lines = io.IncrementalNewlineDecoder(decoder, translate=True)
        place = 0
        held = [""]
        data = b"?"
        while data:
            self._stream.seek(place)  # another pass may be under way
            data = self._stream.read(BLOCK)
            try:
                text = lines.decode(data, final=not data)
            except UnicodeDecodeError as error:
                raise ValueError(
                    f"the input is damaged {self._encoding} text, near byte {place + error.start}"
                ) from None
            place += len(data)
            if "\0" in text:
                raise ValueError("the input is neither text nor .npy; save it as CSV")
            whole, cut, rest = text.rpartition("\n") if data else (text, "", "")
            held.append(whole)
            if cut or (not data and any(held)):
                whole = "".join(held)
                held = []
                yield _from_code_page(whole)
            held.append(rest)


def _from_code_page(text: str) -> str:
    """Text that was no UTF-8. Its code page can only affect words, so any will do."""
    if not text.isascii():
        try:
            text.encode()
        except UnicodeEncodeError:
            return text.encode("utf-8", "surrogateescape").decode("cp1252", "replace")
    return text


def as_misread(name: str) -> set[str]:
    """How a name appears in a `Source` if the file is in another legacy code page."""
    found = set()
    for page in _CODE_PAGES:
        try:
            found.add(name.encode(page).decode("cp1252", "replace"))
        except UnicodeEncodeError:
            continue
    return found
