"""Mesh patterns: patterns with shaded boxes that must stay empty."""

from __future__ import annotations

import collections
import functools
import re
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any, Protocol, SupportsIndex

import numpy as np

from permcount import drawing
from permcount.base.aliases import PermutationLike
from permcount.base.arguments import read_int
from permcount.base.errors import BadValueError, errors_at, warn
from permcount.reading.cells import are_consecutive, tidy
from permcount.reading.shapes import collect, nested_shape
from permcount.structures.base import Keyed, freeze, from_fields
from permcount.structures.mesh import Mesh, full_column
from permcount.structures.pattern_lists import skipped_digit
from permcount.structures.patterns import read_pattern, refuse_barred, spell

MAX_MESH_POINTS = 100
_HOW = "write it as in '2-41-3', or from ten points as in '2-4 1-3 5-6-7-8-9-10'"
_BLOCK = re.compile(r"\d[\d\s]*")


class MeshLike(Protocol):
    """Permuta's mesh patterns, recognised by these attributes so that it need not be imported."""

    @property
    def pattern(self) -> PermutationLike: ...

    @property
    def shading(self) -> Set[tuple[int, int]]: ...


class MeshPattern(Keyed):
    """A pattern that counts only where its shaded boxes hold no point of the permutation.

    The lines through the k points of an occurrence cut the plane into (k + 1)² boxes.
    A vincular one prints with dashes.

    Parameters
    ----------
    pattern : sequence, array or str
        Of up to 100 points. A mesh pattern, ours or Permuta's, brings its own shading too.
    shading : iterable of (column, row)
        Each from 0 to k, counted from the south-west.

    See Also
    --------
    vincular : The usual notation, where whole columns are shaded.

    Examples
    --------
    >>> from permcount import count
    >>> record = MeshPattern("1", [(0, 1)])  # nothing lies to the north-west
    >>> count("25314", record)
    2
    >>> record.reverse()
    MeshPattern('1', [(1, 1)])
    """

    _mesh: Mesh

    def __init__(
        self, pattern: PermutationLike | MeshLike, shading: Iterable[Iterable[SupportsIndex]] = ()
    ) -> None:
        given: Any = pattern
        boxes = _listed_boxes(shading)
        if is_mesh_like(given):
            boxes += _listed_boxes(given.shading)
            given = given.pattern
        ranks = read_pattern(given)
        _check_size(len(ranks))
        columns = [0] * (len(ranks) + 1)
        for box in boxes:
            column, row = _read_box(box, len(ranks))
            columns[column] |= 1 << row
        freeze(self, _mesh=Mesh(ranks, tuple(columns)))

    @property
    def pattern(self) -> str:
        """The classical pattern, as `patterns` prints it."""
        return spell(self._mesh.ranks)

    @functools.cached_property
    def shading(self) -> frozenset[tuple[int, int]]:
        """The shaded boxes, as (column, row)."""
        return frozenset(self._mesh.boxes())

    @property
    def size(self) -> int:
        """The number of points."""
        return self._mesh.size

    def swap(self) -> MeshPattern:
        """Exchange positions and values, which inverts the pattern."""
        return pattern_of(self._mesh.swap())

    def reverse(self) -> MeshPattern:
        """Exchange east and west."""
        return pattern_of(self._mesh.reverse())

    def complement(self) -> MeshPattern:
        """Exchange north and south."""
        return pattern_of(self._mesh.complement())

    @property
    def _key(self) -> Mesh:
        return self._mesh

    def __reduce__(self) -> tuple[Any, ...]:
        return MeshPattern, (self.pattern, self._mesh.boxes())

    def __repr__(self) -> str:
        boxes = self._mesh.boxes()
        shading = f", {boxes}" if boxes else ""
        return f"MeshPattern({self.pattern!r}{shading})"

    def __str__(self) -> str:
        return _write_dashes(self._mesh) if self.size and self._mesh.is_vincular() else repr(self)

    def _repr_svg_(self) -> str:
        return drawing.shaded_grid(self._mesh.ranks, self._mesh.boxes())


def vincular(text: str) -> MeshPattern:
    """The pattern whose points must be adjacent, wherever no dash stands between them.

    Parameters
    ----------
    text : str
        In Babson and Steingrímsson's notation. ``[`` pins the first point to the start of the
        permutation, and ``]`` the last to its end; parentheses pin nothing. From ten points, put
        spaces between the adjacent ones.

    Examples
    --------
    >>> from permcount import count
    >>> [count("21543", vincular(text)) for text in ("1-3-2", "1-32", "132", "[1-3-2")]
    [6, 4, 1, 3]
    >>> vincular("21")
    MeshPattern('21', [(1, 0), (1, 1), (1, 2)])
    >>> print(vincular("2-41-3").reverse())
    3-14-2
    """
    if not isinstance(text, str):
        raise TypeError(f"vincular takes text such as '2-41-3', not {type(text).__name__}")
    mesh = _read_dashes(text)
    _check_size(mesh.size)
    return pattern_of(mesh)


def is_mesh_like(value: Any) -> bool:
    """Whether this is a mesh pattern, ours or Permuta's."""
    return isinstance(getattr(value, "shading", None), Set) and hasattr(value, "pattern")


def read_mesh(value: Any) -> MeshPattern:
    """Anything that `is_mesh_like`, as one of ours."""
    return value if isinstance(value, MeshPattern) else MeshPattern(value)


def mesh_of(pattern: MeshPattern) -> Mesh:
    """The `Mesh` inside a `MeshPattern`."""
    return pattern._mesh


def pattern_of(mesh: Mesh) -> MeshPattern:
    """The `MeshPattern` round a `Mesh`."""
    return from_fields(MeshPattern, _mesh=mesh)


def _check_size(size: int) -> None:
    if size > MAX_MESH_POINTS:
        raise ValueError(f"a mesh pattern may have at most {MAX_MESH_POINTS} points, not {size:,}")


def _listed_boxes(shading: Any) -> list[Any]:
    if not isinstance(shading, Iterable) or isinstance(shading, str | bytes | Mapping):
        raise TypeError(
            f"shading is a list of boxes, such as [(1, 1), (3, 2)], not {type(shading).__name__}"
        )
    return collect(shading, "the boxes", "name each box once")


def _read_box(box: Any, size: int) -> tuple[int, int]:
    is_pair = isinstance(box, Sequence | np.ndarray) and nested_shape(box) == (2,)
    if not is_pair:
        raise TypeError(
            f"a box is a pair (column, row), not {box!r:.40}; shading is a list of them, "
            "such as [(1, 1)]"
        )
    with errors_at(None, f"in the box ({box[0]!s:.20}, {box[1]!s:.20}), "):
        advice = f"the grid of a pattern of size {size} runs from (0, 0) to ({size}, {size})"
        column = read_int(box[0], "the column", 0, size, advice)
        row = read_int(box[1], "the row", 0, size, advice)
    return column, row


def _read_dashes(text: str) -> Mesh:
    """Read Babson and Steingrímsson's 2-41-3. A column is shaded where no dash parts two points."""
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


def _write_dashes(mesh: Mesh) -> str:
    """The text that `_read_dashes` reads as this vincular pattern, which has a point or more."""
    separator = "" if mesh.size < 10 else " "
    blocks = ([str(mesh.ranks[point] + 1) for point in block] for block in mesh.blocks())
    is_full = mesh.full_columns()
    opening = "[" if is_full[0] else ""
    closing = "]" if is_full[-1] else ""
    return opening + "-".join(map(separator.join, blocks)) + closing
