"""The prices of enumerating a class. Those of merging are for tables far larger than the caches."""

from permcount.execution.units import CALL, NS

SPANNED_EDGE = 10 * NS
ADDED_TERM = 0.4 * NS
WRITTEN_TERM = 1.5 * NS
DESCENDED_POINT = 15 * NS
DESCENDED_DIGIT = 0.3 * NS
FETCHED_MEMBER = 50 * NS


class Prices:
    """The prices on which the choice of an enumerator rests. `numbering` has a frozen copy."""

    MERGED_LEVEL = 20 * CALL
    THREAT_VALUE = 3 * NS
    THREAT_MOVE = 50 * NS
    THREAT_POINT = 8 * NS
    THREAT_PAIR = 3 * NS
    SURVEYED_STATE = 40 * NS
    SURVEYED_WORD = 5 * NS
    MERGED_EDGE = 40 * NS
    MERGED_WORD = 3 * NS
    SET_ENTRY = 0.4 * NS
    LIST_ENTRY = 12 * NS
    RELATED_PAIR = 0.8 * NS
    UNRELATED_PAIR = 3 * NS
    SUMMED_EDGE = 4 * NS
    SUMMED_DIGIT = 1 * NS
    WALKED_LEVEL = 2 * CALL
    WALKED_POINT = 3 * NS
    INSERTED_POINT = 5 * NS
    INSERTED_WORD = 1.4 * NS
    COUNTED_WORD = 0.6 * NS
    PREFIX_POINT = 3 * NS
    PRUNING_STEP = 10 * NS
    SORTED_MEMBER_POINT = 20 * NS


TUNED = Prices()
