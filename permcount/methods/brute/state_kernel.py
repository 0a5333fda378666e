"""The state of a search that can pause, and go on in another task."""

from typing import NamedTuple

from permcount.base.aliases import Array

ROW, DEPTH, REACHED = range(3)
"""The entries of `State.cursor`. `REACHED` is for a kernel that can pause within one placement."""

EVERY_ROLE = -1
"""A search by point *credits* an occurrence to its point in one role, or with this to them all."""


class State(NamedTuple):
    """Where a backtracking search stands. One chosen point keeps to the positions [first, last)."""

    first: int
    last: int
    cursor: Array
    frames: Array
    """The search's stack: what the kernel keeps for each depth."""
