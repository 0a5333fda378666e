"""`Meter`, which limits a job whose work and memory are known only as it goes."""

import math
import operator
from collections.abc import Callable
from typing import Any

from permcount.avoiders.prices import TUNED, Prices
from permcount.execution.budget import Overrun
from permcount.execution.memory import Ledger
from permcount.execution.runner import Runner, even_ranges


class Meter(Ledger):
    """Counts an enumerator's work against its runner's budget, and allocates its large arrays."""

    def __init__(
        self, runner: Runner, most_bytes: float = math.inf, prices: Prices = TUNED
    ) -> None:
        super().__init__(most_bytes)
        self.runner = runner
        self.prices = prices
        self.serial = 0.0
        """The part of the work that one thread does alone."""

    def charge(self, seconds: float, is_serial: bool = False) -> None:
        """Count work, if possible before it is done."""
        if is_serial:
            self.serial += seconds
        self.runner.budget.charge(seconds)

    def check_clock(self) -> None:
        """Raise `Overrun` if the time has run out."""
        if self.runner.budget.is_out_of_time(is_lenient=True):
            raise Overrun

    def map_ranges(
        self, function: Callable[[int, int], Any], units: int, seconds: float
    ) -> list[Any]:
        """``function(start, stop)`` for ranges that cover [0, units), on this process's threads.

        `seconds` decides how many ranges there are, and moves the progress bar. It is not charged.
        """
        pieces = self.runner.pieces(units, seconds, local=True)
        tasks = even_ranges(units, pieces)
        results = []
        done = self.runner.each(operator.call, function, tasks, pieces, seconds, local=True)
        for _, result in done:
            results.append(result)
            self.check_clock()
            self.check_other_programs()  # an array takes its pages only as it is filled
        return results
