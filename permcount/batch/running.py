"""Cutting a batch into tasks, and gathering their counts."""

import math
from collections.abc import Iterator

import numpy as np

from permcount.batch.rows import GivenRows, Rows
from permcount.execution.machine import check_memory
from permcount.execution.options import Options
from permcount.execution.runner import INLINE, Runner
from permcount.kernels.jit import Array
from permcount.planning.planner import Plan, plan
from permcount.planning.routes import Target

_TASK_ENTRIES = 2**20
"""The most points and counts that a task holds, which bounds the working memory."""
_CHUNK_ENTRIES = 2**17
"""The same for one call of the kernels, which keeps its arrays in cache."""
_READING = 4e-9
"""Seconds to check or draw one point."""
_LONG = 0.4
"""Seconds from which a row is itself cut into ranges, and a batch is checked before it starts."""


def run_batch(groups: list[Rows], target: Target, method: str, options: Options) -> Array:
    """The target's counts, with a row for each permutation."""
    plans = {rows.n: plan(target, rows.n, method, 0) for rows in groups}
    widest = plans[max(plans)] if plans else plan(target, 0, method, 0)
    shape = (sum(len(rows.places) for rows in groups), widest.driver.width)
    entry = 8 if widest.dtype is np.int64 else 40 + widest.bound.bit_length() // 7
    check_memory(
        entry * math.prod(shape), f"a result of shape {shape}", "take fewer rows at a time"
    )
    seconds = [len(rows.places) * (plans[rows.n].seconds + rows.n * _READING) for rows in groups]
    with options.start(sum(seconds)) as runner:
        if sum(seconds) > _LONG:
            _check(groups)
        out: Array = np.empty(shape, widest.dtype)
        try:
            _fill(out, groups, plans, seconds, runner)
        except ValueError:
            _check(groups)  # tasks finish in any order, and the first bad row is wanted
            raise
    return out


def cuts(rows: Rows, pieces: int) -> Iterator[Rows]:
    """The rows in this many even pieces."""
    count = len(rows.places)
    return (rows.cut(count * i // pieces, count * (i + 1) // pieces) for i in range(pieces))


def least_pieces(rows: Rows, width: int = 1) -> int:
    """The fewest pieces that keep a task's memory bounded."""
    return -(-len(rows.places) // max(1, _TASK_ENTRIES // (rows.n + width)))


def _check(groups: list[Rows]) -> None:
    for rows in groups:
        if isinstance(rows, GivenRows):
            for piece in cuts(rows, least_pieces(rows)):
                piece.perms()


def _fill(
    out: Array, groups: list[Rows], plans: dict[int, Plan], seconds: list[float], runner: Runner
) -> None:
    light: list[tuple[Rows, int]] = []
    total = 0.0
    for rows, time in zip(groups, seconds, strict=True):
        count, chosen = len(rows.places), plans[rows.n]
        if chosen.seconds > _LONG or count == 1 == len(groups):
            for piece in cuts(rows, count):
                out[piece.places[0]] = chosen.run(piece.perms(), runner)[0]
        else:
            light.append((rows, max(runner.pieces(count, time), least_pieces(rows, out.shape[1]))))
            total += time
    tasks = ((piece,) for rows, pieces in light for piece in cuts(rows, pieces))
    count = sum(pieces for _, pieces in light)
    for (piece,), counts in runner.each(_count_piece, plans, tasks, count, total):
        places = piece.places
        out[slice(places.start, places.stop) if isinstance(places, range) else places] = counts


def _count_piece(plans: dict[int, Plan], piece: Rows) -> Array:
    chosen, perms = plans[piece.n], piece.perms()
    each = max(
        1, _CHUNK_ENTRIES // (piece.n + sum(leaf.width for leaf in chosen.driver.leaves()) + 1)
    )
    chunks = (perms[start : start + each] for start in range(0, len(perms), each))
    return np.concatenate([chosen.run(chunk, INLINE) for chunk in chunks])
