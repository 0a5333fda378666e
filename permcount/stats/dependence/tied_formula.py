"""τ* with ties as a formula in the sums of `tied_kernel`, derived when it is first needed.

A sum over at most four points is fixed by its values on the samples of at most four points. So
the formula is the solution of a linear system, with an equation for each such sample.
"""

import functools
import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from permcount.algebra.spans import combination_for_last_row, independent_columns
from permcount.base.aliases import Array
from permcount.jit.vectors import LINE_WORDS
from permcount.stats.dependence import tied_kernel

Sample = tuple[tuple[int, int], ...]

TreeSums = Callable[[Array, Array], Array]
"""The sums of `tied_kernel.tree_sums`, from samples of shape (samples, 2, n) and from products."""

_POWER = 0
_FACTORS = slice(1, 3)


class Formula(NamedTuple):
    """3·C(n, 4)·τ* = Σ ``coefficient · n**power · sums[first] · sums[second] / denominator``."""

    products: Array
    """The products that the kernel is to add up. `tied_kernel` defines their vectors and leaves."""
    used: Array
    """The indices of the kernel's sums that make `sums`. The constant 1 follows them."""
    terms: Array
    """A row (power, first, second) for each term."""
    coefficients: Array
    denominator: int


def term_values(sums: Array, n: int, terms: Array) -> Array:
    """Each term without its coefficient, for each row of sums."""
    sums = np.column_stack([sums, np.ones(len(sums), sums.dtype)])
    power, first, second = terms.T
    return sums[:, first] * sums[:, second] * n ** power.astype(sums.dtype)


@functools.cache
def derive(tree_sums: TreeSums) -> Formula:
    """Derive the formula, by solving for the coefficients of all the candidate terms."""
    products, sizes = _products()
    terms = _candidate_terms(sizes)
    equations = []
    scores: list[int] = []
    for n in range(1, 5):
        samples = all_samples(n)
        codes = np.array(samples, np.uint32).swapaxes(1, 2)
        equations.append(term_values(tree_sums(codes, products), n, terms))
        scores += map(_score, samples)
    coefficients, denominator = _solve(np.concatenate(equations), scores)
    is_needed = coefficients != 0
    return _trimmed(products, terms[is_needed], coefficients[is_needed], denominator)


def all_samples(n: int) -> list[Sample]:
    """Every sample of n points, up to its order and the values' spacing."""
    sequences = itertools.product(range(n), repeat=n)
    ys = [levels for levels in sequences if len(set(levels)) == max(levels) + 1]
    xs = [levels for levels in ys if list(levels) == sorted(levels)]
    return sorted({tuple(sorted(zip(x, y, strict=True))) for x in xs for y in ys})


def _score(points: Sample) -> int:
    """Three times Bergsma and Dassios's score, added up over the subsets of four points."""
    total = 0
    for four in itertools.combinations(points, 4):
        by_x = _halves([x for x, _ in four])
        by_y = _halves([y for _, y in four])
        if by_x and by_y:
            total += 2 if by_x == by_y else -1
    return total


def _halves(values: list[int]) -> set[frozenset[int]] | None:
    """The places of the two lower and the two upper values; None if the middle ones are tied."""
    order = sorted(range(4), key=values.__getitem__)
    if values[order[1]] == values[order[2]]:
        return None
    return {frozenset(order[:2]), frozenset(order[2:])}


def _products() -> tuple[Array, list[int]]:
    """Every (vector, leaf) product whose tree has up to four vertices, and each tree's size."""
    leaves = range(LINE_WORDS)
    pairs = itertools.combinations_with_replacement(leaves, 2)
    sizes = {(tied_kernel.OWN, tied_kernel.ONE): 2}
    sizes |= {(tied_kernel.OWN, leaf): 3 for leaf in leaves}
    sizes |= {(tied_kernel.TIMES + first, second): 4 for first, second in pairs}
    sizes |= {(tied_kernel.CORNER, leaf): 4 for leaf in leaves}
    return np.array(list(sizes), np.int64), list(sizes.values())


def _candidate_terms(sizes: list[int]) -> Array:
    """Each term is a power of n, a product of two one-edge sums, or a tree's sum times a power."""
    one = LINE_WORDS * len(sizes)
    edges = itertools.combinations_with_replacement(range(LINE_WORDS), 2)
    terms = [(power, one, one) for power in range(1, 5)]
    terms += [(0, first, second) for first, second in edges]
    for index, size in enumerate(sizes):
        sums = range(LINE_WORDS * index, LINE_WORDS * (index + 1))
        terms += [(power, tree, one) for power in range(5 - size) for tree in sums]
    return np.array(terms, np.int64)


def _solve(values: Array, scores: list[int]) -> tuple[Array, int]:
    """Integers, and a positive denominator, that combine the columns into the scores."""
    solution = combination_for_last_row(np.vstack([values.T, scores]), independent_columns(values))
    if solution is None:
        raise ArithmeticError("the corner trees do not span tau*")
    denominator = math.lcm(*(value.denominator for value in solution.values()))
    coefficients = np.zeros(values.shape[1], object)
    coefficients[list(solution)] = [int(value * denominator) for value in solution.values()]
    return coefficients, denominator


def _trimmed(products: Array, terms: Array, coefficients: Array, denominator: int) -> Formula:
    """The formula without the products and sums that no term reads."""
    read, factors = np.unique(terms[:, _FACTORS], return_inverse=True)
    product_of_sum, lane_of_sum = np.divmod(read[:-1], LINE_WORDS)  # the last is the constant
    needed, renumbered = np.unique(product_of_sum, return_inverse=True)
    return Formula(
        products=products[needed],
        used=LINE_WORDS * renumbered + lane_of_sum,
        terms=np.column_stack([terms[:, _POWER], factors.reshape(-1, 2)]),
        coefficients=coefficients,
        denominator=denominator,
    )
