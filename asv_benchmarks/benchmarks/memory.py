"""Peak memory."""

import tracemalloc

from .cases import class_for_each_job
from .inputs import sizes
from .jobs import JOBS, MEMORY, warm_call


def bytes_a_point(name, size):
    """The input included. Kernels allocate nothing, so tracing sees every array."""
    job = JOBS[name]
    tracemalloc.start()
    job.run(job.make(size))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / size


def warm_up(name, size):
    warm_call(JOBS[name], min(size // 10, 20_000))


class _Memory:
    param_names = ("size",)

    def setup(self, size):
        warm_up(self.job, size)

    def peakmem_process(self, size):
        job = JOBS[self.job]
        job.run(job.make(size))

    def track_bytes_a_point(self, size):
        return bytes_a_point(self.job, size)

    track_bytes_a_point.unit = "bytes a point"


globals().update(class_for_each_job(_Memory, sizes(("3-profile", 10**4), *MEMORY)))
