"""The clock that leaves out compiling."""

import os

import pytest

from permcount.jit import clock


def test_it_stands_still_during_a_compilation_and_goes_on_after(monkeypatch):
    now = [100.0]
    monkeypatch.setattr(clock.time, "monotonic", lambda: now[0])
    monkeypatch.setattr(clock, "_stopped", [0.0])

    @clock.off_the_clock
    def compile_for(seconds, inner=None):
        now[0] += seconds
        if inner is not None:
            compile_for(inner)
        return clock.working_time(), clock.is_stopped()

    assert compile_for(5, inner=2) == (100, True)
    now[0] += 1
    assert (clock.working_time(), clock.is_stopped()) == (101, False)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_it_runs_in_a_child_that_was_forked_while_it_stood():
    @clock.off_the_clock
    def fork():
        child = os.fork()
        if not child:
            os._exit(clock.is_stopped())
        return child

    assert os.waitpid(fork(), 0)[1] == 0
