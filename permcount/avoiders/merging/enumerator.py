"""Counts, members and distributions, from the graph of states that this package describes."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

import numpy as np

from permcount.avoiders import prices
from permcount.avoiders.enumerator import Consumer, Enumerator, Symmetry, distinct_images
from permcount.avoiders.forecasts import TriedMethod
from permcount.avoiders.merging import graph, sums
from permcount.avoiders.merging import sums_kernel as kernel
from permcount.avoiders.merging.graph import Graph, Layer
from permcount.avoiders.merging.threats import MOST_TAILS
from permcount.avoiders.meter import Meter
from permcount.avoiders.prices import TUNED
from permcount.base.aliases import Array
from permcount.execution import units
from permcount.execution.runner import even_ranges
from permcount.sampling.codes import decoded
from permcount.structures.mesh import Mesh

T = TypeVar("T")

_CHUNK_POINTS = 2**17


def mergeable_images(weights: Mapping[Mesh, int]) -> list[tuple[Symmetry, dict[Mesh, int]]]:
    """The `distinct_images` whose patterns are all vincular; none if they have too many points."""
    if sum(mesh.size for mesh in weights) > MOST_TAILS:
        return []
    images = distinct_images(weights)
    return [(symmetry, image) for symmetry, image in images if all(map(Mesh.is_vincular, image))]


class Merging(Enumerator):
    """Enumerates the class whose image under the symmetry avoids these vincular patterns."""

    most_points = graph.MOST_POINTS
    is_local = True
    numbers_by_listing = False

    def __init__(self, symmetry: Symmetry, image: Mapping[Mesh, int]) -> None:
        self.symmetry = symmetry
        self.longest = max((mesh.size for mesh in image), default=0)
        self._graph = Graph(image)

    @property
    def level_seconds(self) -> float:
        return self.prices.MERGED_LEVEL

    def counts(self, sizes: range, meter: Meter) -> list[int]:
        layers = self._graph.layers(sizes[-1], sizes, meter)
        return sums.root_counts(layers, meter)

    def member_seconds(self, n: int) -> float:
        return _member_seconds(n, digits=1)

    def numbered(self, n: int, meter: Meter) -> "Paths":
        layers = self._graph.layers(n, [n], meter, with_values=True)
        return Paths(list(sums.completions(layers, meter)), self.symmetry)

    def map_members(
        self, n: int, consume: Consumer[T], row_seconds: float, meter: Meter
    ) -> Iterator[T]:
        paths = self.numbered(n, meter)
        seconds = units.capped(paths.count) * (paths.row_seconds + row_seconds)
        meter.charge(seconds)
        pieces = meter.runner.pieces(paths.count, seconds)
        tasks = even_ranges(paths.count, pieces)
        for _, result in meter.runner.each(_consume, (paths, consume), tasks, pieces, seconds):
            meter.check_clock()
            yield result


def _member_seconds(n: int, digits: int) -> float:
    return n * (prices.DESCENDED_POINT + n * digits * prices.DESCENDED_DIGIT)


class Paths:
    """`Numbered` members, each a path through the layers, found by the counts of completions."""

    def __init__(self, counted: list[tuple[Layer, Array]], symmetry: Symmetry) -> None:
        self.n = len(counted) - 1
        self._edges = [layer.edges for layer, _ in counted]
        self._counts = [digits for _, digits in counted]
        self._symmetry = symmetry
        self._root = counted[-1][0].root
        self.count = sums.root_count(*counted[-1])
        self.row_seconds = _member_seconds(self.n, len(self._counts[-1]))

    def at(self, numbers: Array) -> Array:
        rows, given = numbers.shape
        left = np.zeros((rows, max(given, len(self._counts[-1]))), np.uint64)
        left[:, :given] = numbers
        states = np.full(rows, self._root, np.uint32)
        codes = np.empty((self.n, rows), np.uint32)
        for m, values in zip(range(self.n, 0, -1), codes, strict=True):
            digits = len(self._counts[m])
            kernel.descend(self._edges[m], self._counts[m - 1], digits, left, states, values)
        perms = np.ascontiguousarray(codes.T)
        return self._symmetry.restore(decoded(perms)) if perms.size else perms


def _consume(shared: tuple[Paths, Consumer[Any]], first: int, last: int) -> Any:
    paths, consume = shared
    step = max(1, _CHUNK_POINTS // max(1, paths.n))
    starts = range(first, last, step)
    return consume(paths.at(_numbers(start, min(last, start + step))) for start in starts)


def _numbers(first: int, last: int) -> Array:
    """The numbers in [first, last), each as a row of two 48-bit digits."""
    high, low = np.divmod(np.arange(first, last, dtype=np.uint64), 2**kernel.DIGIT_BITS)
    return np.column_stack([low, high])


class MergedDistribution(TriedMethod):
    """The distribution of ``constant + factor * gain``, where no `FORBIDDEN` pattern occurs.

    The gain is a weighted count of vincular patterns. With a `limit`, larger gains are left out.
    """

    most_points = graph.MOST_POINTS
    level_seconds = TUNED.MERGED_LEVEL

    def __init__(
        self, weights: Mapping[Mesh, int], limit: int | None, constant: int = 0, factor: int = 1
    ) -> None:
        self.longest = max((mesh.size for mesh in weights), default=0)
        self._graph = Graph(weights, limit)
        self._constant = constant
        self._factor = factor

    def histogram(self, n: int, meter: Meter) -> dict[int, int]:
        """Each value that occurs among the permutations of n points, and how often."""
        layers = self._graph.layers(n, [n], meter)
        if self._graph.has_gains:
            found = sums.polynomial(layers, meter)
            return {self._constant + self._factor * gain: times for gain, times in found.items()}
        (count,) = sums.root_counts(layers, meter)
        return {self._constant: count} if count else {}
