"""The file reader's entry points: read the command's input as permutations, or as two variables."""

import contextlib
import io
import sys
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

import numpy as np

from permcount.base.aliases import Array, Ranks, TiesOrKeep
from permcount.cli.files import arrays, layouts
from permcount.cli.files.layouts import Inspector
from permcount.cli.files.missing import Missing
from permcount.cli.files.notations import ColumnParser
from permcount.cli.files.number_lines import NumberFile
from permcount.cli.files.plain import GrowingArray
from permcount.cli.files.series import RankedColumn, complete_rows
from permcount.cli.files.source import Source
from permcount.cli.files.table import Table
from permcount.reading.batches import Grouped, is_matrix
from permcount.reading.ties import TiePolicy

LAYOUTS = ("rows", "column", "cycles")
_FALSE_NEIGHBOURS = (
    "the values on the two sides of a gap become neighbours, which the library's "
    "nan_policy='omit' avoids"
)


class Request(NamedTuple):
    """A path, or "-" for standard input, and how to read it."""

    path: str
    layout: str | None = None
    column: str | None = None
    by: str | None = None
    skip: int = 0
    missing: Missing = Missing()
    date_order: str | None = None


class Permutations(NamedTuple):
    """A batch, and whether the input held many permutations rather than one."""

    batch: Array | Grouped
    are_many: bool


def read_permutations(
    request: Request, ties: TiePolicy, inspect: Inspector = lambda rows: None
) -> Permutations:
    """Read the input and rank it. `inspect` sees the values before their ties are broken.

    In rows of text, `ties.window` excuses a tie only if `ties` also has an embedding.
    """
    everywhere = TiePolicy("raise" if ties.rule == "omit" else ties.rule, ties.rng)
    in_rows = everywhere if ties.embedding is None else ties
    with _opened(request) as data:
        if request.column is not None:
            advice = "" if ties.embedding is None else _FALSE_NEIGHBOURS
            series, *by = _chosen_columns(data, request, advice)
            if by:
                series = series.in_order(np.argsort(by[0].ranks(everywhere)))
            return _one_series(series, ties, inspect)
        if not isinstance(data, Source):
            return _from_array(data, request, ties, inspect)
        if request.layout == "cycles":
            return _group_by_length(layouts.read_cycles(data))
        file = NumberFile(data, request.layout, request.missing)
        if request.layout != "rows" and (whole := _whole_column(file, request)) is not None:
            return _one_series(whole, ties, inspect)
        return _group_by_length(layouts.read_rows(file, in_rows, inspect))


def read_variables(request: Request, ties: TiesOrKeep) -> tuple[Array, Array]:
    """The ranks of a table's columns `by` and `column`. Ties are kept, unless `ties` is "raise"."""
    with _opened(request) as data:
        y, x = _chosen_columns(data, request)
        if ties != "raise":
            return x.levels, y.levels
        policy = TiePolicy(advice="say --ties keep, or --ties random to break them")
        return x.ranks(policy), y.ranks(policy)


@contextlib.contextmanager
def _opened(request: Request) -> Iterator[Source | Array]:
    is_piped = request.path == "-"
    if is_piped and (sys.stdin is None or sys.stdin.isatty()):
        raise ValueError("no input: give a FILE or --random N, or pipe data in")
    with contextlib.ExitStack() as stack:
        file = sys.stdin.buffer if is_piped else stack.enter_context(open(request.path, "rb"))
        is_mappable = not is_piped and file.seekable()
        stream: BinaryIO = file if is_mappable else io.BytesIO(file.read())
        if stream.read(len(arrays.NPY_MAGIC)) != arrays.NPY_MAGIC:
            yield Source(stream, request.skip)
        elif request.skip or request.layout == "cycles":
            raise ValueError("--skip and --layout cycles are for text, and this is a .npy array")
        else:
            stream.seek(0)
            yield arrays.load(request.path if is_mappable else stream)


def _chosen_columns(data: Source | Array, request: Request, advice: str = "") -> list[RankedColumn]:
    """Rank `column` and any `by`, less the dropped rows. `advice` is for the warning of those."""
    names = [name for name in (request.column, request.by) if name is not None]
    missing = request.missing
    if isinstance(data, Source):
        table = Table(data, names, missing)
        columns = [ColumnParser(table, name, missing, request.date_order).parse() for name in names]
    else:
        columns = [arrays.read_column(data, name, missing) for name in names]
    rows = complete_rows(columns, advice)
    return [RankedColumn.of(column, rows) for column in columns]


def _whole_column(file: NumberFile, request: Request) -> RankedColumn | None:
    column = layouts.read_column(file, is_demanded=request.layout == "column")
    return None if column is None else RankedColumn.of(column)


def _one_series(series: RankedColumn, ties: TiePolicy, inspect: Inspector) -> Permutations:
    inspect(series.levels[None])
    return Permutations(series.ranks(ties)[None], are_many=False)


def _from_array(
    array: Array, request: Request, ties: TiePolicy, inspect: Inspector
) -> Permutations:
    if array.ndim == 1 or (array.shape[1] == 1 and request.layout != "rows"):
        series = RankedColumn.of(arrays.read_column(array, "1", request.missing))
        return _one_series(series, ties, inspect)
    arrays.check_markers(array, request.missing)
    inspect(array)
    if ties.rule == "raise" or not is_matrix(array):
        return Permutations(array, are_many=True)  # the tasks rank it, on every core
    blocks = arrays.row_blocks(array)
    parts = (ties.rank_rows(rows, range(first, len(array))) for first, rows in blocks)
    return Permutations(_group_by_length(parts).batch, are_many=True)


def _group_by_length(parts: Iterator[Ranks]) -> Permutations:
    """Group matrices of ranks by row length, in the smallest dtype that holds each length."""
    by_length: dict[int, GrowingArray] = {}
    lengths, counts = [], []
    for part in parts:
        count, n = part.shape
        by_length.setdefault(n, GrowingArray(np.min_scalar_type(n))).extend(part)
        lengths.append(n)
        counts.append(count)
    total = sum(counts)
    row_lengths = np.repeat(lengths, counts) if len(by_length) > 1 else None
    groups = Grouped()
    for n, ranks in by_length.items():
        places = range(total) if row_lengths is None else np.flatnonzero(row_lengths == n)
        groups.append((ranks.array().reshape(len(places), n), places))
    return Permutations(groups, are_many=total > 1)
