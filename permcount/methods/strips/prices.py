"""The prices of the method "strips", whose parts `cuts.py` estimates."""

from permcount.execution.units import NS, vector_ns

CALLS = 25.0  # Python's part, for each row, in `CALL`s [tiny strips]
POINT = 80 * NS  # sorting one point, and finding its path [short strips]
WITHOUT_V_LEVEL = 3 * NS  # one point at one level, in a sum without V [strips without V]
INNER_PAIR = vector_ns(0.37, 0.9)  # one pair of points within a group [short strips]
INNER_POINT = 250 * NS  # the rest of one point's part in those pairs [short strips]
ROW_ENTRY = vector_ns(0.3, 0.6)  # building one entry of a row of the near part [strips]
NEAR_POINT = 22 * NS  # one point a meeting one group [strips]
NEAR_ENTRY = 0.36 * NS  # reading one entry, while the row stays in the first cache [strips]
CACHED_GROUP = 8000  # the size of group at which an entry takes half as long again [long strips]
FAR_STEP = vector_ns(45, 0.5)  # one point c meeting one bundle [strips]
FAR_POINT = 3.5 * NS  # one point a meeting one subgroup [long strips]
FAR_WITHOUT_U = 0.55  # the share of the far part that the other weights need [Tree53 by strips]
