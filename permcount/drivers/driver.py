"""What every driver offers to the planner."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from permcount.drivers import costs
from permcount.execution.integers import from_residues
from permcount.execution.runner import Runner
from permcount.kernels.jit import Array


class Driver(ABC):
    """Computes `width` statistics for each row of a 2-D uint32 array of permutations.

    With ``exact=True`` the values are Python ints. Otherwise they are uint64, and right
    modulo ``2**(64 - lost_bits)``, which is all that a count known to be small needs.
    """

    method: str
    complexity: str
    exponent: float
    width = 1
    lost_bits = 0
    calls = 1.0
    """Python's overhead, in units of `costs.CALL`."""

    def evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        """The values, of shape (rows, width)."""
        if perms.shape[1] == 0:
            return np.zeros((len(perms), self.width), object if exact else np.uint64)
        return self._evaluate(perms, runner, exact)

    @abstractmethod
    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array: ...

    @abstractmethod
    def seconds(self, n: int, exact: bool) -> float:
        """The single-core time in kernels, for one row."""

    def overhead(self, exact: bool) -> float:
        """The time in Python, for one call."""
        return self.calls * costs.CALL + exact * (costs.CALL + 4 * self.width * costs.BIG_INTEGER)

    def leaves(self) -> Iterator["Driver"]:
        """The drivers that run kernels over the permutation."""
        yield self


def over_moduli(run: Callable[[int], Any], moduli: Sequence[int]) -> Array:
    """The result of one exact pass, or the integers that several passes' residues fix."""
    if len(moduli) == 1:
        return run(moduli[0])
    return from_residues([run(modulus) for modulus in moduli], moduli)


def moduli_as_tasks(
    runner: Runner, run: Callable[..., Any], shared: Any, moduli: Sequence[int], seconds: float
) -> Array:
    """`over_moduli` for passes that cannot be cut up: each ``run(shared, modulus)`` is a task."""
    tasks = [(modulus,) for modulus in moduli]
    found = dict(runner.each(run, shared, tasks, len(tasks), seconds))
    return over_moduli(lambda modulus: found[modulus,], moduli)
