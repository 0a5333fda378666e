"""The families of cheap statistics from which bases are chosen, as text, and the drivers for them.

A statistic is ``n**power`` times what a kernel computes for a formula. For example,
``Statistic("corner", "q", 1)`` is n times the count of 12. The families' formulas are:

corner
    The sum over all points b of a formula in `methods.corner.notation`.
pinned
    A `corner` sum that also runs over a pinned point a. `selection.py` chooses these in advance.
pairs
    One of `methods.pairs.kernel.SUMS`.
strips
    One of the same sums.
cycles
    trace(XYXY), where the 0/1 matrices X and Y compare the points' positions and values.
blocks
    The corner that MAX takes in a 3214, then optionally a vertex and the corner of a leaf on it;
    or that corner and H, for the poset of `methods.blocks.doubled_kernel`.
lanes
    A formula of `corner` or of `pairs`, or the constant 1, for rows that lie side by side.
"""

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from importlib.resources.abc import Traversable
from typing import NamedTuple

from permcount.base.sources import package_file
from permcount.execution import units
from permcount.methods.blocks import prices as blocks_prices
from permcount.methods.blocks.driver import DOUBLED, Blocks, Core
from permcount.methods.combinations import Product, Statistics
from permcount.methods.corner import notation
from permcount.methods.corner import prices as corner_prices
from permcount.methods.corner.driver import Corner
from permcount.methods.corner.program import Builder, Program
from permcount.methods.cycles.driver import Cycles
from permcount.methods.driver import Driver
from permcount.methods.lanes.driver import LaneSums
from permcount.methods.pairs.driver import Pairs
from permcount.methods.pairs.kernel import SUMS
from permcount.methods.pinned import prices as pinned_prices
from permcount.methods.pinned.driver import Pinned
from permcount.methods.strips import prices as strips_prices
from permcount.methods.strips.driver import Strips
from permcount.planning import prices
from permcount.structures.flat import CORNERS, LABELS

_PLAIN = dict.fromkeys(notation.LEAVES, 1)
_SECOND = {f"{name}({leaf})": 2 for name in notation.SUMS for leaf in notation.LEAVES}
_ROLES = ("MN", "middle", "ME", "MAX")


class Statistic(NamedTuple):
    """A family's name, a formula, and the power of n that multiplies it."""

    family: str
    formula: str
    power: int


@dataclass(frozen=True, eq=False)
class Family:
    """The statistics that one kernel brings to the bases."""

    name: str
    formulas: Callable[[int], Iterator[tuple[str, int]]]
    """For k, the formulas of up to k points, cheapest first, each with its number of points."""
    drivers: Callable[[list[str], int], tuple[list[Driver], Sequence[str]]]
    """Drivers for some formulas of up to k points, and the formulas of all their columns."""
    exponent: float = 0
    complete: int = 0
    """With the corner trees, the family spans every pattern of up to this size."""
    reach: int = 0
    """The largest size of pattern for which the family is tried."""
    least: Callable[[int, int], float] = lambda n, k: 0
    calls: float = 0
    """Lower bounds on the drivers' `seconds`, for n and k, and on their `calls`."""
    profile_5_factor: int = 1
    """How many times `least` the whole 5-profile takes, at least."""
    stands_alone: bool = False
    """Whether the family has its own corner trees and constant, so its bases use no other."""
    has_definitions: bool = False
    """Whether `definitions.py` knows the formulas. If not, deriving a basis runs the drivers."""

    def candidates(self, k: int) -> Iterator[Statistic]:
        """The statistics that involve patterns of at most k points, cheapest first."""
        for formula, size in self.formulas(k):
            for power in range(k - size + 1):
                yield Statistic(self.name, formula, power)


def drivers_for(
    statistics: Sequence[Statistic], family: Family, k: int
) -> tuple[list[Driver], list[int], list[int]]:
    """Drivers, and for each statistic its column among their values and its power of n."""
    drivers: list[Driver] = []
    labels: list[tuple[str, str]] = []
    for used in families_of(family):
        wanted = dict.fromkeys(formula for name, formula, _ in statistics if name == used.name)
        if wanted:
            more, formulas = used.drivers(list(wanted), k)
            drivers += more
            labels += [(used.name, formula) for formula in formulas]
    column = {label: index for index, label in enumerate(labels)}
    picks = [column[name, formula] for name, formula, _ in statistics]
    return drivers, picks, [statistic.power for statistic in statistics]


def families_of(family: Family) -> list[Family]:
    """The families whose statistics make up this family's bases, cheapest first."""
    return [family] if family.stands_alone else list(dict.fromkeys((CONSTANT, CORNER, family)))


def _corner_formulas(k: int) -> Iterator[tuple[str, int]]:
    # A tree rooted at its centroid has no branch of more than k / 2 vertices.
    factors = _PLAIN | _SECOND if k >= 4 else _PLAIN
    if k >= 6:
        inner = ["*".join(term) for term, size in monomials(factors, 2) if size == 2]
        factors |= {f"{name}({term})": 3 for name in notation.SUMS for term in inner}
    return (("*".join(term), size + 1) for term, size in monomials(factors, k - 1))


def shipped_file(k: int) -> Traversable:
    """For k = 6, the file of the statistics of up to 6 points; for k = 7, of those of 7."""
    return package_file(f"planning/basis{k}.txt")


def read_shipped(k: int) -> list[Statistic]:
    """The shipped basis for the patterns of up to k = 6 or 7 points, in order of size."""
    texts = (shipped_file(size).read_text("utf-8") for size in range(6, k + 1))
    lines = (line.split() for text in texts for line in text.splitlines() if line[0] != "#")
    return [Statistic(family, formula, int(power)) for family, formula, power in lines]


def _pinned_formulas(k: int) -> Iterator[tuple[str, int]]:
    formulas = dict.fromkeys(s.formula for s in read_shipped(max(k, 6)) if s.family == "pinned")
    return ((formula, 2 + notation.degree(notation.factors(formula))) for formula in formulas)


def _block_formulas(k: int) -> Iterator[tuple[str, int]]:
    yield "NE", 4
    # A leaf on MAX costs least, since the chains stay in 32 bits. One on the middle costs most.
    roles = ("MAX", "MN", "ME", "middle")
    for role, leaf, corner in itertools.product(roles, LABELS, reversed(LABELS)):
        yield f"{corner}:{role}:{leaf}", 5
    yield from ((f"{corner}:H", 5) for corner in reversed(LABELS))


def _pair_formulas(k: int) -> Iterator[tuple[str, int]]:
    needed = SUMS if k >= 5 else SUMS[:1]  # the rest have five points
    return ((name, 4 if name.endswith("U*V") else 5) for name in needed)


def _lane_formulas(k: int) -> Iterator[tuple[str, int]]:
    yield "1", 0
    # In lanes, a sum to the south costs two to the south-west, so those come last.
    second = sorted(_SECOND, key=lambda factor: factor.startswith("S("))
    factors = _PLAIN | dict.fromkeys(second if k >= 4 else (), 2)
    yield from (("*".join(term), size + 1) for term, size in monomials(factors, k - 1))
    yield from _pair_formulas(k)


def _lane_drivers(formulas: list[str], k: int) -> tuple[list[Driver], Sequence[str]]:
    trees = [formula for formula in formulas if formula != "1" and formula not in SUMS]
    paired = [formula for formula in formulas if formula in SUMS]
    pair_sums = len(paired) if paired in ([], [SUMS[0]]) else len(SUMS)
    return [LaneSums(_program(trees, k), pair_sums)], [*trees, *SUMS[:pair_sums], "1"]


def _pair_drivers(formulas: list[str], k: int) -> tuple[list[Driver], Sequence[str]]:
    driver = Pairs(full=formulas != [SUMS[0]])
    return [driver], SUMS[: driver.width]


def _strips_seconds(n: int, k: int) -> float:
    """The time of the cheapest sum, once a row is cut. For a shorter one, "pairs" is as good."""
    return max(strips_prices.ROW, Strips(SUMS[:1]).seconds(n, False))


def monomials(factors: dict[str, int], limit: int) -> Iterator[tuple[tuple[str, ...], int]]:
    """The products of factors up to the total degree `limit`. Later factors come into use last."""
    found: list[list[tuple[str, ...]]] = [[()], *([] for _ in range(limit))]
    for factor, degree in factors.items():
        for size in range(degree, limit + 1):
            terms = [(*term, factor) for term in found[size - degree]]
            found[size] += terms
            yield from ((term, size) for term in terms)


def _program(formulas: Sequence[str], k: int) -> Program:
    builder = Builder()
    known = dict[str, int]()
    for formula in formulas:
        vectors = [notation.build(builder, factor, known) for factor in notation.factors(formula)]
        builder.add_term(vectors, search=k < 6)
    return builder.finish()


def _block_drivers(formulas: list[str], k: int) -> tuple[list[Driver], Sequence[str]]:
    """One driver of the method "blocks" for each corner that MAX takes."""
    drivers: list[Driver] = []
    formulas = sorted(formulas)
    for corner, group in itertools.groupby(formulas, lambda formula: formula[:2]):
        builder = Builder()
        cores = list[Core]()
        for _, *rest in (formula.split(":") for formula in group):
            weights = [builder.one] * len(_ROLES)
            if len(rest) == 2:
                role, leaf = rest
                weights[_ROLES.index(role)] = builder.sum(CORNERS[LABELS.index(leaf)], builder.one)
            cores.append(DOUBLED if rest == ["H"] else weights)
        drivers.append(Blocks(builder, cores, CORNERS[LABELS.index(corner)]))
    return drivers, formulas


@functools.cache
def _plain_3214() -> Driver:
    drivers, _ = _block_drivers(["NE"], 4)
    return drivers[0]


CONSTANT = Family(
    "constant",
    lambda k: iter([("1", 0)]),
    lambda names, k: ([Product()], names),
    has_definitions=True,
)
CORNER = Family(
    "corner",
    _corner_formulas,
    lambda names, k: ([Corner(_program(names, k), k)], names),
    exponent=1,
    complete=3,
    reach=6,
    least=lambda n, k: max(k - 2, 0) * units.sweep(n) / 2,
    calls=corner_prices.CALLS + Statistics.calls,
    has_definitions=True,
)
BLOCKS = Family(
    "blocks",
    _block_formulas,
    _block_drivers,
    exponent=Blocks.exponent,
    complete=5,
    reach=5,
    least=lambda n, k: _plain_3214().seconds(n, False),
    profile_5_factor=prices.BLOCKS_FOR_ALL_OF_5,
    calls=blocks_prices.CALLS + blocks_prices.CORE_CALLS,
)
PAIRS = Family(
    "pairs",
    _pair_formulas,
    _pair_drivers,
    exponent=Pairs.exponent,
    complete=5,
    reach=5,
    least=lambda n, k: Pairs(full=False).seconds(n, False),
    calls=Pairs(full=False).calls,
    has_definitions=True,
)
STRIPS = Family(
    "strips",
    _pair_formulas,
    lambda names, k: ([Strips(names)], names),
    exponent=Strips.exponent,
    complete=5,
    reach=5,
    least=_strips_seconds,
    calls=Strips.calls,
    has_definitions=True,
)
CYCLES = Family(
    "cycles",
    lambda k: iter([("trace", 4)]),
    lambda names, k: ([Cycles()], names),
    exponent=Cycles.exponent,
    complete=4,
    reach=5,
    least=lambda n, k: Cycles().seconds(n, False),
    calls=Cycles.calls,
    has_definitions=True,
)
LANES = Family(
    "lanes",
    _lane_formulas,
    _lane_drivers,
    complete=5,
    reach=5,
    stands_alone=True,
    has_definitions=True,
)
PINNED = Family(
    "pinned",
    _pinned_formulas,
    lambda names, k: ([Pinned(names)], names),
    exponent=2,
    complete=7,
    reach=7,
    least=pinned_prices.least_pinned,
    calls=Pinned.calls,
)
