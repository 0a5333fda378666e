"""The base class of the drivers, each of which runs a method's kernels and estimates their cost."""

import enum
import functools
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar, TypeVarTuple, cast

import numpy as np

from permcount.base.aliases import Array
from permcount.execution import units
from permcount.execution.integers import WORD, from_residues, passes_for
from permcount.execution.runner import Runner
from permcount.execution.work import Memory, Work

Arguments = TypeVarTuple("Arguments")
T = TypeVar("T")


class Driver(ABC):
    """Computes `width` statistics for each row of a 2-D uint32 array of permutations.

    With ``exact=True`` the values are Python ints. Otherwise they are uint64, and right
    modulo ``2**(64 - lost_bits)``, which is all that a count known to be small needs.
    """

    method: str
    """The name of the method's row in `planning.methods`, which `explain` reports."""
    complexity: str
    """The running time as `explain` prints it, such as "O(n^2)"."""
    exponent: float
    """The power of n in `complexity`."""
    width = 1
    lost_bits = 0
    clears_lost_bits = False
    """Whether the lost bits are always zeros, so that a value which is not negative is right."""
    group_rows = 1
    """The number of rows that the kernels take at once."""
    calls = 1.0
    """Python's overhead, in units of `units.CALL`."""

    def evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        """The statistics of each permutation, in an array of shape (rows, width)."""
        if perms.shape[1] == 0:
            return np.zeros((len(perms), self.width), object if exact else np.uint64)
        return self._evaluate(perms, runner, exact)

    @abstractmethod
    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array: ...

    @abstractmethod
    def seconds(self, n: int, exact: bool) -> float:
        """The expected single-core time in kernels, for one row of n points."""

    def worst(self, n: int, exact: bool) -> float:
        """The time in kernels for the worst permutation. Only a search depends much on that."""
        return self.seconds(n, exact)

    def backed_by(self, fallback: "Driver") -> "Driver":
        """A driver whose worst case is not far above that of `fallback`, for the same values."""
        return fallback

    def setup(self) -> Work:
        """The one-time work that `prepare` has yet to do in this process."""
        return Work(0)

    def prepare(self, runner: Runner) -> None:  # noqa: B027
        """Do the work of `setup` now. Otherwise the first evaluation does it."""

    def serial(self, n: int, exact: bool) -> float:
        """The part of `seconds` that more cores do not shorten."""
        return 0.0

    def memory(self, n: int, exact: bool) -> Memory:
        """The bytes for one row: its arrays and results, and the scratch space of a task."""
        return Memory()

    def overhead(self, exact: bool) -> float:
        """The time in Python, for one call."""
        seconds = self.calls * units.CALL
        if exact:
            seconds += units.CALL + 4 * self.width * units.BIG_INTEGER
        return seconds

    def leaves(self) -> Iterator["Driver"]:
        """The drivers within this one that run kernels, and do not just combine results."""
        yield self


class Output(enum.IntEnum):
    """Which of its two results a pass of a `VectorDriver` is wanted for."""

    SUMS = 0
    VECTORS = 1


class VectorDriver(Driver):
    """A driver that computes vectors with an entry for each point, and sums over them.

    The sums are below ``n**size``, and the vectors' entries below ``n**degree``. If those entries
    might exceed 64 bits, an exact count takes one pass for each of several moduli, and joins the
    residues by the Chinese remainder theorem.
    """

    def __init__(self, size: int, degree: int) -> None:
        self._size = size
        self._degree = degree

    def passes(self, n: int, exact: bool) -> int:
        """The number of passes that the count needs, one for each modulus."""
        return passes_for(n, self._size) if self._needs_primes(n, exact) else 1

    def vectors(self, perms: Array, runner: Runner, exact: bool, joining: float = 0) -> Array:
        """The result vectors, of shape (vectors, rows, n): uint64, or Python ints if `exact`.

        `joining` is the estimated time for joining their residues into Python ints.
        """
        vectors = self._run_passes(perms, runner, exact, Output.VECTORS, joining)
        return vectors.astype(object, copy=False) if exact else vectors

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        return self._run_passes(perms, runner, exact, Output.SUMS, 0)

    def _needs_primes(self, n: int, exact: bool) -> bool:
        """Whether the count must be exact, though a vector might wrap modulo 2**64."""
        return exact and n**self._degree >= WORD

    @abstractmethod
    def _run_passes(
        self, perms: Array, runner: Runner, exact: bool, output: Output, joining: float
    ) -> Array: ...


def remembered(method: Callable[[*Arguments], T]) -> Callable[[*Arguments], T]:
    """Keep a method's results for recent drivers and sizes. A tiny count cannot redo them."""
    return cast(Callable[[*Arguments], T], functools.lru_cache(maxsize=256)(method))


def moduli_as_tasks(
    runner: Runner, run: Callable[..., Any], shared: Any, moduli: Sequence[int], seconds: float
) -> Array:
    """Run each pass ``run(shared, modulus)`` as a task, and join the residues into integers."""
    tasks = [(modulus,) for modulus in moduli]
    found = runner.each(run, shared, tasks, len(tasks), seconds)
    return from_residues(((modulus, residue) for (modulus,), residue in found), moduli)
