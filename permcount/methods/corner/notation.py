"""Formulas for sums over the points, as text.

A formula is a product of factors, each of which is a number at every point b. They are ``x``,
``y`` and ``q`` (the points west, south and south-west of b), and ``W(f)``, ``S(f)``, ``SW(f)`` and
``T(f)`` (the sum of a product f over those points, or over all). Where a point a is pinned, there
are also ``w`` and ``s``: whether b is west, or south, of a.
"""

import functools
from collections.abc import Iterable

from permcount.methods.corner.program import Builder

SUMS = {"T": (0, 0), "W": (-1, 0), "S": (0, -1), "SW": (-1, -1)}
LEAVES = {"x": "W", "y": "S", "q": "SW"}
SIDES = ("w", "s")

Monomial = tuple[str, ...]


def factors(formula: str) -> Monomial:
    """The factors of a product. The empty formula has none."""
    found: list[str] = []
    depth = 0
    for part in filter(None, formula.split("*")):
        if depth:
            found[-1] += f"*{part}"  # this star lies inside a sum
        else:
            found.append(part)
        depth += part.count("(") - part.count(")")
    return tuple(found)


@functools.cache
def sum_and_operand(factor: str) -> tuple[str, Monomial]:
    """Which sum a factor other than a side is, and of what."""
    name, _, inner = factor.partition("(")
    return LEAVES.get(name, name), factors(inner[:-1])


@functools.cache
def _degree(factor: str) -> int:
    return 0 if factor in SIDES else 1 + degree(sum_and_operand(factor)[1])


def degree(product: Iterable[str]) -> int:
    """The points that the factors choose. The product is less than n to this power, or is 1."""
    return sum(map(_degree, product))


@functools.cache
def moves(factor: str) -> bool:
    """Whether a factor depends on the pin."""
    return factor in SIDES or any(map(moves, sum_and_operand(factor)[1]))


def build(builder: Builder, factor: str, known: dict[str, int]) -> int:
    """The vector of a factor that does not move. `known` holds those built so far."""
    if factor not in known:
        name, inner = sum_and_operand(factor)
        product = builder.product([build(builder, part, known) for part in inner])
        known[factor] = builder.sum(SUMS[name], product)
    return known[factor]
