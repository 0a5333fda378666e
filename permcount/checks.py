"""Checks of scalar arguments, shared by every layer."""

import operator
from collections.abc import Sequence
from typing import Any

import numpy as np


def whole(value: Any, name: str, low: int = 0, high: int | None = None) -> int:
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


def generator(rng: Any) -> "np.random.Generator":
    """`numpy.random.default_rng`, with an error that names the argument."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise type(error)(f"rng must be a seed of at least 0 or a Generator: {error}") from None
