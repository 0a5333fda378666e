"""The counts of several motifs as the digits of one integer in a mixed radix, their *total*."""

import collections
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from permcount.algebra import pattern_sum
from permcount.algebra.motifs import QUICK_EXPANSION, MotifObject, Structure, as_sum
from permcount.algebra.pattern_sum import PatternSum, Rational
from permcount.algebra.terms import quotient
from permcount.base.errors import Option
from permcount.base.machine import check_memory
from permcount.distributions import prices
from permcount.execution import units
from permcount.planning.plans import Job
from permcount.structures.mesh import Mesh, unshaded
from permcount.structures.mesh_pattern import MeshPattern, mesh_of
from permcount.structures.patterns import Pattern

_ENTRY_BYTES = 160
_COUNT_BYTES = 60
"""The bytes of a histogram's entry while it is sorted and unpacked, and of each count in it."""


class _Digit(NamedTuple):
    """A motif whose count, times the denominator, is an integer from `low` to `high`."""

    scaled: MotifObject
    denominator: int
    terms: dict[Pattern, int] | None
    """The scaled motif as a sum of classical patterns, if it is one of few enough."""
    low: int
    high: int


def _digit(motif: MotifObject, n: int) -> _Digit:
    is_large_structure = isinstance(motif, Structure) and motif.size > QUICK_EXPANSION
    if is_large_structure or isinstance(motif, MeshPattern):
        return _Digit(motif, 1, None, 0, Job(motif, n).bound())
    total, denominator = pattern_sum.cleared(pattern_sum.of_sizes(as_sum(motif), 0, n))
    terms = pattern_sum.integer_terms(total)
    bound = Job(total, n).bound()
    low = -bound if pattern_sum.may_be_negative(total) else 0
    return _Digit(total if isinstance(motif, PatternSum) else motif, denominator, terms, low, bound)


class Packed:
    """The *total* of some motifs in n points: the sum of each count times its place value.

    Counts are first cleared of fractions. With two that range from 0 to 9, the places are 10 and 1,
    and (3, 7) has the total 37. So totals sort as the tuples of counts do.
    """

    def __init__(self, motifs: Sequence[MotifObject], n: int) -> None:
        self.n = n
        self._digits = [_digit(motif, n) for motif in motifs]
        self.motifs = [digit.scaled for digit in self._digits]
        self.places = []
        place = 1
        for digit in reversed(self._digits):
            self.places.append(place)
            place *= digit.high - digit.low + 1
        self.places.reverse()
        self._placed = list(zip(self._digits, self.places, strict=True))
        self._low = sum(digit.low * place for digit, place in self._placed)
        self.bound = sum(digit.high * place for digit, place in self._placed)
        """No total is larger in magnitude."""
        self.entry_bytes = _ENTRY_BYTES + len(motifs) * _COUNT_BYTES
        self.entry_seconds = prices.TALLIED_TOTAL + len(motifs) * prices.UNPACKED_COUNT
        """The time to gather and unpack one entry of a histogram."""

    def at(self, n: int) -> "Packed":
        """The packing of these motifs for another n. They stay cleared of fractions."""
        return self if n == self.n else Packed(self.motifs, n)

    def classical_terms(self) -> dict[Pattern, int] | None:
        """The total as a sum of classical patterns, if it is one."""
        if any(digit.terms is None for digit in self._digits):
            return None
        return self._classical_part()

    def _classical_part(self) -> dict[Pattern, int]:
        terms = collections.defaultdict[Pattern, int](int)
        for digit, place in self._placed:
            for pattern, coefficient in (digit.terms or {}).items():
                terms[pattern] += place * coefficient
        return {pattern: weight for pattern, weight in terms.items() if weight}

    def mesh_terms(self, most: int) -> dict[Mesh, int] | None:
        """The total as a sum of mesh patterns, if it is one, of up to about `most` patterns."""
        if sum(len(digit.terms or ()) for digit in self._digits) > most:
            return None
        terms = {unshaded(pattern): weight for pattern, weight in self._classical_part().items()}
        for digit, place in self._placed:
            if isinstance(digit.scaled, MeshPattern):
                mesh = mesh_of(digit.scaled)
                terms[mesh] = terms.get(mesh, 0) + place
            elif digit.terms is None:
                return None
        return {mesh: weight for mesh, weight in terms.items() if mesh.size <= self.n}

    def total_of(self, count: int) -> int:
        """The total for this count, where there is one motif."""
        (digit,) = self._digits
        return count * digit.denominator

    def check_entries(self, entries: int) -> None:
        """Refuse a histogram with this many totals, if it could not be unpacked."""
        size = entries * self.entry_bytes
        what = f"a result with {entries:,} different counts or more"
        check_memory(size, what, ("use a smaller n, or ", Option("sample_counts")))

    def most_totals(self, perms: float) -> float:
        """A bound on the number of different totals among this many permutations."""
        return min(perms, units.capped(self.bound - self._low + 1))

    def unpacked(self, found: dict[int, int]) -> tuple[list[list[Rational]], list[int]]:
        """A histogram in ascending order: a list of counts for each motif, and the frequencies."""
        is_narrow = self.bound - self._low < 2**62
        totals = np.fromiter(found, np.int64 if is_narrow else object, len(found))
        order = np.argsort(totals)
        left = totals[order] - self._low
        columns = []
        for digit, place in self._placed:
            counts = (left // place + digit.low).tolist()
            left %= place
            if digit.denominator > 1:
                counts = [quotient(count, digit.denominator) for count in counts]
            columns.append(counts)
        return columns, np.fromiter(found.values(), object, len(found))[order].tolist()
