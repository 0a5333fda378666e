"""Checks of scalar arguments, shared by every layer."""

import numbers
import operator
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from permcount.base.errors import BadTypeError, BadValueError, Text, placed


def read_int(
    value: object, name: str, low: int = 0, high: int | None = None, advice: Text = ""
) -> int:
    """Return `value` as an int from `low` to `high`, or raise an error that names it."""
    number = _as_int(value)
    if number is not None and low <= number and (high is None or number <= high):
        return number
    allowed = f"at least {low}" if high is None else f"from {low} to {high:,}"
    if number is None:
        raise BadTypeError(f"{name} must be an integer ({allowed}), not {type(value).__name__}")
    raise BadValueError(f"{name} must be {allowed}, not {number}", advice)


def _as_int(value: Any) -> int | None:
    """The value as an int, or None if it is no integer. True and False give None."""
    if isinstance(value, bool | np.bool_):
        return None
    try:
        return operator.index(value)
    except TypeError:
        return None


def check_real(value: object, name: str, wanted: str) -> None:
    """Refuse an argument that is a bool, or no real number. `wanted` says what it must be."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be {wanted}, not {type(value).__name__}")


def one_of(value: object, name: str, choices: Sequence[str]) -> Any:
    """Return `value` if it is among `choices`, or raise an error that lists them."""
    if isinstance(value, str) and value in choices:
        return value
    listed = ", ".join(map(repr, choices))
    if isinstance(value, str):
        raise ValueError(f"unknown {name} {value!r}; use one of {listed}")
    raise TypeError(f"{name} must be one of {listed}, not {type(value).__name__}")


def read_rng(rng: Any) -> np.random.Generator:
    """`numpy.random.default_rng`, with an error that names the argument."""
    try:
        return np.random.default_rng(_plain_seed(rng))
    except (TypeError, ValueError) as error:
        raise placed(error, None, "rng must be a seed of at least 0 or a Generator: ") from None


def _plain_seed(seed: Any) -> Any:
    """A seed with its integers as Python's ints, since NumPy refuses those of other libraries."""
    if isinstance(seed, list | tuple):
        return [_plain_seed(part) for part in seed]
    return operator.index(seed) if is_integer(seed) else seed


def is_integer(value: Any) -> bool:
    """Whether this is one integer, from any library."""
    return hasattr(value, "__index__") and not isinstance(value, np.ndarray)


def exact_fraction(value: Any) -> Fraction | None:
    """Any library's integer or rational as a Fraction; None for anything else."""
    if is_integer(value):
        return Fraction(operator.index(value))
    if not isinstance(value, numbers.Rational):
        return None
    rational: Any = value
    if callable(rational.numerator):  # as in Sage
        return Fraction(int(rational.numerator()), int(rational.denominator()))
    return Fraction(int(rational.numerator), int(rational.denominator))
