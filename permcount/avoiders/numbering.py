"""The frozen rule that numbers the members of a class, and so fixes which ones a seed draws.

The generating trees number the members in lexicographic order. Merging numbers them in the order of
their images under a symmetry. A race chooses the method, with the values below. These define the
released samples, so neither they nor the work that a trial is charged with them may ever change.
"""

from collections.abc import Sequence

from permcount.avoiders import methods
from permcount.avoiders.enumerator import Numbered
from permcount.avoiders.prices import Prices
from permcount.avoiders.race import Race
from permcount.avoiders.rules import Rules
from permcount.execution.options import Options
from permcount.execution.units import NS
from permcount.structures.mesh import Mesh


def numbered(basis: Sequence[Mesh], n: int, options: Options) -> Numbered:
    """The members of n points, in an order that the class's basis and n alone decide."""
    rules = FrozenRules()
    forecasts = methods.for_members(basis, n, methods.numbering_work, FrozenPrices(), rules)
    race = Race(forecasts, n, options, rules)
    return race.run(lambda method, size, meter: method.numbered(size, meter))


class FrozenPrices(Prices):
    MERGED_LEVEL = 20 * 1.0e-5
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
    WALKED_LEVEL = 2 * 1.0e-5
    WALKED_POINT = 3 * NS
    INSERTED_POINT = 5 * NS
    INSERTED_WORD = 1.4 * NS
    COUNTED_WORD = 0.6 * NS
    PREFIX_POINT = 3 * NS
    PRUNING_STEP = 10 * NS
    SORTED_MEMBER_POINT = 20 * NS


class FrozenRules(Rules):
    HEEDS_THE_MACHINE = False
    ROUNDS = ((0.002, 9), (0.012, 9), (0.06, 4), (0.2, 2), (0.7, 1))
    TRIAL_SHARE = 1 / 6
    MOST_TRIAL_SECONDS = 2.5
    FIRST_SIZE = 6
    MOST_STRIDE = 1.6
    NEAR = 2
    FIRST_TRIALS = 8
    TOLERANCE = 4
    LEAST_SECONDS = 1e-7
    LEAST_GAIN = 2.5
    TRUSTED_POINTS = 16
    TRUSTED_SECONDS = 5e-4
    SPACING = 0.87
