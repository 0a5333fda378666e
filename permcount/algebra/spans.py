"""Ranks and linear relations between motifs, exact over the rationals."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from fractions import Fraction
from typing import Any

import numpy as np

from permcount.algebra import prices
from permcount.algebra.motifs import (
    QUICK_EXPANSION,
    ClassicalMotif,
    Motif,
    MotifObject,
    Structure,
    expandable,
    expansion,
    offsets,
    read_classical,
    read_motifs,
)
from permcount.algebra.pattern_sum import PatternSum, Rational, cleared, simplest, terms_of
from permcount.base.aliases import Array
from permcount.base.arguments import read_int
from permcount.base.errors import warn
from permcount.base.machine import check_memory
from permcount.execution.options import Options
from permcount.execution.runner import Runner, even_ranges
from permcount.execution.work import DAY, Work
from permcount.structures.corner_tree import CornerTree
from permcount.structures.patterns import Pattern, all_patterns

MAX_ENTRIES = 10_000_000
_ENTRY_BYTES = 64
_ADVICE = "use fewer or smaller motifs"

_PRIME = 3_141_592_653_589_793_239
"""Independence modulo a prime implies it over the rationals. This one is no usual coefficient."""


def rank(
    motifs: Iterable[Motif],
    level: int | None = None,
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    max_seconds: float | None = DAY,
) -> int:
    """The exact dimension of the span of the motifs' expansions.

    Parameters
    ----------
    motifs : iterable of motifs
        The distinct motifs times the patterns that they might count may be 10 million at most.
    level : int, optional
        Project on the patterns of this size first.
    workers, executor, progress, max_seconds
        As in `count`.

    Examples
    --------
    >>> from permcount import corner_trees
    >>> rank(corner_trees(4), level=4)
    23
    """
    options = Options(workers, executor, progress, max_seconds)
    table = _Expansions(list(_distinct(_read_all(motifs))), level)
    with options.start(table.work(eliminations=1)) as runner:
        matrix, _ = table.matrix(runner)
        return _exact_rank(matrix)


def express(
    target: Motif,
    motifs: Iterable[Motif],
    level: int | None = None,
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    max_seconds: float | None = DAY,
) -> list[Rational]:
    """Rational coefficients, one for each motif, whose combination counts `target`.

    Where the motifs are dependent, those that earlier ones span get 0.

    Parameters
    ----------
    target : motif
    motifs : iterable of motifs
    level : int, optional
        Only the patterns of this size must agree, as in `rank`.
    workers, executor, progress, max_seconds
        As in `count`.

    Raises
    ------
    ValueError
        If the target is outside their span.

    Examples
    --------
    >>> express("21", [CornerTree("NE"), PatternSum({"12": 2, "21": 2})])
    [-1, Fraction(1, 2)]
    >>> express(PatternSum({"123": 1, "132": 1}), [CornerTree("NE, NE")], level=3)
    [Fraction(1, 2)]
    """
    options = Options(workers, executor, progress, max_seconds)
    given = _read_all(motifs)
    distinct = _distinct(given)
    table = _Expansions([*distinct, read_classical(target)], level)
    with options.start(table.work(eliminations=2)) as runner:
        matrix, scales = table.matrix(runner)
        if level is not None and not matrix[-1].any():
            warn(f"the target has no pattern of {level} points, so every coefficient is 0")
        # Exact elimination is slow for each dependent motif, so a prime picks those out first.
        rows = independent_columns(matrix[:-1].T)
        runner.advance(table.elimination_seconds)
        solution = combination_for_last_row(matrix, rows)
        dimension = _exact_rank(matrix[:-1]) if solution is None else len(rows)
        if dimension > len(rows):  # the prime has hidden a motif
            solution = combination_for_last_row(matrix, list(range(len(distinct))))
    if solution is None:
        where = "" if level is None else f" at level {level}"
        raise ValueError(
            f"the target is outside the span of these {len(given)} motifs{where}, "
            f"which has dimension {dimension}; add motifs"
        )
    found: list[Rational] = [0] * len(given)
    places = list(distinct.values())
    for row, value in solution.items():
        found[places[row]] = simplest(value * scales[row] / scales[-1])
    return found


def _exact_rank(matrix: Array) -> int:
    exact = to_flint(matrix if matrix.shape[0] <= matrix.shape[1] else matrix.T)
    # Over the rationals, the much smaller Gram matrix has the same rank.
    return int((exact * exact.transpose()).rank())


def combination_for_last_row(matrix: Array, rows: list[int]) -> dict[int, Fraction] | None:
    """The coefficients with which these rows give the last; None if they do not span it."""
    reduced, denominator, pivots = to_flint(matrix[[*rows, -1]].T).rref()
    columns = list(_pivot_columns(reduced, pivots))
    if len(rows) in columns:
        return None
    return {
        rows[column]: Fraction(int(reduced[place, len(rows)]), int(denominator))
        for place, column in enumerate(columns)
    }


def _read_all(motifs: Any) -> list[ClassicalMotif]:
    if isinstance(motifs, str | MotifObject) or not isinstance(motifs, Iterable):
        raise TypeError(f"motifs must be a list of motifs, not a single {type(motifs).__name__}")
    return read_motifs(motifs, _ADVICE)


def _distinct(motifs: Sequence[ClassicalMotif]) -> dict[ClassicalMotif, int]:
    """Each distinct motif with its first index. All rootings of a tree count as one."""
    places: dict[ClassicalMotif, int] = {}
    for place, motif in enumerate(motifs):
        places.setdefault(motif.to_polytree() if isinstance(motif, CornerTree) else motif, place)
    return places


class _Expansions:
    """The matrix of some motifs' coefficients, sized but not yet built.

    With a `level`, it keeps only the patterns of that size.
    """

    def __init__(self, motifs: list[ClassicalMotif], level: int | None) -> None:
        self._motifs = motifs
        self._level = None if level is None else read_int(level, "level")
        sums = [motif for motif in motifs if isinstance(motif, PatternSum)]
        self._structures = {
            row: motif for row, motif in enumerate(motifs) if not isinstance(motif, PatternSum)
        }
        sizes = [expandable(motif.size) for motif in self._structures.values()]
        self._k = max(sizes, default=0)
        self._larger = dict.fromkeys(p for s in sums for p in terms_of(s) if len(p) > self._k)
        width = offsets(self._k)[-1] + len(self._larger)
        self._entries = len(motifs) * width
        if self._entries > MAX_ENTRIES:
            raise ValueError(
                f"{len(motifs):,} motifs by {width:,} patterns is past the limit of "
                f"{MAX_ENTRIES:,} coefficients; {_ADVICE}"
            )
        check_memory(self._entries * _ENTRY_BYTES, "the matrix of coefficients", _ADVICE)
        self._expanding_seconds = sum(map(prices.expansion, sizes))
        steps = min(len(motifs), width) * prices.ELIMINATION_STEP
        self.elimination_seconds = self._entries * (prices.MATRIX_ENTRY + steps)

    def work(self, eliminations: int) -> Work:
        """The work of building the matrix, and of eliminating it this many times."""
        serial = eliminations * self.elimination_seconds
        return Work(self._expanding_seconds + serial, serial, advice=_ADVICE)

    def matrix(self, runner: Runner) -> tuple[Array, list[int]]:
        """The matrix as integers, with a row for each motif, and each row's scale factor."""
        runner.advance()
        small = (pattern for size in range(self._k + 1) for pattern in all_patterns(size))
        labels: list[Pattern] = [*small, *self._larger]
        column = {pattern: index for index, pattern in enumerate(labels)}
        matrix = np.zeros((len(self._motifs), len(labels)), object)
        scales = [1] * len(self._motifs)
        for row, motif in enumerate(self._motifs):
            if isinstance(motif, PatternSum):
                multiple, scales[row] = cleared(motif)
                for pattern, value in terms_of(multiple).items():
                    matrix[row, column[pattern]] = value
        for row, coefficients in self._expanded(runner):
            matrix[row, : len(coefficients)] = coefficients
        wanted = np.array([self._level in (None, len(pattern)) for pattern in labels], bool)
        return matrix[:, wanted & (matrix != 0).any(axis=0)], scales

    def _expanded(self, runner: Runner) -> Iterator[tuple[int, Array]]:
        """Each tree's or poset's row number and coefficients."""
        rows = list(self._structures)
        seconds = self._expanding_seconds
        # The time of a large structure is hard to foresee, so each is a task of its own.
        count = len(rows) if self._k > QUICK_EXPANSION else runner.pieces(len(rows), seconds)
        tasks = even_ranges(len(rows), count)
        structures = list(self._structures.values())
        for (start, stop), found in runner.each(_expand, structures, tasks, count, seconds):
            runner.advance()
            yield from zip(rows[start:stop], found, strict=True)


def _expand(structures: list[Structure], start: int, stop: int) -> list[Array]:
    return list(map(expansion, structures[start:stop]))


def independent_columns(matrix: Array) -> list[int]:
    """The columns that no earlier ones span, modulo a large prime."""
    import flint

    reduced, rank = flint.nmod_mat(*matrix.shape, matrix.ravel().tolist(), _PRIME).rref()
    return list(_pivot_columns(reduced, rank))


def _pivot_columns(reduced: Any, rank: int) -> Iterator[int]:
    """The first non-zero column in each row of a flint matrix in echelon form."""
    column = 0
    for row in range(rank):
        while not int(reduced[row, column]):
            column += 1
        yield column


def to_flint(matrix: Array) -> Any:
    """A matrix of integers as FLINT's `fmpz_mat`, for exact linear algebra."""
    import flint  # which is slow to import, and many counts do without

    return flint.fmpz_mat(*matrix.shape, matrix.ravel().tolist())


def to_array(matrix: Any) -> Array:
    """FLINT's `fmpz_mat` as an array of Python ints."""
    return np.array(list(map(int, matrix.entries())), object).reshape(matrix.nrows(), -1)
