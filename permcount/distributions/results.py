"""What it takes to build a distribution that may have an entry for most permutations."""

import functools

from permcount.avoiders import growth
from permcount.avoiders.growth import Point
from permcount.distributions.histograms import plan_histogram
from permcount.distributions.packing import Packed
from permcount.execution.options import Options
from permcount.execution.runner import INLINE

_TRIAL_SIZES = (5, 6, 7)
_NEGLIGIBLE_SECONDS = 1.0
_NEGLIGIBLE_SHARE = 0.1
"""A bound on the entries will do if building them takes under this time and share of the limit."""


class LargeResult:
    """The `avoiders.race.ResultCost` of a distribution that may have very many entries."""

    def __init__(self, packed: Packed, options: Options) -> None:
        self._packed = packed
        self._options = options.without_limit()
        self._negligible = min(_NEGLIGIBLE_SECONDS, _NEGLIGIBLE_SHARE * options.limit)
        self._at = functools.cache(packed.at)

    def seconds(self, size: int, members: float) -> float:
        """The time to build the result. Many entries are extrapolated from a few small sizes."""
        entries = self._at(size).most_totals(members)
        if entries * self._packed.entry_seconds > self._negligible:
            entries = min(entries, growth.value_at(self._small_results, size))
        return entries * self._packed.entry_seconds

    def most_bytes(self, size: int, members: float) -> float:
        """The bytes of a result that has every tuple of counts that could occur."""
        return self._at(size).most_totals(members) * self._packed.entry_bytes

    @functools.cached_property
    def _small_results(self) -> list[Point]:
        histograms = (plan_histogram(self._at(size), self._options) for size in _TRIAL_SIZES)
        entries = (len(histogram.run(INLINE)) for histogram in histograms)
        return list(map(Point, _TRIAL_SIZES, entries))
