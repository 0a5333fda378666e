"""Ranking one long column exactly and with little memory. Errors name the lines at fault."""

import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array, Ranks
from permcount.base.errors import BadValueError, Place, TieError, warn
from permcount.cli.files.missing import fill_advice, find_fill, warn_of_fill
from permcount.cli.files.source import Line
from permcount.reading.cells import Exact, exact_number
from permcount.reading.ranking import rank_consecutive
from permcount.reading.ties import Ranking, TiePolicy, how_to_break
from permcount.reading.values import Values


class ParsedColumn(NamedTuple):
    """A column's values as `keys`, which may be rounded, and ways to get the exact ones."""

    keys: Array
    cells: Callable[[], Iterator[Line]]
    """Reads the cells again, one for each key."""
    may_round: Callable[[], bool] = lambda: False
    """Whether different cells may have equal keys."""
    exact: Callable[[str], Exact] = exact_number
    is_missing: Array | None = None

    unit: str = "line"
    """What a message calls a cell's position: "line" or "row"."""

    def cell(self, index: int) -> tuple[Place, str]:
        """The place and the text of one cell."""
        number, text = next(itertools.islice(self.cells(), index, None))
        return Place(self.unit, number), text

    def refuse_missing(self) -> None:
        if self.is_missing is not None and self.is_missing.any():
            place, text = self.cell(int(self.is_missing.argmax()))
            shown = f" ({text[:40]})" if text else ""
            advice = "drop or fill it, or say --drop-missing to leave out such rows"
            raise BadValueError(f"the value is missing{shown}", advice, place)


class RankedColumn(NamedTuple):
    """A column's ranks, in which equal values share the lowest."""

    levels: Ranks
    has_ties: bool
    column: ParsedColumn
    """The parsed column, for messages. Its keys are dropped to save memory."""
    rows: Array | None
    """The index of each level's cell, if some were dropped or they were rearranged."""
    repeated_fill: str | None

    @classmethod
    def of(cls, column: ParsedColumn, rows: Array | None = None) -> "RankedColumn":
        """Rank a column's keys in `rows`, or in all rows. None of those may be missing."""
        keys = column.keys if rows is None else column.keys[rows]
        repeated_fill = None
        if (fill := find_fill(keys)) is not None:
            first = fill.indices[0]
            place, _ = column.cell(int(first if rows is None else rows[first]))
            warn_of_fill(fill.text, place)
            repeated_fill = fill.text if len(fill.indices) > 1 else None
        levels, has_ties = _shared_ranks(keys)
        if has_ties and keys.dtype.kind == "f" and column.may_round():
            finer = _finer_ranks(levels, column, rows)
            if finer is not None:
                levels, has_ties = _shared_ranks(levels + finer)
        return cls(levels, has_ties, column._replace(keys=np.empty(0)), rows, repeated_fill)

    def in_order(self, order: Array) -> "RankedColumn":
        rows = order if self.rows is None else self.rows[order]
        return self._replace(levels=self.levels[order], rows=rows)

    def ranks(self, ties: TiePolicy) -> Ranks:
        """The column as a permutation. Random numbers are drawn only if there is a tie."""
        if not self.has_ties:
            return self.levels
        try:
            return ties.rank(Values(self.levels)).ranks
        except TieError as error:
            tied = error.positions if self.rows is None else self.rows[list(error.positions)]
            earlier, _ = self.column.cell(int(min(tied)))
            place, text = self.column.cell(int(max(tied)))
            raise tie_error(text, place, earlier, ties, self.repeated_fill) from None


def tie_error(
    text: str, place: Place, earlier: Place, ties: TiePolicy, fill: str | None
) -> BadValueError:
    """The error for a tie. `fill` is a repeated value that may mark missing ones, if any."""
    advice = ties.advice or how_to_break()
    if fill is not None:
        advice = fill_advice(fill), "; otherwise ", advice
    return BadValueError(f"{text} is a tie with {earlier}", advice, place)


def complete_rows(columns: list[ParsedColumn], advice: str = "") -> Array | None:
    """The rows in which no column lacks a value, or None if that is all. Warns of the others."""
    masks = [column.is_missing for column in columns if column.is_missing is not None]
    is_missing = np.logical_or.reduce(masks)
    dropped = np.count_nonzero(is_missing)
    if not dropped:
        return None
    if dropped == len(is_missing):
        raise BadValueError("every row has a missing value", "choose another column")
    place, _ = columns[0].cell(int(is_missing.argmax()))
    if dropped == 1:
        warn(f"left out 1 row with a missing value, at {place}", advice)
    else:
        warn(f"left out {dropped} rows with a missing value, the first at {place}", advice)
    return np.flatnonzero(~is_missing)


def _shared_ranks(keys: Array) -> Ranking:
    consecutive = rank_consecutive(keys[None])
    if consecutive is not None:
        return Ranking(consecutive[0], has_ties=False)
    return TiePolicy("keep").rank(Values(keys))


def _finer_ranks(levels: Ranks, column: ParsedColumn, rows: Array | None) -> Ranks | None:
    """Each cell's rank among the different values that round to its float; None if all are 0.

    Rounding never reorders numbers, so only cells with equal floats need this second look.
    """
    is_kept = np.ones(len(column.keys), bool)
    if rows is not None:
        is_kept[:] = False
        is_kept[rows] = True

    def texts() -> Iterator[str]:
        return (text for _, text in itertools.compress(column.cells(), is_kept))

    is_tied = (np.bincount(levels) > 1)[levels]
    spellings: dict[int, set[str]] = {}
    for level, text in itertools.compress(zip(levels, texts(), strict=True), is_tied):
        spellings.setdefault(level, set()).add(text)
    finer: dict[str, int] = {}
    for group in spellings.values():
        if len(group) > 1:
            values = {text: column.exact(text) for text in group}
            ranks = {value: rank for rank, value in enumerate(sorted(set(values.values())))}
            finer |= {text: ranks[value] for text, value in values.items()}
    if not any(finer.values()):
        return None
    return np.fromiter((finer.get(text, 0) for text in texts()), np.uint32)
