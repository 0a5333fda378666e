"""Formulas and tables. A notebook shows the start of a long one, and says what is left out."""

import html
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

Terms = Sequence[tuple[str, int | Fraction]]

_MOST_TERMS, _TERMS_A_LINE = 120, 6
_ROWS_A_TABLE = 12
MOST_COLUMNS = 12


def formula(terms: Terms) -> str:
    """A sum of named terms as plain text."""
    parts = []
    for sign, size, name in _signed(terms):
        factor = "" if size == 1 else f"{size}·"
        parts.append(sign + factor + (name if name.isdigit() else f"[{name}]"))
    return "".join(parts) or "0"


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


def profile_tables(
    caption: str, groups: Sequence[tuple[str, Sequence[tuple[str, int, float]]]]
) -> str:
    """HTML tables of (pattern, count, density), in the notebook's own colours.

    Each titled group is cut into short tables, which wrap to the width of the page.
    """
    tables = []
    for title, rows in groups:
        for start in range(0, len(rows), _ROWS_A_TABLE):
            body = "".join(
                f"<tr><th>{html.escape(name)}</th><td>{count}</td><td>{density:.6f}</td></tr>"
                for name, count, density in rows[start : start + _ROWS_A_TABLE]
            )
            head = f"<tr><th>{html.escape(title)}</th><th>count</th><th>density</th></tr>"
            tables.append(_table(head, body))
    return _side_by_side(caption, tables)


def estimate_tables(caption: str, title: str, rows: Sequence[tuple[str, Sequence[float]]]) -> str:
    """HTML tables of named estimates, each with its standard error and the ends of its interval."""
    titles = (html.escape(title), "value", "standard error", "95% interval")
    head = f"<tr>{''.join(f'<th>{name}</th>' for name in titles)}</tr>"
    lines = [
        f"<tr><th>{html.escape(name)}</th><td>{value:.4g}</td><td>{error:.2g}</td>"
        f"<td>{low:.4g} to {high:.4g}</td></tr>"
        for name, (value, error, low, high) in rows
    ]
    starts = range(0, len(lines), _ROWS_A_TABLE)
    bodies = ("".join(lines[start : start + _ROWS_A_TABLE]) for start in starts)
    return _side_by_side(caption, [_table(head, body) for body in bodies])


def matrix_tables(
    caption: str,
    rows: Sequence[str],
    columns: Sequence[str],
    matrices: Mapping[str, Sequence[Sequence[float]]],
) -> str:
    """An HTML table for each titled matrix, which the caller has cut to `MOST_COLUMNS` a side."""
    down, across = (
        [f"<th>{html.escape(label)}</th>" for label in labels[:MOST_COLUMNS]]
        for labels in (rows, columns)
    )
    tables = []
    for title, matrix in matrices.items():
        cells = ("".join(f"<td>{value:.3g}</td>" for value in row) for row in matrix)
        body = "".join(f"<tr>{name}{row}</tr>" for name, row in zip(down, cells, strict=True))
        tables.append(_table(f"<tr><th>{html.escape(title)}</th>{''.join(across)}</tr>", body))
    if max(len(rows), len(columns)) > MOST_COLUMNS:
        caption += f": the first {MOST_COLUMNS}. The attributes statistic and pvalue have them all."
    return _side_by_side(caption, tables)


def _table(head: str, body: str) -> str:
    return f'<table style="margin:0"><thead>{head}</thead><tbody>{body}</tbody></table>'


def _side_by_side(caption: str, tables: Sequence[str]) -> str:
    style = "display:flex;flex-wrap:wrap;gap:12px 28px;align-items:flex-start"
    return f'<div><p>{html.escape(caption)}</p><div style="{style}">{"".join(tables)}</div></div>'


def _signed(terms: Terms) -> Iterator[tuple[str, int | Fraction, str]]:
    """Each term's sign as it is written, the absolute value of its coefficient, and its name."""
    for index, (name, value) in enumerate(terms):
        plus, minus = (" + ", " - ") if index else ("", "-")
        if value < 0:
            yield minus, -value, name
        else:
            yield plus, value, name
