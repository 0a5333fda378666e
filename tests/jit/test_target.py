"""The width of a register."""

import os
import subprocess
import sys

import pytest


def width_with(**settings):
    names = ("NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES", "PERMCOUNT_VECTOR_BYTES")
    inherited = {name: value for name, value in os.environ.items() if name not in names}
    code = "from permcount.jit.vectors import U16; print(2 * U16.count)"
    command = [sys.executable, "-c", code]
    return subprocess.run(command, env=inherited | settings, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("features", "width"),
    [("+avx2,+avx512f,+avx512bw", 64), ("+avx2,-avx512bw", 32), ("+neon", 16), ("", 16)],
)
def test_the_width_follows_the_target(features, width):
    assert int(width_with(NUMBA_CPU_FEATURES=features).stdout) == width


def test_the_width_can_be_set():
    assert int(width_with(NUMBA_CPU_NAME="generic", PERMCOUNT_VECTOR_BYTES="64").stdout) == 64
    assert "must be 16, 32 or 64" in width_with(PERMCOUNT_VECTOR_BYTES="512").stderr
