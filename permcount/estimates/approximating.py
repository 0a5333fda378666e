"""`approximate`: a permutation's densities from random draws, until the errors are small enough.

The draws are shared evenly among some *replicates*, and their spread gives the errors. Each round
adds a block to every replicate. What a seed gives depends on the constants here, so they must not
change.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from concurrent.futures import Executor
from typing import Any, NamedTuple, Unpack, overload

import numpy as np

from permcount.algebra.motifs import Motif
from permcount.base.aliases import Array, PermutationLike, Seed
from permcount.base.arguments import check_real, read_rng
from permcount.base.errors import BadValueError, Option, warn
from permcount.batch.rows import new_key, stream
from permcount.counting import run_plan
from permcount.estimates import prices
from permcount.estimates.densities import Densities, read_densities
from permcount.estimates.estimate import Estimate, slopes_through
from permcount.estimates.samplers import Sampler, sampler_for
from permcount.execution import units
from permcount.execution.options import Options, RunOptions
from permcount.execution.runner import TASK_SECONDS, Runner, even_ranges
from permcount.execution.work import DAY, Memory, TooLong, Work
from permcount.planning.planner import plan
from permcount.planning.plans import Job
from permcount.reading.permutations import rank_perm
from permcount.reading.values import Values, read_values
from permcount.structures.patterns import MAX_PROFILE

REPLICATES = 128
_FIRST_POINTS = 2**19
"""The most points in the first round, unless its smallest blocks have more."""
_MARGIN, _LEAST_GROWTH, _MOST_GROWTH = 1.05, 1.1, 32
"""A round aims this far past the draws that seem needed, within these bounds on their growth."""
_LEAST_SOURCES = REPLICATES // 2
"""A spread is trusted once this many replicates differ from the lowest, and from the highest."""
_MISSED = 2
"""N drawn points may well miss a set that holds `_MISSED`/N of the permutation's points."""
_RAREST = 10
"""Past size 8, a pattern has this many subsets, over the square of `rtol`, to show its spread."""
_PILOT = 2**16
"""Past size 8, a result from fewer subsets than this only says how many to draw afresh.

A subset's count has a long upper tail. So the round that first meets the bound tends to be low.
"""
_HOPELESS = math.exp(units.LOG_HOPELESS)
_ADVICE = ("use a larger ", Option("rtol"))


class _ApproximateKeywords(RunOptions, total=False):
    rtol: float
    rng: Seed


@overload
def approximate(
    perm: PermutationLike, motif_or_k: int, **options: Unpack[_ApproximateKeywords]
) -> Estimate[Array]: ...
@overload
def approximate(
    perm: PermutationLike, motif_or_k: Motif, **options: Unpack[_ApproximateKeywords]
) -> Estimate[float]: ...


def approximate(
    perm: PermutationLike,
    motif_or_k: Motif | int,
    *,
    rtol: float = 0.01,
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    max_seconds: float | None = DAY,
) -> Estimate[Array | float]:
    """Estimate this permutation's densities from random subsets of it.

    The time does not grow with its length, beyond reading it. The errors are only those of the
    random draws. For the law that the points came from, use `stats.estimate_density`.

    Parameters
    ----------
    perm : sequence, array or str
        One of up to 32 points is counted exactly, so its errors are 0.
    motif_or_k : int, pattern or PatternSum
        The size of a profile, up to 8; or a pattern, or a sum of patterns, of any one size.
    rtol : float
        Each standard error is at most `rtol` times the larger of its density and 1/k!. Halving it
        takes four times as long. Past size 8, a pattern that is absent or very rare may miss that
        bound, with a warning.
    rng : seed or numpy.random.Generator, optional
    workers, executor, progress, max_seconds
        As in `count`. They never change the result.

    Returns
    -------
    Estimate
        A pattern that was never drawn has the value 0, but not the error 0.

    Examples
    --------
    >>> from permcount import random_permutations
    >>> (perm,) = random_permutations(100_000, 1, rng=1)
    >>> found = approximate(perm, "2413", rng=2)
    >>> round(found.value, 2), found.standard_error < 0.01 * found.value
    (0.04, True)
    >>> approximate(perm, 6, rtol=0.1, rng=2).value.shape
    (720,)
    """
    options = Options(workers, executor, progress, max_seconds)
    densities = read_densities(motif_or_k)
    rtol = read_rtol(rtol)
    key = new_key(read_rng(rng))
    values = read_values(perm)
    n = len(values.keys)
    densities.check_size(n, densities.k)
    sampler = sampler_for(densities, n, options)
    if n <= sampler.most_whole:
        return _counted_whole(values, densities, options)
    try:
        return _Rounds(densities, sampler, rtol, options).run(values, key)
    except TooLong as error:
        raise error.advising(_ADVICE) if rtol < 1 else error from None


def read_rtol(rtol: float) -> float:
    """Check the bound on the relative errors."""
    check_real(rtol, "rtol", "a number such as 0.01")
    if not 0 < float(rtol) <= 1:
        raise BadValueError(
            (Option("rtol"), f" must be above 0 and at most 1, not {rtol}"),
            (Option("rtol", 0.01), " asks for errors of 1%"),
        )
    return float(rtol)


def _counted_whole(values: Values, densities: Densities, options: Options) -> Estimate[Any]:
    n = len(values.keys)
    chosen = plan(Job(densities.target, n, 1, options.speedup, options.limit))
    (counts,) = run_plan(chosen, values, options).astype(object)
    shares = (counts / (densities.denominator * math.comb(n, densities.k))).astype(float)
    zeros = np.zeros_like(shares)
    return densities.estimate(n, shares, zeros, zeros, REPLICATES, is_of_law=False)


class _BlockJob(NamedTuple):
    """What the tasks of every round share."""

    sampler: Sampler
    perm: Array
    key: tuple[int, ...]


class _Errors(NamedTuple):
    """Some estimates, and the two parts of their variances."""

    values: Array
    spread: Array
    """The variance that the replicates show. It shrinks as one over the draws."""
    unseen: Array
    """An allowance for what no draw has met, where the spread cannot be trusted.

    It is the square of what the subsets that hold a missed point could change.
    """

    @property
    def errors(self) -> Array:
        return np.sqrt(self.spread + self.unseen)

    def growth(self, tolerances: Array) -> float:
        """How many times as many draws would bring every error within its tolerance."""
        spread, unseen = (part / tolerances / tolerances for part in (self.spread, self.unseen))
        return float((spread + np.sqrt(np.square(spread) + 4 * unseen)).max() / 2)


class _Rounds:
    """The rounds of draws for one call. Sizes are in the sampler's units, for each replicate."""

    _sums: Array
    """For each replicate, the densities of its blocks, each times its size."""
    _drawn: int

    def __init__(
        self, densities: Densities, sampler: Sampler, rtol: float, options: Options
    ) -> None:
        self._densities = densities
        self._sampler = sampler
        self._rtol = rtol
        self._options = options
        self._uniform = 1 / math.factorial(densities.k)
        self._first_streams = itertools.count(0, REPLICATES)
        self._enough = math.inf
        """The size at which to give up on a spread that cannot be trusted."""
        if densities.k > MAX_PROFILE:
            self._enough = _RAREST / rtol / rtol / REPLICATES

    def run(self, values: Values, key: tuple[int, ...]) -> Estimate[Any]:
        """Draw until every error is within its tolerance."""
        n = len(values.keys)
        size = self._first_size()
        first = self._work(size).after(Work(n * units.CHECKED_POINT, 0, Memory(4 * n)))
        self._options.check(first)
        job = _BlockJob(self._sampler, rank_perm(values)[0], key)
        with self._options.start(first) as runner:
            found = self._draw_afresh(job, size, runner)
            is_pilot = self._densities.k > MAX_PROFILE and REPLICATES * self._drawn < _PILOT
            if is_pilot and not found.unseen.any():
                runner.take_on(self._work(self._drawn).seconds)
                found = self._draw_afresh(job, self._drawn, runner)
        if (found.errors > self._tolerances(found)).any():
            self._warn_of_rarity(found)
        slopes = slopes_through(found.values, np.sqrt(found.spread), self._densities.ends, 0)
        slopes += np.where(found.unseen, self._missed_share, 0)
        return self._densities.estimate(
            n, found.values, found.errors, slopes, REPLICATES, is_of_law=False
        )

    def _draw_afresh(self, job: _BlockJob, size: int, runner: Runner) -> _Errors:
        """Start with a round of this size, and add more until the errors are small enough."""
        self._sums = np.zeros((REPLICATES, self._densities.width))
        self._drawn = 0
        while True:
            self._add_round(job, size, runner)
            found = self._errors()
            tolerances = self._tolerances(found)
            is_too_rare = self._drawn >= self._enough and found.unseen.any()
            if is_too_rare or (found.errors <= tolerances).all():
                return found
            size = self._next_size(found, tolerances)
            runner.take_on(self._work(size).seconds)

    def _tolerances(self, found: _Errors) -> Array:
        return self._rtol * np.maximum(np.abs(found.values), self._uniform)

    @property
    def _missed_share(self) -> float:
        """The share of the subsets that hold a point which the draws may well have missed."""
        points = REPLICATES * self._drawn * self._sampler.unit
        return _MISSED * self._densities.k / points

    def _first_size(self) -> int:
        """A size that gives a first idea of the errors. An absent pattern needs no less."""
        k = self._densities.k
        points = min(_FIRST_POINTS, _MISSED * k * math.factorial(min(k, MAX_PROFILE)) / self._rtol)
        size = points / self._sampler.unit / REPLICATES
        return math.ceil(min(size, self._enough, self._sampler.most_units))

    def _next_size(self, found: _Errors, tolerances: Array) -> int:
        """The size of the next round. Refuse the job if all that seems needed takes too long."""
        with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
            growth = _MARGIN * found.growth(tolerances)
        most = self._enough if found.unseen.any() else math.inf
        needed = min(_HOPELESS, most, self._drawn * growth)
        self._options.check(self._work(needed))
        aim = min(max(needed, _LEAST_GROWTH * self._drawn), _MOST_GROWTH * self._drawn)
        return min(math.ceil(aim) - self._drawn, self._sampler.most_units)

    def _work(self, size: float) -> Work:
        width = self._densities.width
        block = prices.BLOCK + width * prices.DENSITY + size * self._sampler.unit_seconds()
        return Work(REPLICATES * block, 0, Memory(5 * 8 * REPLICATES * width))

    def _add_round(self, job: _BlockJob, size: int, runner: Runner) -> None:
        """Add a block of this size to each replicate."""
        first_stream = next(self._first_streams)
        seconds = self._work(size).seconds
        each = seconds / REPLICATES
        pieces = runner.pieces(REPLICATES, seconds)
        blocks = [(first_stream + replicate, size) for replicate in range(REPLICATES)]
        cuts = even_ranges(REPLICATES, pieces)
        tasks = ((blocks[start:stop], TASK_SECONDS + each) for start, stop in cuts)
        finished: Iterator[tuple[tuple[int, int], Array]] = runner.each_with_retry(
            _in_block,
            job,
            tasks,
            pieces,
            seconds,
            lambda *_: each,
            lambda b: _in_block(job, b, runner),
        )
        for (number, _), densities in finished:
            self._sums[number - first_stream] += size * densities
        self._drawn += size

    def _errors(self) -> _Errors:
        means = self._sums / self._drawn
        shifts = means - means[0]
        mean_shift = shifts.mean(axis=0)
        total = np.square(shifts - mean_shift).sum(axis=0)
        at_an_end = [(means == end).sum(axis=0) for end in (means.min(axis=0), means.max(axis=0))]
        is_trusted = REPLICATES - np.maximum(*at_an_end) >= _LEAST_SOURCES
        least, most = self._densities.ends
        unseen = np.square((most - least) * self._missed_share)
        spread = total / (REPLICATES * (REPLICATES - 1))
        return _Errors(means[0] + mean_shift, spread, np.where(is_trusted, 0, unseen))

    def _warn_of_rarity(self, found: _Errors) -> None:
        subsets = REPLICATES * self._drawn
        cause = (
            f"the pattern is absent or very rare, so after {subsets:,} subsets its standard error "
            f"of {found.errors[0]:.2g} is more than "
        )
        warn((cause, Option("rtol"), " asks for"), ("a smaller ", Option("rtol"), " draws more"))


def _in_block(job: _BlockJob, block: tuple[int, int], runner: Runner) -> Array:
    """The densities in one block, given the number of its random stream and its size."""
    number, size = block
    return job.sampler.draw(job.perm, size, stream(job.key, number), runner)
