"""The ways to a distribution: by merging, or through all permutations or a class's members."""

import math
from collections.abc import Sequence

from permcount.avoiders import methods
from permcount.avoiders.basis import in_effect
from permcount.base.errors import Option
from permcount.batch.histograms import MAX_GROUP, Histogram, RowCounter, added_up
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


def histogram(
    packed: Packed, basis: Sequence[Mesh], most: int | None, options: Options
) -> dict[int, int]:
    """Each total among the avoiders of the basis, in ascending order, and how often it occurs.

    With `most`, which needs a total with no negative term, it stops at that total.
    """
    n = packed.n
    forbidden = in_effect(basis, n)
    merging = _by_merging(packed, forbidden, most)
    planning = options.without_limit() if merging else options
    counter = RowCounter(packed, _TYPICAL_ROWS, planning) if forbidden else None
    forecasts: list[Forecast[Histogram | Enumerator | _Merged]] = []
    if counter is None:
        forecasts.append(_through_all(packed, planning))
    else:
        forecasts += _through_members(basis, n, counter)
    forecasts += merging

    def tally(method: Histogram | Enumerator | _Merged, size: int, meter: Meter) -> dict[int, int]:
        if isinstance(method, Histogram):
            return method.run(meter.runner)
        if isinstance(method, _Merged):
            return method.totals(size, meter)
        assert counter is not None
        return added_up(method.map_members(size, counter, counter.row_seconds, meter))

    otherwise = ("estimate it with ", Option("sample_counts"))
    found = Race(forecasts, n, options, otherwise=otherwise).run(tally)
    return {total: found[total] for total in sorted(found) if most is None or total <= most}


def _through_all(packed: Packed, options: Options) -> Forecast[Histogram]:
    """Past the largest n that it takes, this serves only to advise a smaller one."""
    if packed.n > MAX_GROUP:
        packed = Packed(packed.motifs, MAX_GROUP)
    method = Histogram(packed, options)
    return Factorial(method, packed.n, method.work)


def _through_members(
    basis: Sequence[Mesh], n: int, counter: RowCounter
) -> list[Forecast[Enumerator]]:
    def each_member(method: Enumerator, size: int) -> Work:
        seconds = method.member_seconds(size) + counter.row_seconds
        return Work(seconds, 0, Memory(0, counter.task_bytes))

    return methods.for_members(basis, n, each_member)


class _Merged(Tally):
    """A tally whose gains are the totals less a constant, over a common factor."""

    def __init__(
        self, weights: dict[Mesh, int], limit: int | None, constant: int, factor: int
    ) -> None:
        super().__init__(weights, limit)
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
    largest = _largest_weight(weights, n)
    limit = None if most is None else max(0, (most - constant) // factor)
    if limit is not None and limit >= largest:
        limit = None
    if (largest if limit is None else limit) > MOST_WEIGHT:
        return []
    images = mergeable_images(weights | dict.fromkeys(forbidden, FORBIDDEN))
    tallies = [_Merged(image, limit, constant, factor) for _, image in images]
    return [Tried(tally, n, tally.members) for tally in tallies]


def _largest_weight(weights: dict[Mesh, int], n: int) -> int:
    """A bound on the count and on any threat's weight: each block, at most, takes a position."""
    return sum(
        abs(weight) * math.comb(n, min(_free_blocks(mesh), n // 2))
        for mesh, weight in weights.items()
    )


def _free_blocks(mesh: Mesh) -> int:
    return min(len(mesh.blocks()), len(mesh.swap().blocks()))
