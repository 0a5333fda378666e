"""Three consistent rank tests of independence.

Each statistic is a sum of pattern densities in the span of the corner trees, so it takes
O(n log n), and is exact until one last division.
"""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from permcount.base.aliases import NanPolicy, NullName, PermutationLike, Seed, TiesOrKeep
from permcount.base.arguments import read_rng
from permcount.base.errors import Place
from permcount.execution import units
from permcount.execution.options import Options
from permcount.execution.work import DAY, Memory, Work
from permcount.reading.permutations import read_pair
from permcount.reading.values import Values
from permcount.stats.dependence import measures
from permcount.stats.dependence.limits import ONE_PAIR, TiedLimit
from permcount.stats.dependence.ranked_table import RankedTable, either_missing, rank_table
from permcount.stats.dependence.settings import Settings

_LEAST_BYTES_A_POINT = 40

AGAINST = "to test several columns, use stats.pairwise(x, against=y)"

_X, _Y = Place("x"), Place("y")


class IndependenceResult(NamedTuple):
    """A test statistic, and the chance of one at least as large under independence."""

    statistic: float
    pvalue: float


IndependenceTest: TypeAlias = Callable[[PermutationLike, PermutationLike], IndependenceResult]


def tau_star(
    x: PermutationLike,
    y: PermutationLike,
    *,
    ties: TiesOrKeep = "raise",
    rng: Seed = None,
    nan_policy: NanPolicy = "raise",
    n_resamples: int | None = None,
    null: NullName = "auto",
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
        At least four pairs of comparable values. The pairs must be independent of one another,
        which the points of a time series seldom are.
    ties : {"raise", "keep", "random", "first"}
        "keep" counts ties as ties: four points score only if their two middle x differ, and
        their two middle y. "random" and "first" break them as in `standardize`. "first" can make
        up a dependence, so it warns.
    rng : seed or numpy.random.Generator, optional
        For random ties and for resampling.
    nan_policy : {"raise", "omit"}
        Whether a missing value is an error, or drops its pair.
    n_resamples : int, optional
        Take the p-value from this many random permutations of `y`.
    null : {"auto", "exact", "limit"}
        Otherwise, whether it comes from all n! permutations, or from the limit law of (n - 1)·τ*.
        With ties kept, that is the law of n·τ* for the sample's own margins. "auto" keeps its
        level in small and tied samples. It is exact where that is quick, takes the limit law
        where that holds, and in between takes up to 99,999 shuffles, the same ones every time.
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
    (True, 0.289)
    >>> tau_star([1, 1, 2, 2, 3, 3], [1, 1, 2, 2, 3, 3], ties="keep").statistic == 22 / 45
    True
    """
    options = Options(workers, executor, progress, max_seconds)
    settings = Settings.checked(measures.TAU_STAR, ties, nan_policy, n_resamples, null, rng)
    return _test(x, y, settings, rng, options)


def hoeffding_d(
    x: PermutationLike,
    y: PermutationLike,
    *,
    ties: TiesOrKeep = "raise",
    rng: Seed = None,
    nan_policy: NanPolicy = "raise",
    n_resamples: int | None = None,
    null: NullName = "auto",
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    max_seconds: float | None = DAY,
) -> IndependenceResult:
    """Hoeffding's D, and its test of independence.

    D is on the scale whose maximum is 1/30. R's package Hmisc reports 30 times that. The
    parameters are those of `tau_star`, with at least five pairs, and the limit law is that
    of 36(n - 1)·D.

    With ``ties="keep"`` it is the D of SAS and Hmisc, on midranks. Ties bias that, so its p-value
    then comes from 999 shuffles. Without `rng`, it is exact where the ties leave few outcomes.

    Examples
    --------
    >>> hoeffding_d(range(10), [9, 6, 8, 0, 4, 2, 7, 3, 1, 5]).statistic == -1 / 945
    True
    """
    options = Options(workers, executor, progress, max_seconds)
    settings = Settings.checked(measures.HOEFFDING, ties, nan_policy, n_resamples, null, rng)
    return _test(x, y, settings, rng, options)


def blum_kiefer_rosenblatt(
    x: PermutationLike,
    y: PermutationLike,
    *,
    ties: TiesOrKeep = "raise",
    rng: Seed = None,
    nan_policy: NanPolicy = "raise",
    n_resamples: int | None = None,
    null: NullName = "auto",
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    max_seconds: float | None = DAY,
) -> IndependenceResult:
    """Blum, Kiefer and Rosenblatt's R = τ*/24 - D/2, and its test of independence.

    The parameters are those of `tau_star`, with at least five pairs, and the limit law is
    that of 36(n - 1)·R. It does not take ``ties="keep"``.

    Examples
    --------
    >>> blum_kiefer_rosenblatt(range(10), [9, 6, 8, 0, 4, 2, 7, 3, 1, 5]).statistic == 23 / 15120
    True
    """
    options = Options(workers, executor, progress, max_seconds)
    settings = Settings.checked(
        measures.BLUM_KIEFER_ROSENBLATT, ties, nan_policy, n_resamples, null, rng
    )
    return _test(x, y, settings, rng, options)


_MEASURES: dict[object, measures.Measure] = {
    tau_star: measures.TAU_STAR,
    hoeffding_d: measures.HOEFFDING,
    blum_kiefer_rosenblatt: measures.BLUM_KIEFER_ROSENBLATT,
}


def measure_of(test: object) -> measures.Measure:
    """The measure of one of the three tests, which a caller has passed as `test`."""
    if not callable(test) or test not in _MEASURES:
        raise TypeError(
            "test must be stats.tau_star, stats.hoeffding_d or stats.blum_kiefer_rosenblatt"
        )
    return _MEASURES[test]


def _test(x: Any, y: Any, settings: Settings, rng: Seed, options: Options) -> IndependenceResult:
    values = read_pair(x, y, AGAINST)
    generator = read_rng(rng)
    test = rank_pair(*values, settings, generator, options).plan_test(0, 1, generator, options)
    assert test is not None
    with options.start(test.work) as runner:
        statistic, pvalue = test.run(runner)
    if isinstance(test.null, TiedLimit):
        test.null.warn_of_rare_levels(ONE_PAIR, np.array([pvalue], float))
    return IndependenceResult(statistic, pvalue)


def rank_pair(
    x: Values,
    y: Values,
    settings: Settings,
    rng: np.random.Generator,
    options: Options,
    spare: int = 0,
) -> RankedTable:
    """Rank x and y as a table of two columns. It needs `spare` pairs beyond the measure's k."""
    n = len(x.keys)
    options.check_least(Work(2 * n * units.SORTED_POINT, 0, Memory(n * _LEAST_BYTES_A_POINT)))
    settings.check_complete(x, _X)
    settings.check_complete(y, _Y)
    # A pair is dropped whole before ranking, so its other value is no tie.
    missing = either_missing(x.missing, y.missing)
    complete = n if missing is None else n - int(missing.sum())
    options.check_least(settings.least_resampling(complete))
    columns = [(_X, x._replace(missing=missing)), (_Y, y._replace(missing=missing))]
    table = rank_table(settings, iter(columns), (2, n), rng, options)
    settings.check_size(complete, spare)
    return table
