"""Watching a job whose work and memory are known only as it goes."""

import math
from collections.abc import Callable
from typing import Any

from permcount.avoiders.prices import TUNED, Prices
from permcount.execution.budget import Overrun
from permcount.execution.memory import Ledger
from permcount.execution.runner import Runner, even_ranges


class Meter(Ledger):
    """What an enumerator runs with: a runner, whose budget it charges, and a ledger of arrays."""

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
        if self.runner.budget.is_out_of_time():
            raise Overrun

    def map_ranges(
        self, function: Callable[[int, int], Any], units: int, seconds: float
    ) -> list[Any]:
        """``function(start, stop)`` for ranges that cover [0, units), on this process's threads.

        `seconds` says how to cut them, and moves the bar. It is not charged.
        """
        pieces = self.runner.pieces(units, seconds, local=True)
        tasks = even_ranges(units, pieces)
        results = []
        for _, result in self.runner.each(_apply, function, tasks, pieces, seconds, local=True):
            results.append(result)
            self.check_clock()
            self.check_other_programs()  # an array takes its pages only as it is filled
        return results


def _apply(function: Callable[[int, int], Any], start: int, stop: int) -> Any:
    return function(start, stop)
