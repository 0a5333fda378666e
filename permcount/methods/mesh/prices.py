"""The prices of the search for mesh patterns."""

CALLS = 1.5
"""A driver's time in Python, in units of `CALL`."""
PLOTTED_STEPS = 4
"""The steps of a search that it takes to invert one point."""
