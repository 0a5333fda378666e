"""The memory policy: how much a job may take, and when it is refused or stopped.

A job whose need is known beforehand may take all that the process is allowed. `threads_that_fit`
refuses it if that is too little. A job that grows as it goes may take most of what no other program
holds, which is `usable_bytes`. It is stopped with `OutOfMemory` before it takes more.
"""

import math
import weakref
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from permcount.base import machine
from permcount.base.aliases import Array
from permcount.execution.work import Work

_USABLE_SHARE = 0.88
"""A growing job takes at most this share of the spare memory, since the system needs some."""
_TASK_MARGIN = 3.5
"""A task's array needs this many times its bytes, since others make theirs at the same time."""


class OutOfMemory(Exception):
    """A growing job needs more memory than it may take."""


def threads_that_fit(work: Work, threads: int) -> int:
    """How many of the threads have memory for their tasks. Refuse the job if not even one has."""
    shared, each = work.memory
    if shared + threads * each <= machine.NEGLIGIBLE:
        return threads
    advice = work.advice or "use fewer points, or fewer rows"
    machine.check_memory(shared + each, "this job", advice)
    fitting = (machine.memory() - shared) // max(1, each + machine.thread_memory())
    return max(1, min(threads, int(fitting)))


def usable_bytes() -> float:
    """The most that a growing job may take from now on."""
    return max(_USABLE_SHARE * machine.spare_memory(), machine.NEGLIGIBLE)


def check_usable(size: float) -> None:
    """Raise `OutOfMemory` unless a task with no `Ledger` may make an array of this many bytes."""
    if size > machine.NEGLIGIBLE and _TASK_MARGIN * size > usable_bytes():
        raise OutOfMemory


class Ledger:
    """Allocates and counts a growing job's arrays, and stops it before they pass `most_bytes`.

    The job is stopped sooner if other programs take the memory meanwhile.
    """

    def __init__(self, most_bytes: float = math.inf) -> None:
        self.peak = 0
        """The most bytes that the arrays have held at once."""
        self._most_bytes = most_bytes
        self._held = 0
        self._next_check: float = machine.NEGLIGIBLE
        self._resident_before: int | None = None
        self._sizes: dict[int, tuple[weakref.ref[Array], int]] = {}
        self._freed: list[weakref.ref[Array]] = []

    def empty(self, shape: int | tuple[int, ...], dtype: DTypeLike) -> Array:
        """A new array, which is counted for as long as it lives."""
        return self._allocate(np.empty, shape, dtype)

    def zeros(self, shape: int | tuple[int, ...], dtype: DTypeLike) -> Array:
        """A new array of zeros, which is counted for as long as it lives."""
        return self._allocate(np.zeros, shape, dtype)

    def check_memory(self, size: float) -> None:
        """Stop the job unless it may take `size` more bytes for a while."""
        needed = self._held_now() + size
        if needed > self._most_bytes:
            raise OutOfMemory
        if needed > self._next_check:
            self._next_check = needed + machine.NEGLIGIBLE
            self.check_other_programs(size)
        self.peak = max(self.peak, int(needed))

    def check_other_programs(self, size: float = 0) -> None:
        """Stop the job unless its arrays, and `size` more bytes, fit beside other programs now."""
        needed = self._held_now() + size
        if needed <= machine.NEGLIGIBLE:
            return
        resident = machine.resident_memory()
        if self._resident_before is None:
            self._resident_before = resident
        taken_by_job = max(0, resident - self._resident_before)
        if needed > _USABLE_SHARE * (machine.unclaimed_memory() + taken_by_job):
            raise OutOfMemory

    def _held_now(self) -> int:
        while self._freed:
            _, freed = self._sizes.pop(id(self._freed.pop()))
            self._held -= freed
        return self._held

    def _allocate(self, make: Callable[..., Array], shape: Any, dtype: DTypeLike) -> Array:
        entries = math.prod(shape) if isinstance(shape, tuple) else shape
        size = entries * np.dtype(dtype).itemsize
        self.check_memory(size)
        array = make(shape, dtype)
        reference = weakref.ref(array, self._freed.append)
        self._sizes[id(reference)] = reference, size
        self._held += size
        return array
