"""Progress bars, Ctrl-C and start-up."""

import signal
import subprocess
import sys
import threading
import types
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import permcount as pc
from permcount.execution import progress
from permcount.execution.threads import Threads
from permcount.jit import clock
from tests import naive


@pytest.mark.parametrize(
    ("show", "terminal", "delay", "seen"),
    [
        (None, True, 0, True),
        (None, True, 999, False),
        (None, False, 0, False),
        (False, True, 0, False),
        (True, False, 999, True),
    ],
)
def test_when_the_bar_shows(show, terminal, delay, seen, capsys, monkeypatch):
    monkeypatch.setattr(progress, "DELAY", delay)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    pc.sample_counts(50, "2413", 5000, progress=show)
    out, err = capsys.readouterr()
    assert out == ""
    assert "100%" in err if seen else err == ""


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize(
    "job",
    [
        lambda **options: pc.profile(naive.random_perm(2 * 10**6), 5, **options),
        lambda **options: pc.sample_counts(3000, "25314", 10**7, **options),
        lambda **options: pc.count(
            range(2000), range(12), method="brute", max_seconds=None, **options
        ),
        lambda **options: pc.Av("1324").count(24, **options),
        lambda **options: pc.Av(pc.MeshPattern("1", [(0, 1), (1, 0)])).count(12, **options),
        lambda **options: pc.moment(100, range(16), 2, **options),
        lambda **options: pc.Permuton(np.ones((100, 100))).densities(6, **options),
    ],
    ids=["ranges", "batch", "enumeration", "merging", "pruning", "moment", "grid"],
)
def test_ctrl_c_ends_an_endless_call_and_its_threads(job, workers, monkeypatch):
    before, run = set(threading.enumerate()), Threads.run
    timers = [threading.Timer(0.3, signal.raise_signal, [signal.SIGINT])]

    def arm_and_run(*args):
        if timers:
            timers.pop().start()
        return run(*args)

    monkeypatch.setattr(Threads, "run", arm_and_run)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            job(workers=workers)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert pc.count(range(10**5), "12", workers=workers) == 4_999_950_000
    for thread in set(threading.enumerate()) - before:
        thread.join(60)
        assert not thread.is_alive()


def python(code):
    return subprocess.run(
        [sys.executable, "-c", code], check=True, capture_output=True, text=True
    ).stdout


def test_import_compiles_and_loads_nothing_extra():
    code = """
import gc, sys, numba, permcount
kernels = [x for x in gc.get_objects() if type(x).__name__ == "CPUDispatcher"]
print(len(kernels) > 20, sum(len(kernel.signatures) for kernel in kernels))
late = {"flint", "matplotlib", "pandas", "tqdm", "dask", "scipy.special", "permcount.stats"}
print(late & set(sys.modules))
"""
    assert python(code).split() == ["True", "0", "set()"]


def test_bars_change_no_global_state():
    code = """
import multiprocessing, threading, warnings, permcount as pc
pc.count(range(999), "21")
before = list(warnings.filters)
def call():
    assert pc.count(range(999), "21", progress=True) == 0
threads = [threading.Thread(target=call) for _ in range(8)]
[thread.start() for thread in threads], [thread.join() for thread in threads]
print(warnings.filters == before, multiprocessing.get_start_method(True), threading.active_count())
"""
    assert python(code).split() == ["True", "None", "1"]


def test_a_thread_that_outlives_the_main_one():
    code = """
import threading, permcount as pc
def late():
    threading.main_thread().join()
    print(pc.count(range(10**6), "12", workers=2))
threading.Thread(target=late).start()
"""
    assert python(code) == "499999500000\n"


@pytest.mark.parametrize("stream", [None, types.SimpleNamespace(write=len)])
@pytest.mark.parametrize("show", [None, True])
def test_any_standard_error_will_do(stream, show, monkeypatch):
    monkeypatch.setattr(progress, "DELAY", 0)
    monkeypatch.setattr(sys, "stderr", stream)
    assert pc.count(range(10**6), "12", progress=show) == 499_999_500_000


def test_the_bar_weighs_tasks_by_their_work(monkeypatch):
    """In "pairs", a group of points costs as much as there are points west of it."""
    amounts = []
    monkeypatch.setattr(progress.Progress, "advance", lambda _, amount: amounts.append(amount))
    with ThreadPoolExecutor(1) as pool:
        pc.count(naive.random_perm(16 * 3 * 768), "2413", method="pairs", executor=pool)
    last = [amount for amount in amounts if amount][-16:]
    assert [amount / last[-1] for amount in last] == pytest.approx(range(31, 0, -2))


def test_the_clock_starts_with_the_job(monkeypatch, capsys):
    now = [100.0]
    monkeypatch.setattr(progress, "working_time", lambda: now[0])
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    bar = progress.Progress(8.0, None)
    now[0] += 30
    bar.advance(2.0)
    bar.close(finished=False)
    assert "25%" in (shown := capsys.readouterr().err)
    assert "00:30<01:30" in shown


def test_compiling_neither_brings_a_bar_nor_draws_one(monkeypatch, capsys):
    now = [1e9]
    monkeypatch.setattr(clock.time, "monotonic", lambda: now[0])
    monkeypatch.setattr(clock, "_stopped", [0.0])
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    late, forced = progress.Progress(8.0, None), progress.Progress(8.0, True)
    capsys.readouterr()
    forced._bar.mininterval = 0

    @clock.off_the_clock
    def compile_slowly():
        now[0] += 30
        late.advance(1.0)
        forced.advance(1.0)

    compile_slowly()
    late.advance(1.0)
    late.close(finished=True)
    assert capsys.readouterr().err == ""
    forced.close(finished=True)
    assert "00:00<00:00" in capsys.readouterr().err
