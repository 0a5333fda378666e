import numpy as np
import pytest

from permcount.avoiders.meter import Meter
from permcount.base import machine
from permcount.execution import budget
from permcount.execution.budget import Budget, Overrun
from permcount.execution.memory import OutOfMemory
from permcount.execution.runner import INLINE, Runner


def test_a_job_stops_filling_an_array_whose_memory_has_gone(monkeypatch):
    meter = Meter(INLINE)
    table = meter.empty(2**25, np.uint8)
    monkeypatch.setattr(machine, "unclaimed_memory", lambda: 2**20)
    with pytest.raises(OutOfMemory):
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
    now[0] += 21
    assert meter.map_ranges(max, 7, 1) == [7]
    now[0] += 1
    with pytest.raises(Overrun):
        meter.map_ranges(max, 7, 1)
