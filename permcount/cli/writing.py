"""Writing counts, with every digit, to standard output or safely to a file."""

import contextlib
import json
import os
import shutil
import sys
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from permcount.kernels.jit import Array


def choose_format(style: str | None, path: str | None) -> str:
    """The format that was asked for, or else the one that the file's suffix names."""
    suffix = Path(path or "").suffix.lower()[1:]
    if suffix == "npy" and style:
        raise ValueError(f"--format {style} is text, but {path} is a .npy file; drop one of them")
    return style or (suffix if suffix in ("csv", "json", "npy") else "table")


@contextlib.contextmanager
def destination(path: str | None) -> Iterator[BinaryIO]:
    """A stream whose content replaces the file only on success. A bad path fails at once."""
    if path in (None, "-"):
        yield sys.stdout.buffer
        sys.stdout.flush()
        return
    assert path is not None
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
    if style == "npy":
        if counts.dtype == object:  # saving Python ints would need a pickle
            fits = np.abs(counts).max(initial=0) < 2**63
            counts = counts.astype(np.int64 if fits else str)
        np.save(stream, counts if many else counts[0], allow_pickle=False)
        return
    lines = {"table": _table, "csv": _csv, "json": _json}[style]
    table = counts if names else counts[:, None]
    stream.writelines(f"{line}\n".encode() for line in lines(table, names, many))


def _table(table: Array, names: list[str] | None, many: bool) -> Iterator[str]:
    width = len(str(table.max(initial=0)))
    if names is None:
        yield from map(str, table[:, 0].tolist())
    elif many:
        width = max(width, len(names[0]))
        yield " ".join(name.rjust(width) for name in names)
        layout = " ".join([f"%{width}d"] * len(names))
        yield from (layout % tuple(row.tolist()) for row in table)
    else:
        yield from (
            f"{name} {count:{width}}" for name, count in zip(names, table[0].tolist(), strict=True)
        )


def _csv(table: Array, names: list[str] | None, many: bool) -> Iterator[str]:
    yield ",".join(names or ["count"])
    yield from (",".join(map(str, row.tolist())) for row in table)


def _json(table: Array, names: list[str] | None, many: bool) -> Iterator[str]:
    rows = (row.tolist() for row in table)
    items = (json.dumps(dict(zip(names, row, strict=True)) if names else row[0]) for row in rows)
    if many:
        yield "["
        yield from (item + "," * (index < len(table)) for index, item in enumerate(items, 1))
        yield "]"
    else:
        yield from items
