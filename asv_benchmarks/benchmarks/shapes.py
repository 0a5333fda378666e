"""Structured permutations, beside random ones."""

from .cases import class_for_each_job, skipped_if_lacking
from .inputs import SHAPES, permutation, sizes
from .jobs import HEADLINES, JOBS


class _Shapes:
    param_names = ("size", "shape")

    def setup(self, size, shape):
        self.perm = permutation(size, shape)
        with skipped_if_lacking():
            self.time_job(size, shape)

    def time_job(self, size, shape):
        JOBS[self.job].run(self.perm)


globals().update(class_for_each_job(_Shapes, sizes(*HEADLINES), SHAPES))
