"""Isomorphism of graphs with directions on their edges, by colour refinement.

Colours are hashes, so they compare across graphs. A collision can only slow the search,
because every proposed map is checked edge by edge.
"""

from collections.abc import Iterator

from permcount.structures.flat import Graph, components

Colours = dict[int, int]


def invariant(graph: Graph) -> int:
    """A number that isomorphic graphs share."""
    return hash(tuple(sorted(_signature(part) for part in _coloured_parts(graph))))


def isomorphic(first: Graph, second: Graph) -> bool:
    """Whether a bijection of the vertices keeps every edge and its direction."""
    unmatched = _coloured_parts(second)
    for part in _coloured_parts(first):
        match = next((other for other in unmatched if _search(first, part, second, other)), None)
        if match is None:
            return False
        unmatched.remove(match)
    return not unmatched


def _signature(colours: Colours) -> tuple[int, ...]:
    return tuple(sorted(colours.values()))


def _coloured_parts(graph: Graph) -> list[Colours]:
    return [_refine(graph, dict.fromkeys(part, 0)) for part in components(graph)]


def _refine(graph: Graph, colours: Colours) -> Colours:
    while True:
        finer = {
            v: hash((own, *sorted((step, colours[u]) for u, step in graph[v].items())))
            for v, own in colours.items()
        }
        if len(set(finer.values())) <= len(set(colours.values())):
            return finer
        colours = finer


def _search(first: Graph, ours: Colours, second: Graph, theirs: Colours) -> bool:
    stack = [iter([(ours, theirs)])]
    while stack:
        state = next(stack[-1], None)
        if state is None:
            stack.pop()
        elif _signature(state[0]) == _signature(state[1]):
            left, right = (sorted(colours, key=colours.__getitem__) for colours in state)
            image = dict(zip(left, right, strict=True))
            if all({image[u]: s for u, s in first[v].items()} == second[image[v]] for v in left):
                return True
            stack.append(_branches(first, state[0], second, state[1]))
    return False


def _branches(
    first: Graph, ours: Colours, second: Graph, theirs: Colours
) -> Iterator[tuple[Colours, Colours]]:
    """The search's next colourings: one vertex singled out, with each vertex it might map to."""
    cells: dict[int, list[int]] = {}
    for vertex, colour in ours.items():
        cells.setdefault(colour, []).append(vertex)
    # Vertices with the same neighbours are interchangeable, so they need no search.
    mixed = [cell for cell in cells.values() if any(first[v] != first[cell[0]] for v in cell)]
    if mixed:
        vertex = max(mixed, key=len)[0]
        refined = _refine(first, ours | {vertex: 1})
        images = {frozenset(second[v].items()): v for v in theirs if theirs[v] == ours[vertex]}
        for image in images.values():
            yield refined, _refine(second, theirs | {image: 1})
