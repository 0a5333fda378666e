"""What every driver offers to the planner."""

import enum
import functools
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Concatenate, ParamSpec, TypeVar

import numpy as np

from permcount.base.aliases import Array
from permcount.execution import units
from permcount.execution.integers import WORD, from_residues, passes_for
from permcount.execution.runner import Runner
from permcount.execution.work import Memory, Work

D = TypeVar("D")
P = ParamSpec("P")
T = TypeVar("T")

_NOTHING_YET: tuple[Any, Any] = None, None


class Driver(ABC):
    """Computes `width` statistics for each row of a 2-D uint32 array of permutations.

    With ``exact=True`` the values are Python ints. Otherwise they are uint64, and right
    modulo ``2**(64 - lost_bits)``, which is all that a count known to be small needs.
    """

    method: str
    """The name of its row in `planning.methods`, which `explain` reports."""
    complexity: str
    """As `explain` prints it, such as "O(n^2)"."""
    exponent: float
    """The power of n in that."""
    width = 1
    lost_bits = 0
    group_rows = 1
    """The rows that its kernels take at once."""
    calls = 1.0
    """Python's overhead, in units of `units.CALL`."""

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
        seconds = self.calls * units.CALL
        if exact:
            seconds += units.CALL + 4 * self.width * units.BIG_INTEGER
        return seconds

    def leaves(self) -> Iterator["Driver"]:
        """The drivers that run kernels over the permutation."""
        yield self


class Output(enum.IntEnum):
    """Which of its two results a pass of a `VectorDriver` is wanted for."""

    SUMS = 0
    VECTORS = 1


class VectorDriver(Driver):
    """Works through vectors with an entry for each point, by residues where those pass a word.

    Its sums are below ``n**size``, and the entries that must stay whole below ``n**degree``.
    """

    def __init__(self, size: int, degree: int) -> None:
        self._size = size
        self._degree = degree

    def passes(self, n: int, exact: bool) -> int:
        """How many moduli the count needs."""
        return passes_for(n, self._size) if self._needs_primes(n, exact) else 1

    def vectors(self, perms: Array, runner: Runner, exact: bool, joining: float = 0) -> Array:
        """The kept vectors, of shape (vectors, rows, n): uint64, or Python ints if `exact`.

        `joining` is the time that making those from their residues will take.
        """
        vectors = self._run_passes(perms, runner, exact, Output.VECTORS, joining)
        return vectors.astype(object, copy=False) if exact else vectors

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        return self._run_passes(perms, runner, exact, Output.SUMS, 0)

    def _needs_primes(self, n: int, exact: bool) -> bool:
        """Whether one pass modulo 2**64 might wrap a vector that must stay whole."""
        return exact and n**self._degree >= WORD

    @abstractmethod
    def _run_passes(
        self, perms: Array, runner: Runner, exact: bool, output: Output, joining: float
    ) -> Array: ...


def remembers_last(method: Callable[Concatenate[D, P], T]) -> Callable[Concatenate[D, P], T]:
    """Keep a method's result for its latest arguments. A tiny count cannot afford to redo it."""
    name = f"_last_{method.__name__}"

    @functools.wraps(method)
    def remembered(owner: D, /, *sizes: P.args, **named: P.kwargs) -> T:
        arguments, result = getattr(owner, name, _NOTHING_YET)
        if arguments != (sizes, named):
            result = method(owner, *sizes, **named)
            setattr(owner, name, ((sizes, named), result))
        return result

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
