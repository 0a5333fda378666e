"""The roles of a tree's vertices: the paper's vertex function, with each in turn as the root."""

import numpy as np

from permcount.base.aliases import Array
from permcount.execution import integers
from permcount.execution.runner import INLINE, Runner
from permcount.execution.work import Memory
from permcount.methods.corner.driver import Corner, Roots
from permcount.methods.corner.program import Builder
from permcount.methods.corner.recursion import edge, vertex
from permcount.methods.driver import Driver, moduli_as_tasks
from permcount.structures import flat


class Rerooting(Driver):
    """Counts the maps of a forest by the point of the vertex `role`.

    Without a role, the forest must be a pattern's, and all its roles are added up. An occurrence
    hits no point twice, so that sum is at most ``n**(size - 1)``, like the count in one role.
    """

    def __init__(self, forest: flat.Graph, role: int | None) -> None:
        builder = Builder()
        kept = _every_role(builder, forest) if role is None else [_one_role(builder, forest, role)]
        self._size = len(forest)
        self._corner = Corner(builder.finish(kept), self._size)
        self.calls = self._corner.calls

    def seconds(self, n: int, exact: bool) -> float:
        return self._corner.seconds(n, exact) + self._joining(n, exact)

    def serial(self, n: int, exact: bool) -> float:
        return self._corner.serial(n, exact) + self._joining(n, exact)

    def memory(self, n: int, exact: bool) -> Memory:
        return Roots(self._corner, self._size, n).work.memory

    def _joining(self, n: int, exact: bool) -> float:
        return Roots(self._corner, self._size, n).joining if exact else 0

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        n = perms.shape[1]
        if exact and self._corner.passes(n, exact) > 1:
            moduli = integers.moduli(n ** (self._size - 1))
            shared = self._corner, perms
            return moduli_as_tasks(runner, _residues, shared, moduli, self.seconds(n, exact)).T
        # One word is enough: either the counts fit in it, or the caller lets them wrap.
        totals = self._corner.vectors(perms, runner, exact=False).sum(axis=0).T
        return totals.astype(object) if exact else totals


def _residues(shared: tuple[Corner, Array], modulus: int) -> Array:
    """The sum of a program's kept vectors, right modulo `modulus`. That is 0 for 2**64."""
    corner, perms = shared
    _, vectors = corner.run(perms, INLINE, True, modulus)
    if modulus:  # `run` does not promise to reduce them, and their sum must not wrap
        vectors %= np.uint64(modulus)
    return vectors.sum(axis=0)


def _one_role(builder: Builder, forest: flat.Graph, role: int) -> int:
    """The vector that counts a forest's maps by the point of one vertex."""
    others = (vertex(builder, forest, t[0]) for t in flat.components(forest) if role not in t)
    totals = [builder.sum((0, 0), builder.product(factors)) for factors in others]
    return builder.product(vertex(builder, forest, role) + totals)


def _every_role(builder: Builder, tree: flat.Graph) -> list[int]:
    """For each vertex, the vector that counts a tree's maps by its point.

    The roots share their branches. So each edge is taken only twice: toward vertex 0, and away.
    ``branches[v][u]`` counts, at the point of v, the maps of the branch through its neighbour u.
    """
    parents = flat.descend(tree, 0)
    downward = [(parent, child) for child, parent in parents.items() if parent >= 0]
    upward = [(child, parent) for parent, child in reversed(downward)]
    branches: list[dict[int, int]] = [{} for _ in tree]
    for source, target in upward + downward:
        factors = [vector for other, vector in branches[source].items() if other != target]
        branches[target][source] = edge(builder, tree[target][source], factors)
    return [builder.product(each.values()) for each in branches]
