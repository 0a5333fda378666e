"""Three consistent rank tests of independence.

Each statistic is a sum of pattern densities in the span of the corner trees, so it takes
O(n log n), and is exact until one last division.
"""

import functools
import itertools
import math
from collections.abc import Callable
from concurrent.futures import Executor
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from permcount.algebra.pattern_sum import PatternSum
from permcount.batch.rows import GivenRows, random_rows
from permcount.batch.running import run_batch
from permcount.counting import run_once
from permcount.execution.options import Options
from permcount.execution.work import DAY
from permcount.reading.permutations import rank_pair, read_pair
from permcount.reading.ranking import TieError, refuse_missing, values_tied
from permcount.reading.scalars import generator, one_of, whole
from permcount.reading.values import Values
from permcount.stats.null_law import upper_tail
from permcount.structures.patterns import Pattern, all_patterns, read_pattern

_CONCORDANT = ("1234", "1243", "2134", "2143", "3412", "3421", "4312", "4321")


class IndependenceResult(NamedTuple):
    """A test statistic, and the chance of one at least as large under independence."""

    statistic: float
    pvalue: float


def tau_star(
    x: Any,
    y: Any,
    *,
    ties: str = "raise",
    rng: Any = None,
    nan_policy: str = "raise",
    n_resamples: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    max_seconds: float | None = DAY,
) -> IndependenceResult:
    """Bergsma and Dassios's τ*, from -1/3 to 2/3, and its test of independence.

    τ* is the share of the patterns 1234, 1243, 2134, 2143, 3412, 3421, 4312 and 4321, less 1/3.

    Parameters
    ----------
    x, y : sequence or array
        At least four pairs of comparable values.
    ties : {"raise", "first", "random"}
        As in `standardize`. "random" keeps the level of the test. "first" can make up a
        dependence if both `x` and `y` have ties.
    rng : seed or numpy.random.Generator, optional
        For random ties and for resampling.
    nan_policy : {"raise", "omit"}
        Whether a missing value is an error, or drops its pair.
    n_resamples : int, optional
        Take the p-value from this many random permutations, which suits small samples. By
        default it comes from the limit law of (n - 1)·τ*.
    workers, executor, progress, max_seconds
        As in `count`, for the statistic and all its resamples together.

    Returns
    -------
    IndependenceResult
        With the attributes `statistic` and `pvalue`.

    Examples
    --------
    >>> result = tau_star(range(10), [9, 6, 8, 0, 4, 2, 7, 3, 1, 5])
    >>> result.statistic == 1 / 42, round(result.pvalue, 3)
    (True, 0.238)
    """
    options = Options(workers, executor, progress, max_seconds)
    return _test(_tau_star, 4, 1, x, y, ties, rng, nan_policy, n_resamples, options)


def hoeffding_d(
    x: Any,
    y: Any,
    *,
    ties: str = "raise",
    rng: Any = None,
    nan_policy: str = "raise",
    n_resamples: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    max_seconds: float | None = DAY,
) -> IndependenceResult:
    """Hoeffding's D, and its test of independence.

    D is on the scale whose maximum is 1/30. R's package Hmisc reports 30 times that. The
    parameters are those of `tau_star`, with at least five pairs, and the limit law is that
    of 36(n - 1)·D.

    Examples
    --------
    >>> hoeffding_d(range(10), [9, 6, 8, 0, 4, 2, 7, 3, 1, 5]).statistic == -1 / 945
    True
    """
    options = Options(workers, executor, progress, max_seconds)
    return _test(_hoeffding, 5, 36, x, y, ties, rng, nan_policy, n_resamples, options)


def blum_kiefer_rosenblatt(
    x: Any,
    y: Any,
    *,
    ties: str = "raise",
    rng: Any = None,
    nan_policy: str = "raise",
    n_resamples: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    max_seconds: float | None = DAY,
) -> IndependenceResult:
    """Blum, Kiefer and Rosenblatt's R = τ*/24 - D/2, and its test of independence.

    The parameters are those of `tau_star`, with at least five pairs, and the limit law is
    that of 36(n - 1)·R.

    Examples
    --------
    >>> blum_kiefer_rosenblatt(range(10), [9, 6, 8, 0, 4, 2, 7, 3, 1, 5]).statistic == 23 / 15120
    True
    """
    options = Options(workers, executor, progress, max_seconds)
    return _test(_blum_kiefer_rosenblatt, 5, 36, x, y, ties, rng, nan_policy, n_resamples, options)


def _tau_star(pattern: Pattern) -> Fraction:
    return (pattern in map(read_pattern, _CONCORDANT)) - Fraction(1, 3)


def _hoeffding(pattern: Pattern) -> Fraction:
    """Hoeffding's formula at n = 5, from each point's counts to the west, south and south-west."""
    total = 0
    for x, y in enumerate(pattern):
        q = sum(value < y for value in pattern[:x])
        total += 6 * q * (q - 1) + x * (x - 1) * y * (y - 1) - 6 * (x - 1) * (y - 1) * q
    return Fraction(total, 120)


def _blum_kiefer_rosenblatt(pattern: Pattern) -> Fraction:
    parts = (_tau_star(read_pattern(part)) for part in itertools.combinations(pattern, 4))
    return sum(parts, Fraction(0)) / 5 / 24 - _hoeffding(pattern) / 2


@functools.cache
def _integer_sum(score: Callable[[Pattern], Fraction], k: int) -> tuple[PatternSum, int]:
    """The scores of the k-patterns times their common denominator, and that denominator."""
    scores = PatternSum({pattern: score(pattern) for pattern in all_patterns(k)})
    return scores * scores._denominator, scores._denominator


def _test(
    score: Callable[[Pattern], Fraction],
    k: int,
    scale: int,
    x: Any,
    y: Any,
    ties: str,
    rng: Any,
    nan_policy: str,
    n_resamples: int | None,
    options: Options,
) -> IndependenceResult:
    """The mean score of the k-subsets. ``scale * (n - 1)`` times it tends to the limit law."""
    resamples = None if n_resamples is None else whole(n_resamples, "n_resamples", 1)
    rng = generator(rng)
    perm = _permutation(x, y, ties, rng, one_of(nan_policy, "nan_policy", ("raise", "omit")))
    n = len(perm)
    if n < k:
        raise ValueError(f"this statistic needs at least {k} complete pairs, and there are {n}")
    motif, denominator = _integer_sum(score, k)
    subsets = denominator * math.comb(n, k)
    if resamples is None:
        statistic = Fraction(run_once(perm, motif, "auto", options)[1].item(0), subsets)
        return IndependenceResult(float(statistic), upper_tail(float(scale * (n - 1) * statistic)))
    observed = GivenRows(n, range(resamples, resamples + 1), perm[None])
    counts = run_batch([random_rows(n, resamples, rng), observed], motif, "auto", options)[:, 0]
    extreme = int(np.count_nonzero(counts >= counts[-1]))
    return IndependenceResult(int(counts[-1]) / subsets, extreme / len(counts))


def _permutation(x: Any, y: Any, ties: str, rng: Any, nan_policy: str) -> Any:
    pair = read_pair(x, y)
    gaps = [values.missing for values in pair if values.missing is not None]
    if not gaps:
        return rank_pair(*pair, ties, rng)
    if nan_policy == "raise":
        for values, name in zip(pair, "xy", strict=True):
            refuse_missing(values, name, "nan_policy='omit' drops such pairs")
    kept = np.flatnonzero(~np.logical_or.reduce(gaps))
    first, second = (Values(values.keys[kept]) for values in pair)
    try:
        return rank_pair(first, second, ties, rng)
    except TieError as tie:  # name the positions in the caller's data
        places = int(kept[tie.first]), int(kept[tie.second])
        raise values_tied(pair[tie.name == "y"], *places, tie.name) from None
