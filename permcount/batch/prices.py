"""The prices of batches."""

from permcount.execution.units import CALL

CALLED_MODEL = 10 * CALL  # a guess at one call of a user's model, beyond its points [chosen]
