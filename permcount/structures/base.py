"""What every motif class shares."""

from collections.abc import Hashable
from typing import Any

MAX_VERTICES = 1000


class Frozen:
    """Instances cannot be changed, so they are safe as keys."""

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable")


def freeze(instance: Frozen, **fields: object) -> None:
    """Give a new instance its fields."""
    instance.__dict__.update(fields)


class Keyed(Frozen):
    """Equal to the instances of its class that have the same canonical key."""

    @property
    def _key(self) -> Hashable:
        raise NotImplementedError

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, type(self)):
            return NotImplemented
        return self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)
