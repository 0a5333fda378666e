"""Checks of scalar arguments, shared by every layer."""

import numbers
import operator
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np


def read_int(value: Any, name: str, low: int = 0, high: int | None = None) -> int:
    """Return `value` as an int from `low` to `high`, or raise an error that names it."""
    allowed = f"at least {low}" if high is None else f"from {low} to {high:,}"
    try:
        if isinstance(value, bool | np.bool_):
            raise TypeError
        number = operator.index(value)
    except TypeError:
        raise TypeError(
            f"{name} must be an integer ({allowed}), not {type(value).__name__}"
        ) from None
    if number < low or (high is not None and number > high):
        raise ValueError(f"{name} must be {allowed}, not {number}")
    return number


def one_of(value: Any, name: str, choices: Sequence[str]) -> str:
    """Return `value` if it is among `choices`, or raise an error that lists them."""
    if isinstance(value, str) and value in choices:
        return value
    listed = ", ".join(map(repr, choices))
    if isinstance(value, str):
        raise ValueError(f"unknown {name} {value!r}; use one of {listed}")
    raise TypeError(f"{name} must be one of {listed}, not {type(value).__name__}")


def read_rng(rng: Any) -> "np.random.Generator":
    """`numpy.random.default_rng`, with an error that names the argument."""
    try:
        return np.random.default_rng(_plain_seed(rng))
    except (TypeError, ValueError) as error:
        raise type(error)(f"rng must be a seed of at least 0 or a Generator: {error}") from None


def _plain_seed(seed: Any) -> Any:
    """NumPy does not take other systems' integers."""
    if isinstance(seed, list | tuple):
        return [_plain_seed(part) for part in seed]
    return operator.index(seed) if is_integer(seed) else seed


def is_integer(value: Any) -> bool:
    """Whether this is one integer, from any library."""
    return hasattr(value, "__index__") and not isinstance(value, np.ndarray)


def exact_fraction(value: Any) -> Fraction | None:
    """Any library's integer or rational; None for anything else."""
    if is_integer(value):
        return Fraction(operator.index(value))
    if not isinstance(value, numbers.Rational):
        return None
    parts: tuple[Any, Any] = value.numerator, value.denominator  # in Sage these are methods
    return Fraction(*(int(part() if callable(part) else part) for part in parts))
