"""Counts by point for any classical motif: the count, less the count without each point in turn."""

from dataclasses import dataclass

import numpy as np

from permcount.base.aliases import Array
from permcount.batch.rows import Rows
from permcount.batch.running import count_rows, rows_work
from permcount.by_point import prices
from permcount.execution.runner import Runner
from permcount.execution.work import Memory, Work
from permcount.methods.driver import Driver
from permcount.planning.planner import plan
from permcount.planning.plans import Job


@dataclass(frozen=True)
class LeftOutRows(Rows):
    """The permutation `whole` without one point. A row's number is that point's position."""

    whole: Array

    @property
    def seconds(self) -> float:
        return self.n * prices.LEFT_OUT_POINT

    def perms(self) -> Array:
        positions = np.array(self.places, np.uint32)[:, None]
        is_west = np.arange(self.n, dtype=np.uint32) < positions
        values = np.where(is_west, self.whole[:-1], self.whole[1:])
        values -= values > self.whole[positions]
        return values


class LeavingOut(Driver):
    """Counts a job's target by point, with a batch of n permutations, made a chunk at a time."""

    calls = prices.LEAVING_OUT_CALLS

    def __init__(self, job: Job) -> None:
        self._whole = plan(job)
        self._rest = plan(job._replace(n=job.n - 1, rows=job.n))
        self.width = self._whole.driver.width
        rows = LeftOutRows(job.n - 1, range(job.n), np.zeros(0, np.uint32))
        self._work = rows_work(rows, self._rest)

    def seconds(self, n: int, exact: bool) -> float:
        return self._whole.work.seconds + self._work.seconds

    def worst(self, n: int, exact: bool) -> float:
        each = self._rest.driver.worst(n - 1, self._rest.exact)
        return self.seconds(n, exact) + (n + 1) * (each - self._rest.work.seconds)

    def serial(self, n: int, exact: bool) -> float:
        return self._whole.work.serial + self._work.serial

    def memory(self, n: int, exact: bool) -> Memory:
        shared, each = self._work.memory
        counts = 2 * n * self.width * self._whole.entry_bytes
        return Memory(shared + counts + self._whole.work.memory.shared, each)

    def setup(self) -> Work:
        return self._rest.driver.setup()

    def overhead(self, exact: bool) -> float:
        return super().overhead(exact) + self._whole.call_seconds + self._rest.call_seconds

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        (perm,) = perms
        n = len(perm)
        total = self._whole.run(perms, runner)
        counts = total - count_rows(LeftOutRows(n - 1, range(n), perm), self._rest, runner)
        if exact:
            return counts.astype(object, copy=False)
        return counts.astype(np.int64, copy=False).view(np.uint64)
