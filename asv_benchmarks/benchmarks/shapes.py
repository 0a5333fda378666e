"""Structured permutations, beside random ones."""

from .cases import JobSuite
from .inputs import SHAPES, permutation
from .jobs import HEADLINES, JOBS, warm_call


class _Shapes(JobSuite):
    cases = HEADLINES
    param_names, more_params = ("size", "shape"), (SHAPES,)

    def setup(self, size, shape):
        job = JOBS[self.job]._replace(make=lambda n: permutation(n, shape))
        self.call = warm_call(job, size)

    def time_job(self, size, shape):
        self.call()


class inversions(_Shapes):
    job = "inversions"


class profile_3(_Shapes):
    job = "3-profile"


class corner_tree(_Shapes):
    job = "corner tree"


class Tree53(_Shapes):
    job = "Tree53"


class profile_4(_Shapes):
    job = "4-profile"


class profile_5(_Shapes):
    job = "5-profile"


class profile_6(_Shapes):
    job = "6-profile"


class profile_7(_Shapes):
    job = "7-profile"


class vincular_2_41_3(_Shapes):
    job = "vincular 2-41-3"


class vincular_2_3_14(_Shapes):
    job = "vincular 2-3-14"


class mesh(_Shapes):
    job = "mesh"


_Shapes.check_every_job_has_a_class()
