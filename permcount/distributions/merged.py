"""The forecasts for a distribution by merging, which counts a total as weighted patterns."""

import bisect
import collections
import functools
import math
from typing import NamedTuple

from permcount.avoiders.enumerator import Symmetry
from permcount.avoiders.forecasts import Forecast, Tried
from permcount.avoiders.merging.enumerator import MergedDistribution, mergeable_images
from permcount.avoiders.merging.states_kernel import FORBIDDEN, MOST_WEIGHT
from permcount.avoiders.merging.threats import MOST_TAILS
from permcount.avoiders.meter import Meter
from permcount.distributions.packing import Packed
from permcount.structures.mesh import Mesh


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


class _Weights:
    """Those of the same job at each size up to its own. Several motifs' places grow with it."""

    def __init__(self, packed: Packed, gains: _Gains) -> None:
        self._packed = packed
        self._own = gains.weights
        self._smaller: dict[int, dict[Mesh, int]] = {}

    def at(self, size: int) -> dict[Mesh, int]:
        if len(self._packed.motifs) < 2 or size >= self._packed.n:
            return self._own
        if size not in self._smaller:
            gains = _gains(self._packed.at(size))
            assert gains is not None  # it has no more terms than the job has
            self._smaller[size] = gains.weights
        return self._smaller[size]

    def largest(self, size: int) -> int:
        """A bound on the count and on any threat's weight: each block takes a position at most."""
        by_blocks = collections.Counter[int]()
        for mesh, weight in self.at(size).items():
            by_blocks[_free_blocks(mesh)] += abs(weight)
        return sum(
            weight * math.comb(size, min(blocks, size // 2)) for blocks, weight in by_blocks.items()
        )


class Merged(MergedDistribution):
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


def by_merging(packed: Packed, forbidden: list[Mesh], most: int | None) -> list[Forecast[Merged]]:
    """One for each symmetry that merges. With `most`, they stop at that total."""
    n = packed.n
    gains = _gains(packed)
    if gains is None or any(mesh.size == 0 for mesh in forbidden):
        return []
    weights = _Weights(packed, gains)
    limit = None if most is None else max(0, (most - gains.constant) // gains.factor)
    if limit is not None and limit >= min(weights.largest(n), MOST_WEIGHT):
        limit = None
    most_points = min(n, MergedDistribution.most_points)
    if limit is None and weights.largest(most_points) > MOST_WEIGHT:
        most_points = bisect.bisect_right(range(most_points), MOST_WEIGHT, key=weights.largest) - 1
    if most_points < 1:
        return []
    banned = dict.fromkeys(forbidden, FORBIDDEN)

    def trial(tally: MergedDistribution, symmetry: Symmetry, size: int, meter: Meter) -> int:
        if weights.at(size) != gains.weights:
            tally = MergedDistribution(symmetry.image_of_each(weights.at(size) | banned), limit)
        return sum(tally.histogram(size, meter).values())

    forecasts: list[Forecast[Merged]] = []
    for symmetry, image in mergeable_images(gains.weights | banned):
        merged = Merged(image, limit, gains, most_points)
        job = functools.partial(trial, merged, symmetry)
        forecasts.append(Tried(merged, n, job, is_local=True))
    return forecasts


@functools.lru_cache(maxsize=MOST_TAILS)
def _free_blocks(mesh: Mesh) -> int:
    return min(len(mesh.blocks()), len(mesh.swap().blocks()))
