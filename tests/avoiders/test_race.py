"""The choice among methods and its guard, with made-up methods whose costs are formulas."""

import math
import re
import weakref
from typing import NamedTuple

import numpy as np
import pytest

from permcount.avoiders.forecasts import FactorialForecast, TrialForecast
from permcount.avoiders.numbering import FrozenRules
from permcount.avoiders.prices import TUNED, Prices
from permcount.avoiders.race import Race
from permcount.avoiders.rules import Rules
from permcount.base import machine
from permcount.execution.options import Options
from permcount.execution.work import Work

GIB = 2**30


class Method(NamedTuple):
    seconds: object
    memory: object = lambda n: 0
    longest: int = 4
    most_points: int = 1000
    level_seconds: float = 1e-5
    prices: Prices = TUNED

    def run(self, size, meter):
        meter.charge(self.seconds(size))
        meter.check_memory(self.memory(size))
        return 1


QUICK = Method(lambda n: 1e-7 * 2**n, lambda n: 10 * 2**n)
LEAN = Method(lambda n: 1e-8 * 2.3**n)
CUBIC = Method(lambda n: 1e-6 * n**3)


@pytest.fixture(autouse=True)
def one_gibibyte(monkeypatch):
    monkeypatch.setattr(machine, "memory", lambda: GIB)


def race(methods, n, is_fixed=False, **options):
    forecasts = [TrialForecast(method, n, method.run) for method in methods]
    return Race(forecasts, n, Options(workers=1, **options), FrozenRules() if is_fixed else Rules())


def run(methods, n, **options):
    return race(methods, n, **options).run(lambda method, size, meter: method.run(size, meter))


def advised(methods, n, cause, **options):
    with pytest.raises(ValueError, match=cause) as caught:
        run(methods, n, **options)
    return int(re.search(r"use n = (\d+), the largest that would fit", str(caught.value))[1])


@pytest.mark.parametrize(("n", "winner"), [(10, LEAN), (16, LEAN), (40, CUBIC), (900, CUBIC)])
def test_the_quickest_at_n_wins_whatever_leads_at_first(n, winner):
    assert race([LEAN, CUBIC], n).winner.method is winner


def test_a_method_that_fits_in_memory_takes_over_unless_the_choice_is_fixed():
    assert race([LEAN, QUICK], 25).winner.method is QUICK
    assert race([LEAN, QUICK], 30).winner.method is LEAN
    assert race([LEAN, QUICK], 30, is_fixed=True).winner.method is QUICK


def test_trials_take_a_small_share_of_a_job_and_little_of_a_hopeless_one():
    for n, most in ((22, QUICK.seconds(22) / 4), (500, 3)):
        spent = []

        def seconds(size, spent=spent):
            spent.append(QUICK.seconds(size))
            return spent[-1]

        race([Method(seconds)], n)
        assert 0 < sum(spent) < most


def test_the_advised_size_runs_and_is_near_the_limit():
    assert advised([QUICK], 60, "GiB of memory") == 26
    assert advised([QUICK], 60, "GiB of memory", max_seconds=None) == 26
    assert advised([QUICK, LEAN], 60, "GiB of memory", max_seconds=None) > 26
    assert advised([QUICK], 25, "max_seconds=None", max_seconds=1) == 21
    assert advised([CUBIC], 2000, "past the limit of every method") == 1000
    assert run([QUICK], 26) == run([QUICK], 21, max_seconds=1) == 1


def test_memory_that_other_programs_hold_is_not_counted_on(monkeypatch):
    monkeypatch.setattr(machine, "unclaimed_memory", lambda: GIB / 8)
    assert advised([QUICK], 25, r"take 0\.3\d* GiB of memory, and 0.11 GiB is left") == 23
    assert race([LEAN, QUICK], 25).winner.method is LEAN


def test_the_advice_heeds_memory_that_was_taken_after_the_start(monkeypatch):
    started = race([QUICK], 26)
    monkeypatch.setattr(machine, "unclaimed_memory", lambda: GIB / 32)
    with pytest.raises(ValueError, match=r"more than the 0.0275 GiB.*use n = 21,"):
        started.run(lambda method, size, meter: method.run(size, meter))


def test_the_trials_too_stay_within_the_memory():
    hungry = QUICK._replace(memory=lambda n: 2**n * 2**14)
    assert advised([hungry], 30, "GiB of memory") == 15
    assert race([hungry, LEAN], 30).winner.method is LEAN
    with pytest.raises(ValueError, match="GiB of memory"):
        run([hungry, LEAN], 30, is_fixed=True)


def test_growth_that_begins_with_a_long_pattern_is_seen():
    late = Method(lambda n: 1e-7 * n * 30.0 ** max(0, n - 30), longest=30)
    assert 35 <= advised([late], 60, "years") <= 37


def test_a_job_that_outgrows_its_estimate_stops_with_the_same_advice():
    slow = QUICK._replace(seconds=lambda n: QUICK.seconds(n) * (1e9 if n > 24 else 1))
    assert advised([slow], 25, "more than 24 hours") in (22, 23)
    large = QUICK._replace(memory=lambda n: math.inf if n > 24 else 0)
    assert advised([large], 25, "GiB of memory") in (22, 23)


def test_a_method_with_a_formula_takes_over_and_the_tables_are_freed():
    tables = []

    def job(method, size, meter):
        if method == "formula":
            return tables[0]()
        table = np.zeros(1)
        tables.append(weakref.ref(table))
        meter.check_memory(2 * GIB)

    forecasts = [FactorialForecast("formula", 20, Work(1000)), TrialForecast(QUICK, 20, QUICK.run)]
    assert Race(forecasts, 20, Options()).run(job) is None
    with pytest.raises(ValueError, match="memory") as caught:
        Race(forecasts[1:], 20, Options()).run(job)
    assert caught.value and [table() for table in tables] == [None, None]


def test_work_that_is_not_charged_stops_at_the_limit_itself(monkeypatch):
    now = [1.0]
    monkeypatch.setattr("permcount.execution.budget.working_time", lambda: now[0])

    def job(method, size, meter):
        meter.check_clock()
        meter.runner.advance()
        now[0] += 150
        meter.check_clock()
        now.append("passed the lenient check")
        meter.runner.advance()

    with pytest.raises(ValueError, match="more than 100 s"):
        race([LEAN], 10, max_seconds=100).run(job)
    assert len(now) == 2
