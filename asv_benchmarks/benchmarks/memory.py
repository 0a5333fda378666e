"""Peak memory."""

import tracemalloc

from .inputs import sizes
from .jobs import JOBS, MEMORY


class Memory:
    params = (sizes(("3-profile", 10**4), *MEMORY),)
    param_names = ("job, size",)

    def setup(self, case):
        self.job = JOBS[case[0]]
        self.job.run(self.job.make(min(case[1] // 10, 20_000)))

    def peakmem_process(self, case):
        self.job.run(self.job.make(case[1]))

    def track_bytes_a_point(self, case):
        """The input included. Kernels allocate nothing, so tracing sees every array."""
        tracemalloc.start()
        self.peakmem_process(case)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak / case[1]

    track_bytes_a_point.unit = "bytes a point"
