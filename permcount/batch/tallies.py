"""The ways to a distribution: by merging, or through all permutations or a class's members."""

import bisect
import collections
import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

from permcount.avoiders import methods
from permcount.avoiders.basis import in_effect
from permcount.base.errors import Option
from permcount.batch.histograms import MAX_GROUP, Histogram, RowCounter
from permcount.batch.packing import Packed
from permcount.drivers import costs
from permcount.drivers.enumerator import Enumerator, Symmetry
from permcount.drivers.merging import Tally, mergeable_images
from permcount.drivers.merging_threats import MOST_TAILS
from permcount.execution.meter import Meter
from permcount.execution.options import Options
from permcount.execution.work import Memory, Work
from permcount.kernels.merging_states import FORBIDDEN, MOST_WEIGHT
from permcount.planning.forecasts import Factorial, Forecast, Tried
from permcount.planning.race import Race
from permcount.structures.mesh import Mesh

_TYPICAL_ROWS = 2**16
"""What the counts in a class's members are planned for, since their number is not known yet."""
_MOST_UNRACED = 9
"""Up to this many points, going through all permutations may be too quick to need a race."""


def histogram(
    packed: Packed, basis: Sequence[Mesh], most: int | None, options: Options
) -> dict[int, int]:
    """Each total among the avoiders of the basis, in ascending order, and how often it occurs.

    With `most`, which needs a total with no negative term, it stops at that total.
    """
    forbidden = in_effect(basis, packed.n)
    is_small = not forbidden and packed.n <= _MOST_UNRACED
    planned = Histogram(packed, options) if is_small else None
    least_merging = packed.n * costs.MERGED_LEVEL
    if planned is not None and planned.work.seconds <= least_merging:
        with options.start(planned.work) as runner:
            found = planned.run(runner)
    else:
        found = _raced(packed, forbidden, most, options, planned)
    packed.check_room(len(found))
    return {total: found[total] for total in sorted(found) if most is None or total <= most}


def _raced(
    packed: Packed,
    forbidden: list[Mesh],
    most: int | None,
    options: Options,
    planned: Histogram | None,
) -> dict[int, int]:
    """`planned` is the way through all permutations, if that has been worked out already."""
    n = packed.n
    merging = _by_merging(packed, forbidden, most)
    planning = options.without_limit() if merging else options

    @functools.cache
    def counter_at(size: int) -> RowCounter:
        return RowCounter(packed if size == n else packed.at(size), _TYPICAL_ROWS, planning)

    def each_member(method: Enumerator, size: int) -> Work:
        counter = counter_at(size)
        seconds = method.member_seconds(size) + counter.row_seconds
        return Work(seconds, 0, Memory(0, counter.task_bytes))

    def tally(method: Histogram | Enumerator | _Merged, size: int, meter: Meter) -> dict[int, int]:
        if isinstance(method, Histogram):
            return method.run(meter.runner)
        if isinstance(method, _Merged):
            return method.totals(size, meter)
        counter = counter_at(size)
        parts = method.map_members(size, counter, counter.row_seconds, meter)
        return counter.added_up(parts, meter.runner)

    forecasts: list[Forecast[Histogram | Enumerator | _Merged]] = []
    if forbidden:
        forecasts += methods.for_members(forbidden, n, each_member)
    elif planned is not None:
        forecasts.append(Factorial(planned, n, planned.work))
    else:
        forecasts.append(_through_all(packed, planning))
    is_plain = not forbidden and len(packed.motifs) == 1
    otherwise = ("estimate it with ", Option("sample_counts")) if is_plain else ""
    result_bytes = packed.most_bytes if len(packed.motifs) > 1 else None
    race = Race([*forecasts, *merging], n, options, otherwise=otherwise, result_bytes=result_bytes)
    return race.run(tally)


def _through_all(packed: Packed, options: Options) -> Forecast[Histogram]:
    """Past the largest n that it takes, this serves only to advise a smaller one."""
    if packed.n > MAX_GROUP:
        packed = packed.at(MAX_GROUP)
    method = Histogram(packed, options)
    return Factorial(method, packed.n, method.work)


class _Gains(NamedTuple):
    """A total as a constant, and a factor times a weighted count of non-empty patterns."""

    weights: dict[Mesh, int]
    constant: int
    factor: int


def _gains(packed: Packed) -> _Gains | None:
    terms = packed.mesh_terms(MOST_TAILS)
    if terms is None:
        return None
    empty = [mesh for mesh in terms if mesh.size == 0]
    constant = sum(terms.pop(mesh) * mesh.most_occurrences(packed.n) for mesh in empty)
    factor = math.gcd(*terms.values()) or 1
    return _Gains({mesh: weight // factor for mesh, weight in terms.items()}, constant, factor)


class _Merged(Tally):
    """A tally of an image of the gains, which gives the totals."""

    def __init__(
        self, image: dict[Mesh, int], limit: int | None, gains: _Gains, most_points: int
    ) -> None:
        super().__init__(image, limit)
        self.most_points = most_points
        self._gains = gains

    def totals(self, n: int, meter: Meter) -> dict[int, int]:
        _, constant, factor = self._gains
        found = self.histogram(n, meter)
        return {constant + factor * gain: times for gain, times in found.items()}


def _by_merging(packed: Packed, forbidden: list[Mesh], most: int | None) -> list[Forecast[_Merged]]:
    n = packed.n
    gains = _gains(packed)
    if gains is None or any(mesh.size == 0 for mesh in forbidden):
        return []
    banned = dict.fromkeys(forbidden, FORBIDDEN)

    @functools.cache
    def weights_at(size: int) -> dict[Mesh, int]:
        """Those of the same job at this size. Several motifs have places that depend on it."""
        smaller = _gains(packed.at(size)) if len(packed.motifs) > 1 and size < n else None
        return (smaller or gains).weights

    def largest_at(size: int) -> int:
        return _largest_weight(weights_at(size), size)

    limit = None if most is None else max(0, (most - gains.constant) // gains.factor)
    if limit is not None and limit >= min(largest_at(n), MOST_WEIGHT):
        limit = None
    most_points = min(n, Tally.most_points)
    if limit is None and largest_at(most_points) > MOST_WEIGHT:
        most_points = bisect.bisect_right(range(most_points), MOST_WEIGHT, key=largest_at) - 1
    if most_points < 1:
        return []

    def forecast(symmetry: Symmetry, image: dict[Mesh, int]) -> Forecast[_Merged]:
        merged = _Merged(image, limit, gains, most_points)

        def trial(size: int, meter: Meter) -> int:
            tally: Tally = merged
            if weights_at(size) != gains.weights:
                tally = Tally(symmetry.image_of_each(weights_at(size) | banned), limit)
            return sum(tally.histogram(size, meter).values())

        return Tried(merged, n, trial, is_local=True)

    return [forecast(*each) for each in mergeable_images(gains.weights | banned)]


def _largest_weight(weights: dict[Mesh, int], n: int) -> int:
    """A bound on the count and on any threat's weight: each block, at most, takes a position."""
    by_blocks = collections.Counter[int]()
    for mesh, weight in weights.items():
        by_blocks[_free_blocks(mesh)] += abs(weight)
    return sum(weight * math.comb(n, min(blocks, n // 2)) for blocks, weight in by_blocks.items())


@functools.lru_cache(maxsize=MOST_TAILS)
def _free_blocks(mesh: Mesh) -> int:
    return min(len(mesh.blocks()), len(mesh.swap().blocks()))
