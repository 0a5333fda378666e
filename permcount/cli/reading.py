"""From a file or standard input to permutations."""

import io
import sys
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from permcount.cli.text import Row, decode, split_rows
from permcount.kernels.jit import Array
from permcount.structures.permutations import TieError, standardize
from permcount.structures.values import parse_number

_NPY = b"\x93NUMPY"


def read_input(path: str, layout: str | None, ties: str, seed: int | None) -> tuple[Any, bool]:
    """A batch of permutations, and whether the input held many rather than one."""
    rng = np.random.default_rng(seed)
    if path == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise ValueError("no input: give a FILE or --random N, or pipe data in")
        data = sys.stdin.buffer.read()
    else:
        with open(path, "rb") as file:
            is_mapped = file.seekable() and file.peek(6).startswith(_NPY)
            data = _NPY if is_mapped else file.read()
        if is_mapped:
            return _from_npy(
                lambda: np.load(path, mmap_mode="r", allow_pickle=False), layout, ties, rng
            )
    if data.startswith(_NPY):
        return _from_npy(lambda: np.load(io.BytesIO(data), allow_pickle=False), layout, ties, rng)
    rows = split_rows(decode(data), layout)
    if _is_column(rows, layout):
        cells = [row.cells[0] for row in rows]
        return _rank(cells, ties, rng, lambda place: f"line {rows[place].line}")[None], False
    return [_rank_row(row, ties, rng) for row in rows], len(rows) > 1


def _from_npy(
    load: Callable[[], Array], layout: str | None, ties: str, rng: Any
) -> tuple[Any, bool]:
    try:
        array = load()
    except Exception as error:  # a damaged header raises whatever its parser met
        raise ValueError(
            f"cannot read the .npy data ({error}); it must be a whole array of numbers, "
            "since pickled objects are never loaded"
        ) from None
    if array.ndim == 2 and array.shape[1] == 1 and layout != "rows":
        array = array[:, 0]
    if array.dtype.kind in "SU":
        raise ValueError("the .npy array holds text; save numbers, or use a text file")
    if array.ndim == 1:
        return standardize(array, ties=ties, rng=rng)[None], False
    if array.ndim != 2:
        raise ValueError(f"the .npy array has shape {array.shape}; it must be 1-D or 2-D")
    if ties == "raise":
        return array, True
    return (_rank_numbered(row, index, ties, rng) for index, row in enumerate(array)), True


def _rank_numbered(row: Array, index: int, ties: str, rng: Any) -> Array:
    try:
        return standardize(row, ties=ties, rng=rng)
    except ValueError as error:
        raise ValueError(f"row {index}: {error}") from None


def _is_column(rows: list[Row], layout: str | None) -> bool:
    """Lines of one cell each are a column of values, unless they spell patterns such as 2413."""
    wide = next((row for row in rows if len(row.cells) > 1), None)
    if layout == "column" and wide is not None:
        raise ValueError(f"line {wide.line} has {len(wide.cells)} values, so it is not a column")
    if layout or wide is not None or len(rows) == 1:
        return layout == "column"
    long = any(len(row.cells[0]) > 2 for row in rows)
    others = [row for row in rows if not _spells_pattern(row.cells[0], 1 if long else 2)]
    if long and others and 2 * len(others) <= len(rows):
        raise ValueError(
            f"line {others[0].line}: {others[0].cells[0]} is not a permutation of digits like the "
            "other lines; correct it, or say --layout rows or --layout column"
        )
    return bool(others)


def _spells_pattern(cell: str, shortest: int) -> bool:
    digits = "".join(sorted(cell))
    return len(cell) >= shortest and digits in ("123456789"[: len(cell)], "0123456789"[: len(cell)])


def _rank_row(row: Row, ties: str, rng: Any) -> Array:
    is_digits = len(row.cells) == 1 and row.cells[0].isdecimal()
    cells = list(row.cells[0]) if is_digits else row.cells
    return _rank(cells, ties, rng, lambda place: f"line {row.line}, value {place + 1}")


def _rank(cells: Sequence[str], ties: str, rng: Any, locate: Callable[[int], str]) -> Array:
    """Rank numbers exactly. Rounding never reorders, so floats do unless two of them meet."""
    try:
        return standardize(np.array(cells, float))
    except TieError:
        pass
    try:
        return standardize([parse_number(cell) for cell in cells], ties=ties, rng=rng)
    except TieError as tie:
        raise ValueError(
            f"{locate(tie.second)}: {tie.value} is a tie with {locate(tie.first)}; "
            "break ties with --ties first or --ties random"
        ) from None
