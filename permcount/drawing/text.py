"""Formulas and tables. A notebook shows the start of a long one, and says what is left out."""

import html
from collections.abc import Iterator, Sequence
from fractions import Fraction

Terms = Sequence[tuple[str, int | Fraction]]

_MOST_TERMS, _TERMS_A_LINE = 120, 6
_MOST_ROWS, _ROWS_A_COLUMN = 120, 24


def formula(terms: Terms) -> str:
    """A sum of named terms as plain text."""
    return (
        "".join(
            f"{sign}{'' if size == 1 else f'{size}·'}{name if name.isdigit() else f'[{name}]'}"
            for sign, size, name in _signed(terms)
        )
        or "0"
    )


def latex_formula(terms: Terms) -> str:
    """A sum of named terms in LaTeX."""
    parts = []
    for sign, size, name in _signed(terms[:_MOST_TERMS]):
        factor = "" if size == 1 else rf"{size}\,"
        if size.denominator > 1:
            factor = rf"\frac{{{size.numerator}}}{{{size.denominator}}}\,"
        parts.append(rf"{sign}{factor}[\mathtt{{{name.replace(' ', '~')}}}]")
    if len(terms) > _MOST_TERMS:
        parts.append(rf" + \text{{{len(terms) - _MOST_TERMS} more terms}}")
    lines = ["".join(parts[i : i + _TERMS_A_LINE]) for i in range(0, len(parts), _TERMS_A_LINE)]
    if len(lines) > 1:
        return r"$\begin{aligned}&" + r"\\&".join(lines) + r"\end{aligned}$"
    return f"${''.join(lines) or 0}$"


def profile_table(caption: str, rows: Sequence[tuple[str, int, float]]) -> str:
    """An HTML table of (pattern, count, density), in the notebook's own colours."""
    if len(rows) > _MOST_ROWS:
        caption += f" (the first {_MOST_ROWS} of {len(rows):,} patterns)"
    cells = [
        f"<th>{html.escape(name)}</th><td>{count}</td><td>{density:.6f}</td>"
        for name, count, density in rows[:_MOST_ROWS]
    ]
    height = min(len(cells), _ROWS_A_COLUMN)
    head = "<th>pattern</th><th>count</th><th>density</th>" * -(-len(cells) // height)
    body = "".join(f"<tr>{''.join(cells[row::height])}</tr>" for row in range(height))
    return (
        f"<table><caption>{html.escape(caption)}</caption>"
        f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    )


def _signed(terms: Terms) -> Iterator[tuple[str, int | Fraction, str]]:
    for index, (name, value) in enumerate(terms):
        signs = (" + ", " - ") if index else ("", "-")
        yield signs[value < 0], max(value, -value), name
