"""The budget that stops a job whose work is known only as it goes."""

import math

from permcount.jit.clock import working_time


class Overrun(Exception):
    """A job or a task has passed its budget."""


class Budget:
    """The most work that may be done, and the most time on the clock.

    Work is counted in single-core seconds as the prices give them, so it is the same on every run.
    """

    def __init__(self, most_work: float = math.inf, most_time: float = math.inf) -> None:
        self.spent = 0.0
        self._most_work = most_work
        self._most_time = most_time
        self._deadlines: dict[bool, float] = {}

    @property
    def left(self) -> float:
        """The work that may still be done."""
        return self._most_work - self.spent

    def charge(self, seconds: float) -> None:
        """Count work, if possible before it is done. Raise `Overrun` if it is too much."""
        self.spent += seconds
        if self.spent > self._most_work:
            raise Overrun

    def is_out_of_time(self, is_lenient: bool = False) -> bool:
        """Whether the time is up. It runs from the first check, so after a worker has compiled.

        Work that is charged gets a lenient check, since its prices may be a quicker machine's.
        """
        now = working_time()
        allowed = 2 * self._most_time + 1 if is_lenient else self._most_time
        return now > self._deadlines.setdefault(is_lenient, now + allowed)
