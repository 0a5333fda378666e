"""The prices of batches."""

from permcount.execution.units import CALL

CALLED_MODEL = 10 * CALL
"""A guess at one call of a user's model, beyond its points, which keeps tasks short."""
