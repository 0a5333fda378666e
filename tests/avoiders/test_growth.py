import math

import pytest

from permcount.avoiders.growth import Point, value_at


@pytest.mark.parametrize("law", [lambda n: 5 * n**3, lambda n: 2.2**n / n**1.5, lambda n: 7])
def test_a_power_times_an_exponential_is_recovered(law):
    points = [Point(n, law(n)) for n in (6, 9, 14, 15, 16)]
    for n in (6, 14, 17, 60):
        assert value_at(points, n) == pytest.approx(law(n))
    assert value_at(points, 11) == pytest.approx(law(11), rel=0.25)
    assert value_at(points, 0) == law(6)


def test_growth_that_slows_is_taken_as_a_power():
    points = [Point(4, 1), Point(8, 16), Point(16, 64)]
    assert value_at(points, 32) == pytest.approx(256)


def test_too_few_points_grow_as_a_factorial_that_stays_finite():
    assert value_at([Point(6, 2)], 8) == pytest.approx(2 * 7 * 8)
    assert math.isfinite(value_at([Point(6, 2)], 10**9))
