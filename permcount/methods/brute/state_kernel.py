"""The state of a search that can pause, and go on in another task."""

from typing import NamedTuple

from permcount.base.aliases import Array

ROW, DEPTH, REACHED = range(3)
"""The entries of a cursor. The last is for a kernel that can pause within one placement."""


class State(NamedTuple):
    """A search in each row in turn, with one chosen point at a position in [first, last)."""

    first: int
    last: int
    cursor: Array
    frames: Array
    """What the kernel keeps for each depth."""
