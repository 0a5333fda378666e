"""SN polytrees: corner trees without a root, and the form of a twin tree double poset."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterable
from typing import Any

from permcount import drawing
from permcount.base.arguments import read_int
from permcount.structures import corner_tree, double_poset, flat
from permcount.structures.base import MAX_VERTICES, Keyed, freeze
from permcount.structures.tree_text import write_tree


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

    def to_corner_tree(self, root: int = 0) -> corner_tree.CornerTree:
        """Root the polytree at a vertex. Vertices are renumbered in written order."""
        root = read_int(root, "the root vertex", 0, self.size - 1)
        return corner_tree.CornerTree(write_tree(*flat.root_at(self._graph, root)))

    def to_poset(self) -> double_poset.DoublePoset:
        """The twin tree double poset. Vertices keep their numbers."""
        west, south = (flat.order_pairs(self._graph, axis) for axis in (0, 1))
        return double_poset.DoublePoset(self.size, west, south)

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
