"""The strength of a dependence, with its standard error."""

from __future__ import annotations

import functools
from concurrent.futures import Executor
from fractions import Fraction

import numpy as np

from permcount.base.aliases import Array, NanPolicy, PermutationLike, Seed, TiesOrKeep
from permcount.base.arguments import read_rng
from permcount.estimates import jackknife
from permcount.estimates.densities import Densities
from permcount.estimates.estimate import Estimate, VarianceCurve
from permcount.estimates.jackknife import Jackknifed
from permcount.execution.options import Options
from permcount.execution.runner import even_ranges
from permcount.execution.work import DAY, Memory, Work
from permcount.reading.permutations import read_pair
from permcount.reading.values import read_values
from permcount.stats import prices
from permcount.stats.dependence import limit_spectra, tied
from permcount.stats.dependence.independence import (
    IndependenceTest,
    measure_of,
    rank_pair,
    tau_star,
)
from permcount.stats.dependence.measures import Measure
from permcount.stats.dependence.ranked_table import tied_statistic
from permcount.stats.dependence.settings import Settings
from permcount.stats.dependence.tied import Variable
from permcount.stats.dependence.untied import scatter_permutations


def estimate_dependence(
    x: PermutationLike,
    y: PermutationLike,
    test: IndependenceTest = tau_star,
    *,
    ties: TiesOrKeep = "raise",
    rng: Seed = None,
    nan_policy: NanPolicy = "raise",
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    max_seconds: float | None = DAY,
) -> Estimate[float]:
    """Estimate the τ*, D or R of the law that the pairs came from, with a jackknife error.

    This says how strong a dependence is, in O(n log n). To tell whether there is any, use the test
    itself: this computes no p-value.

    Parameters
    ----------
    x, y : sequence or array
        At least five pairs for τ*, and six for D and R. The pairs must be independent of one
        another, which the points of a time series seldom are.
    test : {tau_star, hoeffding_d, blum_kiefer_rosenblatt}
        The value is that test's statistic.
    ties, rng, nan_policy, workers, executor, progress, max_seconds
        As in `tau_star`. With ties kept, the statistic is computed 101 times, with one of 100
        groups of pairs left out.

    Returns
    -------
    Estimate
        Its `confidence_interval` allows for the skew near independence, so it is better than the
        value plus or minus two standard errors.

    Examples
    --------
    >>> x, noise = np.random.default_rng(1).normal(size=(2, 500))
    >>> found = estimate_dependence(x, x + noise)
    >>> [round(end, 2) for end in found.confidence_interval()]
    [0.11, 0.18]
    """
    options = Options(workers, executor, progress, max_seconds)
    measure = measure_of(test)
    settings = Settings.checked(measure, ties, nan_policy, None, "auto", rng)
    table = rank_pair(*read_pair(x, y), settings, read_rng(rng), options, spare=1)
    xs, ys = table.complete_pair(0, 1)
    bias = 0.0
    if xs.has_ties or ys.has_ties:
        found, bias = _with_ties(measure, xs, ys, options)
        spectra = [limit_spectra.tied_spectrum(variable.counts()) for variable in (xs, ys)]
    else:
        (perm,) = scatter_permutations(xs.codes[None], ys.codes[None])
        found = jackknife.jackknife(read_values(perm), _densities(measure), options)
        spectra = [limit_spectra.continuous_spectra()[0]] * 2
    n = len(xs.codes)
    (value,), (error,) = found.values.tolist(), found.errors.tolist()
    curve = _variance_curve(measure, n, value - bias, error, spectra)._replace(bias=bias)
    return Estimate(measure.name, n, measure.k, True, value, error, curve, found.replicates)


@functools.cache
def _densities(measure: Measure) -> Densities:
    total, denominator = measure.integer_sum(measure.k)
    return Densities.of_sum(total * Fraction(1, denominator), measure.name)


def _with_ties(
    measure: Measure, x: Variable, y: Variable, options: Options
) -> tuple[Jackknifed, float]:
    """The statistic in the whole sample, with its error and its bias from leaving out each group.

    The bias is that of D, which midranks make too low by a multiple of 1/n.
    """
    n = len(x.codes)
    groups = min(n, jackknife.MOST_GROUPS)
    count = groups + 1
    one = tied.work(n, max(x.levels, y.levels))
    seconds = count * (one.seconds + prices.KEPT_SAMPLE + n * prices.KEPT_PAIR)
    statistics = np.empty((count, 1))
    with options.start(Work(seconds, 0, Memory(9 * n, one.memory.each + 30 * n))) as runner:
        shared = measure, x, y, jackknife.group_numbers(n)
        pieces = runner.pieces(count, seconds)
        tasks = even_ranges(count, pieces)
        for (first, last), found in runner.each(_without_groups, shared, tasks, pieces, seconds):
            statistics[first:last, 0] = found
    whole, left_out = statistics[-1], statistics[:-1]
    bias = (groups - 1) * float((left_out - whole).mean())
    return Jackknifed(whole, jackknife.standard_errors(left_out), groups), bias


def _without_groups(
    shared: tuple[Measure, Variable, Variable, Array], first: int, last: int
) -> list[float]:
    """The statistic without each of some groups. The number past the last leaves nothing out."""
    measure, x, y, groups = shared
    masks = (groups != group for group in range(first, last))
    return [float(tied_statistic(measure, x.within(kept), y.within(kept))) for kept in masks]


def _variance_curve(
    measure: Measure, n: int, value: float, error: float, spectra: list[Array]
) -> VarianceCurve:
    """How the statistic's variance grows from independence, where the limit law gives it.

    Near there, the statistic is Σ λ·((μ + Z)² − 1), where Σ λμ² is the true value. Its variance is
    2·Σ λ² + 4·Σ λ²μ², so the slope is at most 4 times the largest λ. The jackknife's error says
    what the slope is, once the value stands out from the noise. Until then, the bound counts for
    half. That weight was chosen by simulation.
    """
    _, most = _densities(measure).ends
    unit = 1 / (measure.scale * (n - 1) * most)
    first, second = map(limit_spectra.leading_sums, spectra)
    largest, total, squares = first * second
    p = max(0, value / most)
    if p >= 1 or not total:
        return VarianceCurve(0, most, measure.k / n)
    noise = unit * total
    seen = (error / most) ** 2 / (1 - p)
    bound = 4 * unit * largest * (1 - p)
    slope = (seen + bound * noise / 2) / (p + noise)
    at_independence = 2 * squares * unit**2 * (1 + measure.excess / n)
    return VarianceCurve(0, most, slope, at_independence * (1 - p) ** 2)
