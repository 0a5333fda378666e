"""The paper's vertex/edge recursion, as the package runs it.

`vertex` and `edge` compute nothing themselves. They ask a `Builder` for vectors, each with an entry
for every point, and it records the steps. So equal subtrees share their steps, and one table of
steps serves every permutation.
"""

from collections.abc import Collection

from permcount.methods.corner.program import Builder, Program
from permcount.structures import flat


def vertex(
    builder: Builder,
    graph: flat.Graph,
    root: int,
    excluded: Collection[int] = (),
    weight: dict[int, list[int]] | None = None,
) -> list[int]:
    """Number the vectors whose product counts, at each point, the occurrences with `root` there.

    The tree comes as adjacency lists, so any vertex can be the root. The `excluded` vertices are
    cut off, and `weight` gives some vertices further factors. A loop from the leaves up stands for
    the recursion, since a tree may be deeper than Python's stack.
    """
    parents = flat.descend(graph, root, excluded)
    factors = {v: list((weight or {}).get(v, ())) for v in parents}
    for child, parent in reversed(parents.items()):
        if parent >= 0:
            factors[parent].append(edge(builder, graph[parent][child], factors[child]))
    return factors[root]


def edge(builder: Builder, direction: flat.Direction, child_factors: list[int]) -> int:
    """The vector that adds up, at each point, a child's counts over the points in a direction."""
    return builder.sum(direction, builder.product(child_factors))


def root_program(tree: flat.FlatTree) -> Program:
    """The steps that count a compiled corner tree by the point of its root."""
    builder = Builder()
    graph = flat.tree_graph(tree.parent.tolist(), tree.label.tolist())
    return builder.finish([builder.product(vertex(builder, graph, 0))])
