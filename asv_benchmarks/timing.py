"""How the report takes a time, and writes it."""

import functools
import math
import os
import subprocess
import sys
import time
from pathlib import Path

from benchmarks.jobs import JOBS, YARDSTICKS
from llvmlite.binding import get_host_cpu_features

from permcount.jit.target import VECTOR_BYTES

WIDER_THAN_AVX2 = ("avx512", "avx10", "evex", "amx")


def best(*calls, budget=2.0, least_rounds=3):
    """The least time of each call, over rounds that last for the `budget` in seconds."""
    times = [math.inf] * len(calls)
    rounds = 0
    start = time.perf_counter()
    while rounds < least_rounds or time.perf_counter() - start < budget:
        for index, call in enumerate(calls):
            before = time.perf_counter()
            call()
            times[index] = min(times[index], time.perf_counter() - before)
        rounds += 1
    return times


def call(name, size):
    """A job or a yardstick, on its input."""
    job = (JOBS | YARDSTICKS)[name]
    return functools.partial(job.run, job.make(size))


def by_width(make_call, *arguments):
    """The time of `make_call(*arguments)`. With AVX-512, also its time with only AVX2."""
    times = _warm_time(make_call(*arguments))
    if VECTOR_BYTES == 64:
        times.append(_time_with_avx2(make_call, arguments))
    return times


def _warm_time(job):
    job()
    return best(job)


def _time_with_avx2(make_call, arguments):
    """Numba reads its settings at import, so this takes a new process."""
    features = [
        ("+" if is_present and not name.startswith(WIDER_THAN_AVX2) else "-") + name
        for name, is_present in get_host_cpu_features().items()
    ]
    module = make_call.__module__
    job = f"{module}.{make_call.__name__}(*{arguments!r})"
    code = f"import timing, {module}; print(*timing._warm_time({job}))"
    settings = os.environ | {"NUMBA_CPU_FEATURES": ",".join(features)}
    command = [sys.executable, "-c", code]
    return float(subprocess.check_output(command, env=settings, cwd=Path(__file__).parent))


def two_digits(number):
    rounded = float(f"{number:.2g}")
    return f"{rounded:,.10g}"


def show(seconds):
    """A time to two digits, with its unit."""
    for unit, scale in (("s", 1), ("ms", 1e-3)):
        if seconds >= scale:
            return f"{two_digits(seconds / scale)} {unit}"
    return f"{two_digits(seconds * 1e6)} µs"


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
