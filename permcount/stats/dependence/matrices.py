"""A test of independence for every pair of columns, or for those between two tables."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sized
from concurrent.futures import Executor
from typing import Any, Generic, NamedTuple, Protocol, Self, TypeVar, Unpack, overload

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
from permcount.reading.shapes import as_array, nested_shape
from permcount.reading.values import read_values
from permcount.stats.dependence.all_pairs import ADVICE, AllPairs, result_bytes
from permcount.stats.dependence.independence import (
    AGAINST,
    IndependenceTest,
    measure_of,
    tau_star,
)
from permcount.stats.dependence.pair_tasks import Pairing
from permcount.stats.dependence.ranked_table import NamedValues, rank_table
from permcount.stats.dependence.settings import Settings


class _Frame(Protocol):
    """A DataFrame of pandas or polars."""

    @property
    def dtypes(self) -> object: ...


Matrix = TypeVar("Matrix", covariant=True)
Frame = TypeVar("Frame", bound=_Frame)


class _Matrices(NamedTuple, Generic[Matrix]):
    statistic: Matrix
    pvalue: Matrix


class PairwiseResult(_Matrices[Matrix]):
    """The matrices `statistic` and `pvalue`. Without `against`, they are square and symmetric."""

    name = "statistic"
    """The name of the statistic, such as "τ*", for tables and plots."""
    sides: tuple[list[Any], list[Any]] | None = None
    """With `against`, the labels of the matrices' rows and of their columns."""

    def _replace(self, **matrices: Any) -> Self:
        """Copy the result with other matrices, such as corrected p-values, and the same labels."""
        replaced = super()._replace(**matrices)
        vars(replaced).update(vars(self))
        return replaced

    def _repr_html_(self) -> str:
        matrices = {self.name: self.statistic, "p-value": self.pvalue}
        labels = getattr(self.statistic, "columns", range(len(np.asarray(self.statistic))))
        rows, columns = (list(map(str, side)) for side in self.sides or (labels, labels))
        caption = f"Every pair of {len(rows):,} columns"
        if self.sides:
            caption = f"Each of {len(rows):,} columns against each of {len(columns):,}"
        corner = slice(drawing.MOST_COLUMNS)
        shown = {
            title: np.asarray(each)[corner, corner].tolist() for title, each in matrices.items()
        }
        return drawing.matrix_tables(caption, rows, columns, shown)


class _TestKeywords(RunOptions, total=False):
    against: BatchLike | PermutationLike | None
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
    against: BatchLike | PermutationLike | None = None,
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
    """Test every pair of columns for independence, or each column against some others.

    Parameters
    ----------
    data : 2-D array or table
        A variable in each column. Each is ranked once.
    test : {tau_star, hoeffding_d, blum_kiefer_rosenblatt}
    against : 2-D array, table or one column, optional
        Test each column of `data` against each of these, and no other pairs. The rows go together
        by position. The results are those of the two tables joined side by side.
    ties, rng, n_resamples, null, workers, executor, progress, max_seconds
        As in `tau_star`.
    nan_policy : {"raise", "omit"}
        With "omit", each pair keeps the rows in which both have a value. A pair left with too
        few gets NaN.

    Returns
    -------
    PairwiseResult
        With the matrices `statistic` and `pvalue`: DataFrames for a pandas or polars DataFrame.
        They have a row for each column of `data`, and with `against` a column for each of its own.
        The p-values are not corrected for their number.

    Examples
    --------
    >>> pairwise([[1, 5], [2, 4], [3, 3], [4, 2], [5, 1]]).pvalue.round(3)
    array([[0.067, 0.067],
           [0.067, 0.067]])
    >>> pairwise([[1, 5], [2, 4], [3, 3], [4, 2], [5, 1]], against=[1, 3, 2, 4, 5]).pvalue.shape
    (2, 1)
    """
    options = Options(workers, executor, progress, max_seconds)
    if isinstance(test, Sized) and not isinstance(test, str):
        raise BadTypeError("pairwise takes one table, and then the test", AGAINST)
    settings = Settings.checked(measure_of(test), ties, nan_policy, n_resamples, null, rng)
    firsts = _columns(data, "data", may_be_one=against is not None)
    others = _NO_COLUMNS if against is None else _columns(against, "against", may_be_one=True)
    pairing = Pairing(len(firsts.labels), len(others.labels))
    n = _common_length(firsts, others)
    options.check_least(_least_work(n, pairing))
    foreign.warn_if_reordered(data, against, ("data", "against"))
    if settings.nan_policy == "raise":  # otherwise a pair may have far fewer rows
        options.check_least(settings.least_resampling(n * pairing.pair_count))
    generator = read_rng(rng)
    read = itertools.chain(
        _read(settings, firsts, "column"), _read(settings, others, "against, column")
    )
    table = rank_table(settings, read, (sum(pairing), n), generator, options)
    settings.check_size(n)
    tests = AllPairs(table, pairing, generator, options)
    with options.start(tests.work) as runner:
        matrices = tests.run(runner)
    sides = firsts.labels, (others if pairing.others else firsts).labels
    like = data if foreign.is_frame(data) else against
    result = PairwiseResult(*(foreign.labelled_like(like, matrix, *sides) for matrix in matrices))
    result.name = settings.measure.name
    if pairing.others:
        result.sides = list(firsts.labels), list(others.labels)
    return result


class _Unread(NamedTuple):
    """Some columns that are not yet read, and their labels."""

    columns: Any
    labels: Any


_NO_COLUMNS = _Unread((), ())


def _columns(data: Any, name: str, may_be_one: bool) -> _Unread:
    """The columns of the argument `name`: a table, a 2-D array, or if it `may_be_one` a column."""
    columns: Any = foreign.columns_of(data)
    if columns is None:
        if may_be_one and isinstance(data, str):
            raise BadTypeError(f"{name} must hold values, not a name", f"pass table[{data!r:.40}]")
        if may_be_one and (foreign.is_column(data) or len(nested_shape(data)) == 1):
            label = getattr(data, "name", None)
            return _Unread([data], [0 if label is None else label])
        matrix = as_array(data)
        if matrix.ndim != 2:
            raise ValueError(
                f"{name} must be {'one column, or ' * may_be_one}"
                "a table with a variable in each column, "
                f"not of shape {matrix.shape}"
            )
        columns = matrix.T
    if not len(columns):
        raise ValueError(f"{name} has no columns")
    if foreign.is_table(data) and not foreign.is_frame(data):
        return _Unread(columns, foreign.column_labels(data))
    return _Unread(columns, getattr(data, "columns", range(len(columns))))


def _common_length(firsts: _Unread, others: _Unread) -> int:
    n = len(firsts.columns[0])
    if len(others.columns) and len(others.columns[0]) != n:
        raise ValueError(
            f"data and against must have the same number of rows, but data has {n} and against "
            f"has {len(others.columns[0])}; each needs a variable in each column"
        )
    return n


def _least_work(n: int, pairing: Pairing) -> Work:
    """A lower bound on the work for some pairs of columns of n rows."""
    count = sum(pairing)
    ranking = count * (n * units.SORTED_POINT + units.CALL)
    counting = pairing.pair_count * n * units.CHECKED_POINT
    memory = Memory(result_bytes(pairing) + 4 * n * count, 30 * n)
    return Work(ranking + counting, ranking, memory, ADVICE)


def _read(settings: Settings, unread: _Unread, kind: str) -> Iterator[NamedValues]:
    """Read each column in turn. Errors give its place as `kind` and its label."""
    for column, label in zip(*unread, strict=True):
        place = Place(kind, label)
        with errors_at(place):
            values = read_values(column)
        settings.check_complete(values, place)
        yield place, values
