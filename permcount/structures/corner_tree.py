"""Corner trees, the rooted trees that the vertex/edge recursion counts."""

from __future__ import annotations

import functools
from typing import Any

from permcount import drawing
from permcount.base.aliases import TreeText
from permcount.structures import double_poset, flat, sn_polytree
from permcount.structures.base import Keyed, freeze, from_fields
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

    def to_polytree(self) -> sn_polytree.SNPolytree:
        """Forget the root. Vertices keep their numbers."""
        graph = flat.tree_graph(self._parent, self._label)
        return from_fields(sn_polytree.SNPolytree, _graph=graph)

    def to_poset(self) -> double_poset.DoublePoset:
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
