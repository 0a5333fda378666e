"""One test of independence: ranking the sample, its statistic, and its p-value."""

import contextlib
import functools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from permcount.batch.distributions import MAX_GROUP, histogram
from permcount.batch.rows import AllRows, GivenRows, Rows, random_rows
from permcount.batch.running import cuts, least_pieces, run_batch
from permcount.counting import run_once
from permcount.drivers import costs
from permcount.execution.options import Options
from permcount.execution.runner import THREADS_FROM
from permcount.execution.work import Work
from permcount.kernels.jit import Array
from permcount.reading.doubts import doubt
from permcount.reading.ranking import (
    TIES,
    Ranks,
    rank_keys,
    rank_values,
    refuse_missing,
    values_tied,
)
from permcount.reading.scalars import one_of, whole
from permcount.reading.values import Values
from permcount.stats import measures, tied
from permcount.stats.measures import Measure
from permcount.stats.null_law import doubt_rare_levels, tied_spectrum, upper_tail

MOST_EXACT = 9
"""The largest sample whose p-value is exact by default."""
RESAMPLES = 999


class Method(NamedTuple):
    """A measure, with the options that say how to test it."""

    measure: Measure
    ties: str
    nan_policy: str
    resamples: int | None
    null: str

    @classmethod
    def checked(
        cls, measure: Measure, ties: Any, nan_policy: Any, n_resamples: Any, null: Any
    ) -> "Method":
        if one_of(ties, "ties", (*TIES, "keep")) == "keep" and measure.with_ties is None:
            raise ValueError(
                "blum_kiefer_rosenblatt does not take ties='keep'; tau_star and hoeffding_d do, "
                "and ties='random' works here"
            )
        return cls(
            measure,
            ties,
            one_of(nan_policy, "nan_policy", ("raise", "omit")),
            None if n_resamples is None else whole(n_resamples, "n_resamples", 1),
            one_of(null, "null", ("auto", "exact", "limit")),
        )

    def source(self, n: int, has_ties: bool) -> int | str:
        """Where the p-value comes from: "exact", "limit", or a number of resamples."""
        if n < self.measure.k:
            raise ValueError(
                f"this statistic needs at least {self.measure.k} complete pairs, and there are {n}"
            )
        if self.resamples is not None:
            return self.resamples
        if self.null == "exact" and n > MAX_GROUP:
            raise ValueError(f"null='exact' would take all {n}! permutations; use n_resamples=9999")
        if has_ties and self.measure == measures.HOEFFDING and self.null != "exact":
            if self.null == "limit":
                raise ValueError("ties bias Hoeffding's D, so it has no limit law; use null='auto'")
            return RESAMPLES
        return (
            self.null if self.null != "auto" else "limit" if has_ties or n > MOST_EXACT else "exact"
        )

    def rank(self, values: Values, kept: Array | None, name: str, rng: Any) -> tuple[Ranks, int]:
        """The levels of the values at the positions `kept`, and how many levels there are."""
        keys = values.keys if kept is None else values.keys[kept]
        if self.ties == "random":
            return rank_values(Values(keys), "random", rng), len(keys)
        ranks, tie = rank_keys(keys, share=self.ties == "keep")
        if tie is None:
            return ranks, len(keys)
        if self.ties == "keep":
            numbers = np.zeros(len(ranks), np.uint32)
            numbers[ranks] = 1
            np.cumsum(numbers, out=numbers)
            return numbers.take(ranks) - np.uint32(1), int(numbers[-1])
        advice = "break ties with ties='random'"
        if self.measure.with_ties is not None:
            advice = f"count them as ties with ties='keep', or {advice}"
        if self.ties == "raise":
            first, second = tie if kept is None else kept[list(tie)].tolist()
            raise values_tied(values, first, second, name, advice)
        doubt(f"ties='first' broke a tie in {name}, which can make up a dependence; {advice}")
        return ranks, len(keys)

    def complete(self, variables: Sequence[Values], names: Sequence[str]) -> Array | None:
        """The positions at which no variable is missing; None if that is all of them."""
        for values, name in (
            zip(variables, names, strict=True) if self.nan_policy == "raise" else ()
        ):
            refuse_missing(values, name, "nan_policy='omit' drops such pairs")
        gaps = [values.missing for values in variables if values.missing is not None]
        return np.flatnonzero(~np.logical_or.reduce(gaps)) if gaps else None


def run_test(
    method: Method, x: Values, y: Values, rng: Any, options: Options
) -> tuple[float, float]:
    """The statistic and its p-value."""
    kept = method.complete((x, y), "xy")
    (xs, columns), (ys, rows) = _rank_both(method, x, y, kept, rng, options)
    has_ties = min(columns, rows) < len(xs)
    source = method.source(len(xs), has_ties)
    if has_ties:
        sample = tied.Columns(np.array([xs, ys]), np.array([columns, rows]))
        return _with_ties(method.measure, sample, source, rng, options)
    perm = np.empty_like(ys)
    perm[xs] = ys
    return _without_ties(method.measure, perm, source, rng, options)


def _rank_both(
    method: Method, x: Values, y: Values, kept: Array | None, rng: Any, options: Options
) -> list[tuple[Ranks, int]]:
    """Side by side if they are long, unless that could reorder random draws, warnings or errors."""
    calls = [functools.partial(method.rank, v, kept, name, rng) for v, name in ((x, "x"), (y, "y"))]
    seconds = 2 * len(x.keys) * costs.SORTED_POINT
    if seconds > THREADS_FROM and options.speedup > 1 and method.ties in ("raise", "keep"):
        with (
            contextlib.suppress(TypeError, ValueError),
            Options(2, None, False).start(Work(0)) as runner,
        ):
            return runner.run_all(list(calls), seconds)
    return [call() for call in calls]


def _without_ties(
    measure: Measure, perm: Ranks, source: int | str, rng: Any, options: Options
) -> tuple[float, float]:
    n = len(perm)
    motif, subsets = measure.integer_sum(n)
    if isinstance(source, int):
        observed = GivenRows(n, range(source, source + 1), perm[None])
        counts = run_batch([random_rows(n, source, rng), observed], motif, "auto", options)[:, 0]
        return int(counts[-1]) / subsets, int(np.count_nonzero(counts >= counts[-1])) / len(counts)
    if source == "limit":
        statistic = Fraction(run_once(perm, motif, "auto", options)[1].item(0), subsets)
        return float(statistic), upper_tail(float(measure.scale * (n - 1) * statistic))
    law = _small_law(measure, n) if n <= MOST_EXACT else histogram(n, motif, options)
    count = run_once(perm, motif, "auto", Options())[1].item(0)
    return count / subsets, sum(times for c, times in law.items() if c >= count) / math.factorial(n)


@functools.cache
def _small_law(measure: Measure, n: int) -> dict[Any, int]:
    return histogram(n, measure.integer_sum(n)[0], Options(1))


def _with_ties(
    measure: Measure, sample: tied.Columns, source: int | str, rng: Any, options: Options
) -> tuple[float, float]:
    n, numerators = sample.codes.shape[1], measure.with_ties
    assert numerators is not None
    is_constant = sample.levels.min() == 1
    shuffles = random_rows(n, source, rng) if isinstance(source, int) else AllRows(n, range(0))
    if source == "exact":
        shuffles = AllRows(n, range(math.factorial(n)))
    count, once = len(shuffles.places), tied.work(sample, 1)
    with options.start(tied.work(sample, count).after(once) if count else once) as runner:
        (((observed,), denominator),) = runner.run_all(
            [lambda: numerators(sample, np.array([[0, 1]]))], once.seconds
        )
        if source == "limit":
            spectra = np.array([tied_spectrum(np.bincount(codes)) for codes in sample.codes])
            pvalue = 1.0 if is_constant else upper_tail(n * observed / denominator, spectra)
            doubt_rare_levels(sample.codes, np.array([[0, 1]]), np.array([pvalue]))
            return observed / denominator, pvalue
        shared = (numerators, sample, shuffles, observed)
        extreme = runner.sum_ranges(_count_extreme, shared, count, count * once.seconds)
    itself = isinstance(source, int)
    return observed / denominator, (extreme + itself) / (count + itself)


def _count_extreme(
    shared: tuple[tied.Numerators, tied.Columns, Rows, int], first: int, last: int
) -> int:
    """How many of these shuffles of y give at least the observed numerator."""
    numerators, ((xs, ys), levels), shuffles, observed = shared
    extreme, shuffles = 0, shuffles.cut(first, last)
    for piece in cuts(shuffles, least_pieces(shuffles, 500)):
        codes = np.vstack([xs, ys[piece.perms()]])
        pairs = np.column_stack([np.zeros(len(codes) - 1, int), np.arange(1, len(codes))])
        columns = tied.Columns(codes, np.repeat(levels, [1, len(pairs)]))
        extreme += int(np.count_nonzero(numerators(columns, pairs)[0] >= observed))
    return extreme
