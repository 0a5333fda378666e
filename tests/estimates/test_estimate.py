"""`Estimate` and its intervals."""

import pickle
from xml.etree import ElementTree

import numpy as np
import pytest
import scipy.stats

import permcount as pc
from permcount.estimates.estimate import VarianceCurve, slopes_through
from tests import naive

PERM = naive.random_perm(40)


@pytest.mark.parametrize("successes", [0, 1, 17, 50])
def test_the_interval_of_a_proportion_is_wilsons(successes):
    p = successes / 50
    slope = slopes_through(p, (p * (1 - p) / 50) ** 0.5, (0, 1), fallback=1 / 50)
    curve = VarianceCurve(0, 1, slope)
    expected = scipy.stats.binomtest(successes, 50).proportion_ci(0.9, "wilson")
    assert curve.interval(p, scipy.stats.norm.ppf(0.95)) == pytest.approx(tuple(expected))


@pytest.mark.parametrize("value", [-0.5, -0.05, 0.1, 0.9])
def test_each_end_lies_at_so_many_of_its_own_errors(value):
    curve = VarianceCurve(0, 2, slope=0.01, at_least=0.002, bias=-0.01)
    for end in curve.interval(value, 2):
        p = max(0, end / 2)
        assert abs(value + 0.01 - end) / 2 == pytest.approx(2 * (0.002 + 0.01 * p * (1 - p)) ** 0.5)


def test_a_higher_level_widens_the_interval():
    found = pc.stats.estimate_density(PERM, 3)
    narrow, wide = found.confidence_interval(0.5), found.confidence_interval(confidence_level=0.99)
    ends = np.array([wide.low, narrow.low, found.value, narrow.high, wide.high])
    assert (np.diff(ends, axis=0) > 0).all()
    assert np.isfinite(found.confidence_interval(1 - 1e-16)).all()
    for level, error in ((95, ValueError), (0, ValueError), ("95%", TypeError)):
        with pytest.raises(error, match=r"such as 0\.95"):
            found.confidence_interval(level)


@pytest.mark.parametrize(("target", "rows"), [("132", 1), (3, 6), (6, 720)])
def test_tables_and_pickles(target, rows):
    found = pc.stats.estimate_density(PERM, target)
    frame = found.to_pandas()
    assert list(frame.columns) == ["value", "standard_error"]
    assert list(frame.index) == (["132"] if rows == 1 else pc.patterns(target))
    assert frame["value"].tolist() == np.ravel(found.value).tolist()
    shown = [
        row for body in ElementTree.fromstring(found._repr_html_()).iter("tbody") for row in body
    ]
    assert len(shown) == min(rows, 24)
    for name, value, *_ in shown:
        assert float(value.text) == pytest.approx(frame["value"][name.text], rel=1e-3)
    copy = pickle.loads(pickle.dumps(found))
    assert repr(copy) == repr(found)
    assert len(repr(found)) < 300
    assert np.array_equal(copy.confidence_interval(), found.confidence_interval())


def test_an_estimate_cannot_be_changed():
    found = pc.stats.estimate_density(PERM, 2)
    with pytest.raises(ValueError, match="read-only"):
        found.value[0] = 1
    with pytest.raises(AttributeError):
        found.value = 1
