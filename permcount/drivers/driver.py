"""What every driver offers to the planner."""

import functools
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Concatenate, ParamSpec, TypeVar

import numpy as np

from permcount.base.aliases import Array
from permcount.drivers import costs
from permcount.execution.integers import from_residues
from permcount.execution.runner import Runner
from permcount.execution.work import Memory, Work

D = TypeVar("D")
P = ParamSpec("P")
T = TypeVar("T")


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
    group_rows = 1
    """The rows that its kernels take at once."""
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

    def worst(self, n: int, exact: bool) -> float:
        """The same in the worst permutation. Only an enumeration depends much on its input."""
        return self.seconds(n, exact)

    def backed_by(self, fallback: "Driver") -> "Driver":
        """A driver whose worst case is not far above that of `fallback`, for the same values."""
        return fallback

    def setup(self) -> Work:
        """What this process has yet to `prepare`, once."""
        return Work(0)

    def prepare(self, runner: Runner) -> None:  # noqa: B027
        """Do that now. Otherwise the first evaluation does."""

    def serial(self, n: int, exact: bool) -> float:
        """The part of `seconds` that more cores do not shorten."""
        return 0.0

    def memory(self, n: int, exact: bool) -> Memory:
        """The bytes for one row: its arrays and results, and the scratch space of a task."""
        return Memory()

    def overhead(self, exact: bool) -> float:
        """The time in Python, for one call."""
        return self.calls * costs.CALL + exact * (costs.CALL + 4 * self.width * costs.BIG_INTEGER)

    def leaves(self) -> Iterator["Driver"]:
        """The drivers that run kernels over the permutation."""
        yield self


def remembers_last(method: Callable[Concatenate[D, P], T]) -> Callable[Concatenate[D, P], T]:
    """Keep a method's result for its latest arguments. A tiny count cannot afford to redo it."""
    name = f"_last_{method.__name__}"

    @functools.wraps(method)
    def remembered(owner: D, /, *sizes: P.args, **named: P.kwargs) -> T:
        last = getattr(owner, name, None)
        if last is None or last[0] != (sizes, named):
            last = (sizes, named), method(owner, *sizes, **named)
            setattr(owner, name, last)
        return last[1]

    return remembered


def over_moduli(run: Callable[[int], Any], moduli: Sequence[int]) -> Array:
    """The result of one exact pass, or the integers that several passes' residues fix."""
    return from_residues(((modulus, run(modulus)) for modulus in moduli), moduli)


def moduli_as_tasks(
    runner: Runner, run: Callable[..., Any], shared: Any, moduli: Sequence[int], seconds: float
) -> Array:
    """`over_moduli` for passes that cannot be cut up: each ``run(shared, modulus)`` is a task."""
    tasks = [(modulus,) for modulus in moduli]
    found = runner.each(run, shared, tasks, len(tasks), seconds)
    return from_residues(((modulus, residue) for (modulus,), residue in found), moduli)
