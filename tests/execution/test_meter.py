import numpy as np
import pytest

from permcount.execution import meter as module
from permcount.execution.meter import Meter, OutOfRoom
from permcount.execution.runner import INLINE, Overrun


def test_arrays_count_for_as_long_as_they_or_their_views_live():
    meter = Meter(INLINE, room=1000)
    view = meter.zeros((10, 10), np.uint64)[:1]
    with pytest.raises(OutOfRoom):
        meter.empty(201, np.uint8)
    del view
    assert meter.empty(900, np.uint8).shape == (900,)
    assert meter.peak == 900


def test_work_and_time_have_limits(monkeypatch):
    now = [50.0]
    monkeypatch.setattr(module, "working_time", lambda: now[0])
    meter = Meter(INLINE, most_work=3, most_time=10)
    meter.charge(2)
    meter.charge(1, is_serial=True)
    assert (meter.work, meter.serial) == (3, 1)
    with pytest.raises(Overrun):
        meter.charge(0.1)
    now[0] += 100
    assert meter.map_ranges(lambda start, stop: (start, stop), 7, 1) == [(0, 7)]
    now[0] += 11
    with pytest.raises(Overrun):
        meter.map_ranges(max, 7, 1)
