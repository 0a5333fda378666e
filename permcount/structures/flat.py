"""Trees as flat integer arrays, and the edge-labelled graphs that they share with posets."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# Bit 0 of a label says east and bit 1 says north, so `label ^ 3` is the opposite corner.
LABELS = ("SW", "SE", "NW", "NE")
SW, SE, NW, NE = range(4)
ROLES = ("ordinary", "ME", "middle", "MN", "MAX")
ORDINARY, ME, MIDDLE, MN, MAX = range(5)

Direction = tuple[int, int]
"""The signs of (east, north). A zero leaves that axis free."""

CORNERS: tuple[Direction, ...] = ((-1, -1), (1, -1), (-1, 1), (1, 1))

Graph = list[dict[int, Direction]]
"""``graph[v][u]`` is where u must lie, as seen from v."""


class FlatTree(NamedTuple):
    """A tree as three arrays with an entry for each vertex. Parents precede their children.

    `parent` is the parent's number, and `label` the corner from it: 0 SW, 1 SE, 2 NW or 3 NE. Both
    are -1 for the root. `role` is 0 ordinary, or in a `Tree53` 1 ME, 2 middle, 3 MN or 4 MAX.
    """

    parent: NDArray[np.int64]
    label: NDArray[np.int64]
    role: NDArray[np.int64]


def flatten(parent: Sequence[int], label: Sequence[int], role: Sequence[int]) -> FlatTree:
    """A `FlatTree` of fresh arrays, so that no caller can change a tree through them."""
    return FlatTree(*(np.array(column, np.int64) for column in (parent, label, role)))


def tree_graph(parent: Iterable[int], label: Iterable[int]) -> Graph:
    """The `Graph` of a flat tree, which has each edge from both its ends."""
    graph: Graph = []
    for vertex, (above, corner) in enumerate(zip(parent, label, strict=True)):
        graph.append({})
        if vertex:
            graph[above][vertex] = CORNERS[corner]
            graph[vertex][int(above)] = CORNERS[corner ^ 3]
    return graph


def descend(graph: Graph, root: int, avoid: Collection[int] = ()) -> dict[int, int]:
    """Each vertex that `root` reaches, depth first, with the one it is reached from."""
    parents: dict[int, int] = {}
    stack = [(root, -1)]
    while stack:
        vertex, parent = stack.pop()
        if vertex not in parents:
            parents[vertex] = parent
            stack += [(u, vertex) for u in reversed(graph[vertex]) if u not in avoid]
    return parents


def components(graph: Graph, avoid: Collection[int] = ()) -> list[list[int]]:
    """The connected components of a graph without the vertices in `avoid`."""
    seen = set(avoid)
    parts = []
    for vertex in range(len(graph)):
        if vertex not in seen:
            parts.append(list(descend(graph, vertex, avoid)))
            seen.update(parts[-1])
    return parts


def centroids(graph: Graph, start: int = 0, avoid: Collection[int] = ()) -> list[int]:
    """The one or two vertices of the tree around `start` whose largest branch is smallest."""
    parents = descend(graph, start, avoid)
    size = dict.fromkeys(parents, 1)
    largest = dict.fromkeys(parents, 0)
    for vertex, parent in reversed(parents.items()):
        if parent >= 0:
            size[parent] += size[vertex]
            largest[parent] = max(largest[parent], size[vertex])
    return [v for v in parents if 2 * max(largest[v], len(parents) - size[v]) <= len(parents)]


def root_at(graph: Graph, root: int) -> tuple[list[int], list[int]]:
    """The `parent` and `label` lists of a tree, renumbered depth first from `root`."""
    parents = descend(graph, root)
    number = {-1: -1} | {vertex: index for index, vertex in enumerate(parents)}
    label = [CORNERS.index(graph[p][v]) if p >= 0 else -1 for v, p in parents.items()]
    return [number[parent] for parent in parents.values()], label


def order_pairs(graph: Graph, axis: int) -> list[tuple[int, int]]:
    """The pairs a < b that the graph demands along one axis (0 for x, 1 for y)."""
    return [(a, b) for a, near in enumerate(graph) for b, step in near.items() if step[axis] > 0]
