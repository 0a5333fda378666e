"""The driver of "strips", which runs its four parts and joins them into the sums of "pairs"."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.base.rounding import ceil_div
from permcount.execution import units
from permcount.execution.integers import WORD, new_sums, read_sums
from permcount.execution.runner import INLINE, Runner, even_ranges
from permcount.execution.work import Memory
from permcount.jit.scratch import aligned
from permcount.methods.driver import Driver
from permcount.methods.pairs import driver as pairs
from permcount.methods.pairs import kernel as pairs_kernel
from permcount.methods.pairs.kernel import SUMS, WITHOUT_V
from permcount.methods.strips import (
    far_kernel,
    kernel,
    near_kernel,
    paths_kernel,
    prices,
    without_v_kernel,
)
from permcount.methods.strips.cuts import far_widths, part_times, quickest_cuts
from permcount.methods.strips.kernel import EAST, WEST, Cuts, Wanted

_INNER_GROUP, _INNER_PERIOD = 384, 8192
"""The widths with which "pairs" takes the pairs within a group."""
_POINT_BYTES, _SPACE_BYTES = 32, 2**21
"""The sorted arrays for each point, and the scratch space of a task that does not grow with n."""
_SOURCES = {
    "": (EAST, kernel.BY_ONE),
    "*xa": (EAST, kernel.BY_X),
    "*ya": (EAST, kernel.BY_Y),
    "*qa": (EAST, kernel.BY_Q),
    "*U": (EAST, kernel.BY_U),
    "*xc": (WEST, kernel.BY_X),
    "*yc": (WEST, kernel.BY_Y),
    "*qc": (WEST, kernel.BY_Q),
    "*V": (WEST, kernel.BY_U),
}
"""For each weight of UV in `SUMS`, its side and weight among the ordered pairs.

In `SUMS`, a is west of c. So a weight on c is one on the first point of the reversed pair.
"""


class _StripsJob(NamedTuple):
    points: kernel.SortedPoints
    paths: Array
    cuts: Cuts
    widths: far_kernel.Widths
    wanted: Wanted


class Strips(Driver):
    """Computes the sums of "pairs" that have these `names`, and runs only the parts that they need.

    By default the strips have the quickest exact widths. Tests give their own `cuts`.
    """

    method = "strips"
    complexity = "Õ(n^(5/3))"
    exponent = 5 / 3
    calls = prices.CALLS

    def __init__(self, names: Sequence[str] = SUMS, cuts: Cuts | None = None) -> None:
        self._columns = [SUMS.index(name) for name in names]
        self._cuts = cuts
        self.width = len(names)
        self._without_v = [name for name in names if name in SUMS[WITHOUT_V:]]
        sources = [_source(name) for name in names if name not in self._without_v]
        sides = {side for side, _ in sources}
        by_u = any(weight == kernel.BY_U for _, weight in sources)
        self._wanted = Wanted(EAST in sides, WEST in sides, by_u)
        self._has_v = bool(sources)
        self._pairs = pairs.LongPairs(full=self._columns != [0])
        if not self._has_v:
            self.complexity, self.exponent = "O(n log n)", 1

    def cuts(self, n: int) -> Cuts:
        """The widths of the strips for n points."""
        return self._cuts or quickest_cuts(max(n, 1), self._wanted)

    def seconds(self, n: int, exact: bool) -> float:
        if self._is_one_group(n):
            return self._pairs.seconds(n, exact)
        parts = self._without_v_seconds(n) + sum(part_times(n, self.cuts(n), self._wanted))
        return self.serial(n, exact) + parts + self._has_v * n * prices.PATH

    def serial(self, n: int, exact: bool) -> float:
        if self._is_one_group(n):
            return 0.0
        return prices.ROW + units.sweep(n) + n * prices.SORTED_POINT

    def memory(self, n: int, exact: bool) -> Memory:
        if self._is_one_group(n):
            return self._pairs.memory(n, exact)
        paths = 2 * paths_kernel.PATH_SIZE * n if self._has_v else 0
        task = 4 * n + (8 * without_v_kernel.tree_size(n) if self._without_v else 0)
        # The paths are made once the trees are gone, so they may take the place of one.
        return Memory(_POINT_BYTES * n + max(0, paths - task + 4 * n), task + _SPACE_BYTES)

    def _is_one_group(self, n: int) -> bool:
        """Whether the row goes to "pairs" whole."""
        return self._cuts is None and n <= paths_kernel.LEAVES

    def _without_v_seconds(self, n: int) -> float:
        level = prices.WITHOUT_V_LEVEL * units.cache_factor(n // 8)
        return len(self._without_v) * n * n.bit_length() * level

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        rows, n = perms.shape
        if n > pairs.MAX_POINTS:
            raise ValueError(f"the method 'strips' takes at most {pairs.MAX_POINTS:,} points")
        if self._is_one_group(n):
            return self._pairs.evaluate(perms, runner, exact)[:, self._columns]
        values = np.empty((rows, self.width), object)
        for row, perm in enumerate(perms):
            values[row] = self._sums(perm, runner)[self._columns]
        return values if exact else (values % WORD).astype(np.uint64)

    def _sums(self, perm: Array, runner: Runner) -> Array:
        """The values of `SUMS` in one permutation, of which only the wanted ones are right."""
        n = len(perm)
        cuts = self.cuts(n)
        points = _sorted_points(perm, cuts, runner)
        found = np.zeros(len(SUMS), object)
        if names := self._without_v:
            seconds = self._without_v_seconds(n)
            found += runner.sum_ranges(_without_v, (points, names), len(names), seconds)
        if self._has_v:
            found += _with_v(_new_job(points, cuts, self._wanted, runner), runner)
        return found


def _sorted_points(perm: Array, cuts: Cuts, runner: Runner) -> kernel.SortedPoints:
    counts = pairs.south_west_counts(perm[None], runner)[0]
    sort = functools.partial(kernel.new_points, perm, counts, cuts)
    points: kernel.SortedPoints = runner.run_one(sort, len(perm) * prices.SORTED_POINT)
    return points


def _new_job(points: kernel.SortedPoints, cuts: Cuts, wanted: Wanted, runner: Runner) -> _StripsJob:
    n = len(points.perm)
    paths = aligned(paths_kernel.PATH_SIZE * n, np.uint16)
    subgroups = ceil_div(n, cuts.subgroup)
    seconds = n * prices.PATH
    fill = functools.partial(paths_kernel.fill_paths, points.in_subgroup, cuts.subgroup, paths)
    ranges = even_ranges(subgroups, runner.pieces(subgroups, seconds, local=True))
    runner.run_all([functools.partial(fill, first, last) for first, last in ranges], seconds)
    return _StripsJob(points, paths, cuts, far_widths(n, cuts.subgroup), wanted)


def _with_v(job: _StripsJob, runner: Runner) -> Any:
    """Add up the three parts. Their tasks share one queue, so that no core waits between them."""
    n = len(job.points.perm)
    times = part_times(n, job.cuts, job.wanted)
    groups, bundles = ceil_div(n, job.cuts.group), ceil_div(n, kernel.RUNS * job.cuts.run)
    parts = (_near, groups, times.near), (_far, bundles, times.far), (_inner, groups, times.inner)
    weights = {
        (part, first, last): seconds * (last - first) / count
        for part, count, seconds in parts
        for first, last in even_ranges(count, runner.pieces(count, seconds))
    }
    finished = runner.each(
        _run_part, job, weights, len(weights), sum(times), weigh=lambda task, _: weights[task]
    )
    return sum(values for _, values in finished)


def _run_part(job: _StripsJob, part: Callable[..., Array], first: int, last: int) -> Array:
    return part(job, first, last)


def _source(name: str) -> tuple[int, int]:
    return _SOURCES[name.removeprefix("s*").removeprefix("U*V")]


def _from_ordered(ordered: Array) -> Array:
    """The values of `SUMS`, from sums over ordered pairs in the layout `kernel.SHAPE`."""
    found = np.zeros(len(SUMS), object)
    for index, name in enumerate(SUMS[:WITHOUT_V]):
        side, weight = _source(name)
        every, lower = ordered[side, :, weight]
        rising = every - lower if side == EAST else lower
        found[index] = rising if name.startswith("s*") else every
    return found


def _near(job: _StripsJob, first: int, last: int) -> Array:
    sums = new_sums(2, math.prod(kernel.SHAPE))
    space = near_kernel.new_space(len(job.points.perm), job.cuts)
    near_kernel.near_sums(job.points, job.cuts, job.wanted, first, last, space, sums.ravel())
    added, subtracted = read_sums(sums, True)
    return _from_ordered((added - subtracted).reshape(kernel.SHAPE))


def _far(job: _StripsJob, first: int, last: int) -> Array:
    sums = new_sums(1, math.prod(kernel.SHAPE))
    space = far_kernel.new_space(len(job.points.perm), job.cuts)
    layout = job.points, job.paths, job.cuts, job.widths
    far_kernel.far_sums(*layout, job.wanted, first, last, space, sums[0])
    ordered = read_sums(sums, True).reshape(kernel.SHAPE)
    ordered[..., kernel.BY_U] -= ordered[..., kernel.BY_ONE]
    return _from_ordered(ordered)


def _inner(job: _StripsJob, first: int, last: int) -> Array:
    """The sums over the pairs within each of the groups [first, last), by the kernel of "pairs"."""
    points, group = job.points, job.cuts.group
    m, period = pairs.exact_widths(len(points.perm), _INNER_GROUP, _INNER_PERIOD)
    space = pairs_kernel.new_space(group, m)
    sums = new_sums(1, pairs_kernel.CORRECTIONS + 2)
    for start in range(first * group, last * group, group):
        ranks = points.in_group[None, start : start + group]
        ys = points.perm[None, start : start + group]
        qs = points.qs[ys]
        frame = pairs_kernel.WindowFrame(start, ys, qs, qs - pairs.south_west_counts(ranks, INLINE))
        parts = ceil_div(ranks.size, m)
        pairs_kernel.all_sums(ranks, frame, m, period, True, 0, parts, space, sums)
    return pairs.corrected(sums, True)[0]


def _without_v(shared: tuple[kernel.SortedPoints, Sequence[str]], first: int, last: int) -> Array:
    """The sums without V that have the names [first, last), such as "s*U*xa*yc"."""
    points, names = shared
    n = len(points.perm)
    weights = {"x": points.xs, "y": np.arange(n, dtype=np.uint32), "q": points.qs}
    tree = np.empty(without_v_kernel.tree_size(n), np.uint64)
    found = np.zeros(len(SUMS), object)
    for name in names[first:last]:
        on_a, on_c = (weights[factor[0]] for factor in name.split("*")[-2:])
        sums = new_sums(1, 2)
        tree.fill(0)
        without_v_kernel.rising_sum(points.perm, points.xs, points.qs, on_a, on_c, tree, sums[0])
        ((added, subtracted),) = read_sums(sums, True)
        found[SUMS.index(name)] = added - subtracted
    return found
