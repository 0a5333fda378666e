"""A moment of any order of one count, in a uniform permutation.

The moment of order r is the expected count of the r-th power. That power is the product of two of
about half the order, and only the number of their pictures is needed. So it is never formed.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any, TypeVar, Unpack, overload

import numpy as np

from permcount.algebra.expectations import (
    Expectations,
    Length,
    SymPyExpression,
    read_length,
    sizes_that_occur,
    value_bytes,
    value_seconds,
)
from permcount.algebra.motifs import Motif, expand_all, read_classical
from permcount.algebra.multiplying import MOST_FACTORS, foresee_powers, powers
from permcount.algebra.outlines import Outline, outline_of, together
from permcount.algebra.pattern_sum import of_sizes, terms_of
from permcount.algebra.pictures import MOST_POINTS, count_pictures, pictures_work
from permcount.algebra.terms import (
    Rational,
    TermsBySize,
    as_arrays,
    denominator_of,
    side_by_side,
    totals_by_size,
)
from permcount.base.arguments import read_int
from permcount.base.errors import BadValueError
from permcount.execution.fitting import advised, largest_that_fits
from permcount.execution.options import Options, RunOptions
from permcount.execution.runner import Runner
from permcount.execution.work import DAY, Memory, Work

T = TypeVar("T")

_TALLIED_POINTS = 14
"""Up to this n, `distribution` can go through all the permutations in seconds."""


@overload
def moment(
    n: int, motif: Motif, order: int, *, central: bool = ..., **options: Unpack[RunOptions]
) -> Rational: ...
@overload
def moment(
    n: SymPyExpression,
    motif: Motif,
    order: int,
    *,
    central: bool = ...,
    **options: Unpack[RunOptions],
) -> Any: ...


def moment(
    n: Length,
    motif: Motif,
    order: int,
    *,
    central: bool = False,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    max_seconds: float | None = DAY,
) -> Rational | SymPyExpression:
    """The exact mean of a count's power, in a uniform permutation of n points.

    Parameters
    ----------
    n : int, or SymPy symbol
        Of any size, also below the motif's.
    motif : pattern, CornerTree, SNPolytree, Tree53, DoublePoset or PatternSum
        What `count` would count. A pattern with shading is refused.
    order : int
        The power. The work grows factorially with half the order times the motif's size. If it is
        too much, the error names the highest order that would fit.
    central : bool
        Subtract the mean from the count first. The order 2 then gives the variance.
    workers, executor, progress, max_seconds
        As in `count`.

    Returns
    -------
    int, fractions.Fraction, or SymPy expression
        For a symbol, an expanded polynomial that is right at every n from 0.

    Examples
    --------
    >>> moment(10, "132", 3, central=True)
    Fraction(402029, 1260)
    >>> import sympy
    >>> moment(sympy.Symbol("n"), "21", 2, central=True).factor()
    n*(n - 1)*(2*n + 5)/72
    """
    options = Options(workers, executor, progress, max_seconds)
    n = read_length(n)
    motif = read_classical(motif)
    order = read_int(order, "order")
    if not isinstance(central, bool | np.bool_):
        raise TypeError(f"central must be True or False, not {type(central).__name__}")
    (total,) = expand_all([motif], options, "use a smaller motif")
    terms = terms_of(of_sizes(total, 0, sizes_that_occur(n)[-1]))
    outline = outline_of(terms)

    def advice() -> str:
        orders = range(1, min(order, MOST_FACTORS + 1))
        fitting = largest_that_fits(options, lambda r: _Moment(n, outline, r, central).work, orders)
        instead = "estimate the moment with sample_counts"
        if isinstance(n, int) and n <= _TALLIED_POINTS:
            instead = "sum the powers over the exact distribution(n, motif)"
        return f"the order {fitting} would fit, or {instead}" if fitting else instead

    with advised(advice):
        job = _Moment(n, outline, order, central)
        runner = options.start(job.work)
    with runner, advised(lambda: "use a lower order"):
        scale = denominator_of(terms)
        return job.value(as_arrays(terms, scale), scale, runner)


class _Moment:
    """The job of finding one moment of a sum. A central one needs the raw ones of lower orders.

    The powers are formed up to half the order, rounded up. Each raw moment beyond comes from the
    pictures of the highest power with a *partner* among them.
    """

    def __init__(self, n: Length, total: Outline, order: int, central: bool) -> None:
        self._n = n
        self._order = order
        self._central = central
        self._points = sizes_that_occur(n)
        self._highest = (order + 1) // 2
        self._partners = range(1 if central else max(1, order // 2), order // 2 + 1)
        if order > MOST_FACTORS:
            raise BadValueError(f"the order may be at most {MOST_FACTORS:,}")
        outlines, forming = foresee_powers(total, self._highest, self._points)
        if self._partners and outlines[-1].size > MOST_POINTS:
            raise BadValueError(
                f"this order needs patterns of {outlines[-1].size} points, "
                f"and a moment takes those of at most {MOST_POINTS}"
            )
        self._counting = pictures_work(*self._sides(outlines, together), self._points)
        degree = order * total.size
        seconds = order * value_seconds(n, degree)
        dividing = Work(seconds, seconds, Memory((degree + order) * value_bytes(n, degree)))
        self.work = dividing.after(self._counting).after(forming)

    def _sides(self, formed: list[T], join: Callable[[list[T]], T]) -> tuple[T, T]:
        """Two lists of powers whose pictures are counted. The first ends with the highest power.

        For an even order that is the partners again, whose subsets are then listed only once.
        """
        partners = join([formed[power] for power in self._partners])
        return formed[-1] if self._order % 2 else partners, partners

    def value(self, total: TermsBySize, scale: int, runner: Runner) -> Any:
        """The moment of a sum, divided by `scale`."""
        totals = self._totals_by_order(total, runner)
        expected = Expectations(self._n, max(size for each in totals.values() for size in each))
        raw = {order: expected.numerator(each.items()) for order, each in totals.items()}
        order, unit = self._order, expected.unit
        if not self._central:
            return expected.value(raw[order], unit * scale**order)
        numerator = raw[0]
        for power in range(1, order + 1):  # Horner's rule, for the binomial sum in minus the mean
            numerator = raw[power] * (math.comb(order, power) * unit**power) - numerator * raw[1]
        return expected.value(numerator, unit ** (order + 1) * scale**order)

    def _totals_by_order(self, total: TermsBySize, runner: Runner) -> dict[int, dict[int, int]]:
        """For each power that is needed, the total of its coefficients of each size."""
        formed = powers(total, self._highest, self._points, runner)
        totals = dict(enumerate(map(totals_by_size, formed)))
        sums = 1 if self._order % 2 else len(self._partners), len(self._partners)
        sides = self._sides(formed, side_by_side)
        pictures = count_pictures(*sides, self._points, sums, runner, self._counting.seconds)
        for column, power in enumerate(self._partners):
            by_size = {size: int(counts[-1, column]) for size, counts in pictures.items()}
            totals[self._highest + power] = by_size
        return totals
