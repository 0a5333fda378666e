"""The histogram of a total (see `packing`): by counting in each permutation, or by `TopTwo`."""

import collections
import math
from collections.abc import Iterable

import numpy as np

from permcount.base.aliases import Array
from permcount.batch.rows import AllRows
from permcount.batch.running import chunk_rows, task_memory
from permcount.distributions import prices
from permcount.distributions.packing import Packed
from permcount.distributions.top_two import TopTwo
from permcount.execution import units
from permcount.execution.options import Options
from permcount.execution.runner import INLINE, Runner, even_ranges
from permcount.execution.work import Memory, Work, longest
from permcount.planning.planner import plan
from permcount.planning.plans import Job

MAX_FACTORIAL_POINTS = 20
"""The largest n whose n! fits in a 64-bit word."""
_CHUNK_ROWS = 2**13
FEW_TOTALS = 2**18
"""If several motifs' total can exceed this, expect most permutations to have different totals."""


class RowCounter:
    """Tallies the totals in chunks of permutations, of which there are about `rows` in all."""

    def __init__(self, packed: Packed, rows: int, options: Options) -> None:
        n = packed.n
        jobs = [Job(motif, n, rows, options.speedup, options.limit) for motif in packed.motifs]
        self._plans = [plan(job) for job in jobs]
        self.packed = packed
        largest = max([packed.bound, *packed.places])
        is_narrow = largest < 2**63 and all(each.dtype is not object for each in self._plans)
        self._dtype = np.int64 if is_narrow else object
        self.chunk_rows = min(map(chunk_rows, self._plans), default=_CHUNK_ROWS)
        self.row_seconds = prices.TALLIED_ROW + sum(each.work.seconds for each in self._plans)
        if not is_narrow:
            self.row_seconds += len(self._plans) * units.BIG_INTEGER
        if len(self._plans) > 1 and packed.bound > FEW_TOTALS:
            self.row_seconds += prices.TALLIED_TOTAL
        every_row = AllRows(n, range(rows))
        self.task_bytes = max((task_memory(each, every_row) for each in self._plans), default=0)
        self.setup = longest(each.driver.setup() for each in self._plans)

    def __call__(self, chunks: Iterable[Array]) -> collections.Counter[int]:
        found = collections.Counter[int]()
        for perms in chunks:
            for first in range(0, len(perms), self.chunk_rows):
                totals = self._totals(perms[first : first + self.chunk_rows])
                if totals.dtype == object:
                    found.update(totals.tolist())
                else:
                    values, times = np.unique(totals, return_counts=True)
                    found.update(dict(zip(values.tolist(), times.tolist(), strict=True)))
        return found

    def added_up(self, parts: Iterable[collections.Counter[int]], runner: Runner) -> dict[int, int]:
        """Add up the tasks' histograms, checking that the growing result will fit in memory."""
        found = collections.Counter[int]()
        for part in parts:
            found.update(part)
            self.packed.check_entries(len(found))
            if len(found) > FEW_TOTALS:
                runner.advance()
        return found

    def _totals(self, perms: Array) -> Array:
        totals: Array = np.zeros(len(perms), self._dtype)
        for chosen, place in zip(self._plans, self.packed.places, strict=True):
            totals += chosen.run(perms, INLINE)[:, 0].astype(self._dtype, copy=False) * place
        return totals


class _ByRows:
    def __init__(self, packed: Packed, options: Options) -> None:
        self._rows = math.factorial(packed.n)
        counter = self._counter = RowCounter(packed, self._rows, options)
        counting = Work(self._rows * counter.row_seconds, 0, Memory(0, counter.task_bytes))
        self.work = counting.after(counter.setup)

    def run(self, runner: Runner) -> dict[int, int]:
        seconds = self.work.seconds
        pieces = runner.pieces(self._rows, seconds)
        tasks = even_ranges(self._rows, pieces)
        done = runner.each(_tally, self._counter, tasks, pieces, seconds)
        return self._counter.added_up((part for _, part in done), runner)


HistogramPlan = TopTwo | _ByRows
"""A way to the histogram of a total over all n! permutations. It has `work` and `run`."""


def plan_histogram(packed: Packed, options: Options) -> HistogramPlan:
    """The quicker of `TopTwo` and counting in each permutation."""
    terms = packed.classical_terms()
    top_two = None if terms is None else TopTwo(terms, packed.n)
    if top_two is None or not top_two.fits:
        return _ByRows(packed, options)
    if top_two.work.seconds <= math.factorial(packed.n) * prices.TALLIED_ROW:
        return top_two
    by_rows = _ByRows(packed, options)
    return top_two if top_two.work.seconds < by_rows.work.seconds else by_rows


def _tally(counter: RowCounter, first: int, last: int) -> collections.Counter[int]:
    return counter(AllRows(counter.packed.n, range(first, last)).chunks(counter.chunk_rows))
