import numpy as np
import pytest

from permcount.avoiders.meter import Meter, OutOfRoom
from permcount.base import machine
from permcount.execution import budget
from permcount.execution.budget import Budget, Overrun
from permcount.execution.runner import INLINE, Runner


def test_arrays_count_for_as_long_as_they_or_their_views_live():
    meter = Meter(INLINE, room=1000)
    view = meter.zeros((10, 10), np.uint64)[:1]
    with pytest.raises(OutOfRoom):
        meter.empty(201, np.uint8)
    del view
    assert meter.empty(900, np.uint8).shape == (900,)
    assert meter.peak == 900


def test_the_room_shrinks_with_what_other_programs_take_and_not_with_the_job(monkeypatch):
    gib = 2**30
    held = {"process": 3 * gib, "others": 3 * gib}
    monkeypatch.setattr(machine, "resident_memory", lambda: held["process"])
    monkeypatch.setattr(machine, "unclaimed_memory", lambda: 16 * gib - sum(held.values()))
    meter = Meter(INLINE, room=8.8 * gib)
    for size in range(1, 8):
        meter.check_room(size * gib)
        held["process"] += gib
    held["others"] += 2 * gib
    with pytest.raises(OutOfRoom):
        meter.check_room(8 * gib)


def test_a_job_stops_filling_an_array_whose_room_has_gone(monkeypatch):
    meter = Meter(INLINE)
    table = meter.empty(2**25, np.uint8)
    monkeypatch.setattr(machine, "unclaimed_memory", lambda: 2**20)
    with pytest.raises(OutOfRoom):
        meter.map_ranges(max, len(table), 1)
    del table
    assert meter.map_ranges(max, 7, 1) == [7]


def test_work_and_time_have_limits(monkeypatch):
    now = [50.0]
    monkeypatch.setattr(budget, "working_time", lambda: now[0])
    meter = Meter(Runner(Budget(most_work=3, most_time=10)))
    meter.charge(2)
    meter.charge(1, is_serial=True)
    assert (meter.runner.budget.spent, meter.serial) == (3, 1)
    with pytest.raises(Overrun):
        meter.charge(0.1)
    now[0] += 100
    assert meter.map_ranges(lambda start, stop: (start, stop), 7, 1) == [(0, 7)]
    now[0] += 11
    with pytest.raises(Overrun):
        meter.map_ranges(max, 7, 1)
