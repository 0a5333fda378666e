"""The method "west": the paper's one-pass algorithm for trees of NW and SW edges."""

import numpy as np

from permcount.base.aliases import Array
from permcount.execution import units
from permcount.execution.integers import moduli, new_sums, read_sums
from permcount.execution.runner import Runner
from permcount.execution.work import Memory
from permcount.jit.scratch import aligned
from permcount.jit.sweeps import sum_tree_size
from permcount.methods.corner import prices
from permcount.methods.corner.west_kernel import west_counts
from permcount.methods.driver import Output, VectorDriver, moduli_as_tasks
from permcount.structures.flat import FlatTree


class West(VectorDriver):
    """Counts a tree of NW and SW edges. A pass is serial, so only the moduli run in parallel."""

    method = "west"
    complexity = "O(n log n)"
    exponent = 1
    calls = prices.WEST_CALLS

    def __init__(self, tree: FlatTree) -> None:
        super().__init__(size=len(tree.parent), degree=len(tree.parent) - 1)
        self._tree = tree

    def seconds(self, n: int, exact: bool) -> float:
        return 2 * self._size * units.sweep(n) * self.passes(n, exact)

    def serial(self, n: int, exact: bool) -> float:
        return self.seconds(n, exact) / self.passes(n, exact)

    def memory(self, n: int, exact: bool) -> Memory:
        return Memory(0, 8 * ((self._size - 1) * sum_tree_size(n) + n))

    def _run_passes(
        self, perms: Array, runner: Runner, exact: bool, output: Output, joining: float
    ) -> Array:
        rows, n = perms.shape
        seconds = rows * self.seconds(n, exact) + joining
        chosen = moduli(n**self._size) if self._needs_primes(n, exact) else (0,)
        return moduli_as_tasks(runner, _run, (self._tree, perms, exact, output), chosen, seconds)


def _run(shared: tuple[FlatTree, Array, bool, Output], modulus: int) -> Array:
    tree, perms, exact, output = shared
    tree_size = sum_tree_size(perms.shape[1])
    sum_trees = aligned(tree_size * (len(tree.parent) - 1))
    values = np.empty(len(tree.parent), np.uint64)
    sums = new_sums(len(perms))
    roots = np.empty(perms.shape, np.uint64)
    west_counts(perms, tree.parent, tree.label, modulus, sum_trees, tree_size, values, sums, roots)
    return roots[None] if output == Output.VECTORS else read_sums(sums, exact)
