"""The counts of all the consecutive patterns of one size."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any, Unpack, overload

import numpy as np
from numpy.typing import NDArray

from permcount.algebra.pattern_counts import PatternCounts, as_html
from permcount.base.aliases import Array, NanPolicy, PermutationLike, Seed, TiesOrOmit
from permcount.base.arguments import read_int
from permcount.base.errors import warn
from permcount.consecutive.passes import CountingPass
from permcount.consecutive.running import in_order, run_passes
from permcount.consecutive.series import TRANSPOSE, Series, many_series, one_series, over_series
from permcount.execution.options import ConsecutiveOptions, Options
from permcount.execution.work import DAY
from permcount.reading.embedding import Embedding
from permcount.reading.ties import TiePolicy
from permcount.reading.values import Values
from permcount.structures.base import freeze
from permcount.structures.patterns import MAX_CONSECUTIVE


class ConsecutiveProfile(PatternCounts):
    """A mapping of each pattern of size `k` to its consecutive occurrences in `n` points.

    It offers what a `Profile` does, except for `z_scores`.

    Attributes
    ----------
    n, k, delay : int
    counts : ndarray
        Read-only int64, in the order of the keys.

    Examples
    --------
    >>> found = consecutive_profile([4, 7, 9, 10, 6, 11, 3], 2)
    >>> found["12"], found.densities.round(2)
    (4, array([0.67, 0.33]))
    """

    delay: int

    def __init__(self, n: int, k: int, counts: Array, delay: int = 1) -> None:
        super().__init__(n, k, counts)
        freeze(self, delay=delay)

    @property
    def densities(self) -> NDArray[np.float64]:
        """The counts as shares of the occurrences that remain; zeros if there are none."""
        return self.counts / max(1, self.counts.sum())

    def __reduce__(self) -> tuple[Any, ...]:
        return ConsecutiveProfile, (self.n, self.k, self.counts, self.delay)

    def _repr_html_(self) -> str:
        spacing = f" at delay {self.delay}" if self.delay > 1 else ""
        caption = f"consecutive {self.k}-profile of {self.n:,} points{spacing}"
        omitted = Embedding(self.k, self.delay).occurrences(self.n) - int(self.counts.sum())
        return as_html(self, f"{caption}, less {omitted:,} omitted" if omitted > 0 else caption)


@overload
def consecutive_profile(
    series: str | Sequence[float], k: int, delay: int = 1, **options: Unpack[ConsecutiveOptions]
) -> ConsecutiveProfile: ...
@overload
def consecutive_profile(
    series: PermutationLike, k: int, delay: int = 1, **options: Unpack[ConsecutiveOptions]
) -> ConsecutiveProfile | Array: ...


def consecutive_profile(
    series: PermutationLike,
    k: int,
    delay: int = 1,
    *,
    axis: int = -1,
    ties: TiesOrOmit = "raise",
    rng: Seed = None,
    nan_policy: NanPolicy = "raise",
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    max_seconds: float | None = DAY,
) -> ConsecutiveProfile | Array:
    """For each pattern, the number of i at which ``series[i], series[i + delay], …`` form it.

    These are the ordinal patterns of time series analysis. They take one pass over the values.

    Parameters
    ----------
    series : sequence, array or str
        One series, or many: in an array, a table, or a list of series of any lengths.
    k : int
        The values in an occurrence, from 1 to 10.
    delay : int
        The distance from each of them to the next.
    axis : int
        The axis along which each series runs. For a table whose columns are the series, it is 0.
    ties : {"raise", "omit", "first", "random"}
        What becomes of two equal values in one occurrence. "omit" leaves that occurrence out. The
        others are as in `standardize`: "first" makes a flat stretch rise, and "random" makes it
        noise.
    rng : seed or numpy.random.Generator, optional
        For ``ties="random"``.
    nan_policy : {"raise", "omit"}
        Whether a missing value is an error, or the occurrences that hold it are left out. The
        values on the two sides of a gap do not become neighbours.
    workers, executor, progress, max_seconds
        As in `count`.

    Returns
    -------
    ConsecutiveProfile or ndarray
        For many series, int64 counts. They have the other axes of the input, and then one for
        ``patterns(k)``.

    Notes
    -----
    A pattern lists the ranks of the values, so 7, 9, 6 form 231. Some packages name it by the
    positions in sorted order instead, which is the inverse.

    Examples
    --------
    >>> consecutive_profile([4, 7, 9, 10, 6, 11, 3], 3).most_common(3)
    [('123', 2), ('231', 2), ('213', 1)]
    >>> consecutive_profile([[1, 2, 1, 3], [4, 3, 2, 1]], 2)
    array([[2, 1],
           [0, 3]])
    """
    options = Options(workers, executor, progress, max_seconds)
    k = read_int(k, "the pattern size k", 1, MAX_CONSECUTIVE)
    embedding = Embedding(k, read_int(delay, "delay", 1))
    policy = TiePolicy.for_occurrences(embedding, ties, rng, nan_policy)

    def of_series(values: Values) -> ConsecutiveProfile:
        (counts,) = profile_rows([one_series(values, policy)], embedding, policy, options)
        return ConsecutiveProfile(len(values.keys), k, counts, embedding.delay)

    def of_batch(batch: Any) -> Array:
        groups = many_series(batch, policy)
        _warn_if_transposed(groups, embedding)
        return profile_rows(groups, embedding, policy, options)

    return over_series(series, axis, options, of_series, of_batch)


def profile_rows(
    groups: list[Series], embedding: Embedding, ties: TiePolicy, options: Options
) -> Array:
    """The consecutive profile of each series, as rows of counts in the order of their batch."""
    passes = [
        CountingPass(embedding, series.matrix.shape[1], ties.rule == "omit") for series in groups
    ]
    return in_order(groups, run_passes(groups, passes, ties, options))


def _warn_if_transposed(groups: list[Series], embedding: Embedding) -> None:
    rows = sum(len(series.matrix) for series in groups)
    longest = max(series.matrix.shape[1] for series in groups)
    if 0 < longest < embedding.span <= rows:
        warn(
            f"no row has the {embedding.span} points of an occurrence, so every count is 0",
            TRANSPOSE,
        )
