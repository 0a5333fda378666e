"""Every partial order on a few labelled vertices, for naming double posets canonically."""

import functools
import itertools

import numpy as np

from permcount.base.aliases import Array
from permcount.structures.double_poset import DoublePoset, poset_from_orders
from permcount.structures.orders import bits

MAX_SIZE = 5


class LabelledOrders:
    """The strict partial orders on k vertices, numbered, with the relabellings between them.

    Bit ``k * b + a`` of an order's code says a < b. The canonical name of a double poset is
    the least (west, south) pair of numbers that a relabelling gives it.
    """

    def __init__(self, k: int) -> None:
        self.k = k
        relabellings = list(itertools.permutations(range(k)))
        # Every order is a relabelling of one that agrees with 0 < 1 < 2...
        natural: list[tuple[int, ...]] = [()]
        for vertex in range(k):
            natural = [
                (*below, mask)
                for below in natural
                for mask in range(1 << vertex)
                if all((below[a] & ~mask) == 0 for a in bits(mask))
            ]
        codes = [sum(mask << (k * b) for b, mask in enumerate(order)) for order in natural]
        seeds = np.array(codes, np.int64)
        self.codes = np.unique([self._relabel(seeds, image) for image in relabellings])
        # `_action[r, i]` is the number of order i after relabelling r.
        self._action = np.searchsorted(
            self.codes, [self._relabel(self.codes, image) for image in relabellings]
        )
        self.least_south = {
            west: self._action[self._action[:, west] == west].min(axis=0)
            for west in np.unique(self._action.min(axis=0)).tolist()
        }
        """For each canonical west order, each south order's least image under its automorphisms."""

    def containing(self, pairs: set[tuple[int, int]]) -> Array:
        """The numbers of the orders in which all these pairs a < b hold."""
        code = sum(1 << self._bit(a, b) for a, b in pairs)
        return np.flatnonzero((self.codes & code) == code)

    def canonical(self, west: int, souths: Array) -> tuple[int, Array]:
        """The canonical names of one west order with each of several south orders."""
        moved = self._action[self._action[:, west].argmin()]
        return int(moved[west]), self.least_south[int(moved[west])][moved[souths]]

    def poset(self, west: int, south: int) -> DoublePoset:
        """The double poset whose orders have these numbers."""
        return poset_from_orders(self._orders[west], self._orders[south])

    @functools.cached_property
    def _orders(self) -> list[tuple[int, ...]]:
        k = self.k
        mask = (1 << k) - 1
        return [tuple((code >> (k * b)) & mask for b in range(k)) for code in self.codes.tolist()]

    def _bit(self, a: int, b: int) -> int:
        """The bit of a code that says a < b."""
        return self.k * b + a

    def _relabel(self, codes: Array, image: tuple[int, ...]) -> Array:
        moved = np.zeros_like(codes)
        for a, b in itertools.permutations(range(self.k), 2):
            holds = (codes >> self._bit(a, b)) & 1
            moved |= holds << self._bit(image[a], image[b])
        return moved


labelled_orders = functools.cache(LabelledOrders)
