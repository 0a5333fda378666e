"""SVG, HTML and LaTeX for notebooks, from plain lists. This layer knows no classes."""

from permcount.drawing.diagrams import hasse_diagrams, polytree, tree
from permcount.drawing.text import formula, latex_formula, profile_table

__all__ = ["formula", "hasse_diagrams", "latex_formula", "polytree", "profile_table", "tree"]
