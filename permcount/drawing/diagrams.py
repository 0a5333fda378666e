"""Laying out trees and Hasse diagrams. Past `LARGEST` vertices there is no picture."""

import graphlib
import statistics
from collections.abc import Sequence

from permcount.drawing.canvas import ACCENT, PLAIN, RADIUS, Canvas, Point

LARGEST = 100

_MARGIN, _RISE = 28, 72


def tree(
    parent: Sequence[int],
    labels: Sequence[str],
    roles: Sequence[str] | None = None,
    most_north: int | None = None,
) -> str | None:
    """A rooted tree, root at the top. With `most_north`, one more vertex: MAX, the last role."""
    if len(parent) > LARGEST:
        return None
    roles = roles or [""] * len(parent)
    children: list[list[int]] = [[] for _ in parent]
    # The vertices with roles go to the right, which leaves MAX a clear view of them.
    for vertex in sorted(range(1, len(parent)), key=lambda v: bool(roles[v])):
        children[parent[vertex]].append(vertex)
    at, canvas = _place_tree(children, 52 if most_north is None else 72), Canvas()
    for vertex in range(1, len(parent)):
        canvas.edge(at[parent[vertex]], at[vertex])
        canvas.label(_between(at[parent[vertex]], at[vertex], 0.6), labels[vertex])
    if most_north is not None:
        right = max(x for x, _ in at.values()) + 130
        top = at[len(parent)] = (right, (at[0][1] + at[most_north][1]) / 2)
        for vertex, side in ((0, "E"), (most_north, "N")):
            canvas.edge(at[vertex], top, dashed=True)
            canvas.label(_between(at[vertex], top, 0.6), side)
    for vertex, point in at.items():
        marked = roles[vertex] or not vertex
        canvas.vertex(point, f"{vertex} {roles[vertex]}".strip(), ACCENT if marked else PLAIN)
    return canvas.svg()


def polytree(size: int, edges: Sequence[tuple[int, int, str]]) -> str | None:
    """A tree of arrows (from, to, label)."""
    if size > LARGEST:
        return None
    children: list[list[int]] = [[] for _ in range(size)]
    reached = [0]
    for vertex in reached:
        ends = (a + b - vertex for a, b, _ in edges if vertex in (a, b))
        children[vertex] = [other for other in ends if other not in reached]
        reached += children[vertex]
    at, canvas = _place_tree(children, 52), Canvas()
    for start, end, label in edges:
        canvas.edge(at[start], at[end])
        canvas.arrowhead(at[start], at[end])
        canvas.label(_between(at[start], at[end], 0.5), label)
    for vertex, point in at.items():
        canvas.vertex(point, str(vertex))
    return canvas.svg()


def hasse_diagrams(
    size: int, west: Sequence[tuple[int, int]], south: Sequence[tuple[int, int]]
) -> str | None:
    """Two Hasse diagrams side by side, with smaller elements lower."""
    if size > LARGEST:
        return None
    canvas, left = Canvas(), 0.0
    diagrams = [
        (name, pairs, _layers(size, pairs)) for name, pairs in (("west", west), ("south", south))
    ]
    bottom = _MARGIN + 48 * (max(len(layers) for *_, layers in diagrams) - 1)
    for name, pairs, layers in diagrams:
        width = 44 * max([2, *map(len, layers)]) + _MARGIN
        at = {
            vertex: (left + width / 2 + 44 * (place - (len(layer) - 1) / 2), bottom - 48 * height)
            for height, layer in enumerate(layers)
            for place, vertex in enumerate(layer)
        }
        for a, b in pairs:
            canvas.edge(at[a], at[b], bend=_detour(at[a], at[b], list(at.values())))
        for vertex, point in at.items():
            canvas.vertex(point, str(vertex))
        canvas.label((left + width / 2, max(bottom, 0) + 32), name)
        left += width + _MARGIN
    return canvas.svg()


def _between(start: Point, end: Point, share: float) -> Point:
    return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])


def _place_tree(children: list[list[int]], step: int) -> dict[int, Point]:
    """Each leaf gets a column, and each parent is centred over its children."""
    at: dict[int, Point] = {}
    columns = iter(range(len(children)))

    def place(vertex: int, depth: int) -> float:
        below = [place(child, depth + 1) for child in children[vertex]]
        x = (below[0] + below[-1]) / 2 if below else step * (next(columns) + 0.65)
        at[vertex] = (x, _MARGIN + _RISE * depth)
        return x

    place(0, 0)
    return at


def _layers(size: int, pairs: Sequence[tuple[int, int]]) -> list[list[int]]:
    """The vertices by height, each layer ordered to sit over what it covers."""
    lower = {vertex: [a for a, b in pairs if b == vertex] for vertex in range(size)}
    sorter = graphlib.TopologicalSorter(lower)
    sorter.prepare()
    layers: list[list[int]] = []
    offset: dict[int, float] = {}
    while ready := sorter.get_ready():
        layer = sorted(
            ready, key=lambda v: (statistics.fmean([offset[a] for a in lower[v]] or [0]), v)
        )
        offset |= {vertex: place - len(layer) / 2 for place, vertex in enumerate(layer)}
        layers.append(layer)
        sorter.done(*ready)
    return layers


def _detour(start: Point, end: Point, vertices: list[Point]) -> float:
    """The smallest bend that keeps an edge off the vertices in the layers that it skips."""
    skipped = [
        (x, (y - start[1]) / (end[1] - start[1])) for x, y in vertices if end[1] < y < start[1]
    ]

    def clearance(bend: float) -> float:
        gaps = (abs(_between(start, end, t)[0] + 4 * bend * t * (1 - t) - x) for x, t in skipped)
        return min([RADIUS + 6, *gaps])

    return max((0, 11, -11, 22, -22, 33, -33), key=clearance)
