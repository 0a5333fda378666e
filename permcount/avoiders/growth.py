"""How a cost grows with the size, from its values at a few small sizes."""

import bisect
import math
from collections.abc import Sequence
from typing import NamedTuple

from permcount.avoiders.rules import Rules
from permcount.execution import units


class Point(NamedTuple):
    """A positive value at a positive size."""

    size: int
    value: float


def value_at(points: Sequence[Point], size: int, spacing: float = Rules.SPACING) -> float:
    """Estimate the value at a size, from points in ascending order of size.

    Between two points this interpolates by a power. Beyond the last it fits a·n^b·c^n, which covers
    polynomial and exponential growth. With fewer than three points, it assumes factorial growth.
    """
    last = points[-1]
    if size <= points[0].size:
        return points[0].value
    if size <= last.size:
        place = bisect.bisect_left(points, size, key=lambda point: point.size)
        below, above = points[place - 1 : place + 1]
        return above.value * math.pow(size / above.size, _exponent_between(below, above))
    if len(points) < 3:
        rise = math.lgamma(size + 1) - math.lgamma(last.size + 1)
    else:
        middle = _earlier(points, len(points) - 1, spacing, least=1)
        first = _earlier(points, middle, spacing, least=0)
        rise = _fitted_rise(points[first], points[middle], last, size)
    return last.value * math.exp(min(rise, units.LOG_HOPELESS))


def _earlier(points: Sequence[Point], place: int, spacing: float, least: int) -> int:
    """The index of the last point with at most `spacing` times this one's size, or else `least`."""
    wanted = spacing * points[place].size
    return max(least, bisect.bisect_right(points, wanted, key=lambda point: point.size) - 1)


def _exponent_between(below: Point, above: Point) -> float:
    """The exponent b of the power a·n^b that passes through both points."""
    return math.log(above.value / below.value) / math.log(above.size / below.size)


def _middle(below: Point, above: Point) -> float:
    """The size at which any a·n^b·c^n has the log-log slope that it has between the two points."""
    return (above.size - below.size) / math.log(above.size / below.size)


def _fitted_rise(first: Point, second: Point, third: Point, size: int) -> float:
    """The log of the growth from `third` to `size`, by a fit of a·n^b·c^n with c at least 1."""
    early = _exponent_between(first, second)
    late = _exponent_between(second, third)
    rate = max(0.0, (late - early) / (_middle(second, third) - _middle(first, second)))
    power = late - rate * _middle(second, third)
    return power * math.log(size / third.size) + rate * (size - third.size)
