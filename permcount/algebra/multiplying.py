"""The jobs behind a `PatternSum`'s product, power and `lift`, each with its guard."""

from __future__ import annotations

import collections
import math
from collections.abc import Mapping

from permcount.algebra.outlines import EVERY_SIZE, Outline, outline_of
from permcount.algebra.products import foresee_product, multiply
from permcount.algebra.terms import (
    Rational,
    TermsBySize,
    as_arrays,
    as_mapping,
    denominator_of,
    mapping_seconds,
    of_one_sum,
)
from permcount.base.errors import BadValueError
from permcount.execution.fitting import advised, largest_that_fits
from permcount.execution.options import Options
from permcount.execution.runner import Runner
from permcount.execution.work import Memory, Work
from permcount.structures.patterns import Pattern

Coefficients = Mapping[Pattern, Rational]

MOST_FACTORS = 1000
_POINT: Coefficients = {(0,): 1}
_ONE: Coefficients = {(): 1}


def product(a: Coefficients, b: Coefficients) -> dict[Pattern, Rational]:
    """The coefficients of the product of two sums."""
    options = Options(max_seconds=None)
    ours, theirs = outline_of(a), outline_of(b)
    size = max(ours.size, theirs.size)

    def work_for(most_points: int) -> Work:
        factors = _shrunk(ours, most_points), _shrunk(theirs, most_points)
        return _with_mapping(*foresee_product(*factors, EVERY_SIZE))

    def advice() -> str:
        fitting = largest_that_fits(options, work_for, range(1, size))
        instead = "count each factor and multiply the counts"
        return f"patterns of up to {fitting} points would fit, or {instead}" if fitting else instead

    with advised(advice):
        runner = options.start(work_for(size))
    with runner:
        our_scale, their_scale = denominator_of(a), denominator_of(b)
        found = multiply(as_arrays(a, our_scale), as_arrays(b, their_scale), EVERY_SIZE, runner)
        return as_mapping(found, our_scale * their_scale, runner)


def power(total: Coefficients, exponent: int) -> dict[Pattern, Rational]:
    """The coefficients of a power of a sum."""
    options = Options(max_seconds=None)
    outline = outline_of(total)

    def work_for(exponent: int) -> Work:
        outlines, work = foresee_powers(outline, exponent, EVERY_SIZE)
        return _with_mapping(outlines[-1], work)

    def advice() -> str:
        fitting = largest_that_fits(options, work_for, range(2, min(exponent, MOST_FACTORS + 1)))
        instead = "raise the count itself to the power, or use moment for its mean"
        return f"the power {fitting} would fit, or {instead}" if fitting else instead

    with advised(advice):
        runner = options.start(work_for(exponent))
    with runner:
        scale = denominator_of(total)
        found = powers(as_arrays(total, scale), exponent, EVERY_SIZE, runner)
        return as_mapping(found[-1], scale**exponent, runner)


def powers(total: TermsBySize, highest: int, points: range, runner: Runner) -> list[TermsBySize]:
    """A sum's powers from 0 to `highest`, with their terms whose sizes are in `points`.

    Each is the one before times the sum. Squaring would list more pictures for the same terms.
    """
    found = [as_arrays(_ONE, 1), total]
    while len(found) <= highest:
        found.append(multiply(found[-1], total, points, runner))
    return found[: highest + 1]


def foresee_powers(total: Outline, highest: int, points: range) -> tuple[list[Outline], Work]:
    """The outline of each sum that `powers` gives, and its work."""
    outlines = [outline_of(_ONE), total]
    work = Work(0)
    for exponent in range(2, highest + 1):
        if exponent > MOST_FACTORS:
            raise BadValueError(f"a power may have at most {MOST_FACTORS:,} factors")
        # Any of the disjoint occurrences in a largest term can be the last factor.
        outline, step = foresee_product(outlines[-1], total, points, repeats=exponent)
        outlines.append(outline)
        work = step.after(work)
    return outlines[: highest + 1], work


def lift(total: Coefficients, k: int, options: Options) -> dict[Pattern, Rational]:
    """The coefficients of the k-patterns whose density is that of a sum of smaller ones.

    A density of m points is the mean of those in the subsets of m + 1. So the terms are raised one
    size at a time, by the part of their product with a point that has that size. A term of m + 1
    points is in that product m + 1 times. The step to m + 1 points thus scales the sum by m + 1.
    """
    if not total:
        return {}
    outline = outline_of(total)
    smallest = min(outline.terms)

    def work_for(k: int) -> Work:
        lifted = outline._replace(terms={smallest: outline.terms[smallest]})
        work = Work(0)
        for size in range(smallest + 1, k + 1):
            if size in outline.terms:
                lifted = lifted._replace(terms={**lifted.terms, size: outline.terms[size]})
            lifted, step = foresee_product(lifted, outline_of(_POINT), range(size, size + 1))
            work = step.after(work)
        return _with_mapping(lifted, work)

    def advice() -> str:
        fitting = largest_that_fits(options, work_for, range(outline.size, k))
        return "use a smaller sum" if fitting is None else f"k = {fitting} would fit"

    with advised(advice):
        runner = options.start(work_for(k))
    with runner:
        scale = denominator_of(total)
        own = as_arrays(total, scale)
        point = as_arrays(_POINT, 1)
        lifted = {smallest: own[smallest]}
        growth = 1
        for size in range(smallest + 1, k + 1):
            if size in own:
                lifted[size] = of_one_sum(own[size].patterns, own[size].coefficients * growth)
            lifted = multiply(lifted, point, range(size, size + 1), runner)
            growth *= size
        return as_mapping(lifted, scale * growth, runner)


def _shrunk(outline: Outline, most_points: int) -> Outline:
    """The outline of a sum with as many terms, none of which has more than `most_points`."""
    terms: collections.Counter[int] = collections.Counter()
    for size, count in outline.terms.items():
        terms[min(size, most_points)] += count
    return outline._replace(terms={m: min(count, math.factorial(m)) for m, count in terms.items()})


def _with_mapping(result: Outline, work: Work) -> Work:
    """The work of making a sum, and then its dict. The dict replaces the scratch space."""
    sizes = result.terms.items()
    seconds = sum(mapping_seconds(count, size) for size, count in sizes)
    held = sum(count * _key_bytes(size) for size, count in sizes)
    memory = Memory(work.memory.shared + max(held, work.memory.each))
    return Work(work.seconds + seconds, work.serial + seconds, memory)


def _key_bytes(size: int) -> int:
    """A pattern's tuple, and its place in a growing dict. Each int past 256 is an object."""
    return 140 + 8 * size + 32 * max(0, size - 256)
