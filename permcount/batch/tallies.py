"""The ways to a distribution: by merging, or through all permutations or a class's members."""

import bisect
import collections
import functools
import math
from collections.abc import Sequence

from permcount.avoiders import methods
from permcount.avoiders.basis import in_effect
from permcount.base.errors import Option
from permcount.batch.histograms import MAX_GROUP, Histogram, RowCounter
from permcount.batch.packing import Packed
from permcount.drivers.enumerator import Enumerator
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
    found = None if forbidden else _unraced(packed, options)
    if found is None:
        found = _raced(packed, forbidden, most, options)
    packed.check_room(len(found))
    return {total: found[total] for total in sorted(found) if most is None or total <= most}


def _unraced(packed: Packed, options: Options) -> dict[int, int] | None:
    """Through all permutations, if that takes less time than Python's part of merging."""
    if packed.n > _MOST_UNRACED:
        return None
    method = Histogram(packed, options)
    if method.work.seconds > packed.n * Tally.level_seconds:
        return None
    with options.start(method.work) as runner:
        return method.run(runner)


def _raced(
    packed: Packed, forbidden: list[Mesh], most: int | None, options: Options
) -> dict[int, int]:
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
    else:
        forecasts.append(_through_all(packed, planning))
    is_plain = not forbidden and len(packed.motifs) == 1
    otherwise = ("estimate it with ", Option("sample_counts")) if is_plain else ""
    return Race([*forecasts, *merging], n, options, otherwise=otherwise).run(tally)


def _through_all(packed: Packed, options: Options) -> Forecast[Histogram]:
    """Past the largest n that it takes, this serves only to advise a smaller one."""
    if packed.n > MAX_GROUP:
        packed = packed.at(MAX_GROUP)
    method = Histogram(packed, options)
    return Factorial(method, packed.n, method.work)


class _Merged(Tally):
    """A tally whose gains are the totals less a constant, over a common factor."""

    def __init__(
        self,
        weights: dict[Mesh, int],
        limit: int | None,
        constant: int,
        factor: int,
        most_points: int,
    ) -> None:
        super().__init__(weights, limit)
        self.most_points = most_points
        self._constant = constant
        self._factor = factor

    def totals(self, n: int, meter: Meter) -> dict[int, int]:
        found = self.histogram(n, meter)
        return {self._constant + self._factor * gain: times for gain, times in found.items()}

    def members(self, n: int, meter: Meter) -> int:
        return sum(self.histogram(n, meter).values())


def _by_merging(packed: Packed, forbidden: list[Mesh], most: int | None) -> list[Forecast[_Merged]]:
    n = packed.n
    terms = packed.mesh_terms(MOST_TAILS)
    if terms is None or any(mesh.size == 0 for mesh in forbidden):
        return []
    empty = [mesh for mesh in terms if mesh.size == 0]
    constant = sum(terms.pop(mesh) * mesh.most_occurrences(n) for mesh in empty)
    factor = math.gcd(*terms.values()) or 1
    weights = {mesh: weight // factor for mesh, weight in terms.items()}
    largest_at = functools.partial(_largest_weight, weights)
    limit = None if most is None else max(0, (most - constant) // factor)
    if limit is not None and limit >= min(largest_at(n), MOST_WEIGHT):
        limit = None
    most_points = Tally.most_points
    if limit is None:
        most_points = bisect.bisect_right(range(most_points + 1), MOST_WEIGHT, key=largest_at) - 1
    if most_points < 1:
        return []
    images = mergeable_images(weights | dict.fromkeys(forbidden, FORBIDDEN))
    tallies = [_Merged(image, limit, constant, factor, most_points) for _, image in images]
    return [Tried(tally, n, tally.members, is_local=True) for tally in tallies]


def _largest_weight(weights: dict[Mesh, int], n: int) -> int:
    """A bound on the count and on any threat's weight: each block, at most, takes a position."""
    by_blocks = collections.Counter[int]()
    for mesh, weight in weights.items():
        by_blocks[_free_blocks(mesh)] += abs(weight)
    return sum(weight * math.comb(n, min(blocks, n // 2)) for blocks, weight in by_blocks.items())


@functools.lru_cache(maxsize=MOST_TAILS)
def _free_blocks(mesh: Mesh) -> int:
    return min(len(mesh.blocks()), len(mesh.swap().blocks()))
