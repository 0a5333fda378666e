"""The prices of the tests of independence and the entropies."""

from permcount.execution.units import BIG_INTEGER, CALL, NS

PLANNED_PAIR = 30 * CALL  # choosing the null law of one pair of columns [pairs with gaps]
RANKED_SERIES = 10 * CALL  # reading one series, beyond its points [windows of short series]
TIED_POINT = 70 * NS  # one point of τ* or D with ties [kept ties]
TIED_PAIR = 2000 * NS  # τ* or D with ties, apart from the cost of its points [short tied pairs]
KEPT_PAIR = 12 * NS  # one pair of a tied sample that lacks a group [jackknife with ties]
KEPT_SAMPLE = 3 * CALL  # Python's part in the statistic of such a sample [tiny jackknife with ties]
TAIL = 20_000 * NS  # one p-value from a limit law [short pairs]
TABULATED_TAIL = 5 * BIG_INTEGER  # one p-value from a table [tiny pairs]
SPECTRUM_START = 15 * CALL  # the eigenvalues for one margin, beyond their matrix [small spectrum]
SPECTRUM_ENTRY = 60 * NS  # one entry of that matrix [large spectrum]
LISTING_START = 10 * CALL  # listing the contingency tables, beyond their cells [few tables]
LISTED_CELL = 5 * NS  # making one cell of a listed table [all tables]
SCORED_CELL = 8 * NS  # scoring one cell of a table [all tables]
PLACED_POINT = 6 * NS  # placing one point in a random table [random tables]
EARLY_STOPPING = 18  # the limit on random tables, divided by the mean number drawn [random tables]


def tied_pair(n: int, levels: int) -> float:
    """Seconds for τ* or D with ties. More `levels` (distinct values) mean more cache misses."""
    return n * TIED_POINT * (1 + levels / (levels + 1e5)) + TIED_PAIR
