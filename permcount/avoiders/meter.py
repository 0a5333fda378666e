"""Watching a job whose work and memory are known only as it goes."""

import math
import weakref
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from permcount.base import machine
from permcount.base.aliases import Array
from permcount.execution.budget import Overrun
from permcount.execution.runner import Runner, even_ranges

USABLE_MEMORY = 0.88
"""A job takes at most this share of the spare memory, since the system needs some."""


class OutOfRoom(Exception):
    """A job needs more memory than it may take."""


class Meter:
    """Charges a job's work to its runner's budget, and counts its arrays.

    Passing `room` bytes raises `OutOfRoom`, before they are allocated.
    """

    def __init__(self, runner: Runner, room: float = math.inf) -> None:
        self.runner = runner
        self.serial = 0.0
        """The part of the work that one thread does alone."""
        self.peak = 0
        """The most bytes that its arrays have held at once."""
        self._room = room
        self._held = 0
        self._next_look: float = machine.NEGLIGIBLE
        self._resident_before: int | None = None
        self._sizes: dict[int, tuple[weakref.ref[Array], int]] = {}
        self._freed: list[weakref.ref[Array]] = []

    def charge(self, seconds: float, is_serial: bool = False) -> None:
        """Count work, if possible before it is done."""
        if is_serial:
            self.serial += seconds
        self.runner.budget.charge(seconds)

    def check_clock(self) -> None:
        """Raise `Overrun` if the time has run out."""
        if self.runner.budget.is_out_of_time():
            raise Overrun

    def check_room(self, size: float) -> None:
        """Count `size` bytes that are about to be taken for a while."""
        needed = self._held_now() + size
        if needed > self._room:
            raise OutOfRoom
        if needed > self._next_look:
            self._next_look = needed + machine.NEGLIGIBLE
            self._check_others(needed)
        self.peak = max(self.peak, int(needed))

    def _held_now(self) -> int:
        while self._freed:
            _, freed = self._sizes.pop(id(self._freed.pop()))
            self._held -= freed
        return self._held

    def _check_others(self, needed: float) -> None:
        """Stop unless the job can hold these bytes beside what other programs hold now."""
        if needed <= machine.NEGLIGIBLE:
            return
        resident = machine.resident_memory()
        if self._resident_before is None:
            self._resident_before = resident
        taken_by_job = max(0, resident - self._resident_before)
        if needed > USABLE_MEMORY * (machine.unclaimed_memory() + taken_by_job):
            raise OutOfRoom

    def empty(self, shape: int | tuple[int, ...], dtype: DTypeLike) -> Array:
        """A new array, which counts against the room for as long as it lives."""
        return self._allocate(np.empty, shape, dtype)

    def zeros(self, shape: int | tuple[int, ...], dtype: DTypeLike) -> Array:
        """The same, filled with zeros."""
        return self._allocate(np.zeros, shape, dtype)

    def _allocate(self, make: Callable[..., Array], shape: Any, dtype: DTypeLike) -> Array:
        entries = math.prod(shape) if isinstance(shape, tuple) else shape
        size = entries * np.dtype(dtype).itemsize
        self.check_room(size)
        array = make(shape, dtype)
        reference = weakref.ref(array, self._freed.append)
        self._sizes[id(reference)] = reference, size
        self._held += size
        return array

    def map_ranges(
        self, function: Callable[[int, int], Any], units: int, seconds: float
    ) -> list[Any]:
        """``function(start, stop)`` for ranges that cover [0, units), on this process's threads.

        `seconds` says how to cut them, and moves the bar. It is not charged.
        """
        pieces = self.runner.pieces(units, seconds, local=True)
        tasks = even_ranges(units, pieces)
        results = []
        for _, result in self.runner.each(_apply, function, tasks, pieces, seconds, local=True):
            results.append(result)
            self.check_clock()
            self._check_others(self._held_now())  # an array takes its pages only as it is filled
        return results


def _apply(function: Callable[[int, int], Any], start: int, stop: int) -> Any:
    return function(start, stop)
