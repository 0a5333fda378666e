"""The prices of batches."""

from permcount.execution.units import CALL

CALLED_MODEL = 10 * CALL  # the fixed cost of one call of a user's model, as a guess [chosen]
GRID_ROW = 6e-10  # one row of a permuton, for one pattern and one choice of columns [grid]
GRID_ORDER = 1e-8  # the fixed cost of that pattern and choice [coarse grid]
