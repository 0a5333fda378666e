"""Warm times of the reference kernels (the textbook algorithms) and of other packages."""

from .cases import JobSuite
from .jobs import YARDSTICKS, every_size, warm_call


class _Yardstick(JobSuite):
    cases = every_size(YARDSTICKS)
    warmup_time = 0
    repeat = (3, 10, 10.0)

    def setup(self, size):
        self.yardstick = YARDSTICKS[self.job]
        warm_call(self.yardstick, self.yardstick.sizes[0])
        self.data = self.yardstick.make(size)

    def time_job(self, size):
        self.yardstick.run(self.data)


class kendalltau(_Yardstick):
    job = "kendalltau"


class kendalltau_floats(_Yardstick):
    job = "kendalltau, floats"


class kendalltau_ties(_Yardstick):
    job = "kendalltau, ties"


class kendalltau_on_each_pair(_Yardstick):
    job = "kendalltau on each pair"


class textbook_edge(_Yardstick):
    job = "textbook edge"


class textbook_tree(_Yardstick):
    job = "textbook tree"


class textbook_3214(_Yardstick):
    job = "textbook 3214"


class textbook_3214_on_each(_Yardstick):
    job = "textbook 3214 on each"


class Permuta_4_profile(_Yardstick):
    job = "Permuta 4-profile"


class Permuta_1_23(_Yardstick):
    job = "Permuta 1-23"


class Permuta_2_41_3(_Yardstick):
    job = "Permuta 2-41-3"


class Permuta_mesh(_Yardstick):
    job = "Permuta mesh"


class Permuta_Av_1324(_Yardstick):
    job = "Permuta Av 1324"


class antropy_k4(_Yardstick):
    job = "antropy k=4"


class ordpy_k4(_Yardstick):
    job = "ordpy k=4"


_Yardstick.check_every_job_has_a_class()
