"""The prices of planning, and of solving for a profile."""

from permcount.execution.units import BIG_INTEGER, CALL, NS, vector_ns

PLANNED_TERM = 1.5e-3  # planning one large pattern of a sum [planning a term]
ORDERED_PAIR = CALL  # ordering a mesh pattern's points, for each pair of them [ordering a mesh]
LEAST_SHAPE = 0.8 * CALL  # a lower bound on any driver for a tree or a poset [chosen]
INVERSE_6 = vector_ns(5000, 0.6)  # the 6-profile's change of basis, for each row [short 6-profiles]
LONE_INVERSE_6 = 40_000 * NS  # the same, for each call [tiny 6-profile]
SOLVED_ENTRY = vector_ns(0.05, 0.6)  # a shipped entry, for each row [batch of 7-profiles]
STREAMED_ENTRY = 0.4 * NS  # an entry of a shipped matrix, for each call [tiny 7-profile]
WIDE_SOLUTION = 10 * BIG_INTEGER  # one unknown, where counts pass a word [minor]
TABLE_7 = 1.2  # building the matrix for k = 7 [first 7-profile]
SHEARS_7 = 0.3  # making it sparse [first 7-profile]
FACTORS_7 = 1.5  # factorising it [first 7-profile]
BLOCKS_FOR_ALL_OF_5 = 21  # a lower bound on the 5-profile's time over a 3214's [chosen]
