"""Cutting a batch into tasks, and gathering their counts.

Rows are *whole* if each is counted within one task, and *divided* if each is spread over the cores.
"""

import bisect
import dataclasses
import itertools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.base.errors import InputError
from permcount.base.machine import check_memory
from permcount.base.rounding import ceil_div
from permcount.batch.rows import CalledRows, ClassRows, RandomRows, Rows
from permcount.execution.options import Options
from permcount.execution.runner import INLINE, TASK_SECONDS, Runner
from permcount.execution.work import Memory, Work, largest_memory, longest
from permcount.planning.planner import plan
from permcount.planning.plans import Job, Plan, Target

_TASK_ENTRIES = 2**20
"""The most points and counts that a task holds, which bounds the working memory."""
_CHUNK_ENTRIES = 2**17
"""The most points and counts in one call of the kernels, which keeps its arrays in cache."""
_ROWS_PER_OVERHEAD = 20
"""The rows of a call should take this many times as long as the call's overhead."""
_LEAST_SECONDS = 1e-5
"""The time of a row below which it gains more from the cache than from fewer calls."""
_LONG_SECONDS = 0.4
"""Seconds from which a row is itself cut into ranges, if its work divides."""


class Summary(NamedTuple):
    """A reduction of each row's counts to `width` floats, as ``function(counts, n)``."""

    function: Callable[[Array, int], Array]
    width: int


class _BatchJob(NamedTuple):
    """What a task needs besides its rows."""

    plans: dict[int, Plan]
    summary: Summary | None
    out: Array | None
    """The whole result, if the task shares this process's memory."""
    drawn: RandomRows | None
    """The batch, if it is random. A task is then sent only row numbers, as a model can be large."""


class WideCounts(np.ndarray[Any, np.dtype[np.object_]]):
    """An object array whose `std` works. NumPy's own fails, since Python numbers have no `sqrt`."""

    def std(self, *arguments: Any, **options: Any) -> Any:
        plain = np.asarray(self)
        if plain.dtype != object:
            return plain.std(*arguments, **options)
        axis = arguments[0] if arguments else options.get("axis")
        # Subtracting the minimum first is exact, so rounding loses nothing of a small spread.
        least = plain.min(axis=axis, keepdims=True) if plain.size else 0
        return (plain - least).astype(float).std(*arguments, **options)

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        if array.ndim == 0:
            return array[()]  # as for a plain array, a sum is a number
        return array.view(WideCounts if array.dtype == object else np.ndarray)

    def __repr__(self) -> str:
        return repr(np.asarray(self))

    def __reduce_ex__(self, protocol: Any) -> Any:
        return np.asarray(self).__reduce_ex__(protocol)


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
    if any(isinstance(rows, ClassRows) for rows in groups):
        options.check_least(_work(groups, [], plans, size, options.speedup))
        groups = [rows.prepared(options) for rows in groups]
    whole: list[Rows] = []
    divided: list[Rows] = []
    for rows in groups:
        if _stays_whole(plans[rows.n], shape[0], options.executor is not None):
            whole.append(rows)
        else:
            divided.append(rows)
    work = _work(whole, divided, plans, size, options.speedup)
    setup = longest(chosen.driver.setup() for chosen in plans.values())
    with options.start(work.after(setup)) as runner:
        if options.executor is None:
            for chosen in plans.values():
                chosen.driver.prepare(runner)
        out: Array = np.empty(shape, float if summary else widest.dtype)
        drawn = next((rows for rows in groups if isinstance(rows, RandomRows)), None)
        job = _BatchJob(plans, summary, out if options.executor is None else None, drawn)
        try:
            _fill(out, whole, divided, job, runner)
        except InputError as error:
            raise _first_bad_row(groups, error) from None
    return out.view(WideCounts) if out.dtype == object else out


def least_pieces(rows: Rows, width: int = 1) -> int:
    """The fewest pieces to cut the rows into, for each to stay within `_TASK_ENTRIES`."""
    return ceil_div(len(rows.places), max(1, _TASK_ENTRIES // (rows.n + width)))


def task_entries(rows: Rows, width: int) -> int:
    """The most points and counts in a piece, if the rows are cut into `least_pieces`."""
    return min(len(rows.places) * (rows.n + width), max(_TASK_ENTRIES, rows.n))


def rows_work(rows: Rows, chosen: Plan) -> Work:
    """The work of `count_rows`, without its result's memory."""
    return _work(*_whole_or_divided(rows, chosen), {rows.n: chosen}, 0, chosen.job.speedup)


def count_rows(rows: Rows, chosen: Plan, runner: Runner) -> Array:
    """Run a plan on rows that are numbered from 0, as a part of a job that is under way."""
    out: Array = np.empty((len(rows.places), chosen.driver.width), chosen.dtype)
    job = _BatchJob({rows.n: chosen}, None, None, None)
    _fill(out, *_whole_or_divided(rows, chosen), job, runner)
    return out


def _whole_or_divided(rows: Rows, chosen: Plan) -> tuple[list[Rows], list[Rows]]:
    return ([rows], []) if _stays_whole(chosen, len(rows.places), False) else ([], [rows])


def _stays_whole(chosen: Plan, total: int, has_executor: bool) -> bool:
    """Whether each row is counted within one task, and not spread over the cores."""
    work = chosen.work
    count, speedup = chosen.job.rows, chosen.job.speedup
    if total <= 1:
        return False
    if work.seconds <= _LONG_SECONDS:
        return True
    if work.serial < work.seconds / 10:
        return False
    turns = ceil_div(count, speedup)
    return has_executor or turns * work.seconds < count * work.wall(speedup)


def _seconds(rows: Rows, plans: dict[int, Plan]) -> float:
    return len(rows.places) * (plans[rows.n].work.seconds + rows.seconds)


def chunk_rows(chosen: Plan) -> int:
    """How many rows to give the kernels in one call: more than fit the cache, if calls are dear."""
    entries = chosen.job.n + sum(leaf.width for leaf in chosen.driver.leaves()) + 1
    repaying = _ROWS_PER_OVERHEAD * chosen.call_seconds / max(chosen.work.seconds, _LEAST_SECONDS)
    rows = min(max(_CHUNK_ENTRIES // entries, int(repaying)), _TASK_ENTRIES // entries)
    return max(1, rows // chosen.group_rows) * chosen.group_rows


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


def _first_bad_row(groups: list[Rows], error: InputError) -> InputError:
    """The error of the first bad row. Tasks finish in any order, so earlier rows are read again."""
    for rows in groups:
        if error.row is None:
            break
        earlier = rows.cut(0, bisect.bisect_left(rows.places, error.row))
        try:
            for piece in earlier.pieces(least_pieces(earlier)):
                piece.perms()
        except InputError as earlier_error:
            error = earlier_error
    return error


def _fill(
    out: Array, whole: list[Rows], divided: list[Rows], job: _BatchJob, runner: Runner
) -> None:
    plans = job.plans
    times = [_seconds(rows, plans) for rows in whole]
    counts, cuts = [], []
    for rows, time in zip(whole, times, strict=True):
        chosen = plans[rows.n]
        groups = ceil_div(len(rows.places), chosen.group_rows)
        count = runner.pieces(groups, time, chosen.call_seconds)
        counts.append(max(count, least_pieces(rows, chosen.driver.width)))
        cuts.append(rows.pieces(counts[-1], chosen.group_rows))
    pieces = itertools.chain(*cuts)
    tasks = (
        ([piece if job.drawn is None else piece.places], TASK_SECONDS + _seconds(piece, plans))
        for piece in pieces
    )

    def weigh(sent: Rows | range, _: object) -> float:
        return _seconds(_piece(job, sent), plans)

    def retry(sent: Rows | range) -> Array | None:
        return _count(job._replace(out=out), sent, runner)

    finished = runner.each_with_retry(_count, job, tasks, sum(counts), sum(times), weigh, retry)
    for sent, values in finished:
        if values is not None:
            _store(out, _piece(job, sent).places, values)
    for rows in divided:
        for piece in rows.pieces(len(rows.places)):
            perms = runner.run_one(piece.perms, piece.seconds)
            _store(out, piece.places, _summarised(job, perms, runner))


def _store(out: Array, places: Any, values: Array) -> None:
    if isinstance(places, range):
        places = slice(places.start, places.stop)  # which needs no array of indices
    out[places] = values


def _piece(job: _BatchJob, sent: Rows | range) -> Rows:
    if isinstance(sent, Rows):
        return sent
    assert job.drawn is not None
    return dataclasses.replace(job.drawn, places=sent)


def _count(job: _BatchJob, sent: Rows | range, runner: Runner) -> Array | None:
    """Count in a piece. Return its values, or None if they were written into `job.out`."""
    piece = _piece(job, sent)
    chunks = piece.chunks(chunk_rows(job.plans[piece.n]))
    found = (_summarised(job, perms, runner) for perms in chunks)
    if job.out is None:
        return np.concatenate(list(found))
    first = 0
    for values in found:
        _store(job.out, piece.places[first : first + len(values)], values)
        first += len(values)
    return None


def _summarised(job: _BatchJob, perms: Array, runner: Runner) -> Array:
    counts = job.plans[perms.shape[1]].run(perms, runner)
    return counts if job.summary is None else job.summary.function(counts, perms.shape[1])


def drawn_rows(rows: Rows, options: Options) -> Array:
    """Draw random rows into an int64 array. A user's function is called on this thread alone."""
    shape = (len(rows.places), rows.n)
    size = 8 * math.prod(shape)
    advice = "sample_profiles and sample_counts do not hold the permutations"
    check_memory(size, f"a result of shape {shape}", advice)
    drawing = rows.n * rows.bytes_a_point if shape[0] else 0
    check_memory(size + drawing, f"drawing {rows.n:,} points", "use a smaller n")
    rows = rows.prepared(options)
    if not size:
        return np.empty(shape, np.int64)
    seconds = shape[0] * rows.seconds
    memory = Memory(size, max(drawing, task_entries(rows, 0) * rows.bytes_a_point))
    with options.without_executor().start(Work(seconds, 0, memory, "take fewer rows")) as runner:
        out = np.empty(shape, np.int64)
        drawer = INLINE if isinstance(rows, CalledRows) else runner
        count = max(least_pieces(rows), drawer.pieces(shape[0] // rows.block, seconds))
        tasks = ((piece,) for piece in rows.pieces(count))
        for _ in drawer.each(_draw_piece, out, tasks, count, seconds):
            pass
    return out


def _draw_piece(out: Array, piece: Rows) -> None:
    _store(out, piece.places, piece.perms())
