"""Progress bars, Ctrl-C and start-up."""

import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import permcount as pc
from permcount.execution import progress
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
    ],
    ids=["ranges", "batch", "enumeration"],
)
def test_ctrl_c_ends_an_endless_call_and_its_threads(job, workers, monkeypatch):
    before, submit = set(threading.enumerate()), ThreadPoolExecutor.submit
    timers = [threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))]

    def submit_and_arm(*args):
        if timers:
            timers.pop().start()
        return submit(*args)

    monkeypatch.setattr(ThreadPoolExecutor, "submit", submit_and_arm)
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
late = {"matplotlib", "pandas", "tqdm", "dask", "scipy.special", "permcount.stats"}
print(late & set(sys.modules))
"""
    assert python(code).split() == ["True", "0", "set()"]


def test_it_works_where_no_cache_can_be_written():
    code = """
import tempfile
def refuse(*args, **options):
    raise PermissionError
tempfile.TemporaryFile = refuse  # how Numba tries each folder
import permcount
from permcount.kernels.ranking import rank_consecutive
print(permcount.count("2413", "21"), rank_consecutive.stats.cache_path)
"""
    assert python(code).split() == ["3", "None"]
