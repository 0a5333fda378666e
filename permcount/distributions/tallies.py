"""The ways to a distribution: by merging, or through all permutations or a class's members."""

import functools
from collections.abc import Sequence

from permcount.avoiders import methods
from permcount.avoiders.basis import in_effect
from permcount.avoiders.enumerator import Enumerator
from permcount.avoiders.forecasts import Factorial, Forecast
from permcount.avoiders.meter import Meter
from permcount.avoiders.prices import TUNED
from permcount.avoiders.race import Race
from permcount.base.errors import Option
from permcount.distributions.histograms import FEW_TOTALS, MAX_GROUP, HistogramPlan, RowCounter
from permcount.distributions.merged import Merged, by_merging
from permcount.distributions.packing import Packed
from permcount.distributions.results import LargeResult
from permcount.execution.options import Options
from permcount.execution.work import Memory, Work
from permcount.structures.mesh import Mesh

_TYPICAL_ROWS = 2**16
"""What the counts in a class's members are planned for, since their number is not known yet."""
_MOST_UNRACED = 9
"""Up to this many points, going through all permutations may be too quick to need a race."""
_SAMPLE_THE_CLASS = "estimate it with permcount.sample_counts, which takes the class as model="


def histogram(
    packed: Packed, basis: Sequence[Mesh], most: int | None, options: Options
) -> dict[int, int]:
    """Each total among the avoiders of the basis, and how often it occurs.

    With `most`, which needs a total with no negative term, it stops at that total.
    """
    forbidden = in_effect(basis, packed.n)
    is_small = not forbidden and packed.n <= _MOST_UNRACED
    planned = HistogramPlan(packed, options) if is_small else None
    least_merging = packed.n * TUNED.MERGED_LEVEL
    if planned is not None and planned.work.seconds <= least_merging:
        with options.start(planned.work) as runner:
            found = planned.run(runner)
    else:
        found = _raced(packed, forbidden, most, options, planned)
    packed.check_room(len(found))
    if most is None:
        return found
    return {total: times for total, times in found.items() if total <= most}


def _raced(
    packed: Packed,
    forbidden: list[Mesh],
    most: int | None,
    options: Options,
    planned: HistogramPlan | None,
) -> dict[int, int]:
    """`planned` is the way through all permutations, if that has been worked out already."""
    n = packed.n
    merging = by_merging(packed, forbidden, most)
    planning = options.without_limit() if merging else options

    @functools.cache
    def counter_at(size: int) -> RowCounter:
        return RowCounter(packed if size == n else packed.at(size), _TYPICAL_ROWS, planning)

    def each_member(method: Enumerator, size: int) -> Work:
        counter = counter_at(size)
        seconds = method.member_seconds(size) + counter.row_seconds
        return Work(seconds, 0, Memory(0, counter.task_bytes))

    def tally(
        method: HistogramPlan | Enumerator | Merged, size: int, meter: Meter
    ) -> dict[int, int]:
        if isinstance(method, HistogramPlan):
            return method.run(meter.runner)
        if isinstance(method, Merged):
            return method.totals(size, meter)
        counter = counter_at(size)
        parts = method.map_members(size, counter, counter.row_seconds, meter)
        return counter.added_up(parts, meter.runner)

    forecasts: list[Forecast[HistogramPlan | Enumerator | Merged]] = []
    if forbidden:
        forecasts += methods.for_members(forbidden, n, each_member)
    elif planned is not None:
        forecasts.append(Factorial(planned, n, planned.work))
    else:
        forecasts.append(_through_all(packed, planning))
    otherwise = _SAMPLE_THE_CLASS if forbidden else ("estimate it with ", Option("sample_counts"))
    may_be_large = len(packed.motifs) > 1 or (most is None and packed.bound > FEW_TOTALS)
    result = LargeResult(packed, options) if may_be_large else None
    return Race([*forecasts, *merging], n, options, otherwise=otherwise, result=result).run(tally)


def _through_all(packed: Packed, options: Options) -> Forecast[HistogramPlan]:
    """Past the largest n that it takes, this serves only to advise a smaller one."""
    if packed.n > MAX_GROUP:
        packed = packed.at(MAX_GROUP)
    method = HistogramPlan(packed, options)
    return Factorial(method, packed.n, method.work)
