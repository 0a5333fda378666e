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
    """Every permutation of at most k points, by size. Each is padded with zeros to k places."""

    def __init__(self, k: int) -> None:
        perms = [perm for n in range(k + 1) for perm in all_patterns(n)]
        self.sizes = np.array(list(map(len, perms)), np.int64)
        ys = np.array([(*perm, *[0] * (k - len(perm))) for perm in perms], np.int64)
        self._is_point = (np.arange(k, dtype=np.int64) < self.sizes[:, None]).astype(np.int64)
        # Entry [p, b, other] is 1 if, in permutation p, the other point lies that way from b.
        anywhere = self._is_point[:, :, None] * self._is_point[:, None, :]
        west = anywhere * np.tri(k, k=-1, dtype=np.int64)
        south = anywhere * (ys[:, None, :] < ys[:, :, None])
        self._lies = {"T": anywhere, "W": west, "S": south, "SW": west * south}
        self._factors: dict[str, Array] = {}

    def values(self, formula: str) -> Array:
        """The values of "1", of "trace", of a pair sum, or of a corner sum with no pin."""
        if formula == "1":
            return np.ones_like(self.sizes)
        if formula == "trace":  # the matrix U is XY, and V is its transpose
            return (self._pair_factors["U"] * self._pair_factors["V"]).sum(axis=(1, 2))
        if formula in PAIR_SUMS:
            factors = (self._pair_factors[name] for name in formula.split("*"))
            summands = math.prod(factors, start=self._lies["W"])
            return summands.sum(axis=(1, 2))
        return self._product(notation.factors(formula)).sum(axis=1)

    def _product(self, factors: notation.Monomial) -> Array:
        return math.prod(map(self._factor, factors), start=self._is_point)

    def _factor(self, factor: str) -> Array:
        """A factor of `methods.corner.notation`, at each point."""
        if factor not in self._factors:
            direction, inner = notation.sum_and_operand(factor)
            summands = self._lies[direction] * self._product(inner)[:, None, :]
            self._factors[factor] = summands.sum(axis=2)
        return self._factors[factor]

    @functools.cached_property
    def _pair_factors(self) -> dict[str, Array]:
        """The factors of `methods.pairs.kernel.SUMS`, by permutation, point c and point a."""
        west, south = self._lies["W"], self._lies["S"]
        u = west @ south.swapaxes(1, 2)
        factors = {"U": u, "V": u.swapaxes(1, 2), "s": south}
        for leaf in notation.LEAVES:
            factors[f"{leaf}c"] = self._factor(leaf)[:, :, None]
            factors[f"{leaf}a"] = self._factor(leaf)[:, None, :]
        return factors
