"""τ* and Hoeffding's D with ties counted as ties, as exact numerators."""

import functools
import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from flint import fmpz_mat

from permcount.algebra.spans import pivot_columns
from permcount.base.aliases import Array
from permcount.drivers import costs
from permcount.execution.integers import new_sums, read_sums
from permcount.execution.work import Memory, Work
from permcount.jit.scratch import aligned
from permcount.jit.vectors import LINE_WORDS
from permcount.kernels import tied
from permcount.kernels.sweeps import sum_tree_size
from permcount.planning.basis import independent_columns
from permcount.stats.margins import Variable


class Columns(NamedTuple):
    """Variables of equal length as levels from 0, and how many levels each has."""

    codes: Array
    levels: Array


Numerators = Callable[[Columns, Array], tuple[Array, int]]
"""From columns and pairs of their numbers, to each pair's numerator and the common denominator."""


def work(n: int, levels: int) -> Work:
    """For one pair of variables, of which neither has more `levels`."""
    seconds = n * costs.TIED_POINT * (1 + levels / (levels + 1e5)) + costs.TIED_PAIR
    return Work(seconds, seconds, Memory(0, 60 * n + 300 * levels))


def against_each(numerators: Numerators, x: Variable, ys: Array, levels: int) -> tuple[Array, int]:
    """The statistic of x with each row of `ys`, which have this many levels."""
    pairs = np.column_stack([np.zeros(len(ys), int), np.arange(1, len(ys) + 1)])
    columns = Columns(np.vstack([x.codes, ys]), np.repeat([x.levels, levels], [1, len(ys)]))
    return numerators(columns, pairs)


def _space(columns: Columns, pairs: Array) -> tuple[tied.Space, Array]:
    """Scratch space, and the pairs with the variable of fewer levels second, for the sum tree."""
    n, levels = columns.codes.shape[1], columns.levels
    pairs = np.where((levels[pairs[:, :1]] < levels[pairs[:, 1:]]), pairs[:, ::-1], pairs)
    across, up = levels[pairs].max(axis=0).tolist()
    x_ends, y_ends, ys, leaves, seen = (
        aligned(size, np.uint32) for size in (across + 1, up + 1, n, LINE_WORDS * n, up)
    )
    space = tied.Space(x_ends, y_ends, aligned(n), ys, leaves, seen, aligned(sum_tree_size(up)))
    return space, np.ascontiguousarray(pairs, np.int64)


def _tree_sums(columns: Columns, pairs: Array, products: Array) -> Array:
    space, pairs = _space(columns, pairs)
    up = len(space.seen)
    sizes = 1 << up.bit_length(), tied.VECTORS * tied.TILE, 2 * len(products)
    weights, sums = (
        tied.WeightSpace(*(aligned(LINE_WORDS * size) for size in sizes)),
        new_sums(len(pairs), LINE_WORDS * len(products)),
    )
    tied.tree_sums(*columns, pairs, products, space, weights, sums)
    return sums


class _Formula(NamedTuple):
    """The score is the sum of ``coefficient · n**power · sums[first] · sums[second]``, divided."""

    products: Array
    used: Array
    """The kernel's sums that it reads. After them comes the constant 1."""
    terms: Array
    coefficients: Array
    denominator: int


def _score(points: tuple[tuple[int, int], ...]) -> int:
    """Three times Bergsma and Dassios's kernel, added up over the subsets of four points."""

    def halves(values: tuple[int, ...]) -> set[frozenset[int]] | None:
        order = sorted(range(4), key=values.__getitem__)
        is_split = values[order[1]] < values[order[2]]
        return {frozenset(order[:2]), frozenset(order[2:])} if is_split else None

    splits = (map(halves, zip(*four, strict=True)) for four in itertools.combinations(points, 4))
    return sum(2 if by_x == by_y else -1 for by_x, by_y in splits if by_x and by_y)


def _samples(n: int) -> list[tuple[tuple[int, int], ...]]:
    """Every sample of n points, up to its order and the values' spacing."""
    orders = [z for z in itertools.product(range(n), repeat=n) if len(set(z)) == max(z) + 1]
    xs = [z for z in orders if list(z) == sorted(z)]
    return sorted({tuple(sorted(zip(x, y, strict=True))) for x in xs for y in orders})


@functools.cache
def _formula() -> _Formula:
    """A sum over at most four points is fixed by its values on the samples of at most four."""
    leaves = range(LINE_WORDS)
    sized = [((tied.OWN, tied.ONE), 2), *(((tied.OWN, leaf), 3) for leaf in leaves)]
    sized += [
        ((tied.TIMES + a, b), 4) for a, b in itertools.combinations_with_replacement(leaves, 2)
    ]
    sized += [((tied.CORNER, leaf), 4) for leaf in leaves]
    products, one = np.array([product for product, _ in sized], np.int64), LINE_WORDS * len(sized)
    candidates = [(power, one, one) for power in range(1, 5)]
    candidates += [(0, a, b) for a, b in itertools.combinations_with_replacement(leaves, 2)]
    for index, (_, size) in enumerate(sized):
        candidates += itertools.product(
            range(5 - size), range(LINE_WORDS * index, LINE_WORDS * index + LINE_WORDS), [one]
        )
    terms, blocks, scores = np.array(candidates), [], list[int]()
    for n in range(1, 5):
        samples = _samples(n)
        codes = np.array(samples, np.uint32).swapaxes(1, 2).reshape(-1, n).copy()
        pairs = np.arange(len(codes)).reshape(-1, 2)
        sums = read_sums(_tree_sums(Columns(codes, np.full(len(codes), n)), pairs, products), False)
        blocks.append(_terms(sums.astype(np.int64), n, terms))
        scores += map(_score, samples)
    values = np.concatenate(blocks)
    chosen = independent_columns(values)
    reduced, denominator, rank = fmpz_mat(
        np.column_stack([values[:, chosen], np.array(scores)]).tolist()
    ).rref()
    if list(pivot_columns(reduced, rank)) != list(range(len(chosen))):
        raise ArithmeticError("the corner trees do not span τ*")
    solution = np.array([int(reduced[row, rank]) for row in range(rank)], object)
    terms, common = terms[chosen][solution != 0], math.gcd(int(denominator), *solution)
    used, places = np.unique(terms[:, 1:], return_inverse=True)
    needed, renumbered = np.unique(used[:-1] // LINE_WORDS, return_inverse=True)
    return _Formula(
        products[needed],
        LINE_WORDS * renumbered + used[:-1] % LINE_WORDS,
        np.column_stack([terms[:, 0], places.reshape(-1, 2)]),
        solution[solution != 0] // common * (1 if denominator > 0 else -1),
        abs(int(denominator)) // common,
    )


def _terms(sums: Array, n: int, terms: Array) -> Array:
    sums = np.column_stack([sums, np.ones(len(sums), sums.dtype)])
    return sums[:, terms[:, 1]] * sums[:, terms[:, 2]] * n ** terms[:, 0].astype(sums.dtype)


def tau_star_numerators(columns: Columns, pairs: Array) -> tuple[Array, int]:
    n, formula = columns.codes.shape[1], _formula()
    words = _tree_sums(columns, pairs, formula.products).reshape(len(pairs), -1, 3)[:, formula.used]
    is_wide = int(np.abs(formula.coefficients).sum()) * n**4 >= 2**63
    sums = read_sums(words.reshape(len(pairs), -1), is_wide)
    coefficients = formula.coefficients if is_wide else formula.coefficients.astype(np.int64)
    totals = _terms(sums if is_wide else sums.astype(np.int64), n, formula.terms) @ coefficients
    return totals.astype(object), 3 * formula.denominator * math.comb(n, 4)


def hoeffding_numerators(columns: Columns, pairs: Array) -> tuple[Array, int]:
    """The formula of SAS and Hmisc, on the scale whose maximum without ties is 1/30."""
    n, sums = columns.codes.shape[1], new_sums(len(pairs), tied.HOEFFDING_SUMS)
    space, pairs = _space(columns, pairs)
    tied.hoeffding_sums(*columns, pairs, space, sums)
    cc, c, rrss, rrs, rss, rs, rsc, sides = read_sums(sums, True).T
    # Sixteen times Σ(Q−1)(Q−2), Σ(R−1)(R−2)(S−1)(S−2) and Σ(R−2)(S−2)(Q−1).
    d1, d2, d3 = cc - 4 * c, rrss - 2 * (rrs + rss) + 4 * rs, rsc - 2 * sides + 4 * c
    return (n - 2) * (n - 3) * d1 + d2 - 2 * (n - 2) * d3, 16 * math.perm(n, 5)
