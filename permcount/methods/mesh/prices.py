"""The prices of the search for mesh patterns."""

CALLS = 1.5  # Python's part in a search, in `CALL`s [tiny mesh]
PLOTTED_STEPS = 4  # inverting one point, in the steps of a search [mesh of one point]
