"""Babson and Steingrímsson's notation for vincular patterns, such as 2-41-3."""

import collections
import re

from permcount.base.errors import BadValueError, warn
from permcount.reading.cells import are_consecutive, tidy
from permcount.structures.mesh import Mesh, full_column
from permcount.structures.pattern_lists import skipped_digit
from permcount.structures.patterns import read_pattern, refuse_barred

_HOW = "write it as in '2-41-3', or from ten points as in '2-4 1-3 5-6-7-8-9-10'"
_BLOCK = re.compile(r"\d[\d\s]*")


def read_dashes(text: str) -> Mesh:
    """Read text such as "2-41-3". A column is shaded between two points that no dash parts."""
    refuse_barred(text)
    body = tidy(text).strip()
    is_first_anchored = body.startswith("[")
    is_last_anchored = body.endswith("]")
    if body.startswith(("[", "(")) and body.endswith(("]", ")")):
        body = body[1:-1]
    else:
        body = body.removeprefix("[").removesuffix("]")
    blocks = _read_blocks(body, text)
    labels = [label for block in blocks for label in block]
    ranks = read_pattern(labels)
    if (doubt := skipped_digit(text, labels)) is not None:
        warn(doubt.cause, doubt.advice)
    is_full = [place > 0 for block in blocks for place in range(len(block))]
    is_full.append(is_last_anchored)
    is_full[0] = is_first_anchored
    return Mesh(ranks, tuple(full_column(len(ranks)) if full else 0 for full in is_full))


def _read_blocks(body: str, text: str) -> list[list[int]]:
    """The runs of points between the dashes. A point is a single digit, or else a number."""
    shown = repr(text[:40])
    parts = [part.strip() for part in body.split("-")]
    if parts == [""]:
        raise BadValueError(f"{shown} has no points", _HOW)
    for part in parts:
        if not part:
            raise BadValueError(f"{shown} has a stray dash", "each stands between two points")
        if not _BLOCK.fullmatch(part):
            raise BadValueError(f"{part[:40]!r} in {shown} is not a run of points", _HOW)
    blocks = [re.findall(r"\d+", part) for part in parts]
    numbers = [number for block in blocks for number in block]
    if not are_consecutive(numbers):
        if len(numbers) > len(blocks):
            raise BadValueError(
                f"the numbers in {shown} are not 1 to {len(numbers)}, each once", _HOW
            )
        blocks = [list(part) for part in parts]
        digit, times = collections.Counter(map(int, "".join(parts))).most_common(1)[0]
        if times > 1:
            raise BadValueError(f"{shown} repeats the digit {digit}", _HOW)
    return [list(map(int, block)) for block in blocks]


def write_dashes(mesh: Mesh) -> str:
    """The text that `read_dashes` reads as this vincular pattern, which has a point or more."""
    separator = "" if mesh.size < 10 else " "
    blocks = ([str(mesh.ranks[point] + 1) for point in block] for block in mesh.blocks())
    is_full = mesh.full_columns()
    opening = "[" if is_full[0] else ""
    closing = "]" if is_full[-1] else ""
    return opening + "-".join(map(separator.join, blocks)) + closing
