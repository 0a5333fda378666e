"""τ* and Hoeffding's D with ties counted as ties, as exact numerators."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.execution.integers import new_sums, read_sums
from permcount.execution.work import Memory, Work
from permcount.jit.vectors import LINE_WORDS
from permcount.jit.wide import WORDS
from permcount.reading.ranking import close_gaps
from permcount.stats import prices
from permcount.stats.dependence import tied_kernel
from permcount.stats.dependence.tied_formula import derive, term_values


class Variable(NamedTuple):
    """A variable whose `levels` distinct values have `codes` from 0: 5, 9, 5 becomes 0, 1, 0."""

    codes: Array
    levels: int

    @classmethod
    def from_ranks(cls, ranks: Array, bound: int) -> "Variable":
        """Renumber ranks below `bound`, which may leave gaps, so that every code occurs."""
        return cls(*close_gaps(ranks, bound))

    def within(self, rows: Array) -> "Variable":
        """The variable in some of its rows, which are given by number or as a mask."""
        return Variable.from_ranks(self.codes[rows], self.levels)

    @property
    def has_ties(self) -> bool:
        return self.levels < len(self.codes)

    def counts(self) -> Array:
        """How many points have each level."""
        return np.bincount(self.codes, minlength=self.levels).astype(np.int64, copy=False)


class Columns(NamedTuple):
    """Equally long variables: a row of `codes` for each, as in `Variable`, and its `levels`."""

    codes: Array
    levels: Array


Numerators = Callable[[Columns, Array], tuple[Array, int]]
"""A statistic: from columns and pairs of their indices, to numerators and a common denominator."""


def work(n: int, levels: int) -> Work:
    """The work of one statistic of n points, in which neither variable has more `levels`."""
    seconds = prices.tied_pair(n, levels)
    return Work(seconds, seconds, Memory(0, 60 * n + 300 * levels))


def against_each(numerators: Numerators, x: Variable, ys: Array, levels: int) -> tuple[Array, int]:
    """The statistic of x with each row of `ys`, which have this many levels."""
    y_numbers = np.arange(1, len(ys) + 1, dtype=np.int64)
    pairs = np.column_stack([np.zeros_like(y_numbers), y_numbers])
    all_levels = np.array([x.levels, levels], np.int64).repeat([1, len(ys)])
    columns = Columns(np.vstack([x.codes, ys]), all_levels)
    return numerators(columns, pairs)


def _prepare(columns: Columns, pairs: Array) -> tuple[Array, tied_kernel.TiedSpace]:
    """The pairs with the variable of fewer levels second, for the sum tree, and scratch space."""
    levels = columns.levels[pairs]
    is_backwards = levels[:, :1] < levels[:, 1:]
    pairs = np.ascontiguousarray(np.where(is_backwards, pairs[:, ::-1], pairs), np.int64)
    x_levels, y_levels = columns.levels[pairs].max(axis=0).tolist()
    return pairs, tied_kernel.new_space(columns.codes.shape[1], x_levels, y_levels)


def _tree_sums(columns: Columns, pairs: Array, products: Array) -> Array:
    """For each pair, the eight 192-bit sums of each product."""
    pairs, space = _prepare(columns, pairs)
    weights = tied_kernel.new_weight_space(len(space.seen), len(products))
    sums = new_sums(len(pairs), LINE_WORDS * len(products))
    tied_kernel.tree_sums(columns.codes, columns.levels, pairs, products, space, weights, sums)
    return sums


def _small_tree_sums(samples: Array, products: Array) -> Array:
    """`_tree_sums` as int64, for the tiny samples from which the formula is derived."""
    n = samples.shape[2]
    codes = np.ascontiguousarray(samples.reshape(-1, n))
    pairs = np.arange(len(codes), dtype=np.int64).reshape(-1, 2)
    sums = _tree_sums(Columns(codes, np.full(len(codes), n, np.int64)), pairs, products)
    return read_sums(sums, exact=False).astype(np.int64)


def tau_star_numerators(columns: Columns, pairs: Array) -> tuple[Array, int]:
    """Bergsma and Dassios's τ*, in which four points score only if their middle values differ."""
    n = columns.codes.shape[1]
    formula = derive(_small_tree_sums)
    all_sums = _tree_sums(columns, pairs, formula.products).reshape(len(pairs), -1, WORDS)
    used_sums = all_sums[:, formula.used].reshape(len(pairs), -1)
    is_wide = int(np.abs(formula.coefficients).sum()) * n**4 >= 2**63
    dtype = object if is_wide else np.int64
    terms = term_values(read_sums(used_sums, is_wide).astype(dtype), n, formula.terms)
    totals = terms @ formula.coefficients.astype(dtype)
    return totals.astype(object), 3 * formula.denominator * math.comb(n, 4)


def hoeffding_numerators(columns: Columns, pairs: Array) -> tuple[Array, int]:
    """Hoeffding's D as in SAS and Hmisc, on the scale whose maximum without ties is 1/30."""
    n = columns.codes.shape[1]
    pairs, space = _prepare(columns, pairs)
    sums = new_sums(len(pairs), tied_kernel.HOEFFDING_SUMS)
    tied_kernel.hoeffding_sums(columns.codes, columns.levels, pairs, space, sums)
    cc, c, rrss, rrs, rss, rs, rsc, sides = read_sums(sums, exact=True).T
    # These are sixteen times the sums of that formula.
    d1 = cc - 4 * c  # Σ(Q−1)(Q−2)
    d2 = rrss - 2 * (rrs + rss) + 4 * rs  # Σ(R−1)(R−2)(S−1)(S−2)
    d3 = rsc - 2 * sides + 4 * c  # Σ(R−2)(S−2)(Q−1)
    return (n - 2) * (n - 3) * d1 + d2 - 2 * (n - 2) * d3, 16 * math.perm(n, 5)
