"""Dates that are not in ISO form.

To add a format, add it to `_FORMATS`. Every format that fits a column's first cell is tried on the
whole column, so a new one must not fit text that is a slip in an old one.
"""

import datetime
import functools
import re
from typing import NamedTuple

from permcount.reading.cells import Exact, iso_time
from permcount.reading.words import MONTH, WEEKDAY

_FORMATS = (
    *("%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y"),
    *("%y/%m/%d", "%d/%m/%y", "%m/%d/%y"),
    *("%Y/%b/%d", "%d/%b/%Y", "%b/%d/%Y", "%d/%b/%y", "%b/%d/%y"),
    *("%Y/%m", "%m/%Y", "%Y/%b", "%b/%Y"),
    "%d%b%Y",
)
"""`strptime` formats, with "/" for each of `_SEPARATORS`. A time of day may follow any."""
_SEPARATORS = "/.- "

DATE_ORDERS = ("dmy", "mdy", "ymd")
_FIELD_NAMES = {"%Y": "year", "%y": "year", "%m": "month", "%b": "month", "%d": "day"}
"""Each code's name in messages and in `--date-order`. Any other code stands for itself."""

_TIME = re.compile(
    r"[T ](?P<hour>\d\d?)(?P<rest>:\d\d(:\d\d([.,]\d+)?)?) ?(?P<half>[AP]M)?"
    r" ?(?P<zone>Z|UTC|GMT|[-+]\d\d(:?\d\d)?)?$",
    re.A | re.I,
)
_WEEKDAY = re.compile(rf"^({WEEKDAY})\.?,? ", re.I)
_MONTH = re.compile(rf"(?<![a-z])({MONTH})(?![a-z])(\.(?= ))?", re.I)
_AFTER_DAY = re.compile(r"(?<=\d)(st|nd|rd|th|\.(?= ))", re.I)
_LONGEST = 80


class DateFormat(NamedTuple):
    """One way to write dates, with one separator."""

    template: str

    @property
    def name(self) -> str:
        """The format in words, such as "day.month.year"."""
        return re.sub("%.", lambda code: _field_name(code[0]), self.template)

    @property
    def order(self) -> str:
        """The first letters of the format's fields, such as "dmy"."""
        return "".join(_field_name(code)[0] for code in re.findall("%.", self.template))

    @property
    def needs_order(self) -> bool:
        """Whether a date in this format fails to show which of its three numbers is which."""
        return len(self.order) == 3 and "%b" not in self.template and self.template[:2] != "%Y"

    @property
    def lacks_century(self) -> bool:
        return "%y" in self.template

    def time(self, cell: str) -> tuple[str, Exact] | None:
        """A cell's kind of time and its seconds, as from `iso_time`; None in any other format."""
        if len(cell) > _LONGEST:
            return None
        clock = _TIME.search(cell)
        day = _iso_day(cell if clock is None else cell[: clock.start()], self.template)
        if day is None:
            return None
        return iso_time(day if clock is None else f"{day}T{_iso_clock(clock)}")


def _field_name(code: str) -> str:
    return _FIELD_NAMES.get(code, code)


_TEMPLATES = dict.fromkeys(form.replace("/", sep) for form in _FORMATS for sep in _SEPARATORS)
_ALL = list(map(DateFormat, _TEMPLATES))


def formats_of(cell: str) -> list[DateFormat]:
    if not any(map(str.isdigit, cell[:_LONGEST])):
        return []
    return [form for form in _ALL if form.time(cell) is not None]


def is_date(cell: str) -> bool:
    return bool(formats_of(cell.strip()))


@functools.lru_cache(maxsize=4096)
def _iso_day(text: str, template: str) -> str | None:
    text = _WEEKDAY.sub("", text)
    text = _MONTH.sub(lambda month: month[0][:3], text)
    text = _AFTER_DAY.sub("", text).replace(",", " ").strip()
    if any(sep in template and sep not in text for sep in _SEPARATORS):
        return None  # `strptime` is slow to refuse
    try:
        return datetime.datetime.strptime(text, template).date().isoformat()
    except ValueError:
        return None


def _iso_clock(clock: re.Match[str]) -> str:
    hour = int(clock["hour"])
    half = (clock["half"] or "").upper()
    if half == "AM" and hour == 12:
        hour = 0
    elif half == "PM" and hour < 12:
        hour += 12
    zone = (clock["zone"] or "").upper().replace("GMT", "Z")
    return f"{hour:02}{clock['rest']}{zone}"
