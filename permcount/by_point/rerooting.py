"""The roles of a tree's vertices: the paper's vertex function, with each in turn as the root."""

from collections.abc import Sequence

from permcount.base.aliases import Array
from permcount.execution.runner import Runner
from permcount.execution.work import Memory
from permcount.methods.corner.driver import Corner, Roots
from permcount.methods.corner.program import Builder
from permcount.methods.corner.recursion import vertex
from permcount.methods.driver import Driver
from permcount.structures import flat


class Rerooting(Driver):
    """Counts the maps of a forest by the point of a vertex, and adds that up over the `roles`."""

    def __init__(self, forest: flat.Graph, roles: Sequence[int]) -> None:
        builder = Builder()
        trees = flat.components(forest)
        kept = []
        for role in roles:
            others = (vertex(builder, forest, tree[0]) for tree in trees if role not in tree)
            totals = [builder.sum((0, 0), builder.product(factors)) for factors in others]
            kept.append(builder.product(vertex(builder, forest, role) + totals))
        self._size = len(forest)
        self._roles = len(roles)
        self._corner = Corner(builder.finish(kept), self._size)
        self.calls = self._corner.calls

    def seconds(self, n: int, exact: bool) -> float:
        return self._corner.seconds(n, exact) + self._joining(n, exact)

    def serial(self, n: int, exact: bool) -> float:
        return self._corner.serial(n, exact) + self._joining(n, exact)

    def memory(self, n: int, exact: bool) -> Memory:
        shared, each = Roots(self._corner, self._size, n).work.memory
        return Memory(self._roles * shared if exact else shared, each)

    def _joining(self, n: int, exact: bool) -> float:
        return self._roles * Roots(self._corner, self._size, n).joining if exact else 0

    def _evaluate(self, perms: Array, runner: Runner, exact: bool) -> Array:
        joining = self._joining(perms.shape[1], exact)
        return self._corner.vectors(perms, runner, exact, joining).sum(axis=0).T
