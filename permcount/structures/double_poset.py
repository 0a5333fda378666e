"""Double posets. The functions after the class give the rest of the package its internals."""

from __future__ import annotations

import functools
from collections.abc import Iterable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from permcount import drawing
from permcount.base.aliases import PermutationLike
from permcount.base.arguments import read_int
from permcount.structures import isomorphism, orders, sn_polytree
from permcount.structures.base import MAX_VERTICES, Frozen, freeze, from_fields
from permcount.structures.flat import Graph, components
from permcount.structures.patterns import inverse, read_pattern


class Hasse(NamedTuple):
    """The cover pairs (a, b), with a < b, of each order."""

    west: orders.Pairs
    south: orders.Pairs


class DoublePoset(Frozen):
    """A finite set with two strict partial orders, "west of" and "south of".

    Two double posets are equal when they are isomorphic.

    Parameters
    ----------
    size : int
        The vertices are 0 to ``size - 1``; at most 1,000.
    west, south : iterable of (a, b)
        Pairs that say a < b. Each order is closed transitively.

    Examples
    --------
    >>> poset = DoublePoset(3, west=[(0, 1), (1, 2), (0, 2)], south=[(1, 0), (1, 2)])
    >>> poset.hasse()
    Hasse(west=((0, 1), (1, 2)), south=((1, 0), (1, 2)))
    >>> poset.is_twin_tree
    True
    >>> DoublePoset.from_permutation("132").reverse() == DoublePoset.from_permutation("231")
    True
    """

    _west: orders.Order
    _south: orders.Order

    def __init__(
        self, size: int, west: Iterable[tuple[int, int]] = (), south: Iterable[tuple[int, int]] = ()
    ) -> None:
        size = read_int(size, "the size of a double poset", 0, MAX_VERTICES)
        freeze(
            self, _west=orders.close(size, west, "west"), _south=orders.close(size, south, "south")
        )

    @classmethod
    def from_permutation(cls, perm: PermutationLike) -> DoublePoset:
        """The two total orders of a permutation. Vertices are its positions."""
        ranks = read_pattern(perm)
        return cls(len(ranks), pairwise(range(len(ranks))), pairwise(inverse(ranks)))

    @property
    def size(self) -> int:
        """The number of vertices."""
        return len(self._west)

    @property
    def west(self) -> frozenset[tuple[int, int]]:
        """Every pair (a, b) with a west of b."""
        return _pairs(self._west)

    @property
    def south(self) -> frozenset[tuple[int, int]]:
        """Every pair (a, b) with a south of b."""
        return _pairs(self._south)

    def hasse(self) -> Hasse:
        """The two Hasse diagrams, as a named tuple (west, south) of cover pairs."""
        return self._hasse

    @property
    def is_twin(self) -> bool:
        """Whether the two Hasse diagrams are the same undirected graph."""
        return all(all(step) for near in self._graph for step in near.values())

    @property
    def is_tree(self) -> bool:
        """Whether both Hasse diagrams are trees."""
        return all(
            len(pairs) == self.size - 1 and len(components(_graph(self.size, pairs, ()))) == 1
            for pairs in self._hasse
        )

    @property
    def is_twin_tree(self) -> bool:
        """Whether the Hasse diagrams are the same tree, as for a corner tree."""
        return self.is_twin and self.is_tree

    def swap(self) -> DoublePoset:
        """Exchange the two orders. For a permutation, this is its inverse."""
        return poset_from_orders(self._south, self._west)

    def reverse(self) -> DoublePoset:
        """Turn the west order round."""
        return poset_from_orders(orders.opposite(self._west), self._south)

    def complement(self) -> DoublePoset:
        """Turn the south order round."""
        return poset_from_orders(self._west, orders.opposite(self._south))

    def to_permutation(self) -> NDArray[np.int64]:
        """The 0-based permutation, if both orders are total."""
        perm = np.empty(self.size, np.int64)
        x, y = ([mask.bit_count() for mask in order] for order in (self._west, self._south))
        for name, ranks in (("west", x), ("south", y)):
            if len(set(ranks)) < self.size:
                shared = max(ranks, key=ranks.count)
                a, b, *_ = (v for v in range(self.size) if ranks[v] == shared)
                raise ValueError(
                    f"not a permutation: the {name} order is not total, as {a} and {b} are "
                    "unrelated; expand() gives the patterns that it counts"
                )
        perm[x] = y
        return perm

    def to_polytree(self) -> sn_polytree.SNPolytree:
        """The `SNPolytree` of a twin tree double poset. Vertices keep their numbers."""
        if not self.is_twin_tree:
            cause = "are not trees" if self.is_twin else "are different graphs"
            raise ValueError(f"only a twin tree has a polytree, and these Hasse diagrams {cause}")
        return from_fields(sn_polytree.SNPolytree, _graph=self._graph)

    @functools.cached_property
    def _hasse(self) -> Hasse:
        return Hasse(orders.covers(self._west), orders.covers(self._south))

    @functools.cached_property
    def _graph(self) -> Graph:
        return _graph(self.size, *self._hasse)

    @functools.cached_property
    def _hash(self) -> int:
        return isomorphism.invariant(self._graph)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, DoublePoset):
            return NotImplemented
        if (self._west, self._south) == (other._west, other._south):
            return True
        return self._hash == other._hash and isomorphism.isomorphic(self._graph, other._graph)

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        return DoublePoset, (self.size, *self._hasse)

    def __repr__(self) -> str:
        west, south = map(list, self._hasse)
        return f"DoublePoset({self.size}, west={west}, south={south})"

    def _repr_svg_(self) -> str | None:
        return drawing.hasse_diagrams(self.size, *self._hasse)


def poset_from_orders(west: orders.Order, south: orders.Order) -> DoublePoset:
    """The double poset of two orders, given as bit masks that are transitively closed already."""
    return from_fields(DoublePoset, _west=west, _south=south)


def orders_of(poset: DoublePoset) -> tuple[orders.Order, orders.Order]:
    """The west and the south order, as bit masks."""
    return poset._west, poset._south


def graph_of(structure: DoublePoset | sn_polytree.SNPolytree) -> Graph:
    """Both Hasse diagrams as one graph: all that a homomorphism must respect."""
    return structure._graph


def _pairs(below: orders.Order) -> frozenset[tuple[int, int]]:
    return frozenset((a, b) for b, mask in enumerate(below) for a in orders.bits(mask))


def _graph(size: int, west: orders.Pairs, south: orders.Pairs) -> Graph:
    graph: Graph = [{} for _ in range(size)]
    for a, b in west:
        graph[a][b] = (1, 0)
        graph[b][a] = (-1, 0)
    for a, b in south:
        east = graph[a].get(b, (0, 0))[0]
        graph[a][b] = (east, 1)
        graph[b][a] = (-east, -1)
    return graph
