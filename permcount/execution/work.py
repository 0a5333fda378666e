"""What a job is expected to need, and the words for refusing it."""

from typing import NamedTuple

DAY = 86_400.0

_UNITS = (
    (365 * DAY, 2, "years"),
    (DAY, 2, "days"),
    (3600, 2, "hours"),
    (60, 2, "minutes"),
    (1, 1, "s"),
    (1e-3, 1, "ms"),
    (1e-6, 0, "µs"),
)


class Memory(NamedTuple):
    """Bytes: for the job as a whole, and for each task under way."""

    shared: float = 0
    each: float = 0


class Work(NamedTuple):
    """Single-core seconds, the part of them that more cores do not shorten, and memory."""

    seconds: float
    serial: float = 0
    memory: Memory = Memory()
    way_out: str = ""
    """How to make the job smaller, for the error that refuses it."""

    def after(self, setup: "Work") -> "Work":
        """With a set-up first, whose memory stays in use."""
        shared = self.memory.shared + setup.memory.shared
        memory = Memory(shared, max(self.memory.each, setup.memory.each))
        return Work(self.seconds + setup.seconds, self.serial + setup.serial, memory, self.way_out)

    def wall(self, speedup: int) -> float:
        """The time on this many cores."""
        return self.serial + (self.seconds - self.serial) / speedup


def largest_memory(steps: list[Memory]) -> Memory:
    """Enough for each of several steps in turn."""
    return Memory(*map(max, zip(Memory(), *steps, strict=True))) if steps else Memory()


def too_long(
    seconds: float | None, limit: float, way_out: str = "", roughly: str = "about"
) -> ValueError:
    """The error for a job past `max_seconds`. With None, an enumeration has outrun its estimate."""
    time = f"more than {duration(limit)}" if seconds is None else f"{roughly} {duration(seconds)}"
    advice = "pass max_seconds=None to run it anyway"
    if way_out:
        advice = f"{way_out}, or {advice}"
    return ValueError(f"this job would take {time}, and the limit is {duration(limit)}; {advice}")


def duration(seconds: float) -> str:
    """A rough time in words."""
    size, _, name = next((unit for unit in _UNITS if seconds >= unit[0] * unit[1]), _UNITS[-1])
    return f"{float(f'{seconds / size:.2g}'):g} {name}"
