"""SVG, HTML and LaTeX for notebooks, from plain lists. This layer knows no motif classes.

Read `canvas.py` first: `diagrams.py` draws on it. `text.py` has formulas and tables.
"""

from permcount.drawing.diagrams import hasse_diagrams as hasse_diagrams
from permcount.drawing.diagrams import polytree as polytree
from permcount.drawing.diagrams import shaded_grid as shaded_grid
from permcount.drawing.diagrams import tree as tree
from permcount.drawing.text import MOST_COLUMNS as MOST_COLUMNS
from permcount.drawing.text import estimate_tables as estimate_tables
from permcount.drawing.text import formula as formula
from permcount.drawing.text import latex_formula as latex_formula
from permcount.drawing.text import matrix_tables as matrix_tables
from permcount.drawing.text import profile_tables as profile_tables
