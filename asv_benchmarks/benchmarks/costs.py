"""A measure of each job that holds still on a busy machine, for `asv continuous`.

Other processes add to a wall time, and a shared host slows even the processor for seconds on end.
So this takes the least processor time of many runs, in units of a fixed sort that takes turns with
them. It does not see how well a job spreads over the cores.
"""

import math
import time

import numpy as np

from .cases import IS_CHECK, class_for_each_job
from .jobs import JOBS, every_size, warm_call

SECONDS, LEAST_TURNS = (0, 1) if IS_CHECK else (8, 3)
_TURN = 0.005
"""A short job is repeated until it takes this many seconds, so that the clock can time it."""


def _processor_seconds(call, repeats=1):
    start = time.process_time()
    for _ in range(repeats):
        call()
    return (time.process_time() - start) / repeats


class _Cost:
    param_names = ("size",)

    def setup(self, size):
        self.call = warm_call(JOBS[self.job], size)

    def track_cost(self, size):
        keys = np.random.default_rng(0).random(50_000)
        repeats = math.ceil(_TURN / max(_processor_seconds(self.call), 1e-5))
        job, unit = [], []
        deadline = time.monotonic() + SECONDS
        while len(job) < LEAST_TURNS or time.monotonic() < deadline:
            job.append(_processor_seconds(self.call, repeats))
            unit.append(_processor_seconds(lambda: keys.argsort(kind="stable")))
        return min(job) / min(unit)

    track_cost.unit = "sorts"


globals().update(class_for_each_job(_Cost, every_size(JOBS)))
