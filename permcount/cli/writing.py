"""Writing counts, with every digit, to standard output or safely to a file."""

import contextlib
import io
import json
import os
import shutil
import sys
import uuid
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from permcount.base.aliases import Array

ESTIMATED = ("density", "standard_error")
"""The names of an estimate's two numbers."""


def choose_format(style: str | None, path: str | None) -> str:
    """The format that was asked for, or else the one that the file's suffix names."""
    suffix = Path(path or "").suffix.lower()[1:]
    if suffix == "npy" and style:
        raise ValueError(f"--format {style} is text, but {path} is a .npy file; drop one of them")
    return style or (suffix if suffix in ("csv", "json", "npy") else "table")


@contextlib.contextmanager
def destination(path: str | None) -> Iterator[BinaryIO]:
    """Open the output at once, so a bad path fails early. A file is replaced only on success."""
    if path is None or path == "-":
        if hasattr(sys.stdout, "buffer"):
            yield sys.stdout.buffer
        else:  # a stand-in that takes only text, as in a notebook
            held = io.BytesIO()
            yield held
            sys.stdout.write(held.getvalue().decode())
        sys.stdout.flush()
        return
    if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe; a folder fails
        with open(path, "wb") as stream:
            yield stream
        return
    target = Path(path).resolve()
    draft = target.with_name(f".permcount-{uuid.uuid4().hex}")
    try:
        with open(draft, "xb") as stream:
            if target.exists():
                shutil.copymode(target, draft)
            yield stream
        os.replace(draft, target)
    except OSError as error:
        if error.filename == str(draft):
            error.filename = path
        raise
    finally:
        draft.unlink(missing_ok=True)


def write(stream: BinaryIO, style: str, counts: Array, names: list[str] | None, many: bool) -> None:
    """Write a row of `counts` for each permutation. `names` are a profile's columns."""
    table = counts if names else counts[:, None]
    if style == "npy":
        _save(stream, counts if many else counts[0, ...])
    elif style == "csv":
        _write_rows(stream, style, table, ",".join(names or ["count"]))
    else:
        lines = _json_lines if style == "json" else _table_lines
        _print(stream, lines(table, names, many))


def write_mapping(stream: BinaryIO, style: str, found: dict[int, int]) -> None:
    """Write a distribution: each count with its number of permutations."""
    if style == "json":
        _print(stream, [json.dumps(found)])
    else:
        rows = np.array(list(found.items()), object).reshape(-1, 2)
        _write_rows(stream, style, rows, "count,permutations")


def write_sizes(stream: BinaryIO, style: str, first: int, counts: list[int]) -> None:
    """Write the number of avoiders of each size from `first` on, a line each, and flush them."""
    rows = np.array(list(enumerate(counts, first)), object)
    _write_rows(stream, style, rows, "n,permutations" if first == 0 else None)
    stream.flush()


def write_list(stream: BinaryIO, style: str, counts: list[int]) -> None:
    """Write the number of avoiders of each size as a JSON list or a .npy array."""
    if style == "json":
        _print(stream, [json.dumps(counts)])
    else:
        _save(stream, np.array(counts, object))


def write_result(stream: BinaryIO, style: str, found: dict[str, float]) -> None:
    if style == "npy":
        _save(stream, np.array(list(found.values()), float))
    elif style == "table":
        _print(stream, (f"{name} {value}" for name, value in found.items()))
    else:
        write(stream, style, np.array([list(found.values())], float), list(found), many=False)


def write_estimates(stream: BinaryIO, style: str, names: list[str], rows: Array) -> None:
    """Write each pattern with its row of `ESTIMATED` numbers."""
    if style == "npy":
        _save(stream, rows)
    elif style == "json":
        entries = (dict(zip(ESTIMATED, row, strict=True)) for row in rows.tolist())
        _print(stream, [json.dumps(dict(zip(names, entries, strict=True)))])
    else:
        named = np.column_stack([np.array(names, object), rows])
        _write_rows(stream, style, named, ",".join(("pattern", *ESTIMATED)))


def write_floats(stream: BinaryIO, style: str, values: Any, name: str) -> None:
    """Write one float, a column of them, or a row for each series."""
    if style == "json":
        text = json.dumps(values, default=np.ndarray.tolist)
        _print(stream, [text.replace("NaN", "null")])  # JSON has no NaN
    elif style == "npy":
        if isinstance(values, list):
            raise ValueError("the rows have different numbers of windows; use a text format")
        _save(stream, np.asarray(values))
    else:
        is_column = not isinstance(values, list) and np.ndim(values) < 2
        rows = np.reshape(values, (-1, 1)) if is_column else values
        width = max(map(len, rows), default=1)
        header = name if width == 1 else ",".join(f"window{i + 1}" for i in range(width))
        _write_rows(stream, style, rows, header)


def _write_rows(stream: BinaryIO, style: str, rows: Any, header: str | None) -> None:
    if style == "npy":
        _save(stream, rows)
        return
    if style == "csv" and header is not None:
        _print(stream, [header])
    separator = "," if style == "csv" else " "
    _print(stream, (separator.join(map(str, row.tolist())) for row in rows))


def _save(stream: BinaryIO, array: Array) -> None:
    if array.dtype == object:  # saving Python ints would need a pickle
        fits = max(map(abs, array.ravel().tolist()), default=0) < 2**63
        array = array.astype(np.int64 if fits else str)
    np.save(stream, np.asarray(array), allow_pickle=False)


def _print(stream: BinaryIO, lines: Iterable[str]) -> None:
    stream.writelines(f"{line}\n".encode() for line in lines)


def _table_lines(table: Array, names: list[str] | None, many: bool) -> Iterator[str]:
    width = len(str(table.max(initial=0)))
    if names is None:
        yield from map(str, table[:, 0].tolist())
    elif many:
        width = max(width, len(names[0]))
        yield " ".join(name.replace(" ", ",").rjust(width) for name in names)
        layout = " ".join([f"%{width}d"] * len(names))
        yield from (layout % tuple(row.tolist()) for row in table)
    else:
        yield from (
            f"{name} {count:{width}}" for name, count in zip(names, table[0].tolist(), strict=True)
        )


def _json_lines(table: Array, names: list[str] | None, many: bool) -> Iterator[str]:
    rows = (row.tolist() for row in table)
    items = (json.dumps(dict(zip(names, row, strict=True)) if names else row[0]) for row in rows)
    if many:
        yield "["
        yield from (f"{item}," if row < len(table) else item for row, item in enumerate(items, 1))
        yield "]"
    else:
        yield from items
