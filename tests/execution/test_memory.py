import numpy as np
import pytest

from permcount.base import machine
from permcount.execution.memory import Ledger, OutOfMemory, check_usable


def test_arrays_count_for_as_long_as_they_or_their_views_live():
    ledger = Ledger(1000)
    view = ledger.zeros((10, 10), np.uint64)[:1]
    with pytest.raises(OutOfMemory):
        ledger.empty(201, np.uint8)
    del view
    assert ledger.empty(900, np.uint8).shape == (900,)
    assert ledger.peak == 900


def test_the_limit_shrinks_with_what_other_programs_take_and_not_with_the_job(monkeypatch):
    gib = 2**30
    held = {"process": 3 * gib, "others": 3 * gib}
    monkeypatch.setattr(machine, "resident_memory", lambda: held["process"])
    monkeypatch.setattr(machine, "unclaimed_memory", lambda: 16 * gib - sum(held.values()))
    ledger = Ledger(8.8 * gib)
    for size in range(1, 8):
        ledger.check_memory(size * gib)
        held["process"] += gib
    held["others"] += 2 * gib
    with pytest.raises(OutOfMemory):
        ledger.check_memory(8 * gib)


def test_a_task_may_take_a_quarter_of_the_spare_memory_or_a_negligible_amount(monkeypatch):
    monkeypatch.setattr(machine, "spare_memory", lambda: 10**9)
    check_usable(25 * 10**7)
    with pytest.raises(OutOfMemory):
        check_usable(26 * 10**7)
    monkeypatch.setattr(machine, "spare_memory", lambda: 0)
    check_usable(machine.NEGLIGIBLE)
