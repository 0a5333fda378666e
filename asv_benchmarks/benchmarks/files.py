"""The whole command on a text file, beside starting Numba and `numpy.loadtxt`."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from .features import require
from .inputs import float_pairs, permutation, permutations, sizes
from .versions import versioned

CASES = [
    ("floats", 10**6),
    ("rows of 100", 50_000),
    ("CSV column", 10**6),
    ("CSV column, wide", 200),
    ("CSV column, by date", 10**5),
    ("floats", 10**7),
    ("integers", 10**7),
]
LOADTXT = "import numba, numpy; numba.njit(lambda: 1)(); numpy.loadtxt({!r}, **{})"
PEAK = """
import sys, permcount.cli
permcount.cli.main(sys.argv[1:])
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0], file=sys.stderr)
"""


def _python(*arguments):
    command = [sys.executable, "-P", *map(str, arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)


@versioned
class Files:
    params = (sizes(("floats", 10**4), *CASES),)
    param_names = ("kind, size",)
    number, repeat, warmup_time = 1, 3, 0

    def setup(self, case):
        kind, size = case
        if kind.startswith("CSV"):
            require("--date-order" if kind.endswith("by date") else "--column")
        self.folder = tempfile.TemporaryDirectory()
        self.path, self.options, self.loadtxt = Path(self.folder.name, "data"), [], {}
        if kind == "floats":
            np.savetxt(self.path, float_pairs(size)[0])
        elif kind == "integers":
            np.savetxt(self.path, permutation(size), "%d")
        elif kind == "rows of 100":
            np.savetxt(self.path, permutations(size), "%d")
        elif kind == "CSV column, wide":
            np.savetxt(self.path, np.resize(float_pairs(10**6 + 1)[0], (size, 10**5)), "%.1f", ",")
            self.options = ["--column", "50000", "--ties", "first"]
            self.loadtxt = {"delimiter": ",", "usecols": 49_999}
        elif kind == "CSV column, by date":
            hours = np.arange(size).astype("M8[h]").tolist()
            rows = zip(hours, float_pairs(size)[0], strict=True)
            self.path.write_text("".join(f"{hour:%d.%m.%Y %H:%M},{x}\n" for hour, x in rows))
            self.options = ["--column", "2", "--by", "1", "--date-order", "dmy"]
            self.loadtxt = {"delimiter": ",", "usecols": 1}
        else:
            table = np.column_stack([np.arange(size), *float_pairs(size)])
            np.savetxt(self.path, table, '%d,"a, b",%.17g,%.3f', header="t,note,x,y", comments="")
            self.options = ["--column", "x"]
            self.loadtxt = {"delimiter": ",", "quotechar": '"', "skiprows": 1, "usecols": 2}
        self.time_command(case)

    def teardown(self, case):
        self.folder.cleanup()

    def time_command(self, case):
        _python("-m", "permcount", "profile", "-k", "3", self.path, *self.options)

    def time_loadtxt(self, case):
        _python("-c", LOADTXT.format(str(self.path), self.loadtxt))

    def track_memory(self, case):
        """The peak resident size beyond that of a tiny count. Linux only."""
        if sys.platform != "linux":
            return float("nan")
        peak, least = (
            1024 * int(_python("-c", PEAK, "profile", *arguments).stderr)
            for arguments in ([self.path, *self.options], ["--random", 3000])
        )
        return (peak - least) / self.path.stat().st_size

    track_memory.unit = "times the file"
