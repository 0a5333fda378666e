"""What the planner is asked, and what it answers."""

import functools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from permcount.algebra.motifs import MotifObject, Structure
from permcount.algebra.pattern_sum import largest_by_size, may_be_negative
from permcount.algebra.terms import quotient
from permcount.base.aliases import Array
from permcount.base.machine import NEGLIGIBLE
from permcount.execution.integers import integer_bytes
from permcount.execution.runner import THREADS_FROM, Runner
from permcount.execution.work import Work
from permcount.methods.driver import Driver
from permcount.structures.mesh_pattern import MeshPattern, mesh_of

Target = MotifObject | int
"""A motif, or the k of a profile."""


class Job(NamedTuple):
    """A target in `rows` permutations of n points, on `speedup` cores, within `limit` seconds."""

    target: Target
    n: int
    rows: int = 1
    speedup: int = 1
    limit: float = math.inf

    @property
    def size(self) -> int:
        """The most points that an occurrence has."""
        return self.target if isinstance(self.target, int) else self.target.size

    def bound(self) -> int:
        """A bound on the magnitude of any count. A sum must have integer coefficients."""
        if isinstance(self.target, Structure):
            return int(self.n**self.size)
        if isinstance(self.target, int):
            return math.comb(self.n, self.size)
        if isinstance(self.target, MeshPattern):
            return mesh_of(self.target).most_occurrences(self.n)
        return sum(math.comb(self.n, k) * most for k, most in largest_by_size(self.target).items())

    def elapsed(self, seconds: float, overhead: float = 0, serial: float = 0) -> float:
        """The wall time, from the kernels' time for one row and Python's for one call."""
        total = self.rows * seconds
        spread = Work(total, serial).wall(self.speedup) + THREADS_FROM / 2
        return overhead + min(total, spread)


@dataclass(frozen=True)
class Plan:
    """How to count a target: it is ``(driver's value + constant) / denominator``."""

    driver: Driver
    job: Job
    bound: int
    """A bound on the magnitude of the driver's value, with or without the constant."""
    constant: int = 0
    denominator: int = 1

    @functools.cached_property
    def exact(self) -> bool:
        """Whether the driver must work in Python ints, because 64 bits might not do."""
        return self.bound.bit_length() > 63 - self.driver.lost_bits

    @functools.cached_property
    def work(self) -> Work:
        """The time and memory for one permutation, without any set-up."""
        driver = self.driver
        sizes = (self.job.n, self.exact)
        return Work(driver.seconds(*sizes), driver.serial(*sizes), driver.memory(*sizes))

    @functools.cached_property
    def alone(self) -> Work:
        """The `work` for one permutation, plus any set-up that this process has yet to do."""
        return self.work.after(self.driver.setup())

    @functools.cached_property
    def elapsed(self) -> float:
        """The job's wall time in random permutations."""
        return self.job.elapsed(self.work.seconds, self.overhead, self.work.serial)

    @functools.cached_property
    def worst(self) -> float:
        """The job's wall time in the worst permutations."""
        seconds = self.driver.worst(self.job.n, self.exact)
        return self.job.elapsed(seconds, self.overhead, self.work.serial)

    @functools.cached_property
    def is_instant(self) -> bool:
        """Whether any one permutation is counted too soon for threads, a bar or a guard to act."""
        seconds = self.driver.worst(self.job.n, self.exact) + self.driver.setup().seconds
        is_small = sum(self.alone.memory) <= NEGLIGIBLE
        return is_small and seconds < min(THREADS_FROM, self.job.limit)

    @functools.cached_property
    def group_rows(self) -> int:
        """How many rows the kernels take at once. Fewer rows cost as much."""
        return max((leaf.group_rows for leaf in self.driver.leaves()), default=1)

    @functools.cached_property
    def call_seconds(self) -> float:
        """The time that each `run` takes, however few its rows."""
        return self.driver.overhead(self.exact)

    @property
    def overhead(self) -> float:
        return self.call_seconds + self.driver.setup().wall(self.job.speedup)

    @functools.cached_property
    def dtype(self) -> type:
        return np.int64 if self.bound < 2**63 and self.denominator == 1 else object

    @property
    def entry_bytes(self) -> int:
        return 8 if self.dtype is np.int64 else integer_bytes(self.bound.bit_length())

    @functools.cached_property
    def _bits_to_fill(self) -> int:
        """The top bits of the driver's words that must be set to their sign."""
        is_right = self.driver.clears_lost_bits and not may_be_negative(self.job.target)
        return 0 if is_right else self.driver.lost_bits

    def run(self, perms: Array, runner: Runner) -> Array:
        """The counts, with a row for each permutation."""
        values = self.driver.evaluate(perms, runner, self.exact)
        if not self.exact:
            values = values.view(np.int64)
            if lost := self._bits_to_fill:
                values = (values << lost) >> lost  # this fills the lost bits with the sign
        if self.constant:
            values = values + self.constant
        if self.denominator > 1:
            divide = np.frompyfunc(lambda value: quotient(value, self.denominator), 1, 1)
            return divide(values.astype(object))
        return values.astype(self.dtype) if self.exact or self.dtype is object else values
