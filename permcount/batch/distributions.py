"""The exact distribution of a count over all permutations."""

import collections
import math
from concurrent.futures import Executor
from fractions import Fraction

import numpy as np

from permcount.algebra.motifs import Motif, MotifObject, Structure, expand, read_motif
from permcount.algebra.pattern_sum import (
    PatternSum,
    Rational,
    cleared,
    integer_terms,
    of_sizes,
    simplest,
)
from permcount.base.arguments import read_int
from permcount.base.errors import Option
from permcount.base.machine import check_memory
from permcount.batch.rows import AllRows
from permcount.batch.running import chunk_rows, task_memory
from permcount.drivers import costs
from permcount.drivers.census import Census
from permcount.execution.options import Options
from permcount.execution.runner import INLINE, Runner, even_ranges
from permcount.execution.work import DAY, Memory, Work
from permcount.planning.planner import plan
from permcount.planning.plans import Job, Plan

MAX_GROUP = 20
"""The largest n whose n! fits in a word."""
_MOST_EXPANDED = 7
_COUNT_BYTES = 200
"""Sorting one entry of a histogram, and copying it to the result."""

_SAMPLE = Option("sample_counts")


def distribution(
    n: int,
    motif: Motif,
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    max_seconds: float | None = DAY,
) -> dict[Rational, int]:
    """How many of the n! permutations have each count of a motif, exactly.

    The permutations are never held, so the memory is that of the result.

    Parameters
    ----------
    n : int
        The time grows as n!, so about 15 is the practical limit. Beyond it use `sample_counts`.
    motif, workers, executor, progress, max_seconds
        As in `count`.

    Returns
    -------
    dict
        From each count that occurs, in ascending order, to its number of permutations.

    Examples
    --------
    >>> distribution(4, "21")
    {0: 1, 1: 3, 2: 5, 3: 6, 4: 5, 5: 3, 6: 1}
    """
    options = Options(workers, executor, progress, max_seconds)
    n = read_int(n, "n", 0, MAX_GROUP, advice=("for larger n use ", _SAMPLE))
    histogram = Histogram(n, read_motif(motif), options)
    work = histogram.work._replace(advice=("estimate it with ", _SAMPLE))
    with options.start(work) as runner:
        return histogram.run(runner)


class Histogram:
    """`distribution`, by the census kernel if that can be used and is quicker, or else by rows."""

    def __init__(self, n: int, motif: MotifObject, options: Options) -> None:
        self._denominator = 1
        self._constant = 0
        census = None
        is_small_structure = isinstance(motif, Structure) and motif.size <= _MOST_EXPANDED
        if isinstance(motif, PatternSum) or is_small_structure:
            total, self._denominator = cleared(of_sizes(expand(motif), 0, n))
            if isinstance(motif, PatternSum):
                motif = total
            terms = integer_terms(total)
            self._constant = terms.pop((), 0)
            census = Census(terms, n)
        self._method: Census | _ByRows
        if census is None or not census.fits:
            self._method = _ByRows(n, motif, options)
        elif census.work.seconds <= math.factorial(n) * costs.TALLIED_ROW:
            self._method = census
        else:
            by_rows = _ByRows(n, motif, options)
            self._method = census if census.work.seconds < by_rows.work.seconds else by_rows
        self.work = self._method.work

    def run(self, runner: Runner) -> dict[Rational, int]:
        """Each count that occurs, in ascending order, and how often."""
        found = self._method.run(runner)
        left_out = self._constant if isinstance(self._method, Census) else 0
        return {
            simplest(Fraction(count + left_out, self._denominator)): found[count]
            for count in sorted(found)
        }


class _ByRows:
    """The histogram of an integer count, taken in each permutation in turn."""

    def __init__(self, n: int, motif: MotifObject, options: Options) -> None:
        self._rows = math.factorial(n)
        chosen = plan(Job(motif, n, self._rows, options.speedup, options.limit))
        self._plan = chosen
        each = chosen.work.seconds + costs.TALLIED_ROW
        if chosen.dtype is object:
            each += costs.BIG_INTEGER
        task_bytes = task_memory(chosen, AllRows(n, range(self._rows)))
        self.work = Work(self._rows * each, 0, Memory(0, task_bytes)).after(chosen.driver.setup())

    def run(self, runner: Runner) -> dict[int, int]:
        """How many counts differ is known only as they come, so that is when memory is checked."""
        rows = self._rows
        seconds = self.work.seconds
        pieces = runner.pieces(rows, seconds)
        tasks = even_ranges(rows, pieces)
        found = collections.Counter[int]()
        for _, part in runner.each(_tally, self._plan, tasks, pieces, seconds):
            found.update(part)
            what = f"a result with {len(found):,} different counts or more"
            check_memory(len(found) * _COUNT_BYTES, what, ("use a smaller n, or ", _SAMPLE))
        return found


def _tally(chosen: Plan, first: int, last: int) -> collections.Counter[int]:
    found = collections.Counter[int]()
    for perms in AllRows(chosen.job.n, range(first, last)).chunks(chunk_rows(chosen)):
        counts = chosen.run(perms, INLINE)
        if counts.dtype == object:
            found.update(counts[:, 0].tolist())
        else:
            values, times = np.unique(counts, return_counts=True)
            found.update(dict(zip(values.tolist(), times.tolist(), strict=True)))
    return found
