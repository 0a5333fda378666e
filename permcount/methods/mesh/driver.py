"""The mesh search as a `Search`, which can be priced, paused and divided into tasks."""

import functools
from collections.abc import Sequence

import numpy as np

from permcount.base.aliases import Array
from permcount.execution.runner import Runner
from permcount.execution.work import Memory
from permcount.methods.brute import prices as brute_prices
from permcount.methods.brute.search_turns import Search
from permcount.methods.brute.state_kernel import EVERY_ROLE, State
from permcount.methods.mesh import kernel, prices
from permcount.methods.mesh.order import expected_steps, exponent_of, various_orders, worst_steps
from permcount.methods.mesh.rectangles_kernel import fill_plots, plot_size, points_in
from permcount.methods.mesh.tables import Placing, compile_placings, placings_of
from permcount.structures.mesh import Mesh
from permcount.structures.patterns import Pattern


class PlotSearch(Search):
    """A search that places points by the tables of `kernel`.

    It runs in the permutation's inverse if it `swaps`, and then in the reverse if it `reverses`.
    """

    calls = prices.CALLS

    def __init__(
        self, mesh: Mesh, placings: Sequence[Placing], swaps: bool = False, reverses: bool = False
    ) -> None:
        self._mesh = mesh
        self._placings = placings
        self._tables = compile_placings(mesh, placings)
        self._swaps = swaps
        self._reverses = reverses

    def expected(self, n: int) -> float:
        return n * prices.PLOTTED_STEPS + expected_steps(self._placings, n)

    def worst(self, n: int) -> float:
        return n * prices.PLOTTED_STEPS + worst_steps(self._placings, n)

    def most_pieces(self, n: int) -> int:
        return 1 if self._tables.split == kernel.NO_SPLIT else n

    def rivals(self) -> list[Search]:
        own_order = tuple(placing.point for placing in self._placings)
        searches = _in_various_orders(self._mesh, self.role)
        return [search for order, search in searches if order != own_order]

    def memory(self, n: int) -> Memory:
        return Memory(4 * plot_size(n))

    def arranged(self, perms: Array, runner: Runner) -> Array:
        return runner.run_one(
            lambda: plots_of(perms, self._swaps, self._reverses),
            perms.size * prices.PLOTTED_STEPS * brute_prices.SEARCH_STEP,
        )

    def new_state(self, n: int, first: int, last: int) -> State:
        return kernel.new_state(self._tables, n, first, last)


class MeshSearch(PlotSearch):
    """The search for a non-empty mesh pattern in a given order. `explain` reports `method`.

    With a `role`, it counts by point.
    """

    def __init__(
        self, mesh: Mesh, placings: Sequence[Placing], method: str, role: int | None = None
    ) -> None:
        super().__init__(mesh, placings)
        self.role = role
        depths = {placing.point: depth for depth, placing in enumerate(placings)}
        self._credited = role if role in (None, EVERY_ROLE) else depths[role]
        """The `role`, with its point numbered in the order of the search."""
        self.method = method
        self.exponent = max(1, exponent_of(placings))
        self.complexity = "O(n)" if self.exponent == 1 else f"O(n^{self.exponent})"
        self.has_rivals = method != "brute" and self.exponent > 1

    def resume(self, rows: Array, state: State, budget: int, exact: bool) -> tuple[Array, int]:
        counts = self.new_counts(len(rows), points_in(rows))
        steps = kernel.count_meshes(rows, self._tables, state, budget, counts, self._credited)
        return counts.astype(object) if exact else counts, steps


@functools.lru_cache(maxsize=64)
def _in_various_orders(mesh: Mesh, role: int | None) -> list[tuple[Pattern, Search]]:
    orders = various_orders(mesh)
    return [(order, MeshSearch(mesh, placings_of(mesh, order), "mesh", role)) for order in orders]


def plots_of(perms: Array, swaps: bool = False, reverses: bool = False) -> Array:
    """The *plot* of each row: the permutation and its inverse, as in `rectangles_kernel`."""
    rows, n = perms.shape
    plots = np.empty((rows, plot_size(n)), np.uint32)
    fill_plots(perms, swaps, reverses, plots)
    return plots
