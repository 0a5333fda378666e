"""The order in which some `Formulas` are evaluated.

Every factor is a *vector*, with an entry for each point. A *stage* writes a polynomial in earlier
vectors to each of its own, and then replaces that by its sum over a direction. The last stage gives
the results, and sums nothing.
"""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.by_point.basis import Formulas, is_sum
from permcount.by_point.polynomials_kernel import MonomialTable
from permcount.methods.combinations import sparse_matrix
from permcount.methods.combinations_kernel import Matrix
from permcount.methods.corner import notation
from permcount.methods.corner.notation import Monomial
from permcount.methods.driver import remembered

Polynomial = dict[Monomial, Array]
"""For each monomial, its coefficient for each power of n."""


class _DirectionSum(NamedTuple):
    direction: str
    operand: Polynomial


class Stage:
    """Some polynomials in the vectors, whose numbers are `rows`, as the kernel's tables."""

    def __init__(self, polynomials: Sequence[Polynomial], rows: Mapping[str, int]) -> None:
        used = dict.fromkeys(monomial for polynomial in polynomials for monomial in polynomial)
        factors = list(dict.fromkeys(itertools.chain(*used)))
        numbers: dict[Monomial, int] = {(): 0} | {(f,): 1 + i for i, f in enumerate(factors)}
        products = []
        for monomial in used:
            for length in range(2, len(monomial) + 1):
                if monomial[:length] not in numbers:
                    last = monomial[length - 1 : length]
                    products.append((numbers[monomial[: length - 1]], numbers[last]))
                    numbers[monomial[:length]] = len(numbers)
        self._factors = np.array([rows[factor] for factor in factors], np.int64)
        self._products = np.array(products, np.int64).reshape(-1, 2)
        self._shape = len(polynomials), len(numbers)
        terms = [(j, numbers[m], c) for j, each in enumerate(polynomials) for m, c in each.items()]
        self._places = np.array([term[:2] for term in terms], np.int64).reshape(-1, 2)
        self._coefficients = np.array([term[2] for term in terms], object)
        self.width, self.monomials = self._shape
        self.operations = len(terms) + self.monomials + self.width
        """The steps of the kernel at each point."""

    def table(self, stride: int) -> MonomialTable:
        """The table of the monomials, for vectors that lie `stride` apart."""
        return MonomialTable(self._factors * stride, self._products)

    @remembered
    def matrix(self, n: int, modulus: int, denominator: int) -> Matrix:
        """The coefficients in n points over the `denominator`, modulo a prime or 0 for 2**64."""
        powers = [n**power for power in range(self._coefficients.shape[1])]
        entries = self._coefficients @ np.array(powers, object)
        dense = np.zeros(self._shape, object)
        dense[tuple(self._places.T)] = entries % modulus if modulus else entries
        return sparse_matrix(dense, denominator)


class SumStage(NamedTuple):
    """A stage before the last: its operands, their vectors' numbers, and the direction of each."""

    operands: Stage
    rows: Array
    directions: list[tuple[int, int]]


class Schedule:
    """The stages for some formulas. The first vectors are x, y, q and the `extras`."""

    def __init__(self, formulas: Formulas) -> None:
        results = [
            {m: powers for m, powers in zip(formulas.monomials, row, strict=True) if powers.any()}
            for row in formulas.coefficients
        ]
        self._unit = np.eye(formulas.coefficients.shape[2], dtype=np.int64)[0].astype(object)
        self._sums: dict[str, _DirectionSum] = {}
        self._depths: dict[str, int] = {}
        for direction in notation.SUMS:
            self._take_together(direction, results)
        self._depth_of(results)
        given = [*notation.LEAVES, *(f for f, depth in self._depths.items() if not depth)]
        rows = {factor: row for row, factor in enumerate(dict.fromkeys([*given, *self._sums]))}
        self.vectors = len(rows)
        self.extras = {f: rows[f] for f in given if f not in notation.LEAVES}
        """The number of the vector for each factor that a `PointSums` must give."""
        by_depth = sorted(self._sums, key=self._depths.__getitem__)
        levels = itertools.groupby(by_depth, self._depths.__getitem__)
        self.sum_stages = [self._stage(list(names), rows) for _, names in levels]
        self.results = Stage(results, rows)

    def _take_together(self, direction: str, results: list[Polynomial]) -> None:
        """Join each result's lone sums in a direction into one, if that takes fewer sweeps."""
        monomials = dict.fromkeys(itertools.chain(*results))
        lone = [m for m in monomials if len(m) == 1 and m[0].startswith(f"{direction}(")]
        if len(lone) <= len(results):
            return
        for index, result in enumerate(results):
            operand = {
                notation.sum_and_operand(m[0])[1]: result.pop(m) for m in lone if m in result
            }
            if operand:
                name = f"{direction}(result {index})"
                self._sums[name] = _DirectionSum(direction, operand)
                result[name,] = self._unit

    def _depth_of(self, polynomials: Iterable[Polynomial]) -> int:
        """The number of stages that the polynomials wait for. This notes each factor it meets."""
        factors = dict.fromkeys(f for each in polynomials for monomial in each for f in monomial)
        for factor in factors:
            if factor in self._depths:
                continue
            if is_sum(factor) and factor not in self._sums:
                direction, inner = notation.sum_and_operand(factor)
                self._sums[factor] = _DirectionSum(direction, {inner: self._unit})
            operands = [self._sums[factor].operand] if is_sum(factor) else []
            self._depths[factor] = len(operands) + self._depth_of(operands)
        return max(map(self._depths.__getitem__, factors), default=0)

    def _stage(self, names: list[str], rows: Mapping[str, int]) -> SumStage:
        # The corner sums are the longest tasks, so they go first.
        names.sort(key=lambda name: -len(self._sums[name].direction))
        operands = Stage([self._sums[name].operand for name in names], rows)
        directions = [notation.SUMS[self._sums[name].direction] for name in names]
        return SumStage(operands, np.array([rows[name] for name in names], np.int64), directions)
