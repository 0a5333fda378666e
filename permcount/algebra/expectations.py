"""The expected count of a sum in a uniform permutation of n points, where n may be a symbol.

A pattern of s points is expected C(n, s) / s! times. That is a polynomial in n, and it is right
for n < s too, where it is 0.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable
from typing import Any, Protocol, TypeAlias

from permcount.algebra import prices
from permcount.algebra.outlines import EVERY_SIZE
from permcount.algebra.terms import quotient
from permcount.base.arguments import read_int
from permcount.execution.integers import integer_bytes


class SymPyExpression(Protocol):
    """SymPy's `Symbol`, or an expression with one. SymPy need not be imported to recognise it."""

    @property
    def free_symbols(self) -> Any: ...


Length: TypeAlias = int | SymPyExpression
"""The number of points in a permutation, or a symbol for it."""

_MONOMIAL_BYTES = 600


def read_length(n: Any) -> Length:
    """A checked n: an int, or a SymPy expression that holds a symbol."""
    sympy = sys.modules.get("sympy")
    if sympy is not None and isinstance(n, sympy.Expr) and n.free_symbols:
        return n
    if not hasattr(n, "__index__"):
        raise TypeError(f"n must be an integer or a SymPy symbol, not {type(n).__name__}")
    return read_int(n, "n")


def sizes_that_occur(n: Length) -> range:
    """The sizes of the patterns, and of their products, that can occur in n points."""
    return EVERY_SIZE[: n + 1] if isinstance(n, int) else EVERY_SIZE


def value_seconds(n: Length, degree: int) -> float:
    """The time to work out one value of a moment, of this degree in n."""
    return (degree + 1) * (prices.NUMERIC_TERM if isinstance(n, int) else prices.SYMBOLIC_TERM)


def value_bytes(n: Length, degree: int) -> int:
    """The memory that one value of a moment takes, of this degree in n."""
    if isinstance(n, int):
        return 2 * integer_bytes(degree * (n.bit_length() + 4))
    return (degree + 1) * _MONOMIAL_BYTES


class Expectations:
    """Expected counts of patterns of up to `most_points`, as numerators over one `unit`.

    A numerator is an int. For a symbol it is a polynomial with integer coefficients.
    """

    def __init__(self, n: Length, most_points: int) -> None:
        self._n = n
        self.unit = math.factorial(most_points) ** 2
        variable: Any = n
        if not isinstance(n, int):
            sympy = sys.modules["sympy"]
            _, variable = sympy.ring("n", sympy.ZZ)
        self._zero = 0 * variable
        self._numerators = [self._zero + self.unit]
        for size in range(1, most_points + 1):
            self._numerators.append(self._numerators[-1] // size**2 * (variable - (size - 1)))

    def numerator(self, totals: Iterable[tuple[int, int]]) -> Any:
        """The expected count of a sum times `unit`, from each size and its total coefficient."""
        return sum((self._numerators[size] * total for size, total in totals), self._zero)

    def value(self, numerator: Any, denominator: int) -> Any:
        """The quotient as an int or a Fraction, or as an expanded polynomial in the symbol."""
        if isinstance(self._n, int):
            return quotient(numerator, denominator)
        sympy = sys.modules["sympy"]
        n: Any = self._n
        terms = numerator.terms()
        return sympy.Add(*(sympy.Rational(int(c), denominator) * n**power for (power,), c in terms))
