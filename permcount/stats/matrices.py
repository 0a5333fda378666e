"""A test of independence for every pair of columns."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any, NamedTuple

import numpy as np

from permcount.batch.running import chunk_rows
from permcount.drivers import costs
from permcount.execution.options import Options
from permcount.execution.runner import INLINE
from permcount.execution.work import DAY, Memory, Work
from permcount.kernels.jit import Array
from permcount.planning.planner import plan
from permcount.planning.plans import Job, Plan
from permcount.reading import foreign
from permcount.reading.scalars import generator
from permcount.reading.values import Values, read_values
from permcount.stats import measures, null_law, tied
from permcount.stats.independence import blum_kiefer_rosenblatt, hoeffding_d, tau_star
from permcount.stats.testing import Method, run_test

_MEASURES = {
    tau_star: measures.TAU_STAR,
    hoeffding_d: measures.HOEFFDING,
    blum_kiefer_rosenblatt: measures.BLUM_KIEFER_ROSENBLATT,
}


class PairwiseResult(NamedTuple):
    """Square, symmetric matrices over the columns."""

    statistic: Any
    pvalue: Any


class _Table(NamedTuple):
    method: Method
    columns: tied.Columns
    missing: list[Array | None]
    names: list[str]
    key: list[int]
    """Seeds each pair's resamples."""
    spectra: Array | None
    """Of each margin, if the columns have ties; None if the limit law is not used."""
    counter: Plan | None
    """For the pairs without ties."""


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
    options, rng = Options(workers, executor, progress, max_seconds), generator(rng)
    if not callable(test) or test not in _MEASURES:
        raise TypeError(
            "test must be stats.tau_star, stats.hoeffding_d or stats.blum_kiefer_rosenblatt"
        )
    table = _rank(
        data, Method.checked(_MEASURES[test], ties, nan_policy, n_resamples, null), rng, options
    )
    count = len(table.names)
    pairs, work = np.column_stack(np.triu_indices(count)), _work(table)
    out = np.empty((2, count, count))
    with options.start(work) as runner:
        pieces = np.array_split(pairs, runner.pieces(len(pairs), work.seconds))
        tasks = ((piece,) for piece in pieces)
        for (piece,), found in runner.each(_test_pairs, table, tasks, len(pieces), work.seconds):
            out[:, piece[:, 0], piece[:, 1]] = out[:, piece[:, 1], piece[:, 0]] = found
    tied_pairs = pairs[_kinds(table, pairs)[1]]
    null_law.doubt_rare_levels(table.columns.codes, tied_pairs, out[1][tuple(tied_pairs.T)])
    return PairwiseResult(*(foreign.square_like(data, matrix) for matrix in out))


def _rank(data: Any, method: Method, rng: Any, options: Options) -> _Table:
    given, labels = (
        foreign.columns_of(data),
        getattr(data, "column_names", getattr(data, "columns", None)),
    )
    if given is None:
        matrix = data if isinstance(data, np.ndarray) else np.array(data, object)
        if matrix.ndim != 2:
            raise ValueError(
                f"data must be a table with a variable in each column, not of shape {matrix.shape}"
            )
        given = list(np.asanyarray(matrix).T)
    if not given:
        raise ValueError("data has no columns")
    names = [f"column {label!r}" for label in (range(len(given)) if labels is None else labels)]
    codes, levels, missing = np.zeros((len(given), len(given[0])), np.uint32), [], []
    for column, name, row in zip(given, names, codes, strict=True):
        try:
            values = read_values(column)
            kept = method.complete([values], [name])
            row[slice(None) if kept is None else kept], count = method.rank(values, kept, name, rng)
        except (TypeError, ValueError) as error:
            if name not in str(error):
                error.args = (f"{name}: {error}", *error.args[1:])
            raise
        levels.append(count)
        missing.append(values.missing)
    n, columns = codes.shape[1], tied.Columns(codes, np.array(levels))
    spectra = counter = None
    if method.source(n, False) == "limit":
        counter = plan(
            Job(method.measure.integer_sum(n)[0], n, len(codes) ** 2 // 2 + 1, options.speedup)
        )
        spectra = np.zeros(0)
        if method.ties == "keep" and min(levels) < n and method.measure == measures.TAU_STAR:
            spectra = np.array([null_law.tied_spectrum(np.bincount(row)) for row in codes])
    return _Table(
        method, columns, missing, names, rng.integers(2**32, size=4).tolist(), spectra, counter
    )


def _kinds(table: _Table, pairs: Array) -> tuple[Array, Array]:
    """Which pairs are counted together: those without ties, and those with. The rest go singly."""
    is_whole = np.array([gaps is None for gaps in table.missing])[pairs].all(axis=1)
    has_ties = (table.columns.levels[pairs] < table.columns.codes.shape[1]).any(axis=1)
    has_spectra = table.spectra is not None and len(table.spectra) > 0
    return is_whole & ~has_ties & (table.counter is not None), is_whole & has_ties & has_spectra


def _work(table: _Table) -> Work:
    method, n = table.method, table.columns.codes.shape[1]
    plain, with_ties = _kinds(table, np.column_stack(np.triu_indices(len(table.names))))
    one = tied.work(table.columns, 1)
    source = method.source(n, method.ties == "keep" and table.columns.levels.min() < n)
    repeats = (
        source
        if isinstance(source, int)
        else math.factorial(n) / 100
        if method.null == "exact"
        else 1
    )
    seconds = (
        plain.sum() * (table.counter.work.seconds + costs.TAIL if table.counter else 0)
        + with_ties.sum() * (one.seconds + costs.TAIL)
        + (~plain & ~with_ties).sum() * (repeats * one.seconds + 30 * costs.CALL)
    )
    return Work(float(seconds), 0, Memory(16 * len(table.names) ** 2, one.memory.each))


def _test_pairs(table: _Table, pairs: Array) -> Array:
    """The statistics, and under them the p-values."""
    (codes, _), measure = table.columns, table.method.measure
    n, out, (plain, with_ties) = codes.shape[1], np.empty((2, len(pairs))), _kinds(table, pairs)
    if plain.any():
        assert table.counter is not None
        counts, each = [], chunk_rows(table.counter)
        for start in range(0, int(plain.sum()), each):
            xs, ys = codes[pairs[plain][start : start + each].T]
            np.put_along_axis(perms := np.empty_like(ys), xs, ys, axis=1)
            counts += table.counter.run(perms, INLINE)[:, 0].tolist()
        counted, subsets = np.array(counts, object), measure.integer_sum(n)[1]
        scaled = (measure.scale * (n - 1) * counted / subsets).astype(float)
        out[:, plain] = (
            counted / subsets,
            null_law.tails(scaled, null_law.continuous(), 0 * pairs[plain]),
        )
    if with_ties.any():
        assert table.spectra is not None
        totals, denominator = tied.tau_star_numerators(table.columns, pairs[with_ties])
        scaled = (n * totals / denominator).astype(float)
        out[:, with_ties] = (
            totals / denominator,
            null_law.tails(scaled, table.spectra, pairs[with_ties]),
        )
    for place in np.flatnonzero(~plain & ~with_ties):
        out[:, place] = _test_pair(table, *pairs[place].tolist())
    return out


def _test_pair(table: _Table, first: int, second: int) -> tuple[float, float]:
    x, y = (
        Values(table.columns.codes[column], table.missing[column]) for column in (first, second)
    )
    kept = table.method.complete((x, y), "xy")
    if kept is not None and len(kept) < table.method.measure.k:
        return math.nan, math.nan
    # The ties that were to be broken are gone already.
    method = table.method._replace(ties="keep" if table.method.ties == "keep" else "raise")
    rng = np.random.default_rng([*table.key, first, second])
    return run_test(method, x, y, rng, Options(1, None, False, None))
