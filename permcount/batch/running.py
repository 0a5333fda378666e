"""Cutting a batch into tasks, and gathering their counts."""

import bisect
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from permcount.batch.rows import Rows
from permcount.batch.wide_counts import WideCounts
from permcount.execution.options import Options
from permcount.execution.runner import TASK_SECONDS, Overrun, Runner, even_ranges
from permcount.execution.work import Memory, Work, largest_memory
from permcount.kernels.jit import Array
from permcount.machine import check_memory
from permcount.planning.planner import plan
from permcount.planning.plans import Job, Plan, Target

_TASK_ENTRIES = 2**20
"""The most points and counts that a task holds, which bounds the working memory."""
_CHUNK_ENTRIES = 2**17
"""The same for one call of the kernels, which keeps its arrays in cache."""
_LONG = 0.4
"""Seconds from which a row is itself cut into ranges, if its work divides."""


class Summary(NamedTuple):
    """Floats to keep in place of each row's counts, from those counts and n."""

    function: Callable[[Array, int], Array]
    width: int


class _Recipe(NamedTuple):
    """What a task needs besides its rows."""

    plans: dict[int, Plan]
    summary: Summary | None


def run_batch(
    groups: list[Rows],
    target: Target,
    method: str,
    options: Options,
    summary: Summary | None = None,
) -> Array:
    """The target's counts or their summary, with a row for each permutation."""
    lengths = dict.fromkeys([rows.n for rows in groups] or [0], 0)
    for rows in groups:
        lengths[rows.n] += len(rows.places)
    plans = {
        n: plan(Job(target, n, max(count, 1), options.speedup, options.limit), method)
        for n, count in lengths.items()
    }
    widest = plans[max(plans)]
    shape = (sum(lengths.values()), summary.width if summary else widest.driver.width)
    size = math.prod(shape) * (8 if summary else widest.entry_bytes)
    check_memory(size, f"a result of shape {shape}", "take fewer rows at a time")
    whole: list[Rows] = []
    divided: list[Rows] = []
    for rows in groups:
        (whole if _stays_whole(plans[rows.n], shape[0], options) else divided).append(rows)
    work = _work(whole, divided, plans, size, options.speedup)
    with options.start(
        work.after(max(chosen.driver.setup() for chosen in plans.values()))
    ) as runner:
        for chosen in plans.values() if options.executor is None else ():
            chosen.driver.prepare(runner)
        out: Array = np.empty(shape, float if summary else widest.dtype)
        try:
            _fill(out, whole, divided, _Recipe(plans, summary), runner)
        except (TypeError, ValueError) as error:
            if not hasattr(error, "row"):
                raise
            raise _first_bad_row(groups, error) from None
    return out.view(WideCounts) if out.dtype == object else out


def cuts(rows: Rows, pieces: int) -> Iterator[Rows]:
    """The rows in this many even pieces."""
    return (rows.cut(start, stop) for start, stop in even_ranges(len(rows.places), pieces))


def least_pieces(rows: Rows, width: int = 1) -> int:
    """The fewest pieces that keep a task's memory bounded."""
    return -(-len(rows.places) // max(1, _TASK_ENTRIES // (rows.n + width)))


def task_entries(rows: Rows, width: int) -> int:
    """The most points and counts in one of those pieces."""
    return min(len(rows.places) * (rows.n + width), max(_TASK_ENTRIES, rows.n))


def _stays_whole(chosen: Plan, total: int, options: Options) -> bool:
    """Whether rows go to the tasks, rather than each being spread over the cores in turn."""
    work, count = chosen.work, chosen.job.rows
    if total == 1 or work.seconds <= _LONG:
        return total > 1
    if work.serial < work.seconds / 10:
        return False
    turns = -(-count // options.speedup)
    return options.executor is not None or turns * work.seconds < count * work.wall(options.speedup)


def _seconds(rows: Rows, plans: dict[int, Plan]) -> float:
    return len(rows.places) * (plans[rows.n].work.seconds + rows.seconds)


def chunk_rows(chosen: Plan) -> int:
    """The rows for one call of the kernels."""
    widths = sum(leaf.width for leaf in chosen.driver.leaves())
    return max(1, _CHUNK_ENTRIES // (chosen.job.n + widths + 1))


def task_memory(chosen: Plan, rows: Rows) -> float:
    """The bytes of a task that ranks or draws a piece of these rows, and counts in them."""
    count = len(rows.places)
    shared, each = chosen.work.memory
    entries = task_entries(rows, chosen.driver.width)
    return min(count, chunk_rows(chosen)) * shared + each + entries * rows.bytes_a_point


def _work(
    whole: list[Rows], divided: list[Rows], plans: dict[int, Plan], result: int, speedup: int
) -> Work:
    seconds = sum(_seconds(rows, plans) for rows in whole)
    tasks = max(1, min(speedup, sum(len(rows.places) for rows in whole)))
    # With fewer rows than cores, the time is what the idle cores leave.
    serial = seconds * (speedup / tasks - 1) / (speedup - 1) if tasks < speedup else 0
    memory = [Memory(0, task_memory(plans[rows.n], rows)) for rows in whole]
    for rows in divided:
        work = plans[rows.n].work
        seconds += _seconds(rows, plans)
        serial += len(rows.places) * (work.serial + rows.seconds)
        memory.append(Memory(work.memory.shared + rows.n * rows.bytes_a_point, work.memory.each))
    shared, each = largest_memory(memory)
    return Work(seconds, serial, Memory(result + shared, each))


def _first_bad_row(groups: list[Rows], error: Exception) -> Exception:
    """Tasks finish in any order, so the rows before a bad one are looked at again."""
    for rows in groups:
        if hasattr(error, "row"):
            earlier = rows.cut(0, bisect.bisect_left(rows.places, error.row))
            try:
                for piece in cuts(earlier, least_pieces(earlier)):
                    piece.perms()
            except (TypeError, ValueError) as before:
                error = before
    return error


def _fill(
    out: Array, whole: list[Rows], divided: list[Rows], recipe: _Recipe, runner: Runner
) -> None:
    def store(piece: Rows, values: Array) -> None:
        places = piece.places
        out[slice(places.start, places.stop) if isinstance(places, range) else places] = values

    plans = recipe.plans
    times = [_seconds(rows, plans) for rows in whole]
    pieces = [
        max(runner.pieces(len(rows.places), time), least_pieces(rows, plans[rows.n].driver.width))
        for rows, time in zip(whole, times, strict=True)
    ]
    tasks = ((piece,) for cut in map(cuts, whole, pieces) for piece in cut)
    heavy = []
    for (piece,), (values, extra) in runner.each(
        _count_piece, recipe, tasks, sum(pieces), sum(times),
        weigh=lambda task, result: _seconds(task[0], plans) + result[1],
    ):  # fmt: skip
        runner.unforeseen(extra)
        if values is None:
            heavy.append(piece)
        else:
            store(piece, values)
    for piece in heavy:
        runner.unforeseen(_seconds(piece, plans))
        store(piece, _count(recipe, piece, runner))
    for rows in divided:
        for piece in cuts(rows, len(rows.places)):
            (perms,) = runner.run_all([piece.perms], piece.seconds)
            store(piece, _summarised(recipe, perms, runner))


def _count_piece(recipe: _Recipe, piece: Rows) -> tuple[Array | None, float]:
    """The piece's values, and the work beyond its estimate. None if that is too much for a task."""
    allowed = TASK_SECONDS + _seconds(piece, recipe.plans)
    runner = Runner(allowed)
    try:
        return _count(recipe, piece, runner), allowed - runner.spare
    except Overrun:
        return None, allowed


def _count(recipe: _Recipe, piece: Rows, runner: Runner) -> Array:
    perms, each = piece.perms(), chunk_rows(recipe.plans[piece.n])
    chunks = (perms[start : start + each] for start in range(0, len(perms), each))
    return np.concatenate([_summarised(recipe, chunk, runner) for chunk in chunks])


def _summarised(recipe: _Recipe, perms: Array, runner: Runner) -> Array:
    counts = recipe.plans[perms.shape[1]].run(perms, runner)
    return counts if recipe.summary is None else recipe.summary.function(counts, perms.shape[1])
