"""The paper's family Tree_5/3: the double posets that its block algorithm counts."""

from __future__ import annotations

from typing import Any

from permcount import drawing
from permcount.base.aliases import TreeText
from permcount.structures import flat
from permcount.structures.base import Keyed, freeze
from permcount.structures.corner_tree import CornerTree
from permcount.structures.double_poset import DoublePoset
from permcount.structures.tree_text import write_tree

_SHAPE = (
    "a Tree53 is a path of one or two NW edges from the root, "
    "with any SW-only subtrees on it, such as 'NW(NW), SW'"
)


class Tree53(Keyed):
    """A double poset of the family Tree_5/3, which is counted in Õ(n^(5/3)).

    From the root ME (most east), one or two NW edges lead to MN (most north), through a
    middle vertex if there are two. Subtrees of SW edges may hang from each of these. One
    more vertex, MAX, lies north-east of all the others.

    Parameters
    ----------
    tree : str, tuple or CornerTree
        The corner tree rooted at ME. MAX is implied, and takes the last vertex number.

    Examples
    --------
    >>> Tree53("NW(NW)").to_poset().to_permutation()
    array([2, 1, 0, 3])
    >>> Tree53("NW(NW), SW").swap()
    Tree53('NW(NW(SW))')
    >>> Tree53("NW(NW), SW").compile().role
    array([1, 2, 3, 0, 4])
    """

    _tree: CornerTree
    _spine: list[int]
    """ME, the middle vertex if any, and MN."""

    def __init__(self, tree: TreeText | CornerTree | Tree53) -> None:
        tree = tree._tree if isinstance(tree, Tree53) else CornerTree(tree)
        spine = [0]
        for vertex in range(1, tree.size):
            label = tree._label[vertex]
            if label == flat.NW and tree._parent[vertex] == spine[-1] and len(spine) < 3:
                spine.append(vertex)
            elif label != flat.SW:
                raise ValueError(
                    f"the {flat.LABELS[label]} edge to vertex {vertex} puts the tree "
                    f"outside Tree_5/3: {_SHAPE}"
                )
        if len(spine) == 1:
            raise ValueError(f"with no NW edge, the tree is outside Tree_5/3: {_SHAPE}")
        freeze(self, _tree=tree, _spine=spine)

    @property
    def size(self) -> int:
        """The number of vertices, MAX included."""
        return self._tree.size + 1

    def compile(self) -> flat.FlatTree:
        """The flat arrays of `CornerTree.compile`. MAX is last, as ME's NE child."""
        role = [flat.ORDINARY] * self._tree.size + [flat.MAX]
        role[self._spine[1]] = flat.MIDDLE
        role[self._spine[-1]] = flat.MN
        role[0] = flat.ME
        return flat.flatten([*self._tree._parent, 0], [*self._tree._label, flat.NE], role)

    def swap(self) -> Tree53:
        """Exchange the two orders. The result has the same count in the inverse permutation."""
        graph = flat.tree_graph(self._tree._parent, self._tree._label)
        swapped = [{u: (north, east) for u, (east, north) in near.items()} for near in graph]
        return Tree53(write_tree(*flat.root_at(swapped, self._spine[-1])))

    def to_poset(self) -> DoublePoset:
        """The double poset. Vertices keep their numbers."""
        west, south = self._tree.to_poset().hasse()
        top = self.size - 1
        return DoublePoset(self.size, [*west, (0, top)], [*south, (self._spine[-1], top)])

    @property
    def _key(self) -> str:
        return self._tree._key

    def __reduce__(self) -> tuple[Any, ...]:
        return Tree53, (str(self),)

    def __str__(self) -> str:
        return str(self._tree)

    def __repr__(self) -> str:
        return f"Tree53({str(self)!r})"

    def _repr_svg_(self) -> str | None:
        parent, label, role = (column.tolist() for column in self.compile())
        return drawing.tree(
            parent[:-1],
            [flat.LABELS[code] for code in label[:-1]],
            roles=[flat.ROLES[code] if code else "" for code in role],
            most_north=self._spine[-1],
        )
