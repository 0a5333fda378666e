"""Writing counts by point in a basis of cheap statistics of a point, by exact linear algebra.

A statistic of a point that involves at most k points is fixed by its values at the points of the
permutations of at most k points. Here it is a power of n times a product of *factors*. Those are
the factors of `methods.corner.notation`, and the rows of a `PointSums`, named "p0", "p1" and so on.
For example, the occurrences of 12 through a point are ``n - 1 - x - y + 2*q``.
"""

import functools
import itertools
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from permcount.algebra.spans import independent_columns, to_array, to_flint
from permcount.base.aliases import Array
from permcount.methods.corner import notation
from permcount.methods.corner.notation import Monomial
from permcount.methods.cycles.points import CycleWalks
from permcount.methods.pairs.points import REFLECTIONS, RisingSums
from permcount.methods.pairs.points_kernel import AS_A, AS_C, PASSING
from permcount.methods.point_sums import PointSums
from permcount.planning.definitions import SmallPermutations
from permcount.planning.formulas import monomials
from permcount.structures.double_poset import DoublePoset
from permcount.structures.patterns import Pattern, all_patterns

CYCLE_WALKS = CycleWalks()
RISING_SUMS = RisingSums()
_DIRECTIONS = ("T", "W", "S", "SW")
"""The sums of `methods.corner.notation`, with the cheapest first."""


RoleSum = Mapping[tuple[Pattern, int | None], int]
"""An integer for each of some patterns with a role. The role None stands for any."""


class Formulas(NamedTuple):
    """Some polynomials in the factors and in n, over a common `denominator`."""

    monomials: Sequence[Monomial]
    coefficients: Array
    """Python ints, by polynomial, monomial and power of n."""
    denominator: int


class _PointStatistic(NamedTuple):
    monomial: Monomial
    power: int


class PointBasis:
    """The formulas for the patterns of up to k points, by point, or if `by_role` in each role.

    The statistics of corner trees come first, and those of `extra` only add rank. So a sum that
    the corner trees span gets no coefficient on any other.
    """

    def __init__(self, k: int, extra: PointSums | None, by_role: bool) -> None:
        self._k = k
        perms = SmallPermutations(k)
        perms.factors |= {extra_name(row): at for row, at in enumerate(_defined(extra, k))}
        candidates = _candidates(k, extra.degrees if extra else ())
        sizes = perms.sizes[:, None]
        columns = [(perms.product(monomial) * sizes**power) for monomial, power in candidates]
        values = np.stack(columns, axis=2)[perms.is_point]
        chosen = independent_columns(values)
        self._statistics = [candidates[column] for column in chosen]
        targets = _counts_by_point(perms, by_role)
        self._columns = {target: column for column, target in enumerate(targets)}
        wanted = np.stack(list(targets.values()), axis=2)[perms.is_point]
        self._solutions, self._denominator = _solve(values[:, chosen], wanted)

    def formulas(self, sums: Sequence[RoleSum]) -> Formulas:
        """The formulas for some sums. Their terms have roles just if the basis is `by_role`."""
        numerators = np.zeros((len(sums), len(self._statistics)), object)
        for row, terms in enumerate(sums):
            for term, coefficient in terms.items():
                numerators[row] += coefficient * self._solutions[:, self._columns[term]]
        common = math.gcd(self._denominator, *numerators.ravel().tolist())
        used = np.flatnonzero((numerators != 0).any(axis=0)).tolist()
        products = list(dict.fromkeys(self._statistics[column].monomial for column in used))
        places = {monomial: place for place, monomial in enumerate(products)}
        coefficients = np.zeros((len(sums), len(products), self._k), object)
        for column in used:
            monomial, power = self._statistics[column]
            coefficients[:, places[monomial], power] = numerators[:, column] // common
        return Formulas(products, coefficients, self._denominator // common)


point_basis = functools.cache(PointBasis)


def role_sum(poset: DoublePoset, role: int) -> RoleSum:
    """Write a vertex's role in a small poset as a sum of roles in patterns.

    Each map of the poset onto a pattern gives one term, with the point at which the vertex lands.
    """
    west, south = poset.hasse()
    terms: Counter[tuple[Pattern, int | None]] = Counter()
    for xs in itertools.product(range(poset.size), repeat=poset.size):
        points = max(xs) + 1
        if len(set(xs)) < points or any(xs[a] >= xs[b] for a, b in west):
            continue
        for pattern in all_patterns(points):
            if all(pattern[xs[a]] < pattern[xs[b]] for a, b in south):
                terms[pattern, xs[role]] += 1
    return terms


def extra_name(row: int) -> str:
    """The name of the factor that is this row of a `PointSums`."""
    return f"p{row}"


def is_sum(factor: str) -> bool:
    """Whether a factor is a sum of a product of others, such as "SW(x*q)"."""
    return factor.endswith(")")


def _defined(extra: PointSums | None, k: int) -> Iterator[Array]:
    """The sums of `extra` at the points of the `SmallPermutations`, by their definitions."""
    if extra is CYCLE_WALKS:
        yield SmallPermutations(k).pair_summands("U*V", "T").sum(axis=1)
    if extra is not RISING_SUMS:
        return
    for reflection in REFLECTIONS:
        perms = SmallPermutations(k, *reflection)
        rising = functools.partial(perms.pair_summands, direction="SW")
        yield from (rising(formula).sum(axis=1) for formula in AS_A)
        for formula in PASSING:
            yield np.einsum("zpa,zcp,zca->zp", perms.lies["W"], perms.lies["SW"], rising(formula))
        yield from (rising(formula).sum(axis=2) for formula in AS_C)


def _candidates(k: int, extra_degrees: Sequence[int]) -> list[_PointStatistic]:
    """The statistics that involve at most k points, with those first that need the fewest sweeps.

    A sum that is multiplied by nothing is nearly free, since all those in one direction can be
    taken together. So it ranks with the factors of its operand.
    """
    factors = _factors(k, {})
    extras = {extra_name(row): degree for row, degree in enumerate(extra_degrees)}
    factors |= _factors(k, extras)
    places = {factor: place for place, factor in enumerate(factors)}

    def cost(found: tuple[Monomial, int]) -> tuple[int, bool]:
        monomial, _ = found
        is_lone_sum = len(monomial) == 1 and is_sum(monomial[0])
        needed = notation.sum_and_operand(monomial[0])[1] if is_lone_sum else monomial
        return max(map(places.__getitem__, needed), default=-1), is_lone_sum

    products = sorted([((), 0), *monomials(factors, k - 1)], key=cost)
    return [
        _PointStatistic(monomial, power)
        for monomial, degree in products
        for power in range(k - degree)
    ]


def _factors(k: int, extras: dict[str, int]) -> dict[str, int]:
    """The leaves, the `extras` and their nested sums, each with its degree, which is below k."""
    factors = dict.fromkeys(notation.LEAVES, 1)
    for degree in range(2, k):
        operands = ["*".join(m) for m, size in monomials(factors, degree - 1) if size == degree - 1]
        factors |= {name: degree for name in extras if extras[name] == degree}
        factors |= {f"{name}({operand})": degree for name in _DIRECTIONS for operand in operands}
    return factors


def _counts_by_point(
    perms: SmallPermutations, by_role: bool
) -> dict[tuple[Pattern, int | None], Array]:
    """For each pattern and role, its count at the points of the small permutations."""
    counts: dict[tuple[Pattern, int | None], Array] = {}
    for row, perm in enumerate(perms.patterns):
        positions = range(len(perm))
        subsets = (itertools.combinations(positions, size) for size in range(1, len(perm) + 1))
        for places in itertools.chain(*subsets):
            values = [perm[x] for x in places]
            pattern = tuple(map(sorted(values).index, values))
            for role, x in enumerate(places):
                target = pattern, role if by_role else None
                if target not in counts:
                    counts[target] = np.zeros(perms.is_point.shape, np.int64)
                counts[target][row, x] += 1
    return counts


def _solve(values: Array, wanted: Array) -> tuple[Array, int]:
    """The numerators and denominator of x in ``values @ x == wanted``, for independent columns."""
    rows = independent_columns(values.T)
    solution: Any = to_flint(values[rows]).solve(to_flint(wanted[rows]))
    numerators, denominator = solution.numer_denom()
    if to_flint(values) * numerators != to_flint(wanted) * denominator:
        raise ArithmeticError("the statistics of a point do not span these counts")
    return to_array(numerators), int(denominator)
