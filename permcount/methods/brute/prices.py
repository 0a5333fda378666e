"""The prices of the method "brute"."""

from permcount.execution.units import NS

SEARCH_CALLS = 0.5  # Python's part in a search, in `CALL`s [tiny search]
SUBSETS_CALLS = 0.6  # its part in a count by subsets [tiny subsets]
SUBSET = 1 * NS  # one subset of k points [8-profile]
SUBSET_TALLY = 2 * SUBSET  # clearing and reading one pattern's count [tiny 8-profile]
PREFIX = 10 * NS  # one smaller subset on the way [8-profile]
SEARCH_STEP = 0.5 * NS  # one step of a search [brute pattern]
SEARCH_IN_LINE = 0.004  # how long a short search stays on the calling thread [chosen]
