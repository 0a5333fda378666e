"""The ways to a distribution: by merging, or through all permutations or a class's members."""

import functools
from collections.abc import Sequence

from permcount.avoiders import growth, methods
from permcount.avoiders.basis import in_effect
from permcount.avoiders.enumerator import Enumerator
from permcount.avoiders.forecasts import FactorialForecast, Forecast
from permcount.avoiders.merging.enumerator import MergedDistribution
from permcount.avoiders.meter import Meter
from permcount.avoiders.prices import TUNED
from permcount.avoiders.race import Race
from permcount.base.errors import Option
from permcount.distributions import histograms
from permcount.distributions.histograms import FEW_TOTALS, HistogramPlan, RowCounter, plan_histogram
from permcount.distributions.merged import by_merging
from permcount.distributions.packing import Packed
from permcount.execution.options import Options
from permcount.execution.runner import INLINE
from permcount.execution.work import Memory, Work
from permcount.structures.mesh import Mesh

_Method = HistogramPlan | Enumerator | MergedDistribution
_TYPICAL_ROWS = 2**16
"""Counting in a class's members is planned for this many, since their number is not known yet."""
_MOST_UNRACED = 9
"""Up to this many points, going through all permutations may be too quick to need a race."""
_SAMPLE_THE_CLASS = "estimate it with permcount.sample_counts, which takes the class as model="
_TRIAL_SIZES = (5, 6, 7)
_NEGLIGIBLE_SECONDS = 1.0
_NEGLIGIBLE_SHARE = 0.1
"""A bound on the entries will do if building them takes under this time and share of the limit."""


def histogram(
    packed: Packed, basis: Sequence[Mesh], max_total: int | None, options: Options
) -> dict[int, int]:
    """Each total among the avoiders of the basis, and how often it occurs.

    Totals past `max_total` are left out. If that is given, no term of the total may be negative.
    """
    forbidden = in_effect(basis, packed.n)
    is_small = not forbidden and packed.n <= _MOST_UNRACED
    planned = plan_histogram(packed, options) if is_small else None
    least_merging = packed.n * TUNED.MERGED_LEVEL
    if planned is not None and planned.work.seconds <= least_merging:
        with options.start(planned.work) as runner:
            found = planned.run(runner)
    else:
        found = _raced(packed, forbidden, max_total, options, planned)
    packed.check_entries(len(found))
    if max_total is None:
        return found
    return {total: times for total, times in found.items() if total <= max_total}


def _raced(
    packed: Packed,
    forbidden: list[Mesh],
    max_total: int | None,
    options: Options,
    planned: HistogramPlan | None,
) -> dict[int, int]:
    """The histogram by the quickest method. `planned` is the plan for all n!, if already made."""
    n = packed.n
    merging = by_merging(packed, forbidden, max_total)
    planning = options.without_limit() if merging else options

    @functools.cache
    def counter_at(size: int) -> RowCounter:
        return RowCounter(packed.at(size), _TYPICAL_ROWS, planning)

    def each_member(method: Enumerator, size: int) -> Work:
        counter = counter_at(size)
        seconds = method.member_seconds(size) + counter.row_seconds
        return Work(seconds, 0, Memory(0, counter.task_bytes))

    def tally(method: _Method, size: int, meter: Meter) -> dict[int, int]:
        if isinstance(method, HistogramPlan):
            return method.run(meter.runner)
        if isinstance(method, MergedDistribution):
            return method.histogram(size, meter)
        counter = counter_at(size)
        parts = method.map_members(size, counter, counter.row_seconds, meter)
        return counter.added_up(parts, meter.runner)

    forecasts: list[Forecast[_Method]] = []
    if forbidden:
        forecasts += methods.for_members(forbidden, n, each_member)
    else:  # past MAX_FACTORIAL_POINTS, this forecast serves only to advise a smaller n
        largest = min(n, histograms.MAX_FACTORIAL_POINTS)
        planned = planned or plan_histogram(packed.at(largest), planning)
        forecasts.append(FactorialForecast(planned, largest, planned.work))
    otherwise = _SAMPLE_THE_CLASS if forbidden else ("estimate it with ", Option("sample_counts"))
    may_be_large = len(packed.motifs) > 1 or (max_total is None and packed.bound > FEW_TOTALS)
    result = LargeResult(packed, options) if may_be_large else None
    return Race([*forecasts, *merging], n, options, otherwise=otherwise, result=result).run(tally)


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
    def _small_results(self) -> list[growth.Point]:
        plans = (plan_histogram(self._at(size), self._options) for size in _TRIAL_SIZES)
        entries = (len(plan.run(INLINE)) for plan in plans)
        return list(map(growth.Point, _TRIAL_SIZES, entries))
