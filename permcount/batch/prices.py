"""The prices of batches."""

from permcount.execution.units import CALL

CALLED_MODEL = 10 * CALL  # the fixed cost of one call of a user's model, as a guess [chosen]
