"""Double posets, and the two forms that a twin tree also has: corner trees and SN polytrees.

Each of the three classes converts to the others, so they share a module. The functions after them
give the other layers what the classes do not show to users.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from permcount import drawing
from permcount.base.aliases import PermutationLike, TreeText
from permcount.base.arguments import read_int
from permcount.structures import flat, isomorphism, orders
from permcount.structures.base import MAX_VERTICES, Frozen, Keyed, freeze
from permcount.structures.flat import Graph, components
from permcount.structures.patterns import read_pattern
from permcount.structures.tree_text import read_tree, write_tree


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
        positions = range(len(ranks))
        by_value = sorted(positions, key=ranks.__getitem__)
        return cls(len(ranks), pairwise(positions), pairwise(by_value))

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

    def to_polytree(self) -> SNPolytree:
        """The `SNPolytree` of a twin tree double poset. Vertices keep their numbers."""
        if not self.is_twin_tree:
            cause = "are not trees" if self.is_twin else "are different graphs"
            raise ValueError(f"only a twin tree has a polytree, and these Hasse diagrams {cause}")
        return SNPolytree._from_graph(self._graph)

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


class CornerTree(Keyed):
    """A rooted tree whose edges say in which corner each child lies from its parent.

    An occurrence in a permutation maps vertices to points, not necessarily distinct ones,
    so that every edge holds. Two trees are equal when they are isomorphic as rooted trees.

    Parameters
    ----------
    children : str or tuple
        The root's children as text, or as nested ``(label, children)`` pairs. ``""`` is a
        single vertex. Vertices are numbered in the order written, the root being 0. A tree
        has at most 1,000.

    Examples
    --------
    >>> tree = CornerTree("SE(NE, NW)")
    >>> tree == CornerTree([("SE", [("NW", []), ("NE", [])])])
    True
    >>> tree.compile().parent
    array([-1,  0,  1,  1])
    >>> tree.reroot(1)
    CornerTree('NW, NE, NW')
    """

    _parent: list[int]
    _label: list[int]

    def __init__(self, children: TreeText | CornerTree = "") -> None:
        parent, label = read_tree(str(children) if isinstance(children, CornerTree) else children)
        freeze(self, _parent=parent, _label=label)

    @property
    def size(self) -> int:
        """The number of vertices."""
        return len(self._parent)

    def compile(self) -> flat.FlatTree:
        """The flat arrays `parent`, `label` and `role` from which kernels are driven.

        Each has an entry for each vertex:

        - `parent` is the parent's number, or -1 for the root.
        - `label` is the corner from the parent: 0 SW, 1 SE, 2 NW or 3 NE; -1 for the root.
        - `role` is 0 for an ordinary vertex. In a `Tree53` it is 1 for ME, 2 for the middle, 3 for
          MN and 4 for MAX.
        """
        return flat.flatten(self._parent, self._label, [flat.ORDINARY] * self.size)

    def reroot(self, v: int) -> CornerTree:
        """The tree with vertex `v` as its root. It has the same total count."""
        return self.to_polytree().to_corner_tree(v)

    def to_polytree(self) -> SNPolytree:
        """Forget the root. Vertices keep their numbers."""
        return SNPolytree._from_graph(flat.tree_graph(self._parent, self._label))

    def to_poset(self) -> DoublePoset:
        """The twin tree double poset. Vertices keep their numbers."""
        return self.to_polytree().to_poset()

    @functools.cached_property
    def _key(self) -> str:
        return write_tree(self._parent, self._label, canonical=True)

    def __reduce__(self) -> tuple[Any, ...]:
        return CornerTree, (str(self),)

    def __str__(self) -> str:
        return write_tree(self._parent, self._label)

    def __repr__(self) -> str:
        return f"CornerTree({str(self)!r})"

    def _repr_svg_(self) -> str | None:
        return drawing.tree(self._parent, [flat.LABELS[code] for code in self._label])


class SNPolytree(Keyed):
    """An unrooted corner tree: edges point west, and say whether that is north or south.

    Parameters
    ----------
    edges : iterable of (east, west, label)
        The label, ``"N"`` or ``"S"``, is where the west end lies. With e edges the vertices
        are 0 to e. No edges give a single vertex.

    Examples
    --------
    >>> polytree = SNPolytree([(0, 1, "N"), (2, 1, "S")])
    >>> polytree.to_corner_tree(1)
    CornerTree('SE, NE')
    """

    _graph: flat.Graph

    def __init__(self, edges: Iterable[tuple[int, int, str]] = ()) -> None:
        if isinstance(edges, str) or not isinstance(edges, Iterable):
            raise TypeError(
                f"edges must be (east, west, label) triples, not {type(edges).__name__}"
            )
        edges = list(itertools.islice(edges, MAX_VERTICES))
        if len(edges) == MAX_VERTICES:
            raise ValueError(f"a tree may have at most {MAX_VERTICES:,} vertices")
        graph: flat.Graph = [{} for _ in range(len(edges) + 1)]
        for index, edge in enumerate(edges):
            if not isinstance(edge, tuple | list) or len(edge) != 3 or edge[2] not in ("N", "S"):
                raise ValueError(f"edge {index} must be (east, west, 'N') or (east, west, 'S')")
            east, west = (read_int(v, f"a vertex of edge {index}", 0, len(edges)) for v in edge[:2])
            reached = flat.descend(graph, east)
            if west in reached:
                cycle = [west]
                while cycle[-1] != east:
                    cycle.append(reached[cycle[-1]])
                raise ValueError(
                    f"edge {index} closes the cycle {' - '.join(map(str, [*cycle, west]))}; "
                    "use DoublePoset for anything but a tree"
                )
            north = 1 if edge[2] == "N" else -1
            graph[east][west] = (-1, north)
            graph[west][east] = (1, -north)
        freeze(self, _graph=graph)

    @classmethod
    def _from_graph(cls, graph: flat.Graph) -> SNPolytree:
        polytree = cls.__new__(cls)
        freeze(polytree, _graph=graph)
        return polytree

    @property
    def size(self) -> int:
        """The number of vertices."""
        return len(self._graph)

    @property
    def edges(self) -> tuple[tuple[int, int, str], ...]:
        """The triples (east, west, label)."""
        return tuple(
            (east, west, "N" if self._graph[east][west][1] > 0 else "S")
            for west, east in flat.order_pairs(self._graph, 0)
        )

    def to_corner_tree(self, root: int = 0) -> CornerTree:
        """Root the polytree at a vertex. Vertices are renumbered in written order."""
        root = read_int(root, "the root vertex", 0, self.size - 1)
        return CornerTree(write_tree(*flat.root_at(self._graph, root)))

    def to_poset(self) -> DoublePoset:
        """The twin tree double poset. Vertices keep their numbers."""
        return DoublePoset(self.size, *(flat.order_pairs(self._graph, axis) for axis in (0, 1)))

    @functools.cached_property
    def _key(self) -> str:
        return min(
            write_tree(*flat.root_at(self._graph, root), canonical=True)
            for root in flat.centroids(self._graph)
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return SNPolytree, (self.edges,)

    def __repr__(self) -> str:
        return f"SNPolytree({list(self.edges)})"

    def _repr_svg_(self) -> str | None:
        return drawing.polytree(self.size, self.edges)


def poset_from_orders(west: orders.Order, south: orders.Order) -> DoublePoset:
    """From two orders that are closed already."""
    poset = DoublePoset.__new__(DoublePoset)
    freeze(poset, _west=west, _south=south)
    return poset


def orders_of(poset: DoublePoset) -> tuple[orders.Order, orders.Order]:
    """The west and the south order, as bit masks."""
    return poset._west, poset._south


def graph_of(structure: DoublePoset | SNPolytree) -> Graph:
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
