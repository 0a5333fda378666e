"""Linear combinations of patterns with rational coefficients."""

from __future__ import annotations

import functools
import numbers
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any, SupportsIndex, TypeVar

from permcount import drawing
from permcount.algebra import multiplying
from permcount.algebra.terms import Rational as Rational
from permcount.algebra.terms import denominator_of
from permcount.base.aliases import Coefficient, PermutationLike
from permcount.base.arguments import exact_fraction, read_int
from permcount.base.errors import BadTypeError, warn
from permcount.base.printing import printable
from permcount.execution.options import Options
from permcount.execution.work import DAY
from permcount.reading.cells import spells_pattern
from permcount.structures.base import MAX_VERTICES, Frozen, freeze, from_fields
from permcount.structures.mesh_pattern import is_mesh_like
from permcount.structures.pattern_lists import is_motif_object
from permcount.structures.patterns import Pattern, inverse, read_pattern, spell

Key = TypeVar("Key", bound=PermutationLike)

_HUGE_EXPONENT = re.compile(r"e[-+]?0*[1-9][\d_]{7}", re.I)
_PLAIN_NUMBERS = ("", "0", "1", "10")
"""These texts spell patterns too, but as factors they get no warning."""


def simplest(value: Rational) -> Rational:
    """The value as an int if it is whole, and otherwise as it is."""
    return value.numerator if value.denominator == 1 else value


class PatternSum(Frozen, Mapping[str, Rational]):
    """A mapping of patterns to non-zero rational coefficients, with exact arithmetic.

    Sums add, subtract and multiply as their counts do, in every permutation, and have whole powers.
    A number is that multiple of the empty pattern, which prints as ``[]``.

    A product or power that is too large for memory is refused before the work starts.

    Parameters
    ----------
    terms : mapping
        Classical patterns in any spelling. A coefficient is an int, a `fractions.Fraction`, or text
        such as ``"1/3"``. Floats are refused, since they are rounded.

    Examples
    --------
    >>> total = PatternSum({"12": 1, "132": "1/2"})
    >>> print(4 * total - total.reverse())
    4·12 - 21 + 2·132 - 1/2·231
    >>> total[[0, 2, 1]]
    Fraction(1, 2)
    >>> point = PatternSum({"1": 1})
    >>> print(point**2 - 1)
    -[] + 1 + 2·12 + 2·21
    """

    _terms: dict[Pattern, Rational]
    __array_ufunc__ = None  # a NumPy scalar on the left defers to __rmul__

    def __init__(self, terms: Mapping[Key, Coefficient] | None = None) -> None:
        terms = {} if terms is None else terms
        if not isinstance(terms, Mapping):
            raise TypeError(
                "a PatternSum is built from a mapping such as {'12': 1, '21': -1}, "
                f"not {type(terms).__name__}"
            )
        if any(map(is_mesh_like, terms)):
            raise TypeError(
                "a PatternSum holds only classical patterns; count each vincular or mesh pattern "
                "and add the counts, or pass them to joint_distribution"
            )
        self._collect((read_pattern(key), _coefficient(value)) for key, value in terms.items())

    def _collect(self, terms: Iterable[tuple[Pattern, Rational]]) -> None:
        sums: dict[Pattern, Rational] = {}
        for pattern, value in terms:
            sums[pattern] = sums.get(pattern, 0) + value
        ordered = sorted(sums, key=lambda pattern: (len(pattern), pattern))
        nonzero = {pattern: simplest(sums[pattern]) for pattern in ordered if sums[pattern]}
        freeze(self, _terms=nonzero)

    @property
    def size(self) -> int:
        """The size of the largest pattern."""
        return len(next(reversed(self._terms), ()))

    def swap(self) -> PatternSum:
        """Replace each pattern by its inverse."""
        return self._moved(inverse)

    def reverse(self) -> PatternSum:
        """Read each pattern from right to left."""
        return self._moved(lambda p: p[::-1])

    def complement(self) -> PatternSum:
        """Turn each pattern upside down."""
        return self._moved(lambda p: tuple(len(p) - 1 - value for value in p))

    def lift(
        self, k: int, *, progress: bool | None = None, max_seconds: float | None = DAY
    ) -> PatternSum:
        """The sum of k-patterns whose density is this one's, with each term taken as a density.

        The two agree in every permutation of at least k points, and in every permuton.

        Parameters
        ----------
        k : int
            At least `size`.
        progress, max_seconds
            As in `permcount.count`.

        Examples
        --------
        >>> print(PatternSum({"21": 3}).lift(3))
        132 + 213 + 2·231 + 2·312 + 3·321
        """
        options = Options(progress=progress, max_seconds=max_seconds)
        k = read_int(k, "k", 0, MAX_VERTICES)
        if k < self.size:
            raise ValueError(
                f"k must be at least the sum's size, {self.size}, not {k}: "
                "a density does not follow from those of smaller patterns"
            )
        return from_fields(PatternSum, _terms=multiplying.lift(self._terms, k, options))

    def _moved(self, move: Callable[[Pattern], Pattern]) -> PatternSum:
        return sum_of((move(pattern), value) for pattern, value in self._terms.items())

    def __getitem__(self, pattern: PermutationLike) -> Rational:
        try:
            return self._terms[read_pattern(pattern)]
        except (KeyError, TypeError, ValueError):
            raise KeyError(pattern) from None

    def __iter__(self) -> Iterator[str]:
        return map(spell, self._terms)

    def __len__(self) -> int:
        return len(self._terms)

    def __add__(self, other: PatternSum | Coefficient) -> PatternSum:
        addend = _addend(other)
        if addend is None:
            return NotImplemented
        return sum_of([*self._terms.items(), *addend._terms.items()])

    __radd__ = __add__

    def __sub__(self, other: PatternSum | Coefficient) -> PatternSum:
        addend = _addend(other)
        return NotImplemented if addend is None else self + -addend

    def __rsub__(self, other: Coefficient) -> PatternSum:
        addend = _addend(other)
        return NotImplemented if addend is None else addend - self

    def __neg__(self) -> PatternSum:
        return self * -1

    def __mul__(self, other: PatternSum | Coefficient) -> PatternSum:
        if isinstance(other, PatternSum):
            return from_fields(PatternSum, _terms=multiplying.product(self._terms, other._terms))
        _refuse_other_motifs(other)
        if isinstance(other, str) and spells_pattern(other) and other not in _PLAIN_NUMBERS:
            warn(
                f"the factor {other!r} is read as a number, not as a pattern",
                f"write the number as an int, or the pattern as PatternSum({{{other!r}: 1}})",
            )
        factor = _coefficient(other)
        return sum_of((pattern, factor * value) for pattern, value in self._terms.items())

    __rmul__ = __mul__

    def __pow__(self, exponent: SupportsIndex) -> PatternSum:
        advice = "one over a count is no sum of patterns, so divide by the count itself"
        found = multiplying.power(self._terms, read_int(exponent, "the power", advice=advice))
        return from_fields(PatternSum, _terms=found)

    def __truediv__(self, scalar: Coefficient) -> PatternSum:
        return self * Fraction(1, _coefficient(scalar))

    def __eq__(self, other: object) -> bool:
        if isinstance(other, PatternSum):
            return self._terms == other._terms
        return super().__eq__(other)

    @functools.cached_property
    def _hash(self) -> int:
        return hash(tuple(self._terms.items()))

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        return PatternSum, (self._terms,)

    def __repr__(self) -> str:
        shown = {name: v if isinstance(v, int) else str(v) for name, v in self._named()}
        return f"PatternSum({shown})"

    def __str__(self) -> str:
        return printable(drawing.formula(self._named()))

    def _repr_latex_(self) -> str:
        return drawing.latex_formula(self._named())

    def _named(self) -> list[tuple[str, Rational]]:
        return [(spell(pattern), value) for pattern, value in self._terms.items()]


def sum_of(terms: Iterable[tuple[Pattern, Rational]]) -> PatternSum:
    """The sum of (0-based pattern, coefficient) terms, unchecked. Repeated patterns add up."""
    total = PatternSum.__new__(PatternSum)
    total._collect(terms)
    return total


def terms_of(total: PatternSum) -> Mapping[Pattern, Rational]:
    """A sum's coefficients by 0-based pattern, in order of size."""
    return total._terms


def integer_terms(total: PatternSum) -> dict[Pattern, int]:
    """A new dict of a sum's coefficients by 0-based pattern. They must be integers."""
    return {pattern: int(value) for pattern, value in total._terms.items()}


def largest_by_size(total: PatternSum) -> dict[int, int]:
    """For each size of pattern in a sum with integer coefficients, their largest magnitude."""
    largest: dict[int, int] = {}
    for pattern, coefficient in terms_of(total).items():
        largest[len(pattern)] = max(largest.get(len(pattern), 0), abs(int(coefficient)))
    return largest


def may_be_negative(motif: object) -> bool:
    """Whether this is a sum with a negative coefficient. No other count can be below 0."""
    return isinstance(motif, PatternSum) and any(value < 0 for value in motif._terms.values())


def of_sizes(total: PatternSum, least: int, most: int) -> PatternSum:
    """The terms whose patterns have from `least` to `most` points."""
    terms = total._terms
    smallest = len(next(iter(terms), ()))
    if least <= smallest and total.size <= most:
        return total
    kept = {p: value for p, value in terms.items() if least <= len(p) <= most}
    return from_fields(PatternSum, _terms=kept)


def cleared(total: PatternSum) -> tuple[PatternSum, int]:
    """The sum times the common denominator of its coefficients, and that denominator."""
    denominator = denominator_of(total._terms)
    return (total * denominator if denominator > 1 else total), denominator


def _addend(value: Any) -> PatternSum | None:
    """A sum, or a number as a multiple of the empty pattern. None for any other type."""
    if isinstance(value, PatternSum):
        return value
    _refuse_other_motifs(value)
    if isinstance(value, str) and value.isdigit():
        raise BadTypeError(
            f"{value[:40]!r} could be a number or a pattern",
            "add an int or a Fraction, or a sum such as PatternSum({'21': 1})",
        )
    if not isinstance(value, str | numbers.Number) and exact_fraction(value) is None:
        return None
    return sum_of([((), _coefficient(value))])


def _refuse_other_motifs(value: Any) -> None:
    """Refuse a tree, a poset or a mesh pattern as an operand."""
    if is_mesh_like(value):
        raise BadTypeError(
            "a vincular or mesh pattern is no finite sum of classical patterns",
            "count it by itself, and combine the counts",
        )
    if is_motif_object(value):
        raise BadTypeError(
            f"the other operand must be a PatternSum or a number, not {type(value).__name__}",
            "for a tree or poset, expand gives the sum that it counts",
        )


def _coefficient(value: Any) -> Rational:
    if isinstance(value, str):
        if _HUGE_EXPONENT.search(value):
            raise ValueError(f"the exponent of {value[:40]!r} is too large; scale the sum down")
        try:
            return Fraction(value)
        except (ValueError, ZeroDivisionError):
            raise ValueError(f"the coefficient {value!r} is not a fraction such as '1/3'") from None
    fraction = exact_fraction(value)
    if fraction is None:
        raise TypeError(
            f"a coefficient must be exact: an int, a Fraction or '1/3', not {type(value).__name__}"
        )
    return simplest(fraction)
