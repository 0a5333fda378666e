"""The families of cheap statistics from which bases are chosen, as text, and the drivers for them.

A statistic is ``n**power`` times what a kernel computes for a formula.

corner, pinned
    The sum of a product over all points b. Its factors are ``x``, ``y`` and ``q`` (the points
    west, south and south-west of b), or ``W(f)``, ``S(f)``, ``SW(f)`` and ``T(f)`` (the sum of
    a product f over those points, or over all). A pinned statistic is also summed over a
    point a, and has the factors ``w`` and ``s``: whether b is west, or south, of a.
pairs
    One of `kernels.pairs.SUMS`.
cycles
    trace(XYXY).
blocks
    The corner that MAX takes in a 3214, then optionally a vertex and the corner of a leaf on it.
"""

import ast
import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from permcount.drivers import costs
from permcount.drivers.blocks import Blocks
from permcount.drivers.combinations import Product
from permcount.drivers.cycles import Cycles
from permcount.drivers.driver import Driver
from permcount.drivers.forest import Forest
from permcount.drivers.pairs import Pairs
from permcount.drivers.program import Builder
from permcount.kernels.pairs import SUMS
from permcount.structures.flat import CORNERS, LABELS

_SUMS = {"T": (0, 0), "W": (-1, 0), "S": (0, -1), "SW": (-1, -1)}
_LEAVES = {"x": "W", "y": "S", "q": "SW"}
_SIDES = {"w": "W", "s": "S"}
_PLAIN = dict.fromkeys(_LEAVES, 1)
_SECOND = {f"{name}({leaf})": 2 for name in _SUMS for leaf in _LEAVES}
_ROLES = ("MN", "middle", "ME", "MAX")
_MASKS = ((), ("w",), ("s",), ("w", "s"))


class Statistic(NamedTuple):
    """A family's name, a formula, and the power of n that multiplies it."""

    kernel: str
    formula: str
    power: int


@dataclass(frozen=True, eq=False)
class Family:
    """The statistics that one kernel brings to the bases."""

    name: str
    formulas: Callable[[int], Iterator[tuple[str, int]]]
    """Those for patterns of up to k points, cheapest first, each with its number of points."""
    drivers: Callable[[list[str], int], tuple[list[Driver], Sequence[str]]]
    """Drivers for some formulas of up to k points, and the formulas of all their columns."""
    exponent: float = 0
    complete: int = 0
    """With the corner trees, it spans every pattern of up to this size."""
    reach: int = 0
    """It is tried for patterns of up to this size."""
    least: Callable[[int, int], float] = lambda n, k: 0
    calls: float = 0
    """Lower bounds on its drivers' `seconds`, for n and k, and on their `calls`."""

    def candidates(self, k: int) -> Iterator[Statistic]:
        """The statistics that involve patterns of at most k points, cheapest first."""
        for formula, size in self.formulas(k):
            for power in range(k - size + 1):
                yield Statistic(self.name, formula, power)


def drivers_for(
    statistics: Sequence[Statistic], family: Family, k: int
) -> tuple[list[Driver], list[int]]:
    """Drivers, and for each statistic its column among their values, before the power of n."""
    drivers: list[Driver] = []
    labels: list[tuple[str, str]] = []
    for used in lineage(family):
        wanted = dict.fromkeys(formula for name, formula, _ in statistics if name == used.name)
        if wanted:
            more, formulas = used.drivers(list(wanted), k)
            drivers += more
            labels += [(used.name, formula) for formula in formulas]
    column = {label: index for index, label in enumerate(labels)}
    return drivers, [column[name, formula] for name, formula, _ in statistics]


def lineage(family: Family) -> list[Family]:
    """The families of its basis, cheapest first."""
    return list(dict.fromkeys((CONSTANT, CORNER, family)))


def _corner_formulas(k: int) -> Iterator[tuple[str, int]]:
    # A tree rooted at its centroid has no branch of more than k / 2 vertices.
    factors = _PLAIN | _SECOND if k >= 4 else _PLAIN
    if k >= 6:
        inner = ["*".join(term) for term, size in _monomials(factors, 2) if size == 2]
        factors |= {f"{name}({term})": 3 for name in _SUMS for term in inner}
    return (("*".join(term), size + 1) for term, size in _monomials(factors, k - 1))


def _pinned_formulas(k: int) -> Iterator[tuple[str, int]]:
    first = _PLAIN | {f"{name}({'*'.join(mask)})": 1 for name in _SUMS for mask in _MASKS[1:]}
    nested = {
        f"{name}({'*'.join((*mask, factor))})": 2
        for name in ("T", "W", "S")
        for factor in first
        for mask in _MASKS
    }
    for term, size in _monomials(first | _SECOND | nested, k - 2):
        yield from (("*".join(mask + term), size + 2) for mask in _MASKS)


def _block_formulas(k: int) -> Iterator[tuple[str, int]]:
    yield "NE", 4
    for leaf, role, corner in itertools.product(LABELS, _ROLES, reversed(LABELS)):
        yield f"{corner}:{role}:{leaf}", 5


def _pair_drivers(formulas: list[str], k: int) -> tuple[list[Driver], Sequence[str]]:
    driver = Pairs(full=formulas != [SUMS[0]])
    return [driver], SUMS[: driver.width]


def _monomials(factors: dict[str, int], limit: int) -> Iterator[tuple[tuple[str, ...], int]]:
    """The products up to a total degree, those without the later factors first."""
    found: list[list[tuple[str, ...]]] = [[()], *([] for _ in range(limit))]
    for factor, degree in factors.items():
        for size in range(degree, limit + 1):
            terms = [(*term, factor) for term in found[size - degree]]
            found[size] += terms
            yield from ((term, size) for term in terms)


def forest(formulas: Sequence[str], k: int, *, pinned: bool = False) -> Forest:
    """The driver for corner or pinned formulas that choose at most k points."""
    builder = Builder(int(pinned))

    def factors(node: ast.expr) -> list[int]:
        if isinstance(node, ast.BinOp):
            return factors(node.left) + factors(node.right)
        if isinstance(node, ast.Call):
            assert isinstance(node.func, ast.Name)
            return [builder.sum(_SUMS[node.func.id], builder.product(factors(node.args[0])))]
        assert isinstance(node, ast.Name)
        if node.id in _SIDES:
            return [builder.side(0, _SUMS[_SIDES[node.id]])]
        return [builder.sum(_SUMS[_LEAVES[node.id]], builder.one)]

    for formula in formulas:
        builder.add_term(factors(ast.parse(formula, mode="eval").body))
    return Forest(builder.finish(), k)


@functools.cache
def _blocks(formula: str) -> Blocks:
    corner, *leaf = formula.split(":")
    builder = Builder()
    weights = [builder.one] * len(_ROLES)
    if leaf:
        weights[_ROLES.index(leaf[0])] = builder.sum(CORNERS[LABELS.index(leaf[1])], builder.one)
    return Blocks(builder, weights, CORNERS[LABELS.index(corner)])


CONSTANT = Family("constant", lambda k: iter([("1", 0)]), lambda names, k: ([Product()], names))
CORNER = Family(
    "corner",
    _corner_formulas,
    lambda names, k: ([forest(names, k)], names),
    exponent=1,
    complete=3,
    reach=6,
    least=lambda n, k: max(k - 2, 0) * costs.sweep(n) / 2,
    calls=3.1,
)
BLOCKS = Family(
    "blocks",
    _block_formulas,
    lambda names, k: (list(map(_blocks, names)), names),
    exponent=Blocks.exponent,
    complete=4,
    reach=5,
    least=lambda n, k: _blocks("NE").seconds(n, False),
    calls=Blocks.calls,
)
PAIRS = Family(
    "pairs",
    lambda k: ((name, 4 if name.endswith("U*V") else 5) for name in SUMS),
    _pair_drivers,
    exponent=Pairs.exponent,
    complete=5,
    reach=5,
    least=lambda n, k: Pairs(full=False).seconds(n, False),
    calls=Pairs(full=False).calls,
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
)
PINNED = Family(
    "pinned",
    _pinned_formulas,
    lambda names, k: ([forest(names, k, pinned=True)], names),
    exponent=2,
    complete=6,
    reach=6,
    least=lambda n, k: n * k * (n * costs.AXIS_SUM / 2 + 3 * costs.STEP),
    calls=2 * Forest.calls,
)
