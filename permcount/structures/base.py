"""What every motif class shares."""

from collections.abc import Hashable
from typing import Any, TypeVar

MAX_VERTICES = 1000
T = TypeVar("T", bound="Frozen")


class Frozen:
    """A base class whose instances cannot be changed, so they are safe as keys."""

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable")


def freeze(instance: Frozen, **fields: object) -> None:
    """Give a new instance its fields."""
    instance.__dict__.update(fields)


def from_fields(cls: type[T], **fields: object) -> T:
    """An instance with fields that are known to be valid, so `__init__` is not called."""
    instance = cls.__new__(cls)
    freeze(instance, **fields)
    return instance


class Keyed(Frozen):
    """A base class whose instances are equal when their canonical `_key` is."""

    @property
    def _key(self) -> Hashable:
        raise NotImplementedError

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, type(self)):
            return NotImplemented
        return self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)
