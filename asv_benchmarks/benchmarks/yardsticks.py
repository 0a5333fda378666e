"""Warm times of the textbook algorithms and of other packages."""

from .cases import class_for_each_job, skipped_if_lacking
from .jobs import YARDSTICKS, every_size


class _Yardstick:
    param_names = ("size",)
    warmup_time = 0
    repeat = (3, 10, 10.0)

    def setup(self, size):
        self.yardstick = YARDSTICKS[self.job]
        with skipped_if_lacking():
            self.yardstick.run(self.yardstick.make(self.yardstick.sizes[0]))
        self.data = self.yardstick.make(size)

    def time_job(self, size):
        self.yardstick.run(self.data)


globals().update(class_for_each_job(_Yardstick, every_size(YARDSTICKS)))
