"""A job's estimated time and memory, and the error for a job that would take too long."""

from collections.abc import Iterable
from typing import NamedTuple

from permcount.base.errors import BadValueError, Option, Text
from permcount.base.printing import printable

DAY = 86_400.0

_UNITS = (
    ("years", 365 * DAY, 2),
    ("days", DAY, 2),
    ("hours", 3600, 2),
    ("minutes", 60, 2),
    ("s", 1, 1),
    ("ms", 1e-3, 1),
    ("µs", 1e-6, 0),
)
"""Each unit's name, its seconds, and from how many of them it is used."""


class Memory(NamedTuple):
    """A job's memory in bytes: `shared` for the whole job, and `each` for each task under way."""

    shared: float = 0
    each: float = 0


class Work(NamedTuple):
    """A job's estimated cost: single-core `seconds`, their `serial` part, and its memory."""

    seconds: float
    serial: float = 0
    memory: Memory = Memory()
    advice: Text = ""
    """How to make the job smaller, for the error that refuses it."""

    def after(self, setup: "Work") -> "Work":
        """The cost of `setup` and then this work. The set-up's shared memory stays in use."""
        shared = self.memory.shared + setup.memory.shared
        memory = Memory(shared, max(self.memory.each, setup.memory.each))
        return Work(self.seconds + setup.seconds, self.serial + setup.serial, memory, self.advice)

    def wall(self, speedup: int) -> float:
        """The wall time on `speedup` cores, which shorten all but the serial part."""
        return self.serial + (self.seconds - self.serial) / speedup


def longest(works: Iterable[Work]) -> Work:
    """The work that takes the most seconds; `Work(0)` if there is none."""
    return max(works, key=lambda work: (work.seconds, work.serial, work.memory), default=Work(0))


def largest_memory(steps: list[Memory]) -> Memory:
    """The memory that is enough for steps that run one after another."""
    shared = max((step.shared for step in steps), default=0)
    each = max((step.each for step in steps), default=0)
    return Memory(shared, each)


class TooLong(BadValueError):
    """A job that would pass `max_seconds`, or has done so."""

    def advising(self, advice: Text) -> "TooLong":
        """A copy of the error, with more advice before its own."""
        return TooLong(self.cause, (advice, ", or ", self.advice), self.place)


def too_long(
    seconds: float | None, limit: float, advice: Text = "", roughly: str = "about"
) -> TooLong:
    """The error for a job past `max_seconds`. `seconds` is None if it was stopped as it ran."""
    time = f"more than {duration(limit)}" if seconds is None else f"{roughly} {duration(seconds)}"
    lift_limit = ("pass ", Option("max_seconds", None), " to run it anyway")
    return TooLong(
        f"this job would take {time}, and the limit is {duration(limit)}",
        (advice, ", or ", lift_limit) if advice else lift_limit,
    )


def duration(seconds: float) -> str:
    """A time to two digits with its unit, such as "2.5 hours"."""
    for name, size, least in _UNITS:
        if seconds >= least * size:
            two_digits = float(f"{seconds / size:.2g}")
            return printable(f"{two_digits:g} {name}")
    raise ValueError(f"{seconds} is no length of time")
