"""A corner tree's counts by the position of the root."""

import numpy as np

from permcount.base.aliases import Array
from permcount.execution.integers import integer_bytes
from permcount.execution.runner import Runner
from permcount.execution.work import Memory, Work
from permcount.methods.corner import prices
from permcount.methods.driver import VectorDriver


class Roots:
    """The paper's vertex function: a tree of `size` vertices counted by root, in n >= 1 points."""

    def __init__(self, driver: VectorDriver, size: int, n: int) -> None:
        bits = ((n - 1) ** (size - 1)).bit_length()
        self._driver = driver
        self._exact = bits > 63
        passes = driver.passes(n, self._exact)
        bytes_a_point = 8 * passes
        self._joining = 0.0
        if self._exact:  # most of the work is then in joining residues, a Python int at a time
            self._joining = n * passes * prices.big_product(bits)
            bytes_a_point += 48 + 2 * integer_bytes(bits + 96)
        shared, each = driver.memory(n, self._exact)
        self.work = Work(
            driver.seconds(n, self._exact) + self._joining,
            driver.serial(n, self._exact) + self._joining,
            Memory(shared + n * bytes_a_point, each),
        )

    def run(self, perms: Array, runner: Runner) -> Array:
        """The count at each position: int64 if every possible count fits, else Python ints."""
        counts = self._driver.vectors(perms, runner, self._exact, self._joining)[0, 0]
        return counts if self._exact else counts.view(np.int64)
