"""The method "west": the paper's one-pass algorithm for trees of NW and SW edges."""

import numpy as np

from permcount.drivers import costs
from permcount.drivers.driver import Driver, moduli_as_tasks
from permcount.execution.integers import WORD, moduli, new_sums, read_sums
from permcount.execution.machine import check_memory
from permcount.execution.runner import Runner
from permcount.kernels.jit import Array, aligned
from permcount.kernels.sweeps import sum_tree_size
from permcount.kernels.west import west_counts
from permcount.structures.flat import FlatTree


class West(Driver):
    """A pure-west corner tree. One pass is one task, so only residues run side by side."""

    method, complexity, exponent = "west", "O(n log n)", 1
    calls = 0.8

    def __init__(self, tree: FlatTree) -> None:
        self._tree, self._size = tree, len(tree.parent)

    def _moduli(self, n: int, exact: bool) -> tuple[int, ...]:
        return moduli(n**self._size) if exact and n ** (self._size - 1) >= WORD else (0,)

    def seconds(self, n: int, exact: bool) -> float:
        return 2 * self._size * costs.sweep(n) * len(self._moduli(n, exact))

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        return self._passes(perms, runner, exact, False)

    def vectors(self, perms: Array, runner: Runner, exact: bool) -> Array:
        """The counts by root, of shape (1, rows, n)."""
        return self._passes(perms, runner, exact, True)[None]

    def _passes(self, perms: Array, runner: Runner, exact: bool, by_root: bool) -> Array:
        rows, n = perms.shape
        check_memory(
            8 * self._size * sum_tree_size(n), "a sum tree for each edge", "use method='corner'"
        )
        shared, seconds = (self._tree, perms, exact, by_root), rows * self.seconds(n, exact)
        return moduli_as_tasks(runner, _run, shared, self._moduli(n, exact), seconds)


def _run(shared: tuple[FlatTree, Array, bool, bool], modulus: int) -> Array:
    (parent, label, _), perms, exact, by_root = shared
    size, sums = sum_tree_size(perms.shape[1]), new_sums(len(perms))
    roots, value = np.empty(perms.shape, np.uint64), np.empty(len(parent), np.uint64)
    trees = aligned(size * (len(parent) - 1))
    west_counts(perms, parent, label, modulus, trees, size, value, sums, roots)
    if by_root:
        return roots.astype(object) if exact else roots
    return read_sums(sums, exact)
