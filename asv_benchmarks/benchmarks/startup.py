"""Whole processes, from start to exit."""

import os
import subprocess
import sys
import tempfile

from .inputs import sizes

PROFILE = "import permcount as pc; pc.profile(pc.random_permutations(3000, 1, rng=1)[0], 4)"
LARGER = "import permcount as pc; pc.profile(pc.random_permutations(300, 1, rng=1)[0], {})"


def _python(code, **environment):
    subprocess.run([sys.executable, "-P", "-c", code], check=True, env=os.environ | environment)


class Startup:
    number, repeat, warmup_time = 1, 3, 0

    def setup(self):
        _python(PROFILE)

    def time_numba_unit(self):
        _python("import numba; numba.njit(lambda: 1)()")

    def time_import(self):
        _python("import permcount")

    def time_first_call_cached(self):
        _python(PROFILE)

    def time_first_call_empty_cache(self):
        with tempfile.TemporaryDirectory() as cache:
            _python(PROFILE, NUMBA_CACHE_DIR=cache)


class Bases:
    """A cached process that sets up the basis for k, and counts in 300 points."""

    params, param_names = sizes(4, 6, 7), ("k",)
    number, repeat, warmup_time = 1, 3, 0

    def setup(self, k):
        self.time_process(k)

    def time_process(self, k):
        _python(LARGER.format(k))
