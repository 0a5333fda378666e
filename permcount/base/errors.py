"""Errors and warnings about the caller's input.

Each keeps its place, cause and advice apart, and marks the options that it names. The library
words an option as a keyword argument, and the command as a flag.
"""

import contextlib
import inspect
import warnings
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias


class Option:
    """An option that a message names, with the values to give it, if any.

    `of` is the function that takes it, where that is not the one which was called.
    """

    def __init__(self, name: str, *values: object, of: str = "") -> None:
        self.name = name
        self.values = values
        self.of = of

    def __str__(self) -> str:
        if not self.values:
            return self.name
        argument = f"{self.name}={', '.join(map(repr, self.values))}"
        return f"{self.of}(values, {argument})" if self.of else argument


Text: TypeAlias = "str | Option | tuple[Text, ...]"
"""Part of a message. The parts of a tuple are joined without spaces."""

Spelling: TypeAlias = Callable[[Option], str]


def in_words(text: Text, spell: Spelling = str) -> str:
    """The text as one string, with each option as `spell` writes it."""
    if isinstance(text, tuple):
        return "".join(in_words(part, spell) for part in text)
    return spell(text) if isinstance(text, Option) else text


class Place(NamedTuple):
    """Where in the input a fault lies, such as ``row 3`` or ``line 2, value 5``."""

    kind: str
    label: object = None
    value: int | None = None
    """Which value of that line, from 1."""

    def __str__(self) -> str:
        name = self.kind if self.label is None else f"{self.kind} {self.label!r}"
        return name if self.value is None else f"{name}, value {self.value}"


class InputError(Exception):
    """A message about the input, which reads ``place: cause; advice``."""

    def __init__(self, cause: Text, advice: Text = "", place: Place | None = None) -> None:
        self.cause = cause
        self.advice = advice
        self.place = place
        super().__init__(self.message())

    def message(self, spell: Spelling = str) -> str:
        """The whole message, with each option as `spell` writes it."""
        place = "" if self.place is None else f"{self.place}: "
        advice = ("; ", self.advice) if self.advice else ""
        return in_words((place, self.cause, advice), spell)

    @property
    def row(self) -> int | None:
        """The row of a batch in which the fault lies, if it lies in one."""
        if self.place is not None and self.place.kind == "row":
            assert isinstance(self.place.label, int)
            return self.place.label
        return None


class BadValueError(InputError, ValueError):
    """Input of the right type that cannot be used, or a job that is too big."""


class BadTypeError(InputError, TypeError):
    """Input of the wrong type."""


class TieError(BadValueError):
    """Equal values at two 0-based `positions`, where distinct ones are needed."""

    def __init__(
        self,
        cause: Text,
        advice: Text = "",
        place: Place | None = None,
        positions: tuple[int, ...] = (),
    ) -> None:
        super().__init__(cause, advice, place)
        self.positions = positions


class InputWarning(InputError, UserWarning):
    """A reading that is legitimate, but probably not what was meant."""


def placed(error: TypeError | ValueError, place: Place | None, context: str = "") -> InputError:
    """A copy of an error, as an `InputError` at this place, with `context` before its cause."""
    if not isinstance(error, InputError):
        kind = BadTypeError if isinstance(error, TypeError) else BadValueError
        return kind(context + str(error), place=place)
    cause = (context, error.cause) if context else error.cause
    if isinstance(error, TieError):
        return TieError(cause, error.advice, place, error.positions)
    return type(error)(cause, error.advice, place)


@contextlib.contextmanager
def errors_at(place: Place | None, context: str = "") -> Iterator[None]:
    """Give this place, and `context`, to any TypeError or ValueError raised within."""
    try:
        yield
    except (TypeError, ValueError) as error:
        raise placed(error, place, context) from None


def warn(cause: Text, advice: Text = "", place: Place | None = None) -> None:
    """Warn, in the name of the first caller outside the package."""
    frame = inspect.currentframe()
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("permcount."):
        frame = frame.f_back
        level += 1
    warnings.warn(InputWarning(cause, advice, place), stacklevel=level)
