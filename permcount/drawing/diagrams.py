"""Laying out trees, Hasse diagrams and mesh patterns."""

import graphlib
import itertools
import statistics
from collections.abc import Sequence

from permcount.drawing.canvas import ACCENT, PAPER, PLAIN, RADIUS, SHADE, Canvas, Point

LARGEST = 100
"""A tree or a poset with more vertices gets no picture."""

_MARGIN, _RISE = 28, 72
_DEEP = 8
"""A picture with more levels runs from left to right."""
_PAGE = 900
"""The pixels within which a picture should fit. Its spacing shrinks for that, up to a point."""
_GRID_MARGIN = 14
_WIDEST_BOX, _GRID_SIDE = 28, 600


def tree(
    parent: Sequence[int],
    labels: Sequence[str],
    roles: Sequence[str] | None = None,
    most_north: int | None = None,
) -> str | None:
    """SVG of a rooted tree. For a Tree53, `most_north` is MN, and the last role is MAX's."""
    if len(parent) > LARGEST:
        return None
    roles = roles or [""] * len(parent)
    children: list[list[int]] = [[] for _ in parent]
    # The vertices with roles go to the right, which leaves MAX a clear view of them.
    for vertex in sorted(range(1, len(parent)), key=lambda v: bool(roles[v])):
        children[parent[vertex]].append(vertex)
    at = _place_tree(children, has_roles=most_north is not None)
    canvas = Canvas()
    for vertex in range(1, len(parent)):
        upper = parent[vertex]
        _branch(canvas, at[upper], at[vertex], labels[vertex], len(children[upper]))
    if most_north is not None:
        right = max(x for x, _ in at.values()) + 130
        top = right, (at[0][1] + at[most_north][1]) / 2
        at[len(parent)] = top
        for vertex, side in ((0, "E"), (most_north, "N")):
            canvas.edge(at[vertex], top, dashed=True)
            canvas.label(_between(at[vertex], top, 0.6), side)
    for vertex, point in at.items():
        marked = roles[vertex] or not vertex
        canvas.vertex(point, f"{vertex} {roles[vertex]}".strip(), ACCENT if marked else PLAIN)
    return canvas.svg()


def polytree(size: int, edges: Sequence[tuple[int, int, str]]) -> str | None:
    """SVG of a tree of arrows (from, to, label)."""
    if size > LARGEST:
        return None
    children: list[list[int]] = [[] for _ in range(size)]
    reached = [0]
    for vertex in reached:
        ends = (b if a == vertex else a for a, b, _ in edges if vertex in (a, b))
        children[vertex] = [other for other in ends if other not in reached]
        reached += children[vertex]
    at = _place_tree(children)
    canvas = Canvas()
    for start, end, label in edges:
        upper, lower = (start, end) if end in children[start] else (end, start)
        on_edge = _branch(canvas, at[upper], at[lower], label, len(children[upper]))
        canvas.arrowhead(on_edge, at[end])
    for vertex, point in at.items():
        canvas.vertex(point, str(vertex))
    return canvas.svg()


def hasse_diagrams(
    size: int, west: Sequence[tuple[int, int]], south: Sequence[tuple[int, int]]
) -> str | None:
    """SVG of two Hasse diagrams, each with an arrow that says which way its order runs."""
    if size > LARGEST:
        return None
    canvas = Canvas()
    start = 0.0
    diagrams = [(("west", "east"), west), (("south", "north"), south)]
    layered = [_layers(size, pairs) for _, pairs in diagrams]
    depth = max(2, *map(len, layered))
    rise = 48 if depth <= _DEEP else max(32, min(48, _PAGE / depth))

    def placed(across: float, along: float) -> Point:
        if depth > _DEEP:
            return _MARGIN + 8 + rise * along, across
        return across, _MARGIN + rise * (depth - 1 - along)

    for (ends, pairs), layers in zip(diagrams, layered, strict=True):
        widest = max([1, *map(len, layers)])
        step = max(26, min(44, (_PAGE / 2 - 50) / widest))
        axis = start + (36 if depth <= _DEEP else 20)
        middle = axis + 32 + step * widest / 2
        spots = {
            vertex: (middle + step * (place - (len(layer) - 1) / 2), float(height))
            for height, layer in enumerate(layers)
            for place, vertex in enumerate(layer)
        }
        for a, b in pairs:
            bend = _detour(spots[a], spots[b], list(spots.values()))
            x, y = spots[a]
            u, v = spots[b]
            canvas.edge(placed(x, y), placed(u, v), placed((x + u) / 2 + 2 * bend, (y + v) / 2))
        for vertex, spot in spots.items():
            canvas.vertex(placed(*spot), str(vertex))
        low, high = placed(axis, 0), placed(axis, depth - 1)
        canvas.edge(low, high, dashed=True)
        canvas.arrowhead(low, high, 28 if depth > _DEEP else 9)
        canvas.label(low, ends[0])
        canvas.label(high, ends[1])
        start = middle + step * widest / 2 + 12
    return canvas.svg()


def shaded_grid(ranks: Sequence[int], boxes: Sequence[tuple[int, int]]) -> str:
    """SVG of a mesh pattern: grid lines through its points, over the shaded (column, row) boxes."""
    side = len(ranks) + 1
    step = min(_WIDEST_BOX, _GRID_SIDE / side)

    def at(x: int, y: int) -> Point:
        return _GRID_MARGIN + step * x, _GRID_MARGIN + step * (side - y)

    canvas = Canvas()
    canvas.patch(at(0, side), step * side, PAPER)
    for column, row in boxes:
        canvas.patch(at(column, row + 1), step, SHADE)
    for line in range(1, side):
        canvas.edge(at(line, 0), at(line, side))
        canvas.edge(at(0, line), at(side, line))
    for x, y in enumerate(ranks):
        canvas.dot(at(x + 1, y + 1), step / 5)
    return canvas.svg()


def _branch(canvas: Canvas, start: Point, end: Point, label: str, children: int) -> Point:
    """Draw a parent's labelled edge, and return a point on it. Past 3 `children`, it bends."""
    if end[1] - start[1] != _RISE:  # the tree runs from left to right
        canvas.edge(start, end)
        canvas.label((end[0] - 16, end[1] - 21), label)
        return _between(start, end, 0.5)
    bend = (end[0], end[1] - 34) if children > 3 else _between(start, end, 0.55)
    canvas.edge(start, bend)
    canvas.edge(bend, end)
    canvas.label(bend, label)
    return bend


def _between(start: Point, end: Point, share: float) -> Point:
    return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])


def _place_tree(children: list[list[int]], has_roles: bool = False) -> dict[int, Point]:
    """Each vertex's point: a leaf gets a column, and a parent is centred over its children."""
    at: dict[int, Point] = {}
    columns = itertools.count()

    def place(vertex: int, depth: int) -> float:
        below = [place(child, depth + 1) for child in children[vertex]]
        column = (below[0] + below[-1]) / 2 if below else next(columns) + 0.65
        at[vertex] = column, depth
        return column

    place(0, 0)
    leaves = next(columns)
    depth = max(y for _, y in at.values())
    if depth > _DEEP and not has_roles:
        run = max(36, min(56, _PAGE / depth))
        return {vertex: (_MARGIN + run * y, 46 * x + 8) for vertex, (x, y) in at.items()}
    step = 72 if has_roles else max(30, min(52, _PAGE / leaves))
    return {vertex: (step * x, _MARGIN + _RISE * y) for vertex, (x, y) in at.items()}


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
        (x, (y - start[1]) / (end[1] - start[1])) for x, y in vertices if start[1] < y < end[1]
    ]

    def clearance(bend: float) -> float:
        gaps = (abs(_between(start, end, t)[0] + 4 * bend * t * (1 - t) - x) for x, t in skipped)
        return min([RADIUS + 6, *gaps])

    return max((0, 11, -11, 22, -22, 33, -33), key=clearance)
