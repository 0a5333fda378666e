"""The prices of the method "strips", most of which `cuts.py` uses to choose the widths."""

from permcount.execution.units import NS, vector_ns

CALLS = 4.0  # Python's part in one call, in `CALL`s [tiny strips]
ROW = 1.5e-3  # Python's part for each row that is cut into strips [short strips]
SORTED_POINT = 25 * NS  # listing one point by value [minor]
PATH = 60 * NS  # finding one point's path through the far part's tree [short strips]
WITHOUT_V_LEVEL = 3.5 * NS  # one point at one level, in a sum without V [strips without V]
INNER_PAIR = vector_ns(0.31, 0.9)  # one pair of points within a group [short strips]
INNER_POINT = 220 * NS  # the rest of one point's part in those pairs [short strips]
ROW_ENTRY = vector_ns(0.25, 0.6)  # building one entry of a row of the near part [strips]
NEAR_POINT = 18 * NS  # one point a meeting one group [strips]
NEAR_ENTRY = 0.33 * NS  # reading one entry, while the row stays in the first cache [strips]
SLOW_GROUP = 18_000  # the size of group at which an entry takes twice as long [long strips]
FAR_STEP = vector_ns(49, 0.5)  # one point c meeting one bundle [strips]
FAR_POINT = 3.1 * NS  # one point a meeting one subgroup [long strips]
FAR_WITHOUT_U = 0.55  # the share of the far part that the other weights need [Tree53 by strips]
