"""The method "brute" for a motif: its homomorphisms, or *maps*, are counted one by one."""

import functools

import numpy as np

from permcount.base.aliases import Array
from permcount.execution import units
from permcount.methods.brute import maps_kernel, prices
from permcount.methods.brute.search_turns import Search
from permcount.methods.brute.state_kernel import EVERY_ROLE, State
from permcount.structures import orders


class Maps(Search):
    """The homomorphisms of a non-empty double poset, found vertex by vertex from the west.

    With a `role`, they are counted by point.
    """

    method = "brute"
    calls = prices.SEARCH_CALLS

    def __init__(self, west: orders.Order, south: orders.Order, role: int | None = None) -> None:
        self.exponent = len(west)
        self.complexity = f"O(n^{self.exponent})"
        north = orders.opposite(south)
        westward, eastward = _chain_lengths(west)
        southward, northward = _chain_lengths(south)
        bounds: list[tuple[int, int]] = []
        starts = [0]
        place = dict[int, int]()
        placed = 0
        order = sorted(range(len(west)), key=westward.__getitem__)
        for vertex in order:
            # Of the vertices placed so far, only the nearest on each side bind.
            for kind, side in (
                (maps_kernel.EAST_OF, west),
                (maps_kernel.NORTH_OF, south),
                (maps_kernel.SOUTH_OF, north),
            ):
                nearest = orders.maximal(side[vertex] & placed, side)
                bounds += [(kind, place[other]) for other in orders.bits(nearest)]
            starts.append(len(bounds))
            place[vertex] = len(place)
            placed |= 1 << vertex
        self.role = role
        self._credited = role if role in (None, EVERY_ROLE) else place[role]
        """The `role`, with its vertex numbered in the order of the search."""
        self._tables = maps_kernel.PosetTables(
            np.array(starts, np.int64),
            np.array(bounds, np.int64).reshape(-1, 2),
            np.array([(eastward[v], southward[v], northward[v]) for v in order], np.int64),
        )
        self._westward, self._eastward = np.array([westward, eastward], np.int64)[:, order]
        self._log_chance = _log_chance(west, order) + _log_chance(south, order)
        self._chain_places = _chain_cover(west, order)

    def expected(self, n: int) -> float:
        """The steps in a random permutation: exactly for a pattern, and roughly otherwise."""
        log_maps = np.log(self._position_limits(n)).cumsum() + self._log_chance
        return min(self._steps(n, log_maps), self.worst(n))

    def worst(self, n: int) -> float:
        """A bound on the steps in any permutation.

        The first j vertices of a west chain of l have at most C(n - l + j, j) placements.
        """
        place, length = self._chain_places
        log_maps = np.log(np.maximum(n - length + place, 1) / place).cumsum()
        return self._steps(n, log_maps, whole_scans=True)

    def new_state(self, n: int, first: int, last: int) -> State:
        return maps_kernel.new_state(self._tables, first, last)

    def resume(self, rows: Array, state: State, budget: int, exact: bool) -> tuple[Array, int]:
        counts = self.new_counts(*rows.shape)
        steps = maps_kernel.count_maps(rows, self._tables, state, budget, counts, self._credited)
        return counts.astype(object) if exact else counts, steps

    def _position_limits(self, n: int) -> Array:
        return np.maximum(n - self._eastward, 1)

    def _steps(self, n: int, log_maps: Array, whole_scans: bool = False) -> float:
        """The kernel's steps, from the log of the number of partial maps after each vertex."""
        window = np.maximum(self._position_limits(n) - self._westward, 0)
        scans = window / (1 if whole_scans else self._westward + 1)
        scans[-1] /= 4 if self.role is None else 1
        maps = np.exp(np.minimum(np.append(0, log_maps[:-1]), units.LOG_HOPELESS))
        return float(maps @ (maps_kernel.MAP_STEPS + scans))


def _chain_lengths(below: orders.Order) -> tuple[list[int], list[int]]:
    """For each vertex, the length of the longest chain strictly below it, and strictly above it."""
    down = [0] * len(below)
    up = [0] * len(below)
    covers = sorted(orders.covers(below), key=lambda pair: below[pair[1]].bit_count())
    for a, b in covers:
        down[b] = max(down[b], down[a] + 1)
    for a, b in reversed(covers):
        up[a] = max(up[a], up[b] + 1)
    return down, up


def _chain_cover(below: orders.Order, order: list[int]) -> tuple[Array, Array]:
    """Cover the poset by chains. For each vertex: its place from 1, and its chain's length."""
    chains: list[list[int]] = []
    own = []
    for vertex in order:
        fits = (chain for chain in chains if (below[vertex] >> chain[-1]) & 1)
        chain = max(fits, key=len, default=[])
        if not chain:
            chains.append(chain)
        chain.append(vertex)
        own.append((len(chain), chain))
    places = np.array([place for place, _ in own], np.int64)
    lengths = np.array([len(chain) for _, chain in own], np.int64)
    return places, lengths


def _log_chance(below: orders.Order, order: list[int]) -> Array:
    """For each prefix of `order`, the log of the chance that random points obey the poset on it.

    The hook length formula, read upwards or downwards, is exact for forests and too low otherwise.
    """
    size = len(order)
    rows = b"".join(below[v].to_bytes(size // 8 + 1, "little") for v in order)
    bits = np.unpackbits(np.frombuffer(rows, np.uint8).reshape(size, -1), 1, bitorder="little")
    related = bits[:, order].astype(np.int32)
    hooks = (np.triu(np.log1p(side.cumsum(axis=1))).sum(axis=0) for side in (related, related.T))
    return -functools.reduce(np.minimum, hooks)
