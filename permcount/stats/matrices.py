"""A test of independence for every pair of columns."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import Any, NamedTuple

import numpy as np

from permcount.base.arguments import read_rng
from permcount.base.errors import Place, errors_at, placed
from permcount.drivers import costs
from permcount.execution.options import Options
from permcount.execution.work import DAY, Memory, Work
from permcount.reading import foreign
from permcount.reading.shapes import as_array
from permcount.reading.values import read_values
from permcount.stats import measures, tied
from permcount.stats.all_pairs import ADVICE, AllPairs, result_bytes
from permcount.stats.independence import blum_kiefer_rosenblatt, hoeffding_d, tau_star
from permcount.stats.method import Method
from permcount.stats.pair_tasks import Table

_MEASURES = {
    tau_star: measures.TAU_STAR,
    hoeffding_d: measures.HOEFFDING,
    blum_kiefer_rosenblatt: measures.BLUM_KIEFER_ROSENBLATT,
}


class PairwiseResult(NamedTuple):
    """Square, symmetric matrices over the columns."""

    statistic: Any
    pvalue: Any


def pairwise(
    data: Any,
    test: Callable[..., Any] = tau_star,
    *,
    ties: str = "raise",
    rng: Any = None,
    nan_policy: str = "raise",
    n_resamples: int | None = None,
    null: str = "auto",
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    max_seconds: float | None = DAY,
) -> PairwiseResult:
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
    if not callable(test) or test not in _MEASURES:
        raise TypeError(
            "test must be stats.tau_star, stats.hoeffding_d or stats.blum_kiefer_rosenblatt"
        )
    method = Method.checked(_MEASURES[test], ties, nan_policy, n_resamples, null, rng)
    columns, labels = _columns(data)
    n, count = len(columns[0]), len(columns)
    options.check_least(_least_work(n, count))
    if method.nan_policy == "raise":  # otherwise a pair may have far fewer rows
        options.check_least(method.least_resampling(n * count * (count + 1) // 2))
    tests = AllPairs(_rank(columns, labels, method, read_rng(rng)), options)
    with options.start(tests.work) as runner:
        matrices = tests.run(runner)
    return PairwiseResult(*(foreign.square_like(data, matrix) for matrix in matrices))


def _columns(data: Any) -> tuple[Any, Sequence[Any]]:
    """The variables, not yet read, and their labels."""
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
    return columns, getattr(data, "column_names", getattr(data, "columns", range(len(columns))))


def _least_work(n: int, count: int) -> Work:
    """What any table of this shape takes."""
    ranking = count * (n * costs.SORTED_POINT + costs.CALL)
    counting = count * (count + 1) / 2 * n * costs.CHECKED_POINT
    memory = Memory(result_bytes(count) + 4 * n * count, 30 * n)
    return Work(ranking + counting, ranking, memory, ADVICE)


def _rank(columns: Any, labels: Sequence[Any], method: Method, rng: np.random.Generator) -> Table:
    codes = np.zeros((len(columns), len(columns[0])), np.uint32)
    levels, missing = [], []
    for column, label, row in zip(columns, labels, codes, strict=True):
        place = Place("column", label)
        with errors_at(place):
            values = read_values(column)
        kept = method.complete([values], [str(place)])
        try:
            variable = method.rank(values, kept, str(place), rng)
        except TypeError as error:
            raise placed(error, place) from None
        row[slice(None) if kept is None else kept] = variable.codes
        levels.append(variable.levels)
        missing.append(values.missing)
    method.check_size(codes.shape[1])
    key = rng.integers(2**32, size=4).tolist()
    return Table(method, tied.Columns(codes, np.array(levels)), missing, key)
