"""The prices of enumerating a class. Those of merging are for tables far larger than the caches."""

from permcount.execution.units import CALL, NS

SPANNED_EDGE = 10 * NS  # one edge, in finding the ranges of the polynomials [merged distribution]
ADDED_TERM = 0.4 * NS  # adding one digit of a coefficient [merged distribution]
WRITTEN_TERM = 1.5 * NS  # writing one digit of a coefficient [merged distribution]
DESCENDED_POINT = 15 * NS  # one point of a member that is made from its number [drawn by merging]
DESCENDED_DIGIT = 0.3 * NS  # one digit of one edge that is passed over there [drawn by merging]
FETCHED_MEMBER = 50 * NS  # fetching one member from a list [drawn from a list]


class Prices:
    """The prices on which the choice of an enumerator rests. `numbering` has a frozen copy."""

    MERGED_LEVEL = 20 * CALL  # Python's part in one level [small merging]
    THREAT_VALUE = 3 * NS  # one threat against one next value [minor]
    THREAT_MOVE = 50 * NS  # what a threat becomes with one next value [long merging]
    THREAT_POINT = 8 * NS  # each point of the threat there [long merging]
    THREAT_PAIR = 3 * NS  # whether one threat implies another [minor]
    SURVEYED_STATE = 40 * NS  # counting the edges of one state [merging]
    SURVEYED_WORD = 5 * NS  # each word of the state there [minor]
    MERGED_EDGE = 40 * NS  # finding the target of one edge [merging]
    MERGED_WORD = 3 * NS  # each word of the target [merged distribution]
    SET_ENTRY = 0.4 * NS  # one word of a set, for one threat on one edge [merging]
    LIST_ENTRY = 12 * NS  # one threat of a list on one edge [merged distribution]
    RELATED_PAIR = 0.8 * NS  # two threats of a list, with a table of implications [limited merging]
    UNRELATED_PAIR = 3 * NS  # two threats of a list, without that table [minor]
    SUMMED_EDGE = 4 * NS  # adding the count at the end of one edge [merging]
    SUMMED_DIGIT = 1 * NS  # each digit of that count [all permutations]
    WALKED_LEVEL = 2 * CALL  # Python's part in one level of a tree [small inserting]
    WALKED_POINT = 3 * NS  # one point of a member that a tree lists [listing]
    INSERTED_POINT = 5 * NS  # making one child [inserting]
    INSERTED_WORD = 1.4 * NS  # each word of the child's record [inserting]
    COUNTED_WORD = 0.6 * NS  # each word, where the grandchildren are only counted [inserting]
    PREFIX_POINT = 3 * NS  # one point of a prefix [pruning]
    PRUNING_STEP = 10 * NS  # one step of the search in a prefix [pruning]
    SORTED_MEMBER_POINT = 20 * NS  # one point, in sorting the members [sorting members]


TUNED = Prices()
