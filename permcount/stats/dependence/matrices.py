"""A test of independence for every pair of columns."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence, Sized
from concurrent.futures import Executor
from typing import Any, Generic, NamedTuple, Protocol, Self, TypeAlias, TypeVar, Unpack, overload

import numpy as np

from permcount import drawing
from permcount.base.aliases import (
    Array,
    BatchLike,
    NanPolicy,
    NullName,
    PermutationLike,
    Seed,
    TiesOrKeep,
)
from permcount.base.arguments import read_rng
from permcount.base.errors import BadTypeError, Place, errors_at
from permcount.execution import units
from permcount.execution.options import Options, RunOptions
from permcount.execution.work import DAY, Memory, Work
from permcount.reading import foreign
from permcount.reading.shapes import as_array
from permcount.reading.values import read_values
from permcount.stats.dependence import independence, measures
from permcount.stats.dependence.all_pairs import ADVICE, AllPairs, result_bytes
from permcount.stats.dependence.independence import AS_ONE_TABLE, IndependenceResult, tau_star
from permcount.stats.dependence.ranked_table import NamedValues, rank_table
from permcount.stats.dependence.settings import Settings

_MEASURES: dict[object, measures.Measure] = {
    tau_star: measures.TAU_STAR,
    independence.hoeffding_d: measures.HOEFFDING,
    independence.blum_kiefer_rosenblatt: measures.BLUM_KIEFER_ROSENBLATT,
}


class _Frame(Protocol):
    """A DataFrame of pandas or polars."""

    @property
    def dtypes(self) -> object: ...


Matrix = TypeVar("Matrix", covariant=True)
Frame = TypeVar("Frame", bound=_Frame)
IndependenceTest: TypeAlias = Callable[[PermutationLike, PermutationLike], IndependenceResult]


class _Matrices(NamedTuple, Generic[Matrix]):
    statistic: Matrix
    pvalue: Matrix


class PairwiseResult(_Matrices[Matrix]):
    """The pair of square, symmetric matrices `statistic` and `pvalue`, over the columns."""

    name = "statistic"
    """The name of the statistic, such as "τ*", for tables and plots."""

    def _replace(self, **matrices: Any) -> Self:
        """Copy the result with other matrices, such as corrected p-values, and the same `name`."""
        replaced = super()._replace(**matrices)
        replaced.name = self.name
        return replaced

    def _repr_html_(self) -> str:
        matrices = {self.name: self.statistic, "p-value": self.pvalue}
        count = len(np.asarray(self.statistic))
        labels = list(map(str, getattr(self.statistic, "columns", range(count))))
        corner = slice(drawing.MOST_COLUMNS)
        shown = {
            title: np.asarray(each)[corner, corner].tolist() for title, each in matrices.items()
        }
        return drawing.square_tables(labels, shown)


class _TestKeywords(RunOptions, total=False):
    ties: TiesOrKeep
    rng: Seed
    nan_policy: NanPolicy
    n_resamples: int | None
    null: NullName


@overload
def pairwise(
    data: Frame, test: IndependenceTest = tau_star, **options: Unpack[_TestKeywords]
) -> PairwiseResult[Frame]: ...
@overload
def pairwise(
    data: BatchLike, test: IndependenceTest = tau_star, **options: Unpack[_TestKeywords]
) -> PairwiseResult[Array]: ...


def pairwise(
    data: BatchLike | Frame,
    test: IndependenceTest = tau_star,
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
) -> PairwiseResult[Array | Frame]:
    """Test every pair of columns for independence.

    Parameters
    ----------
    data : 2-D array or table
        A variable in each column. Each is ranked once.
    test : {tau_star, hoeffding_d, blum_kiefer_rosenblatt}
    ties, rng, n_resamples, null, workers, executor, progress, max_seconds
        As in `tau_star`.
    nan_policy : {"raise", "omit"}
        With "omit", each pair keeps the rows in which both have a value. A pair left with too
        few gets NaN.

    Returns
    -------
    PairwiseResult
        With the matrices `statistic` and `pvalue`: DataFrames for a pandas or polars DataFrame.
        The p-values are not corrected for their number.

    Examples
    --------
    >>> pairwise([[1, 5], [2, 4], [3, 3], [4, 2], [5, 1]]).pvalue.round(3)
    array([[0.067, 0.067],
           [0.067, 0.067]])
    """
    options = Options(workers, executor, progress, max_seconds)
    if isinstance(test, Sized) and not isinstance(test, str):
        raise BadTypeError("pairwise takes one table, and then the test", AS_ONE_TABLE)
    if not callable(test) or test not in _MEASURES:
        raise TypeError(
            "test must be stats.tau_star, stats.hoeffding_d or stats.blum_kiefer_rosenblatt"
        )
    settings = Settings.checked(_MEASURES[test], ties, nan_policy, n_resamples, null, rng)
    columns, labels = _columns(data)
    count = len(columns)
    n = len(columns[0])
    options.check_least(_least_work(n, count))
    if settings.nan_policy == "raise":  # otherwise a pair may have far fewer rows
        options.check_least(settings.least_resampling(n * count * (count + 1) // 2))
    generator = read_rng(rng)
    read = map(functools.partial(_read_column, settings), columns, labels)
    table = rank_table(settings, read, (count, n), generator, options)
    settings.check_size(n)
    tests = AllPairs(table, generator, options)
    with options.start(tests.work) as runner:
        matrices = tests.run(runner)
    result = PairwiseResult(*(foreign.square_like(data, matrix) for matrix in matrices))
    result.name = settings.measure.name
    return result


def _columns(data: Any) -> tuple[Any, Sequence[Any]]:
    """The columns of a table or a 2-D array, not yet read, and their labels."""
    columns: Any = foreign.columns_of(data)
    if columns is None:
        matrix = as_array(data)
        if matrix.ndim != 2:
            raise ValueError(
                f"data must be a table with a variable in each column, not of shape {matrix.shape}"
            )
        columns = matrix.T
    if not len(columns):
        raise ValueError("data has no columns")
    if foreign.is_table(data):
        return columns, foreign.column_labels(data)
    return columns, getattr(data, "columns", range(len(columns)))


def _least_work(n: int, count: int) -> Work:
    """A lower bound on the work for `count` columns of n rows."""
    ranking = count * (n * units.SORTED_POINT + units.CALL)
    counting = count * (count + 1) / 2 * n * units.CHECKED_POINT
    memory = Memory(result_bytes(count) + 4 * n * count, 30 * n)
    return Work(ranking + counting, ranking, memory, ADVICE)


def _read_column(settings: Settings, data: Any, label: object) -> NamedValues:
    place = Place("column", label)
    with errors_at(place):
        values = read_values(data)
    settings.check_complete(values, place)
    return place, values
