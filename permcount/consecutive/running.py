"""Running a `Pass` over groups of equally long series: cut them into tasks, and gather results."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.base.machine import check_memory
from permcount.base.rounding import ceil_div
from permcount.consecutive.passes import Pass
from permcount.consecutive.series import Series, has_missing
from permcount.execution import units
from permcount.execution.options import Options
from permcount.execution.runner import Runner, even_ranges
from permcount.execution.threads import Task
from permcount.execution.work import Memory, Work
from permcount.reading.ranking import as_words, read_only
from permcount.reading.series import FEWER
from permcount.reading.ties import TiePolicy

_TASK_ENTRIES = 2**20
"""How many points and counts a task aims to stay under, which bounds the working memory."""
_COPIED_BYTES = 22
"""The most bytes that a task takes for a point: its copy, its priority and its missing flag."""
_PRIORITY_BYTES = 16


class _Piece(NamedTuple):
    """One task's share of a group: some rows, and a range of their occurrences or windows."""

    group: int
    rows: slice
    units: range


def run_passes(
    groups: Sequence[Series], passes: Sequence[Pass], ties: TiePolicy, options: Options
) -> list[Array]:
    """For each group, the result of its pass, with a row for each series."""
    work = _work(groups, passes, ties)
    with options.start(work) as runner:
        results: list[Array] = []
        tasks: list[Task] = []
        for group, (series, chosen) in enumerate(zip(groups, passes, strict=True)):
            tasks_see_every_value = chosen.units.step == 1 and chosen.units.fitting(chosen.n) > 0
            if not ties.omits_missing and not tasks_see_every_value:
                series.refuse_missing()
            chosen.prepare()
            results.append(np.zeros((len(series.matrix), chosen.width), chosen.dtype))
            tasks += _tasks(group, series.matrix, _priorities(series, ties, runner), chosen, runner)

        are_ties_sought = ties.rule == "raise"
        finished = runner.each(_run, (passes, ties.omits_missing), tasks, len(tasks), work.seconds)
        for (piece, *_), outcome in finished:
            if outcome is None:
                groups[piece.group].refuse_missing()
            result, has_tie = outcome
            if has_tie and are_ties_sought:
                _refuse_first_tie(groups, ties)
                are_ties_sought = False  # no occurrence in a window holds any of them
            passes[piece.group].store(results[piece.group][piece.rows], piece.units, result)
    return results


def in_order(groups: Sequence[Series], results: Sequence[Array]) -> Array:
    """Merge the groups' equally wide results into one array, in the order of their batch."""
    if len(groups) == 1:
        return results[0]
    shape = (sum(map(len, results)), *results[0].shape[1:])
    check_memory(8 * math.prod(shape), f"a result of shape {shape}", "take fewer rows at a time")
    out = np.empty(shape, results[0].dtype)
    for series, result in zip(groups, results, strict=True):
        out[series.places] = result
    return out


def _work(groups: Sequence[Series], passes: Sequence[Pass], ties: TiePolicy) -> Work:
    seconds = serial = shared = each = 0.0
    for series, chosen in zip(groups, passes, strict=True):
        rows, n = series.matrix.shape
        task_rows = min(rows, _TASK_ENTRIES // (n + chosen.width + 1) + 1)
        task_points = task_rows * min(n, _TASK_ENTRIES + 2 * _shortest_piece(chosen))
        memory = chosen.memory(task_rows, task_points)
        seconds += chosen.seconds(rows)
        shared += memory.shared + 8 * rows * chosen.width
        each = max(each, memory.each + task_points * _COPIED_BYTES)
        if ties.rule == "random":
            serial += _drawing_seconds(series)
            shared += rows * n * _PRIORITY_BYTES
    return Work(seconds + serial, serial, Memory(shared, each), FEWER)


def _drawing_seconds(series: Series) -> float:
    return series.matrix.size * units.SORTED_POINT


def _priorities(series: Series, ties: TiePolicy, runner: Runner) -> Array:
    """Each value's priority for breaking ties at random. Other rules get empty rows."""
    rows, n = series.matrix.shape
    if ties.rule != "random":
        return np.empty((rows, 0), np.uint32)
    return runner.run_one(lambda: ties.draw_priorities(rows, n), _drawing_seconds(series))


def _shortest_piece(chosen: Pass) -> int:
    """The fewest points that make a piece worth its own counts and its overlap with the next."""
    return chosen.patterns + 2 * chosen.units.length


def _tasks(
    group: int, matrix: Array, priorities: Array, chosen: Pass, runner: Runner
) -> Iterator[Task]:
    """The arguments of `_run`: as many pieces as the runner wants, or more if they are large."""
    rows, n = matrix.shape
    unit_count = chosen.units.fitting(n)
    if not rows or not unit_count:
        return
    wanted = runner.pieces(matrix.size, chosen.seconds(rows))
    count = max(wanted, ceil_div(rows * (n + chosen.width), _TASK_ENTRIES))
    most_in_a_row = min(unit_count, max(1, n // _shortest_piece(chosen)))
    in_a_row = min(ceil_div(count, rows), most_in_a_row)
    length, step = chosen.units
    for top, bottom in even_ranges(rows, min(rows, count)):
        for start, stop in even_ranges(unit_count, in_a_row):
            piece = _Piece(group, slice(top, bottom), range(start, stop))
            points = piece.rows, slice(start * step, (stop - 1) * step + length)
            yield piece, matrix[points], priorities[points]


def _run(
    shared: tuple[Sequence[Pass], bool], piece: _Piece, values: Array, priorities: Array
) -> tuple[Array, bool] | None:
    """The piece's result and whether it met a tie; None if it has a gap that is refused."""
    passes, omits_missing = shared
    gaps = np.isnan(values) if has_missing(values) else None
    if gaps is not None and not omits_missing:
        return None
    words = read_only(as_words(values))
    priorities = read_only(np.ascontiguousarray(priorities))
    return passes[piece.group].run(words, priorities, gaps)


def _refuse_first_tie(groups: Sequence[Series], ties: TiePolicy) -> None:
    """Raise at the first missing value or tie. Tasks finish in any order, so search again."""
    if not ties.omits_missing:
        for series in groups:
            series.refuse_missing()
    errors = [error for series in groups if (error := series.first_tie(ties)) is not None]
    if errors:
        raise min(errors, key=lambda error: error.row or 0)
