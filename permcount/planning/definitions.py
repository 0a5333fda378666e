"""Corner sums, pair sums and the 4-cycle sum in the smallest permutations, by their definitions.

With these values the planner derives a basis and prices its method, without compiling a kernel.
That would take seconds, even if the method then lost. The families "blocks" and "pinned" have no
definitions here, so their values come from their kernels.
"""

import functools
import math

import numpy as np

from permcount.base.aliases import Array
from permcount.methods.corner import notation
from permcount.methods.pairs.kernel import SUMS as PAIR_SUMS
from permcount.structures.patterns import all_patterns


class SmallPermutations:
    """Every permutation of at most k points, by size. Each is padded with zeros to k places.

    If it `reverses`, west and east change places. If it `complements`, so do south and north.
    """

    def __init__(self, k: int, reverses: bool = False, complements: bool = False) -> None:
        self.patterns = perms = [perm for n in range(k + 1) for perm in all_patterns(n)]
        self.sizes = np.array(list(map(len, perms)), np.int64)
        ys = np.array([(*perm, *[0] * (k - len(perm))) for perm in perms], np.int64)
        self.is_point = np.arange(k, dtype=np.int64) < self.sizes[:, None]
        anywhere = (self.is_point[:, :, None] & self.is_point[:, None, :]).astype(np.int64)
        west = anywhere * np.tri(k, k=-1, dtype=np.int64)
        south = anywhere * (ys[:, None, :] < ys[:, :, None])
        west = west.swapaxes(1, 2) if reverses else west
        south = south.swapaxes(1, 2) if complements else south
        self.lies = {"T": anywhere, "W": west, "S": south, "SW": west * south}
        """Entry [p, b, other] is 1 if, in permutation p, the other point lies that way from b."""
        self.factors: dict[str, Array] = {}
        """The factors that are known so far, at each point. A caller may add its own."""

    def values(self, formula: str) -> Array:
        """The values of "1", of "trace", of a pair sum, or of a corner sum with no pin."""
        if formula == "1":
            return np.ones_like(self.sizes)
        if formula == "trace":  # the matrix U is XY, and V is its transpose
            return self.pair_summands("U*V", "T").sum(axis=(1, 2))
        if formula in PAIR_SUMS:
            return self.pair_summands(formula, "W").sum(axis=(1, 2))
        return self.product(notation.factors(formula)).sum(axis=1)

    def pair_summands(self, formula: str, direction: str) -> Array:
        """A product such as "U*V*xa", by permutation, c and a, where a lies that way from c."""
        factors = (self._pair_factors[name] for name in formula.split("*"))
        return math.prod(factors, start=self.lies[direction])

    def product(self, factors: notation.Monomial) -> Array:
        """A product of factors of `methods.corner.notation`, at each point."""
        return math.prod(map(self._factor, factors), start=self.is_point.astype(np.int64))

    def _factor(self, factor: str) -> Array:
        if factor not in self.factors:
            direction, inner = notation.sum_and_operand(factor)
            summands = self.lies[direction] * self.product(inner)[:, None, :]
            self.factors[factor] = summands.sum(axis=2)
        return self.factors[factor]

    @functools.cached_property
    def _pair_factors(self) -> dict[str, Array]:
        """The factors of `methods.pairs.kernel.SUMS`, by permutation, point c and point a."""
        west, south = self.lies["W"], self.lies["S"]
        u = west @ south.swapaxes(1, 2)
        factors = {"U": u, "V": u.swapaxes(1, 2), "s": south}
        for leaf in notation.LEAVES:
            factors[f"{leaf}c"] = self._factor(leaf)[:, :, None]
            factors[f"{leaf}a"] = self._factor(leaf)[:, None, :]
        return factors
