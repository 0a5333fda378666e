"""The cheap statistics from which bases are chosen, as text, and the drivers for them.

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
import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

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
_ROLES = ("MN", "middle", "ME", "MAX")
_MASKS = ((), ("w",), ("s",), ("w", "s"))


class Statistic(NamedTuple):
    """A kernel, its formula, and the power of n that multiplies it."""

    kernel: str
    formula: str
    power: int


def candidates(kernel: str, k: int) -> Iterator[Statistic]:
    """A kernel's statistics that involve patterns of at most k points, cheapest first."""
    for formula, size in _formulas(kernel, k):
        for power in range(k - size + 1):
            yield Statistic(kernel, formula, power)


def _formulas(kernel: str, k: int) -> Iterator[tuple[str, int]]:
    """Each formula with the number of points that it chooses."""
    plain = dict.fromkeys(_LEAVES, 1)
    second = {f"{name}({leaf})": 2 for name in _SUMS for leaf in _LEAVES}
    if kernel == "constant":
        yield "1", 0
    elif kernel == "corner":
        # A tree rooted at its centroid has no branch of more than k / 2 vertices.
        factors = plain | second if k >= 4 else plain
        if k >= 6:
            inner = ["*".join(term) for term, size in _monomials(factors, 2) if size == 2]
            factors |= {f"{name}({term})": 3 for name in _SUMS for term in inner}
        yield from (("*".join(term), size + 1) for term, size in _monomials(factors, k - 1))
    elif kernel == "pinned":
        first = plain | {f"{name}({'*'.join(mask)})": 1 for name in _SUMS for mask in _MASKS[1:]}
        nested = {
            f"{name}({'*'.join((*mask, factor))})": 2
            for name in ("T", "W", "S")
            for factor in first
            for mask in _MASKS
        }
        for term, size in _monomials(first | second | nested, k - 2):
            yield from (("*".join(mask + term), size + 2) for mask in _MASKS)
    elif kernel == "pairs":
        yield from ((formula, 4 if formula.endswith("U*V") else 5) for formula in SUMS)
    elif kernel == "cycles":
        yield "trace", 4
    else:
        yield "NE", 4
        for leaf, role, corner in itertools.product(LABELS, _ROLES, reversed(LABELS)):
            yield f"{corner}:{role}:{leaf}", 5


def _monomials(factors: dict[str, int], limit: int) -> Iterator[tuple[tuple[str, ...], int]]:
    """The products up to a total degree, those without the later factors first."""
    found: list[list[tuple[str, ...]]] = [[()], *([] for _ in range(limit))]
    for factor, degree in factors.items():
        for size in range(degree, limit + 1):
            terms = [(*term, factor) for term in found[size - degree]]
            found[size] += terms
            yield from ((term, size) for term in terms)


def drivers_for(statistics: Sequence[Statistic], k: int) -> tuple[list[Driver], list[int]]:
    """Drivers, and for each statistic its column among their values, before the power of n."""
    by_kernel: dict[str, dict[str, None]] = {}
    for kernel, formula, _ in statistics:
        by_kernel.setdefault(kernel, {})[formula] = None
    drivers: list[Driver] = []
    labels: list[tuple[str, str]] = []
    for kernel, wanted in by_kernel.items():
        formulas = list(wanted)
        if kernel == "constant":
            drivers.append(Product())
        elif kernel == "cycles":
            drivers.append(Cycles())
        elif kernel == "blocks":
            drivers += map(_blocks, formulas)
        elif kernel == "pairs":
            drivers.append(Pairs(full=formulas != [SUMS[0]]))
            formulas = list(SUMS[: drivers[-1].width])
        else:
            drivers.append(forest(formulas, k, pinned=kernel == "pinned"))
        labels += [(kernel, formula) for formula in formulas]
    column = {label: index for index, label in enumerate(labels)}
    return drivers, [column[kernel, formula] for kernel, formula, _ in statistics]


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


def _blocks(formula: str) -> Blocks:
    corner, *leaf = formula.split(":")
    builder = Builder()
    weights = [builder.one] * len(_ROLES)
    if leaf:
        weights[_ROLES.index(leaf[0])] = builder.sum(CORNERS[LABELS.index(leaf[1])], builder.one)
    return Blocks(builder, weights, CORNERS[LABELS.index(corner)])
