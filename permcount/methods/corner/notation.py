"""The text form of corner-tree sums, in which the planner names its statistics.

A formula is a product of factors, each of which is a number at every point b. They are ``x``, ``y``
and ``q`` (the points west, south and south-west of b), and ``W(f)``, ``S(f)``, ``SW(f)`` and
``T(f)`` (the sum of a product f over those points, or over all). If a second point `a` is pinned,
there are also the *sides* ``w`` and ``s``: 1 if b is west, or south, of `a`.

Summed over b, ``q`` counts the pattern 12 and ``SW(q)`` counts 123, as does ``w*s*q`` over both.
"""

import functools
from collections.abc import Iterable

from permcount.methods.corner.program import Builder

SUMS = {"T": (0, 0), "W": (-1, 0), "S": (0, -1), "SW": (-1, -1)}
LEAVES = {"x": "W", "y": "S", "q": "SW"}
SIDES = ("w", "s")

Monomial = tuple[str, ...]


def factors(formula: str) -> Monomial:
    """The factors of a formula: "x*SW(x*y)" has "x" and "SW(x*y)". The empty formula has none."""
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
    """Split a factor other than a side: "W(x*y)" into "W" and its factors, "q" into "SW" and ()."""
    name, _, inner = factor.partition("(")
    return LEAVES.get(name, name), factors(inner[:-1])


@functools.cache
def _degree(factor: str) -> int:
    return 0 if factor in SIDES else 1 + degree(sum_and_operand(factor)[1])


def degree(product: Iterable[str]) -> int:
    """The number of points that a product sums over. Its value is at most n to this power."""
    return sum(map(_degree, product))


@functools.cache
def depends_on_pin(product: Monomial) -> bool:
    return any(factor in SIDES or depends_on_pin(sum_and_operand(factor)[1]) for factor in product)


def build(builder: Builder, factor: str, known: dict[str, int]) -> int:
    """The vector of a factor that does not depend on the pin. `known` holds those built so far."""
    if factor not in known:
        name, inner = sum_and_operand(factor)
        product = builder.product([build(builder, part, known) for part in inner])
        known[factor] = builder.sum(SUMS[name], product)
    return known[factor]
