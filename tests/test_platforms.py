"""The branches for Windows and macOS, each in a new process that simulates the platform."""

import os
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import permcount as pc

on_both = pytest.mark.parametrize("platform", ["win32", "darwin"])
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="elsewhere they run for real")


def python(code, **settings):
    """The lines that the code prints."""
    command = [sys.executable, "-c", code]
    root = Path(__file__).parents[1]
    done = subprocess.run(command, cwd=root, env=os.environ | settings, capture_output=True)
    assert done.returncode == 0, done.stderr.decode("latin-1")
    return done.stdout.decode(settings.get("PYTHONIOENCODING", "utf-8")).splitlines()


def on(platform, code):
    return python(f"from tests.platforms import pretend; pretend({platform!r})\n{code}")


@on_both
def test_the_memory_is_the_real_one_and_the_guards_hold(platform):
    if psutil.Process().rlimit(psutil.RLIMIT_AS)[0] != psutil.RLIM_INFINITY:
        pytest.skip("ulimit -v would bind first")
    code = """
import numpy as np, permcount as pc
from permcount.base import machine
before = machine.memory()
held = np.ones(2**27, np.uint8)
print(before, before - machine.memory(), machine.spare_memory(), machine.cores())
try:
    pc.random_permutations(1000, int(before) // 4000)
except ValueError as error:
    print(error)
"""
    figures, refusal = on(platform, code)
    available, taken, spare, cores = map(float, figures.split())
    total = psutil.virtual_memory().total
    assert total - 2**30 < available < total
    assert taken == pytest.approx(2**27, rel=0.1)
    assert 0 < spare < available
    assert cores == os.cpu_count()
    assert "GiB of memory" in refusal


@on_both
def test_it_counts_on_threads_and_runs_the_command(platform):
    code = """
import permcount as pc
from permcount.cli import main
print(pc.count(range(10**5), "123", workers=2), pc.Av("132").count(25), flush=True)
main(["distribution", "21", "2"])
"""
    assert on(platform, code) == ["166661666700000 4861946401452", "0 1", "1 1"]


def test_an_exact_law_passes_the_default_integer_of_windows():
    """Counting 13! permutations is slow, so each of 10! stands for 13! / 10! of them."""
    code = """
import permcount as pc
from permcount.stats.dependence import tabulated
print(tabulated.np.array([2**30, 2**30]).sum())
for plan in tabulated.HistogramPlan.__args__:
    plan.run = lambda *given, run=plan.run: {count: 1716 * n for count, n in run(*given).items()}
print(pc.stats.tau_star(range(10), [9, 6, 8, 0, 4, 2, 7, 3, 1, 5], null="exact").pvalue)
"""
    wrapped, pvalue = on("win32", code)
    assert int(wrapped) == -(2**31)
    assert float(pvalue) == pc.stats.tau_star(range(10), [9, 6, 8, 0, 4, 2, 7, 3, 1, 5]).pvalue


@pytest.mark.parametrize(("platform", "status"), [("win32", "0"), ("darwin", "1")])
def test_a_closed_pipe_is_an_invalid_argument_on_windows(platform, status):
    code = """
import errno, os
from permcount.cli import main, writing
def closed(*_):
    raise OSError(errno.EINVAL, "Invalid argument")
writing.write_mapping = closed
with open(os.dup(1), "w") as out:
    print(main(["distribution", "21", "2"]), file=out)
"""
    assert on(platform, code) == [status]


@pytest.mark.parametrize(
    ("encoding", "complexity", "unit", "times"),
    [("utf-8", "Õ", "µs", "·"), ("cp1250", "O~", "µs", "·"), ("cp932", "O~", "us", "*")],
)
def test_what_is_printed_suits_the_encoding(encoding, complexity, unit, times):
    code = """
import contextlib, permcount as pc
from permcount.cli import arguments, main
print(pc.explain(10**5, 4))
print(pc.PatternSum({"21": 2}))
try:
    pc.profile(range(10**5), 5, max_seconds=2e-6)
except ValueError as error:
    print(error)
print(main(["count", "\\u4e00\\u00d5"]))
for command in arguments._COMMANDS:
    with contextlib.suppress(SystemExit):
        main([command, "--help"])
"""
    explained, total, refusal, status, *helps = python(code, PYTHONIOENCODING=encoding)
    assert f" {complexity}(n^(3/2))" in explained
    assert (total, status) == (f"2{times}21", "2")
    assert f"the limit is 2 {unit}" in refusal
    assert helps and all(map(str.isascii, helps))
