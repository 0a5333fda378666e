"""The first calls of a process. asv runs each piece of code in a new interpreter."""

from .inputs import sizes
from .versions import versioned

PROFILE = "import permcount as pc; pc.profile(pc.random_permutations({n}, 1, rng=1)[0], {k})"
EMPTY_CACHE = """
import os, tempfile
cache = tempfile.TemporaryDirectory()
os.environ["NUMBA_CACHE_DIR"] = cache.name
"""


@versioned
class Startup:
    number, repeat, warmup_time = 1, 3, 0

    def setup(self):
        exec(PROFILE.format(n=3000, k=4))  # fills the kernel cache

    def timeraw_numba_unit(self):
        return "import numba; numba.njit(lambda: 1)()"

    def timeraw_import(self):
        return "import permcount"

    def timeraw_first_call_cached(self):
        return PROFILE.format(n=3000, k=4)

    def timeraw_first_call_empty_cache(self):
        return PROFILE.format(n=3000, k=4), EMPTY_CACHE


@versioned
class Bases:
    """A cached process that sets up the basis for k, and counts in 300 points."""

    params, param_names = sizes(4, 6, 7), ("k",)
    number, repeat, warmup_time = 1, 3, 0

    def setup(self, k):
        exec(self.timeraw_process(k))  # fills the kernel cache

    def timeraw_process(self, k):
        return PROFILE.format(n=300, k=k)
