"""Counting and listing a class's members, each by the method that wins a race of trials."""

import bisect
import functools
from collections.abc import Callable, Sequence

import numpy as np

from permcount.avoiders import methods
from permcount.avoiders.basis import largest_size
from permcount.avoiders.enumerator import Enumerator
from permcount.avoiders.meter import Meter
from permcount.avoiders.race import Race
from permcount.base.aliases import Array
from permcount.base.machine import check_memory
from permcount.execution.options import Options
from permcount.execution.runner import TASK_SECONDS
from permcount.structures.mesh import Mesh

_STAGE_GROWTH = 4
"""When `counts` reports in stages, each is estimated at this many times the one before, or more."""


def count(basis: Sequence[Mesh], n: int, options: Options) -> int:
    """The number of permutations of n points that avoid the basis."""
    race = Race(methods.for_counts(basis, n, has_all_sizes=False), n, options)
    return race.run(lambda method, size, meter: method.counts(range(size, size + 1), meter)[0])


def counts(
    basis: Sequence[Mesh],
    n: int,
    options: Options,
    report: Callable[[int, list[int]], None] | None = None,
) -> list[int]:
    """The number of permutations that avoid the basis, for each size up to n.

    With `report`, it works in stages, and calls ``report(first_size, counts)`` after each.
    """
    check_memory(16 * n, f"a list of {n + 1:,} counts", "use a smaller n")
    repeats = 1 if report is None else _STAGE_GROWTH / (_STAGE_GROWTH - 1)
    last_size = int(min(n, largest_size(basis)))
    race = Race(methods.for_counts(basis, last_size, True, repeats), last_size, options)
    found: list[int] = []

    def record(numbers: list[int]) -> None:
        if numbers and report is not None:
            report(len(found), numbers)
        found.extend(numbers)

    def count_stages(method: Enumerator, size: int, meter: Meter) -> None:
        record([0 if any(mesh.size == 0 for mesh in basis) else 1])
        ends = [size] if report is None else _stage_ends(race, size)
        for last in filter(None, ends):
            numbers = method.counts(range(len(found), last + 1), meter)
            meter.runner.clear_bar()
            record(numbers)

    race.run(count_stages)
    record([0] * (n + 1 - len(found)))
    return found


def _stage_ends(race: Race[Enumerator], n: int) -> list[int]:
    def seconds(size: int) -> float:
        return race.winner.work(size).seconds

    ends = [n]
    while ends[-1] > 1 and seconds(ends[-1]) > TASK_SECONDS:
        wanted = seconds(ends[-1]) / _STAGE_GROWTH
        ends.append(bisect.bisect_right(range(1, ends[-1]), wanted, key=seconds))
    return ends[::-1]


def members(basis: Sequence[Mesh], n: int, options: Options) -> Array:
    """An int64 row for each member of n points, in lexicographic order."""

    def listed(method: Enumerator, size: int, meter: Meter) -> Array:
        rows = method.members(size, meter)
        meter.check_memory(rows.nbytes + 8 * rows.size)
        out = np.empty((len(rows), n), np.int64)

        def widen(start: int, stop: int) -> None:
            out[start:stop] = rows[start:stop]

        meter.map_ranges(widen, len(rows), rows.size * method.prices.WALKED_POINT)
        return out

    each_member = functools.partial(methods.listing_work, result_bytes=8)
    return Race(methods.for_members(basis, n, each_member), n, options).run(listed)
