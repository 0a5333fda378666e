"""Peak memory."""

import tracemalloc

from .cases import JobSuite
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
    """Compile the job's kernels at another size, so that no scratch space is there to reuse."""
    warm_call(JOBS[name], min(size - 1, 20_000))


class _Memory(JobSuite):
    cases = (("3-profile", 10**4), *MEMORY)

    def setup(self, size):
        warm_up(self.job, size)

    def peakmem_process(self, size):
        job = JOBS[self.job]
        job.run(job.make(size))

    def track_bytes_a_point(self, size):
        return bytes_a_point(self.job, size)

    track_bytes_a_point.unit = "bytes a point"


class profile_3(_Memory):
    job = "3-profile"


class Tree53(_Memory):
    job = "Tree53"


class profile_4(_Memory):
    job = "4-profile"


class profile_5(_Memory):
    job = "5-profile"


class profile_6(_Memory):
    job = "6-profile"


class profile_7(_Memory):
    job = "7-profile"


class tau_star(_Memory):
    job = "tau*"


class vincular_2_41_3(_Memory):
    job = "vincular 2-41-3"


class mesh(_Memory):
    job = "mesh"


_Memory.check_every_job_has_a_class()
