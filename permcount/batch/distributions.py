"""The exact distribution of a count over all permutations."""

import collections
import math
from concurrent.futures import Executor
from fractions import Fraction
from typing import Any

import numpy as np

from permcount.algebra.motifs import Motif, expand, read_motif
from permcount.algebra.pattern_sum import PatternSum, Rational, simplest
from permcount.batch.rows import AllRows
from permcount.batch.running import chunk_rows
from permcount.drivers import costs
from permcount.drivers.census import Census
from permcount.execution.options import Options
from permcount.execution.runner import INLINE
from permcount.execution.work import DAY, Work
from permcount.planning.offers import terms_of
from permcount.planning.planner import plan
from permcount.planning.plans import Job, Plan
from permcount.reading.scalars import whole

MAX_GROUP = 20
"""The largest n whose n! fits in a word."""
_MOST_EXPANDED = 7


def distribution(
    n: int,
    motif: Any,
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
    n = whole(n, "n (past which use sample_counts)", 0, MAX_GROUP)
    return histogram(n, read_motif(motif), options)


def histogram(n: int, motif: Motif, options: Options) -> dict[Rational, int]:
    """`distribution`, by the census kernel if that can be used and is quicker, or else by rows."""
    denominator, constant, census = 1, 0, None
    if isinstance(motif, PatternSum) or motif.size <= _MOST_EXPANDED:
        total = expand(motif)
        denominator = total._denominator
        terms = {p: c for p, c in terms_of(total * denominator).items() if len(p) <= n}
        if isinstance(motif, PatternSum):
            motif = PatternSum._from_terms(terms.items())
        constant = terms.pop((), 0)
        census = Census(terms, n)
    rows = math.factorial(n)
    by_rows = None
    if census is None or not census.fits or census.work.seconds > rows * costs.TALLIED_ROW:
        by_rows = plan(Job(motif, n, rows, options.speedup, options.limit))
        each = (
            by_rows.work.seconds + costs.TALLIED_ROW + (by_rows.dtype is object) * costs.BIG_INTEGER
        )
        work = Work(rows * each).after(by_rows.driver.setup())
    if (
        census is not None
        and census.fits
        and (by_rows is None or census.work.seconds < work.seconds)
    ):
        with options.start(census.work) as runner:
            found = {count + constant: times for count, times in census.run(runner).items()}
    else:
        with options.start(work) as runner:
            found = runner.sum_ranges(_tally, by_rows, rows, work.seconds)
    return {simplest(Fraction(count, denominator)): found[count] for count in sorted(found)}


def _tally(chosen: Plan, first: int, last: int) -> collections.Counter[int]:
    found, each = collections.Counter[int](), chunk_rows(chosen)
    for start in range(first, last, each):
        counts = chosen.run(
            AllRows(chosen.job.n, range(start, min(last, start + each))).perms(), INLINE
        )
        if counts.dtype == object:
            found.update(counts[:, 0].tolist())
        else:
            values, times = np.unique(counts, return_counts=True)
            found.update(dict(zip(values.tolist(), times.tolist(), strict=True)))
    return found
