"""Bandt and Pompe's permutation entropy: the entropy of a series' consecutive patterns."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any, Unpack, overload

import numpy as np

from permcount.base.aliases import Array, NanPolicy, PermutationLike, Seed, TiesOrOmit
from permcount.base.arguments import read_int
from permcount.base.errors import BadValueError, Place, errors_at
from permcount.consecutive import prices as consecutive_prices
from permcount.consecutive.passes import CountingPass, Pass, SlidingEntropy
from permcount.consecutive.running import in_order, run_passes
from permcount.consecutive.series import TRANSPOSE, Series, many_series, one_series, over_series
from permcount.execution.options import ConsecutiveOptions, Options
from permcount.execution.work import DAY
from permcount.reading.batches import Grouped
from permcount.reading.embedding import Embedding, Window
from permcount.reading.ties import TiePolicy
from permcount.reading.values import Values
from permcount.stats.entropies.broken_ties import warn_of_broken_ties
from permcount.stats.entropies.classical import entropies_of, warn_of_one_pattern
from permcount.structures.patterns import MAX_CONSECUTIVE

_COUNTS_AT_ONCE = 2**16


@overload
def permutation_entropy(
    series: PermutationLike,
    k: int,
    window: int,
    step: int = 1,
    delay: int = 1,
    **options: Unpack[ConsecutiveOptions],
) -> Array: ...
@overload
def permutation_entropy(
    series: PermutationLike,
    k: int = 3,
    *,
    window: int,
    step: int = 1,
    delay: int = 1,
    **options: Unpack[ConsecutiveOptions],
) -> Array: ...
@overload
def permutation_entropy(
    series: str | Sequence[float],
    k: int = 3,
    window: None = None,
    step: int = 1,
    delay: int = 1,
    **options: Unpack[ConsecutiveOptions],
) -> float: ...
@overload
def permutation_entropy(
    series: PermutationLike,
    k: int = 3,
    window: int | None = None,
    step: int = 1,
    delay: int = 1,
    **options: Unpack[ConsecutiveOptions],
) -> float | Array: ...
def permutation_entropy(
    series: PermutationLike,
    k: int = 3,
    window: int | None = None,
    step: int = 1,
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
) -> float | Array:
    """-Σ p·log p / log k! over the densities p of the consecutive profile: from 0 to 1.

    This is Bandt and Pompe's entropy, normalised. It takes one pass over the values, whatever the
    window.

    Parameters
    ----------
    series : sequence or array
        One series, or many: in an array, a table, or a list of series of any lengths.
    k : int
        The order, or embedding dimension, from 2 to 10.
    window : int, optional
        Give the entropy of each run of this many points. This is the third argument, where antropy
        has the delay. Give that as ``delay=``.
    step : int
        The distance between the starts of windows.
    delay : int
        The distance between the values of one occurrence.
    axis : int
        The axis along which each series runs. For a table whose columns are the series, it is 0.
    ties : {"raise", "omit", "first", "random"}
        What becomes of two equal values in one occurrence. "omit" leaves that occurrence out. The
        others are as in `standardize`: "first" makes a flat stretch rise, and "random" makes it
        noise. Those two warn where ties are many.
    rng : seed or numpy.random.Generator, optional
        For ``ties="random"``.
    nan_policy : {"raise", "omit"}
        Whether a missing value is an error, or the occurrences that hold it are left out. The
        values on the two sides of a gap do not become neighbours.
    workers, executor, progress, max_seconds
        As in `count`.

    Returns
    -------
    float or ndarray
        With the other axes of a batch, and then one for the windows. The densities are over the
        occurrences that are not left out, and a series or a window with none has the entropy NaN.

    See Also
    --------
    global_permutation_entropy : The entropy over every k points, consecutive or not.

    Examples
    --------
    >>> round(permutation_entropy([4, 7, 9, 10, 6, 11, 3]), 4)
    0.5888
    >>> permutation_entropy([1, 2, 3, 0, 4], 2, window=3)
    array([0., 1., 1.])
    >>> permutation_entropy([1, 2, 2, 2, None, 5, 4], 2, 3, ties="omit", nan_policy="omit")
    array([ 0., nan, nan, nan,  0.])
    """
    options = Options(workers, executor, progress, max_seconds)
    k = read_int(k, "the pattern size k", 2, MAX_CONSECUTIVE)
    embedding = Embedding(k, read_int(delay, "delay", 1))
    step = read_int(step, "step", 1)
    sliding = None if window is None else Window(_window_length(window, embedding), step)
    policy = TiePolicy.for_occurrences(embedding, ties, rng, nan_policy)._replace(window=sliding)
    entropy = _ConsecutiveEntropy(embedding, policy, options)
    return over_series(series, axis, options, entropy.of_series, entropy.of_batch)


def _window_length(window: int, embedding: Embedding, n: int | None = None) -> int:
    name = "window (from the span of one occurrence to the length)"
    return read_int(window, name, embedding.span, n)


class _ConsecutiveEntropy:
    """The entropy of whole series, or of the windows that the tie policy names."""

    def __init__(self, embedding: Embedding, ties: TiePolicy, options: Options) -> None:
        self._embedding = embedding
        self._ties = ties
        self._window = ties.window
        self._options = options

    def of_series(self, values: Values) -> float | Array:
        self._check_length(len(values.keys), "use a longer series")
        (by_row,) = self._of_groups([one_series(values, self._ties)])
        return float(by_row[0]) if self._window is None else by_row[0]

    def of_batch(self, batch: Any) -> Any:
        """An array with a row for each series, or a list if their windows are not equally many."""
        groups = many_series(batch, self._ties)
        for series in groups:
            if len(series.places):
                with errors_at(Place("row", int(series.places[0]))):
                    self._check_length(series.matrix.shape[1], TRANSPOSE)
        results = self._of_groups(groups)
        if len({result.shape[1:] for result in results}) == 1:
            return in_order(groups, results)
        return Grouped(zip(results, (series.places for series in groups), strict=True)).rows()

    def _check_length(self, n: int, advice: str) -> None:
        k, delay = self._embedding
        if not self._embedding.occurrences(n):
            spacing = f" and delay={delay}" if delay > 1 else ""
            raise BadValueError(
                f"the entropy for k={k}{spacing} needs at least {self._embedding.span} points, "
                f"and there are {n}",
                advice if n < 2 else f"{advice}, or use a smaller k or delay",
            )
        if self._window is not None:
            _window_length(self._window.length, self._embedding, n)

    def _of_groups(self, groups: list[Series]) -> list[Array]:
        """For each group, the entropy of each series, or a row of them if there are windows."""
        passes = [self._pass_for(series) for series in groups]
        results = run_passes(groups, passes, self._ties, self._options)
        self._warn(groups)
        if self._window is not None:
            return results
        return [
            _entropies_in_chunks(result) if isinstance(chosen, CountingPass) else result[:, 0]
            for chosen, result in zip(passes, results, strict=True)
        ]

    def _pass_for(self, series: Series) -> Pass:
        """Choose the pass. Without windows, counting is quicker unless most counts are 0."""
        rows, n = series.matrix.shape
        omits_ties = self._ties.rule == "omit"
        sliding = SlidingEntropy(self._embedding, n, omits_ties, self._window or Window(n))
        if self._window is not None:
            return sliding
        tally = CountingPass(self._embedding, n, omits_ties)
        tallying = tally.seconds(rows) + rows * tally.patterns * consecutive_prices.LOGARITHM
        return tally if tallying < sliding.seconds(rows) else sliding

    def _warn(self, groups: list[Series]) -> None:
        longest = max(series.matrix.shape[1] for series in groups)
        length = longest if self._window is None else self._window.length
        if length == self._embedding.span:
            warn_of_one_pattern(length, self._embedding.k, self._window)
        for series in groups:
            warn_of_broken_ties(series.matrix, self._embedding.k, self._ties)


def _entropies_in_chunks(profiles: Array) -> Array:
    """The entropy of each row of counts, a few rows at a time, since that copies the counts."""
    chunks = min(len(profiles), profiles.size // _COUNTS_AT_ONCE)
    if chunks < 2:
        return entropies_of(profiles)
    return np.concatenate([entropies_of(chunk) for chunk in np.array_split(profiles, chunks)])
