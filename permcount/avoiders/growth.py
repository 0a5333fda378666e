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
    """From points in ascending order: between them by a power, and beyond as a·n^b·c^n.

    That covers polynomial and exponential growth. With fewer than three points, it is factorial.
    """
    last = points[-1]
    if size <= points[0].size:
        return points[0].value
    if size <= last.size:
        place = bisect.bisect_left(points, size, key=lambda point: point.size)
        below, above = points[place - 1 : place + 1]
        return above.value * math.pow(size / above.size, exponent_between(below, above))
    if len(points) < 3:
        rise = math.lgamma(size + 1) - math.lgamma(last.size + 1)
    else:
        rise = _fitted_rise(*spaced(points, spacing), size)
    return last.value * math.exp(min(rise, units.LOG_HOPELESS))


def spaced(points: Sequence[Point], spacing: float) -> tuple[Point, Point, Point]:
    """The last of three or more points, and two before it that are not too near."""
    middle = _earlier(points, len(points) - 1, spacing, least=1)
    first = _earlier(points, middle, spacing, least=0)
    return points[first], points[middle], points[-1]


def _earlier(points: Sequence[Point], place: int, spacing: float, least: int) -> int:
    wanted = spacing * points[place].size
    return max(least, bisect.bisect_right(points, wanted, key=lambda point: point.size) - 1)


def exponent_between(below: Point, above: Point) -> float:
    """That of the power which passes through both."""
    return math.log(above.value / below.value) / math.log(above.size / below.size)


def _middle(below: Point, above: Point) -> float:
    """The size at which a·n^b·c^n has that exponent."""
    return (above.size - below.size) / math.log(above.size / below.size)


def _fitted_rise(first: Point, second: Point, third: Point, size: int) -> float:
    """The logarithm of the value at this size over the third's. The fit has c of at least 1."""
    early = exponent_between(first, second)
    late = exponent_between(second, third)
    rate = max(0.0, (late - early) / (_middle(second, third) - _middle(first, second)))
    power = late - rate * _middle(second, third)
    return power * math.log(size / third.size) + rate * (size - third.size)
