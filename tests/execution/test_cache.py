"""The disk cache, and other versions and settings of Numba. Each case is a new process."""

import os
import subprocess
import sys

import numba
import pytest

CALL = """
import numpy as np
from permcount.kernels.ranking import rank_consecutive as kernel
out = np.empty((1, 3), np.uint32)
assert kernel(np.array([[7, 5, 6]]), out, np.empty(3, np.uint8)) and out.tolist() == [[2, 0, 1]]
print("cached" if kernel.stats.cache_hits else "compiled")
"""


@pytest.fixture
def python(tmp_path):
    def run(code, **settings):
        settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)} | settings
        done = subprocess.run([sys.executable, "-c", code], env=settings, capture_output=True)
        return (done.stdout + done.stderr).decode().strip()

    return run


def test_unlike_processors_share_no_file(python, tmp_path):
    other = {"NUMBA_CPU_NAME": "generic"}
    assert [python(CALL), python(CALL, **other)] == ["compiled"] * 2
    assert [python(CALL), python(CALL, **other)] == ["cached"] * 2
    indices = [path.stem for path in tmp_path.rglob("*.nbi")]
    assert len(indices) == 2
    assert all(numba.__version__ in name for name in indices)
    assert sorted(indices) == sorted(
        path.name[: -len(".1.nbc")] for path in tmp_path.rglob("*.nbc")
    )


def test_damaged_and_replaced_files(python, tmp_path):
    assert python(CALL) == "compiled"
    (index,), (data,) = tmp_path.rglob("*.nbi"), tmp_path.rglob("*.nbc")
    _, sources, machine, *_ = index.name.split("-")
    stale = [
        "ranking.rank_consecutive_0a1b2c3d0-7.py311.nbi",
        data.name.replace(sources, "0" * 12),
        data.name.replace(numba.__version__, "0.60.1"),
    ]
    kept = [stale[2].replace(machine, "0" * 12), "notes.txt"]
    for name in stale + kept:
        index.with_name(name).touch()
    for damaged in (index, data):
        damaged.write_bytes(b"")
        assert python(CALL) == "compiled"
    assert python(CALL) == "cached"
    assert {path.name for path in index.parent.iterdir()} == {index.name, data.name, *kept}


@pytest.mark.parametrize(
    "setting",
    [
        "import resource, signal; signal.signal(signal.SIGXFSZ, signal.SIG_IGN);"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))",
        "import tempfile; tempfile.TemporaryFile = lambda **_: open('/', 'w')",
        "from numba.core import caching, cpu; caching.Cache.__init__ = None;"
        "del cpu.CPUTargetOptions.__mro__[1]._nrt",
    ],
    ids=["full disk", "no folder to write in", "no private options"],
)
def test_it_counts_without_a_cache(setting, python, tmp_path):
    assert python(f"{setting}\n{CALL}") == "compiled"
    assert not list(tmp_path.rglob("*.nbc"))


def test_what_cannot_work_says_why(python):
    error = python(
        "import permcount; print('imported'); permcount.count('21', '21')", NUMBA_DISABLE_JIT="1"
    )
    assert error.startswith("imported")
    assert error.endswith("unset NUMBA_DISABLE_JIT")
    error = python("import numba.extending; del numba.extending.models; import permcount")
    assert f"Numba {numba.__version__}" in error.splitlines()[-1]
