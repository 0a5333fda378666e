"""A small SVG canvas. It paints its own background, so it reads the same on any theme."""

import html
import math

Point = tuple[float, float]

INK, PAPER, PLAIN, ACCENT = "#1f2937", "#ffffff", "#dbeafe", "#fde68a"
SHADE = "#93c5fd"
RADIUS = 12


class Canvas:
    """A picture that grows to fit what is drawn. Edges lie under vertices and labels."""

    def __init__(self) -> None:
        self._edges: list[str] = []
        self._marks: list[str] = []
        self._width = self._height = 0.0

    def edge(
        self, start: Point, end: Point, toward: Point | None = None, *, dashed: bool = False
    ) -> None:
        """A line, or a curve that swings `toward` a point."""
        x, y = toward or ((start[0] + end[0]) / 2, (start[1] + end[1]) / 2)
        dashes = ' stroke-dasharray="4 3"' if dashed else ""
        path = f"M{_xy(start)} Q{_xy((x, y))} {_xy(end)}"
        self._edges.append(f'<path d="{path}" fill="none" stroke="{INK}"{dashes}/>')
        self._grow_to((2 * x + start[0] + end[0]) / 4, (2 * y + start[1] + end[1]) / 4)

    def arrowhead(self, start: Point, end: Point, gap: float = RADIUS) -> None:
        """The tip of an arrow from `start`, which stops a `gap` short of `end`."""
        length = math.dist(start, end)
        dx = (start[0] - end[0]) / length
        dy = (start[1] - end[1]) / length
        corners = " ".join(
            _xy((end[0] + back * dx + side * dy, end[1] + back * dy - side * dx))
            for back, side in ((gap, 0), (gap + 9, 4), (gap + 9, -4))
        )
        self._edges.append(f'<polygon points="{corners}" fill="{INK}"/>')

    def vertex(self, at: Point, text: str, fill: str = PLAIN) -> None:
        """A disc, stretched to hold its text."""
        self._box(at, text, max(RADIUS, 4 * len(text) + 4), RADIUS, f'fill="{fill}" stroke="{INK}"')

    def dot(self, at: Point, radius: float) -> None:
        x, y = at
        self._marks.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius:.1f}" fill="{INK}"/>')
        self._grow_to(x + radius, y + radius)

    def patch(self, top_left: Point, side: float, fill: str) -> None:
        """A square, under the edges that come after it."""
        x, y = top_left
        self._edges.append(
            f'<rect x="{x:.1f}" y="{y:.1f}" width="{side:.1f}" height="{side:.1f}" '
            f'fill="{fill}" stroke="{fill}" stroke-width="0.5"/>'
        )
        self._grow_to(x + side, y + side)

    def label(self, at: Point, text: str) -> None:
        """Text that hides any edge behind it."""
        self._box(at, text, 5 * len(text) + 3, 8, f'fill="{PAPER}"')

    def svg(self) -> str:
        width = round(self._width + 14)
        height = round(self._height + 14)
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="12" '
            f'style="max-width:100%;height:auto" '
            f'text-anchor="middle"><rect width="{width}" height="{height}" rx="8" fill="{PAPER}"/>'
            f"{''.join(self._edges + self._marks)}</svg>"
        )

    def _box(self, at: Point, text: str, half_width: float, half_height: float, style: str) -> None:
        x, y = at
        self._marks.append(
            f'<rect x="{x - half_width:.0f}" y="{y - half_height:.0f}" '
            f'width="{2 * half_width}" height="{2 * half_height}" rx="{half_height}" {style}/>'
            f'<text x="{x:.0f}" y="{y + 4:.0f}" fill="{INK}">{html.escape(text)}</text>'
        )
        self._grow_to(x + half_width, y + half_height)

    def _grow_to(self, x: float, y: float) -> None:
        self._width = max(self._width, x)
        self._height = max(self._height, y)


def _xy(point: Point) -> str:
    return f"{point[0]:.1f},{point[1]:.1f}"
