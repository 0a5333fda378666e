"""A list and a dict of motifs that show their pictures in a notebook. They pickle as plain ones."""

import html
import itertools
from collections.abc import Iterable
from typing import Any

_MOST = 40


class Gallery(list[Any]):
    """A list of motifs."""

    def _repr_html_(self) -> str | None:
        return _figures(enumerate(self), len(self), "[{}]")

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return list, (list(self),)


class WeightedGallery(dict[Any, int]):
    """A dict of motif to coefficient."""

    def _repr_html_(self) -> str | None:
        return _figures(((value, motif) for motif, value in self.items()), len(self), "{} ×")

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return dict, (dict(self),)


def _figures(items: Iterable[tuple[int, Any]], count: int, caption: str) -> str | None:
    figures = []
    for number, motif in itertools.islice(items, _MOST):
        picture = motif._repr_svg_() if hasattr(motif, "_repr_svg_") else None
        if picture is None:
            return None
        title = html.escape(repr(motif))
        figures.append(f'<div title="{title}"><div>{caption.format(number)}</div>{picture}</div>')
    note = f"<p>The first {_MOST} of {count:,}.</p>" if count > _MOST else ""
    style = "display:flex;flex-wrap:wrap;gap:12px 24px;align-items:flex-start"
    return f'{note}<div style="{style}">{"".join(figures)}</div>' if figures else None
