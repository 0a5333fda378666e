"""Reading series into matrices of machine numbers, and the errors for their ties and gaps."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.base.errors import InputError, Option, Place, errors_at, placed
from permcount.execution import units
from permcount.execution.options import Options
from permcount.execution.work import Work
from permcount.reading import foreign
from permcount.reading.batches import group_rows, is_matrix, read_batch
from permcount.reading.cells import spells_pattern
from permcount.reading.series import FEWER, check_last_axis, for_each_series, read_axis
from permcount.reading.shapes import check_ranking_memory
from permcount.reading.ties import TiePolicy
from permcount.reading.values import MAX_POINTS, Values, listed, read_values, refuse_missing

NAME = "the series"
TRANSPOSE = "by default each row is a series, so for the columns transpose them or pass axis=0"
_OMIT_MISSING = ("leave out the occurrences that hold it with ", Option("nan_policy", "omit"))
_FILLED_BYTES = 30


class Series(NamedTuple):
    """A matrix with a series in each row, not yet checked for ties or missing values."""

    matrix: Array
    places: Any
    """Each row's index in its batch, in ascending order."""
    single: Values | None = None
    """If there is no batch, the one series as it was read."""

    def refuse_missing(self) -> None:
        if has_missing(self.matrix):
            row = int(np.isnan(self.matrix.min(axis=1)).argmax())
            with errors_at(self._place(row)):
                refuse_missing(read_values(self.matrix[row]), NAME, _OMIT_MISSING)

    def first_tie(self, ties: TiePolicy) -> InputError | None:
        """The error for the first tie that the policy refuses, if there is one."""
        assert ties.embedding is not None
        found = ties.embedding.first_tie(self.matrix, ties.window)
        if found is None:
            return None
        row, first, second = found
        error = ties.error(self.single or Values(self.matrix[row]), NAME, first, second)
        return placed(error, self._place(row))

    def _place(self, row: int) -> Place | None:
        return None if self.single else Place("row", int(self.places[row]))


def has_missing(matrix: Array) -> bool:
    """Whether a matrix has a NaN or a NaT, which `min` then returns."""
    return matrix.dtype.kind in "fmM" and matrix.size > 0 and bool(np.isnan(matrix.min()))


def over_series(
    series: Any,
    axis: int,
    options: Options,
    of_series: Callable[[Values], Any],
    of_batch: Callable[[Any], Any],
) -> Any:
    """Call `of_series` on one series, or `of_batch` on many. Texts like "2413" are series too."""
    axis = read_axis(axis)
    if isinstance(series, Iterator):
        series = listed(series)
    if isinstance(series, list | tuple):
        options.check_least(Work(len(series) * units.SORTED_POINT, advice=FEWER))
        if _are_spelled_rows(series):
            check_last_axis(axis, is_batch=True)
            return of_batch(series)
    is_plain = type(series) is np.ndarray and series.ndim == 1 and _is_machine_type(series)
    if is_plain and len(series) <= MAX_POINTS:
        check_last_axis(axis, is_batch=False)
        return of_series(Values(series))  # the tasks look for missing values, on every core
    return for_each_series(series, axis, of_series, of_batch)


def _are_spelled_rows(items: Sequence[Any]) -> bool:
    are_patterns = all(isinstance(item, str) and spells_pattern(item) for item in items)
    return are_patterns and max(map(len, items), default=0) > 2


def one_series(values: Values, ties: TiePolicy) -> Series:
    """One series as a matrix. Only values that no machine word holds, such as text, are ranked."""
    filled = _with_nan_in_gaps(values, ties)
    keys = filled.keys
    if not _is_machine_type(keys):
        keys = _for_ranking(ties).rank(filled, NAME).ranks
    return Series(keys[None], range(1), values)


def many_series(batch: Any, ties: TiePolicy) -> list[Series]:
    """The rows of a batch, grouped by their length and type."""
    ranking = _for_ranking(ties)
    rows = read_batch(batch)
    if is_matrix(rows) and not _is_machine_type(rows) and has_missing(rows):
        rows = list(rows)  # long doubles, whose gaps are then filled row by row

    def read_row(row: Any) -> Values:
        return _with_nan_in_gaps(read_values(row), ties)

    groups = []
    for matrix, places in group_rows(rows, ranking, NAME, read_row):
        keys = matrix if _is_machine_type(matrix) else ranking.rank_rows(matrix, places)
        groups.append(Series(keys, places))
    return groups or [Series(np.empty((0, 0)), range(0))]


def _with_nan_in_gaps(values: Values, ties: TiePolicy) -> Values:
    """Refuse missing values, or if they are omitted, give floats in the same order, with NaN."""
    if not ties.omits_missing:
        refuse_missing(values, NAME, _OMIT_MISSING)
    if values.missing is None:
        return values
    check_ranking_memory(len(values.keys), _FILLED_BYTES)
    if _are_exact_as_floats(values):
        floats = values.keys.astype(float)
        floats[values.missing] = np.nan
        return Values(floats)
    present = np.flatnonzero(~values.missing)
    floats = np.full(len(values.keys), np.nan, float)
    floats[present] = TiePolicy("keep").rank(values, NAME, present).ranks
    ranked = Series(floats[None], range(1), values)  # which names a tie by its own value
    if ties.rule == "raise" and (error := ranked.first_tie(ties)) is not None:
        raise error
    return Values(floats)


def _are_exact_as_floats(values: Values) -> bool:
    """Whether floats hold the values. Not for coded categories or times, which errors must show."""
    keys = values.keys
    if keys.dtype.kind in "bf":
        return keys.itemsize <= 8
    is_coded = values.shown is not None and not foreign.holds_numbers(values.shown)
    return keys.dtype.kind in "iu" and not is_coded and -(2**53) < keys.min() <= keys.max() < 2**53


def _for_ranking(ties: TiePolicy) -> TiePolicy:
    """The policy to rank by. Ties that are no error are kept, for the kernel to break or omit."""
    return ties if ties.rule == "raise" else TiePolicy("keep")


def _is_machine_type(keys: Array) -> bool:
    return keys.dtype.kind in "biufmM" and keys.itemsize <= 8
