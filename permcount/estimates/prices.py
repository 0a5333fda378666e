"""The prices of estimates."""

from permcount.execution.units import CALL, NS, vector_ns

KEPT_POINT = 8 * NS  # one point of a permutation that lacks a group [jackknife by groups]
DRAWN_POSITION = 5 * NS  # drawing one position, and reading its value [approximate 6]
COMPARED_PAIR = vector_ns(0.11, 0.9)  # one ordered pair of a drawn tuple's points [approximate 8]
TALLIED_TUPLE = 1 * NS  # adding one drawn tuple to its pattern's tally [approximate 6]
SUBSET_POINT = 30 * NS  # drawing, sorting and ranking one point of a subset [approximate pattern]
DENSITY = 30 * NS  # reading one density of a block, and taking its spread [approximate 8]
BLOCK = 4 * CALL  # Python's part in one block of draws [approximate 3]
