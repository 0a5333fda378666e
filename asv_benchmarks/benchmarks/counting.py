"""Warm times. Each set-up makes one call first, so compilation stays out of them."""

import permcount as pc

from .inputs import SHAPES, permutation, sizes
from .jobs import HEADLINES, JOBS, YARDSTICKS


class _Warm:
    param_names = ("job, size",)
    warmup_time = 0
    repeat = (3, 10, 10.0)

    def setup(self, case):
        self.job = self.table[case[0]]
        self.job.run(self.job.make(self.job.sizes[0]))
        self.data = self.job.make(case[1])
        if self.table is JOBS:
            self.job.run(self.data)  # a larger size may take other kernels

    def time_job(self, case):
        self.job.run(self.data)


def _cases(table):
    return [[(name, size) for name, job in table.items() for size in sizes(*job.sizes)]]


class Jobs(_Warm):
    table, params = JOBS, _cases(JOBS)


class Yardsticks(_Warm):
    table, params = YARDSTICKS, _cases(YARDSTICKS)


class Shapes:
    """Structured permutations, beside random ones."""

    params = (sizes(*HEADLINES), SHAPES)
    param_names = ("job, size", "shape")

    def setup(self, case, shape):
        self.perm = permutation(case[1], shape)
        self.time_job(case, shape)

    def time_job(self, case, shape):
        JOBS[case[0]].run(self.perm)


class Methods:
    """The planner's choice, beside every method that gives a profile within a few seconds."""

    params = (
        sizes(4, 5, 6),
        sizes(10, 30, 100, 1000, 10**4, 10**5),
        ["auto", "brute", "pairs", "cycles", "blocks", "pinned"],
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
