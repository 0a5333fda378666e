"""Checks of values that are text. Alphabetical order suits words, but not quantities or dates."""

import itertools
import re
from collections.abc import Sequence
from typing import Any

from permcount.base.errors import warn
from permcount.reading.cells import MISSING, NUMBER, exact_number, iso_time, tidy

MONTH = (
    "jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?"
    "|oct(ober)?|nov(ember)?|dec(ember)?"
)
WEEKDAY = "(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?"
_QUANTITY = re.compile(
    r"(\W*|[A-Z]{3} |[A-Z]{1,2}\$ ?)\d[\d\W]*+((?<=\d)[eET][-+]?\d[\d\W]*+)?"
    r"([^\W\d]{1,12}\W*){0,3}[23]?"
    r"|(\d+ ?(days?|[dhms]|min)\W*)+[\d:.]*|[QH][1-4]\W+\d+"
    rf"|(?i:(?=.*\d).*(?<![a-z])({MONTH})(?![a-z]).*|({MONTH}|{WEEKDAY})\.?|[-+]?inf)"
)
_PERIOD = re.compile(r"\d{4}-?(Q[1-4]|W\d\d(-?\d)?)|\d{8}T\d{4}(\d\d)?Z?")
_STEP = re.compile(
    r"(very |strongly )?(low|mid|medium|high|small|large|bad|poor|fair|good|excellent|mild|moderate"
    r"|severe|never|rarely|sometimes|often|always|(dis)?agree|neutral|cold|warm|hot)",
    re.I,
)
"""Common words of an ordinal scale, such as low, medium and high."""
_DIGITS = re.compile(r"\d{1,18}")


def check_text(values: Sequence[Any]) -> None:
    """Refuse text whose alphabetical order is not its own. Words and ISO dates pass."""
    texts = sorted({v.decode("latin-1") if isinstance(v, bytes) else str(v) for v in values})
    cells = [tidy(text).strip() for text in texts]
    if all(map(NUMBER.fullmatch, cells)):
        if (pair := _out_of_order(texts, list(map(exact_number, cells)))) is not None:
            raise ValueError(
                f"the values are numbers written as text, which sorts {pair}; "
                "convert them to numbers, or join them into one string with spaces"
            )
        return
    times = list(itertools.takewhile(bool, map(iso_time, cells)))
    if len(times) == len(cells):
        pair = _out_of_order(texts, [time and time[1] for time in times])
        if pair is not None or len({time and time[0] for time in times}) > 1:
            raise ValueError(
                f"the values are times in several forms or zones, and as text {texts[0]!r} comes "
                "first; convert them to datetimes"
            )
    elif not all(map(_PERIOD.fullmatch, cells)):
        _check_words(texts, cells)
        _warn_if_scale(cells, repeat=len(texts) < len(values))


def _warn_if_scale(words: list[str], repeat: bool) -> None:
    """Warn if words look like an ordinal scale, as repeated ones do. Letters and codes pass."""
    are_levels = repeat and sum(len(word) > 1 and not _DIGITS.search(word) for word in words) > 2
    if are_levels or sum(bool(_STEP.fullmatch(word)) for word in words) > 1:
        order = " < ".join(repr(word[:20]) for word in words[:3])
        warn(
            f"words are ranked alphabetically, so {order}; for another order use numbers, or "
            "ordered categories such as pandas.Categorical(values, levels, ordered=True)"
        )


def _check_words(texts: list[str], cells: list[str]) -> None:
    is_quantity = [len(cell) < 60 and bool(_QUANTITY.fullmatch(cell)) for cell in cells]
    words = [cell for cell, flag in zip(cells, is_quantity, strict=True) if not flag]
    gaps = sum(bool(MISSING.fullmatch(word)) for word in words)
    are_digits = all(len(text) == 1 and text.isalnum() for text in texts)  # as in base 16
    if any(is_quantity) and 2 * (len(words) - gaps) <= len(cells) and not are_digits:
        odd = words or [c for c in cells if not NUMBER.fullmatch(c) and not iso_time(c)] or cells
        raise ValueError(
            f"the values look like quantities or dates, but {odd[0][:40]!r} is text, which sorts "
            "alphabetically; convert them to numbers or datetimes, with None for a missing one"
        )
    numbers = [cell for cell in cells if NUMBER.fullmatch(cell) and cell[-1].isdigit()]
    if numbers:
        warn(f"{numbers[0]!r} is text, and is ranked alphabetically among the words")
    if all(_DIGITS.sub("0", cell) == _DIGITS.sub("0", cells[0]) for cell in cells):
        keys = [list(map(int, _DIGITS.findall(cell))) for cell in cells]
        if len(set(cells)) == len(cells) and (pair := _out_of_order(texts, keys)) is not None:
            warn(f"the values are ranked as text, which sorts {pair}")


def _out_of_order(texts: list[str], keys: list[Any]) -> str | None:
    place = next((i for i in range(len(keys) - 1) if not keys[i] < keys[i + 1]), None)
    return None if place is None else f"{texts[place][:40]!r} before {texts[place + 1][:40]!r}"
