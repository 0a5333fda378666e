"""The forecasts for a distribution by `avoiders.merging`, with the total as weighted patterns."""

import bisect
import collections
import functools
import math
from typing import NamedTuple

from permcount.avoiders.enumerator import Symmetry
from permcount.avoiders.forecasts import Forecast, TrialForecast
from permcount.avoiders.merging.enumerator import MergedDistribution, mergeable_images
from permcount.avoiders.merging.states_kernel import FORBIDDEN, MOST_WEIGHT
from permcount.avoiders.merging.threats import MOST_TAILS
from permcount.avoiders.meter import Meter
from permcount.distributions.packing import Packed
from permcount.structures.mesh import Mesh


class _Gains(NamedTuple):
    """A total as ``constant + factor * gain``, for a weighted count of non-empty patterns."""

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


def _largest_gain(weights: dict[Mesh, int], size: int) -> int:
    """A bound on the gain and on any threat's weight, from the ways to place `_free_blocks`."""
    by_blocks = collections.Counter[int]()
    for mesh, weight in weights.items():
        by_blocks[_free_blocks(mesh)] += abs(weight)
    return sum(weight * math.comb(size, min(k, size // 2)) for k, weight in by_blocks.items())


def by_merging(
    packed: Packed, forbidden: list[Mesh], max_total: int | None
) -> list[Forecast[MergedDistribution]]:
    """A forecast for each symmetry that can be merged. Totals past `max_total` are dropped."""
    n = packed.n
    gains = _gains(packed)
    if gains is None or any(mesh.size == 0 for mesh in forbidden):
        return []

    @functools.cache
    def weights_at(size: int) -> dict[Mesh, int]:
        """The weights depend on the size if there are several motifs, since their places do."""
        found = gains if len(packed.motifs) < 2 or size >= n else _gains(packed.at(size))
        assert found is not None  # a smaller size has no more terms than the job has
        return found.weights

    def largest(size: int) -> int:
        return _largest_gain(weights_at(size), size)

    limit = None if max_total is None else max(0, (max_total - gains.constant) // gains.factor)
    if limit is not None and limit >= min(largest(n), MOST_WEIGHT):
        limit = None
    most_points = min(n, MergedDistribution.most_points)
    if limit is None and largest(most_points) > MOST_WEIGHT:
        most_points = bisect.bisect_right(range(most_points), MOST_WEIGHT, key=largest) - 1
    if most_points < 1:
        return []
    banned = dict.fromkeys(forbidden, FORBIDDEN)

    def trial(tally: MergedDistribution, symmetry: Symmetry, size: int, meter: Meter) -> int:
        if weights_at(size) != gains.weights:
            tally = MergedDistribution(symmetry.image_of_each(weights_at(size) | banned), limit)
        return sum(tally.histogram(size, meter).values())

    forecasts: list[Forecast[MergedDistribution]] = []
    for symmetry, image in mergeable_images(gains.weights | banned):
        merged = MergedDistribution(image, limit, gains.constant, gains.factor)
        merged.most_points = most_points
        job = functools.partial(trial, merged, symmetry)
        forecasts.append(TrialForecast(merged, n, job, is_local=True))
    return forecasts


@functools.lru_cache(maxsize=MOST_TAILS)
def _free_blocks(mesh: Mesh) -> int:
    """A pattern's number of runs of adjacent positions, or of adjacent values if that is fewer."""
    return min(len(mesh.blocks()), len(mesh.swap().blocks()))
