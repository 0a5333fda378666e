"""The method "west": the paper's one-pass algorithm for trees of NW and SW edges."""

import numpy as np

from permcount.base.aliases import Array
from permcount.drivers import costs
from permcount.drivers.driver import Driver, moduli_as_tasks
from permcount.execution.integers import WORD, moduli, new_sums, passes_for, read_sums
from permcount.execution.runner import Runner
from permcount.execution.work import Memory
from permcount.jit.scratch import aligned
from permcount.kernels.sweeps import sum_tree_size
from permcount.kernels.west import west_counts
from permcount.structures.flat import FlatTree


class West(Driver):
    """A pure-west corner tree. One pass is one task, so only residues run side by side."""

    method, complexity, exponent = "west", "O(n log n)", 1
    calls = 0.8

    def __init__(self, tree: FlatTree) -> None:
        self._tree, self._size = tree, len(tree.parent)

    def _needs_primes(self, n: int, exact: bool) -> bool:
        return exact and n ** (self._size - 1) >= WORD

    def passes(self, n: int, exact: bool) -> int:
        """How many moduli the count needs."""
        return passes_for(n, self._size) if self._needs_primes(n, exact) else 1

    def seconds(self, n: int, exact: bool) -> float:
        return 2 * self._size * costs.sweep(n) * self.passes(n, exact)

    def serial(self, n: int, exact: bool) -> float:
        return self.seconds(n, exact) / self.passes(n, exact)

    def memory(self, n: int, exact: bool) -> Memory:
        return Memory(0, 8 * ((self._size - 1) * sum_tree_size(n) + n))

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        return self._passes(perms, runner, exact, False)

    def vectors(self, perms: Array, runner: Runner, exact: bool, joining: float = 0) -> Array:
        """The counts by root, as in `Corner.vectors`."""
        vectors = self._passes(perms, runner, exact, True, joining)[None]
        return vectors.astype(object, copy=False) if exact else vectors

    def _passes(
        self, perms: Array, runner: Runner, exact: bool, by_root: bool, joining: float = 0
    ) -> Array:
        rows, n = perms.shape
        shared, seconds = (self._tree, perms, exact, by_root), rows * self.seconds(n, exact)
        chosen = moduli(n**self._size) if self._needs_primes(n, exact) else (0,)
        return moduli_as_tasks(runner, _run, shared, chosen, seconds + joining)


def _run(shared: tuple[FlatTree, Array, bool, bool], modulus: int) -> Array:
    (parent, label, _), perms, exact, by_root = shared
    size, sums = sum_tree_size(perms.shape[1]), new_sums(len(perms))
    roots, value = np.empty(perms.shape, np.uint64), np.empty(len(parent), np.uint64)
    trees = aligned(size * (len(parent) - 1))
    west_counts(perms, parent, label, modulus, trees, size, value, sums, roots)
    return roots if by_root else read_sums(sums, exact)
