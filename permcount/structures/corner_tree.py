"""Corner trees, and their unrooted form: SN polytrees."""

import functools
import itertools
from collections.abc import Iterable
from typing import Any

from permcount import drawing
from permcount.base.arguments import read_int
from permcount.structures import flat
from permcount.structures.base import MAX_VERTICES, Keyed
from permcount.structures.double_poset import DoublePoset
from permcount.structures.tree_text import read_tree, write_tree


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

    def __init__(self, children: Any = "") -> None:
        parent, label = read_tree(str(children) if isinstance(children, CornerTree) else children)
        self._set(_parent=parent, _label=label)

    @property
    def size(self) -> int:
        """The number of vertices."""
        return len(self._parent)

    def compile(self) -> flat.FlatTree:
        """The flat arrays `parent`, `label` and `role` from which kernels are driven."""
        return flat.flatten(self._parent, self._label, [flat.ORDINARY] * self.size)

    def reroot(self, v: int) -> "CornerTree":
        """The tree with vertex `v` as its root. It has the same total count."""
        return self.to_polytree().to_corner_tree(v)

    def to_polytree(self) -> "SNPolytree":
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
        self._set(_graph=graph)

    @classmethod
    def _from_graph(cls, graph: flat.Graph) -> "SNPolytree":
        polytree = cls.__new__(cls)
        polytree._set(_graph=graph)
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


DoublePoset._polytree_of = SNPolytree._from_graph
