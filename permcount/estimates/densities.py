"""What a density can be estimated of: every pattern of one size, or a sum of such patterns."""

import math
from fractions import Fraction
from typing import Any, NamedTuple

from permcount.algebra.motifs import Structure, as_sum, read_motif
from permcount.algebra.pattern_sum import PatternSum, cleared, terms_of
from permcount.base.aliases import Array
from permcount.base.arguments import is_integer, read_int
from permcount.base.errors import BadValueError
from permcount.estimates.estimate import Estimate, VarianceCurve
from permcount.structures.mesh_pattern import MeshPattern
from permcount.structures.patterns import MAX_PROFILE

_LONGEST_NAME = 40
_MOST_SCALE = 1e100
"""A bound on a coefficient and its reciprocal, which keeps a variance within the floats."""


class Densities(NamedTuple):
    """The counts of `target`, over `denominator` times the number of subsets of k points."""

    name: str
    target: PatternSum | int
    """A sum with integer coefficients, or the k of a profile."""
    denominator: int
    k: int
    ends: tuple[float, float]
    """The least and the greatest score of one subset."""

    @classmethod
    def of_sum(cls, total: PatternSum, name: str) -> "Densities":
        """The density of a sum whose patterns all have one size."""
        scores = list(terms_of(total).values())
        if len(scores) < math.factorial(total.size):
            scores.append(0)
        ends = float(min(scores)), float(max(scores))
        return cls(name, *cleared(total), total.size, ends)

    @property
    def width(self) -> int:
        """The number of densities."""
        return math.factorial(self.k) if isinstance(self.target, int) else 1

    def check_size(self, n: int, least: int) -> None:
        """Refuse a permutation of fewer than `least` points."""
        if n < least:
            raise ValueError(
                f"this estimate for patterns of {self.k} points needs at least {least} points, "
                f"and there are {n}"
            )

    def estimate(
        self, n: int, values: Array, errors: Array, slopes: Array, replicates: int, is_of_law: bool
    ) -> Estimate[Any]:
        """The result, from arrays of `width` entries. `slopes` are those of a `VarianceCurve`."""
        if not isinstance(self.target, int):
            values, errors, slopes = values[0], errors[0], slopes[0]
        curve = VarianceCurve(*self.ends, slopes)
        return Estimate(self.name, n, self.k, is_of_law, values, errors, curve, replicates)


def read_densities(motif_or_k: Any) -> Densities:
    """Check the k of a profile, or a motif that has a density."""
    if is_integer(motif_or_k):
        advice = "for one pattern, give its digits as text, such as '132'"
        k = read_int(motif_or_k, "the pattern size k", 1, MAX_PROFILE, advice)
        return Densities(f"{k}-profile", k, 1, k, (0, 1))
    motif = read_motif(motif_or_k, "give k for all of one size, or take each in turn")
    if isinstance(motif, MeshPattern):
        raise BadValueError(
            "a vincular or mesh pattern has no density among subsets, since the points outside a "
            "subset can fall in its shaded boxes",
            "count gives its occurrences exactly",
        )
    total = as_sum(motif)
    sizes = sorted(set(map(len, terms_of(total))))
    if not any(sizes):
        raise ValueError("the motif has no points, and so no density")
    if len(sizes) > 1:
        advice = "estimate the terms of each size apart, or lift a sum of densities to one size"
        raise BadValueError(
            f"a density needs patterns of one size, but this motif counts those of {sizes[0]} to "
            f"{sizes[-1]} points",
            f"permcount.expand lists them; {advice}" if isinstance(motif, Structure) else advice,
        )
    largest = max(abs(Fraction(coefficient)) for coefficient in terms_of(total).values())
    if not 1 / _MOST_SCALE < largest < _MOST_SCALE:
        raise BadValueError(
            "an estimate is a float, so a sum's largest coefficient must lie from 1e-100 to 1e100",
            "multiply the sum by a constant",
        )
    return Densities.of_sum(total, _name_of(total))


def _name_of(total: PatternSum) -> str:
    """The sum's text if that is short, and otherwise a description."""
    if len(total) <= _LONGEST_NAME and len(text := str(total)) <= _LONGEST_NAME:
        return text
    if len(total) == 1:
        return f"pattern of {total.size} points"
    return f"sum of {len(total):,} patterns"
