"""The driver for a tree or a double poset, from the graph of its Hasse diagrams.

Removing leaves until none is left gives the graph's *core*. A core that is 3214 or 213 goes to the
block algorithm. In any other, a few vertices are *pinned*: each is fixed at every point in turn, so
that the rest is a forest. A 4-cycle needs one pin, and so one more factor of n than a tree.
"""

import itertools
import math
from collections.abc import Collection, Iterator

from permcount.methods.blocks.driver import Blocks
from permcount.methods.combinations import Product
from permcount.methods.corner.driver import Corner
from permcount.methods.corner.program import Builder
from permcount.methods.corner.recursion import vertex
from permcount.methods.driver import Driver
from permcount.structures import flat
from permcount.structures.flat import FlatTree, Graph

_MOST_TRIALS = 20_000


def tree53(tree: FlatTree) -> Blocks:
    """The block algorithm's driver for a Tree53. Each role's weight is its south-west subtrees."""
    roles = tree.role.tolist()
    core = [
        roles.index(r) if r in roles else None for r in (flat.MN, flat.MIDDLE, flat.ME, flat.MAX)
    ]
    return _blocks(flat.tree_graph(tree.parent.tolist(), tree.label.tolist()), core, (1, 1))


def homomorphisms(graph: Graph) -> Driver:
    """The driver that counts a constraint graph's maps. The counts of its parts multiply."""
    parts = [_connected(graph, part) for part in flat.components(graph)]
    return parts[0] if len(parts) == 1 else Product(parts)


def core_of(graph: Graph, vertices: Collection[int]) -> set[int]:
    """The 2-core of these vertices: what is left once leaves are removed, again and again."""
    core = set(vertices)
    degree = {v: len(core.intersection(graph[v])) for v in core}
    leaves = [v for v in core if degree[v] < 2]
    while leaves:
        leaf = leaves.pop()
        core.remove(leaf)
        for other in core.intersection(graph[leaf]):
            degree[other] -= 1
            if degree[other] == 1:
                leaves.append(other)
    return core


def choose_pins(graph: Graph, core: set[int]) -> list[int]:
    """The fewest vertices whose removal leaves a forest; greedy if there are too many sets."""
    if not core:
        return []

    def by_degree(vertices: set[int]) -> list[int]:
        return sorted(vertices, key=lambda v: (-len(vertices.intersection(graph[v])), v))

    # A vertex with two neighbours breaks no cycle that one of them would not break too.
    ranked = by_degree(core)
    forks = [v for v in ranked if len(core.intersection(graph[v])) > 2] or ranked[:1]
    for count in range(1, len(forks) + 1):
        if math.comb(len(forks), count) * len(core) > 16 * _MOST_TRIALS:
            break
        for pins in itertools.combinations(forks, count):
            if not core_of(graph, core.difference(pins)):
                return list(pins)
    chosen: list[int] = []
    while core:
        chosen.append(by_degree(core)[0])
        core = core_of(graph, core - {chosen[-1]})
    return chosen


def _connected(graph: Graph, part: list[int]) -> Driver:
    core = core_of(graph, part)
    if (block_core := next(_block_cores(graph, core), None)) is not None:
        return _blocks(graph, *block_core)
    return _pinned(graph, part, core)


def _pinned(graph: Graph, part: list[int], core: set[int]) -> Corner:
    """The driver for a connected part, which is a forest once pinned. A tree needs no pin."""
    pins = choose_pins(graph, core)
    builder = Builder(len(pins))
    hanging = set(part) - core if core else set()
    weight = {v: vertex(builder, graph, v, core - {v}) for v in core}
    for v in core.difference(pins):
        for number, pin in enumerate(pins):
            east, north = graph[pin].get(v, (0, 0))
            weight[v] += [builder.side(number, s) for s in ((east, 0), (0, north)) if any(s)]
    avoid = hanging.union(pins, set(range(len(graph))).difference(part))
    first, *others = (
        vertex(builder, graph, flat.centroids(graph, tree[0], avoid)[0], avoid, weight)
        for tree in flat.components(graph, avoid)
    )
    totals = [builder.sum((0, 0), builder.product(factors)) for factors in others]
    at_pins = [builder.at(number, builder.product(weight[pin])) for number, pin in enumerate(pins)]
    builder.add_term(first + totals + at_pins)
    relations = [
        (i, j, *graph[a][b])
        for (i, a), (j, b) in itertools.combinations(enumerate(pins), 2)
        if b in graph[a]
    ]
    return Corner(builder.finish(), len(part), relations)


def _block_cores(graph: Graph, core: set[int]) -> Iterator[tuple[list[int | None], flat.Direction]]:
    """The ways to read the core as 3214 or 213: its MN, middle, ME and MAX, and MAX's corner."""
    if len(core) not in (3, 4):
        return
    for (*spine, top), (east, north) in itertools.product(
        itertools.permutations(sorted(core)), flat.CORNERS
    ):
        wanted = dict.fromkeys(itertools.pairwise(spine), (east, -north))
        wanted |= {(spine[0], top): (0, north), (spine[-1], top): (east, 0)}
        edges = sum(len(core.intersection(graph[v])) for v in core) // 2
        if edges == len(wanted) and all(graph[a].get(b) == step for (a, b), step in wanted.items()):
            yield [spine[0], spine[1] if len(spine) == 3 else None, spine[-1], top], (east, north)


def _blocks(graph: Graph, roles: list[int | None], corner: flat.Direction) -> Blocks:
    builder = Builder()
    core = {v for v in roles if v is not None}
    weights = [
        None if v is None else builder.product(vertex(builder, graph, v, core - {v})) for v in roles
    ]
    return Blocks(builder, [weights], corner)
