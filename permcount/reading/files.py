"""From a file or standard input to permutations, for the command."""

import contextlib
import io
import sys
from collections.abc import Callable, Iterator
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from permcount.base.aliases import Array, Ranks
from permcount.reading import layouts
from permcount.reading.batches import Grouped, is_matrix
from permcount.reading.lines import NumberFile
from permcount.reading.permutations import standardize
from permcount.reading.series import Series
from permcount.reading.source import Source
from permcount.reading.tables import Table
from permcount.reading.ties import TiePolicy
from permcount.reading.values import read_values, refuse_missing

LAYOUTS = ("rows", "column", "cycles")

_NPY = b"\x93NUMPY"


class Request(NamedTuple):
    """A path, or "-" for standard input, and how to read it."""

    path: str
    layout: str | None = None
    column: str | None = None
    by: str | None = None
    skip: int = 0


def read_permutations(
    request: Request,
    ties: str,
    rng: Any,
    window: tuple[int, int] | None = None,
    inspect: Callable[[Array], None] = lambda rows: None,
) -> tuple[Any, bool]:
    """A batch of permutations, and whether the input held many rather than one.

    Given the length and the step of a `window`, a column may have ties that no window holds.
    `inspect` is shown matrices of the rows' values, before their ties are broken.
    """
    with _opened(request) as data:
        if request.column is not None:
            series, *by = _columns(data, request)
            series = series.in_order(np.argsort(by[0].ranks(ties, rng))) if by else series
            inspect(series.keys[None])
            return series.ranks(ties, rng, window)[None], False
        if not isinstance(data, Source):
            is_column = data.ndim == 1 or data.shape[1] == 1
            inspect(data.reshape(1, -1) if is_column else data)
            return _from_array(data, request.layout, ties, rng)
        if request.layout == "cycles":
            return _batch(layouts.read_cycles(data))
        file = NumberFile(data, request.layout)
        if request.layout != "rows":
            try:
                column = layouts.read_column(file, request.layout)
            except ValueError:
                layouts.refuse_punctuated_column(file)
                raise
            if column is not None:
                inspect(column.keys[None])
                return column.ranks(ties, rng, window)[None], False
            layouts.refuse_punctuated_column(file)
        return _batch(layouts.read_rows(file, ties, rng, inspect))


def read_variables(request: Request, ties: str) -> tuple[Array, Array]:
    """Keys for the columns `by` and `column` of a table. With ties="raise" they are distinct."""
    with _opened(request) as data:
        y, x = _columns(data, request)
        for series in (x, y):
            refuse_missing(read_values(series.keys))
            if ties == "raise":
                series.ranks(ties, None, advice="say --ties keep, or --ties random to break them")
        return x.keys, y.keys


@contextlib.contextmanager
def _opened(request: Request) -> Iterator[Source | Array]:
    if request.path == "-" and (sys.stdin is None or sys.stdin.isatty()):
        raise ValueError("no input: give a FILE or --random N, or pipe data in")
    with contextlib.ExitStack() as stack:
        file = (
            sys.stdin.buffer
            if request.path == "-"
            else stack.enter_context(open(request.path, "rb"))
        )
        is_mappable = request.path != "-" and file.seekable()
        stream: BinaryIO = file if is_mappable else io.BytesIO(file.read())
        if stream.read(len(_NPY)) != _NPY:
            yield Source(stream, request.skip)
        elif request.skip or request.layout == "cycles":
            raise ValueError("--skip and --layout cycles are for text, and this is a .npy array")
        else:
            stream.seek(0)
            yield _load(request.path if is_mappable else stream)


def _load(file: str | BinaryIO) -> Array:
    try:
        array = np.load(file, mmap_mode="r" if isinstance(file, str) else None, allow_pickle=False)
    except Exception as error:  # a damaged header raises whatever its parser met
        raise ValueError(
            f"cannot read the .npy data ({error}); it must be a whole array of numbers, "
            "since pickled objects are never loaded"
        ) from None
    if array.dtype.kind in "SU":
        raise ValueError("the .npy array holds text; save numbers, or use a text file")
    if array.ndim not in (1, 2):
        raise ValueError(f"the .npy array has shape {array.shape}; it must be 1-D or 2-D")
    return np.asarray(array)


def _columns(data: Source | Array, request: Request) -> list[Series]:
    wanted = [name for name in (request.column, request.by) if name is not None]
    if isinstance(data, Source):
        return list(map(Table(data, wanted).series, wanted))
    table = data.reshape(len(data), -1) if len(data) else data
    found = []
    for name in wanted:
        if not is_matrix(table) or not name.isdecimal() or not 0 < int(name) <= table.shape[1]:
            raise ValueError(
                f"a .npy array of numbers has the columns 1 to {table.shape[-1]}, not {name!r}"
            )
        keys = table[:, int(name) - 1]
        found.append(Series(keys, lambda keys=keys: enumerate(map(str, keys), 1)))  # type: ignore[misc]
    return found


def _from_array(array: Array, layout: str | None, ties: str, rng: Any) -> tuple[Any, bool]:
    if array.ndim == 1 or (array.shape[1] == 1 and layout != "rows"):
        return standardize(array, ties=ties, rng=rng)[None], False
    if ties == "raise" or not is_matrix(array):
        return array, True
    each = 2**18 // max(1, array.shape[1]) + 1
    starts = range(0, len(array), each)
    policy = TiePolicy.checked(ties, rng)
    parts = (policy.rank_rows(array[i : i + each], range(i, len(array))) for i in starts)
    return _batch(parts)[0], True


def _batch(parts: Iterator[Ranks]) -> tuple[Grouped, bool]:
    """The rows by length, each rank in as few bytes as will hold it."""
    data: dict[int, bytearray] = {}
    lengths: list[tuple[int, int]] = []
    for part in parts:
        count, n = part.shape
        data.setdefault(n, bytearray()).extend(part.astype(np.min_scalar_type(n)).tobytes())
        lengths.append((n, count))
    total = sum(count for _, count in lengths)
    each = np.repeat(*np.array(lengths, np.int64).reshape(-1, 2).T) if len(data) > 1 else None
    groups = Grouped()
    for n, ranks in data.items():
        places = range(total) if each is None else np.flatnonzero(each == n)
        groups.append((np.frombuffer(ranks, np.min_scalar_type(n)).reshape(len(places), n), places))
    return groups, total > 1
