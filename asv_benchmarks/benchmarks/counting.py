"""Warm wall times. Each set-up makes one call first, so compilation stays out of them."""

import permcount as pc

from .cases import class_for_each_job
from .inputs import permutation, sizes
from .jobs import JOBS, every_size, warm_call


class _Job:
    param_names = ("size",)
    warmup_time = 0
    repeat = (3, 10, 10.0)

    def setup(self, size):
        self.call = warm_call(JOBS[self.job], size)

    def time_job(self, size):
        self.call()


globals().update(class_for_each_job(_Job, every_size(JOBS)))


class Methods:
    """The planner's choice, beside every method that gives a profile within a few seconds."""

    params = (
        sizes(4, 5, 6),
        sizes(10, 30, 100, 1000, 10**4, 10**5),
        ["auto", "brute", "pairs", "cycles", "blocks", "lanes", "pinned"],
    )
    param_names = ("k", "n", "method")

    def setup(self, k, n, method):
        try:
            seconds = pc.explain(n, k, method=method).seconds
        except ValueError:
            raise NotImplementedError from None  # how asv skips a case
        if seconds > 2:
            raise NotImplementedError
        self.perm = permutation(n)
        self.time_profile(k, n, method)

    def time_profile(self, k, n, method):
        pc.profile(self.perm, k, method=method)
