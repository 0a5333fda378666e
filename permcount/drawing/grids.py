"""The grid of a mesh pattern."""

from collections.abc import Sequence

from permcount.drawing.canvas import PAPER, SHADE, Canvas, Point

_MARGIN = 14
_WIDEST_BOX, _PAGE = 28, 600


def shaded_grid(ranks: Sequence[int], boxes: Sequence[tuple[int, int]]) -> str:
    """SVG of a mesh pattern: grid lines through its points, over the shaded (column, row) boxes."""
    side = len(ranks) + 1
    step = min(_WIDEST_BOX, _PAGE / side)

    def at(x: int, y: int) -> Point:
        return _MARGIN + step * x, _MARGIN + step * (side - y)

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
