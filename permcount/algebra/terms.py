"""Sums of patterns as arrays of integers, which is how products and moments take them."""

from __future__ import annotations

import collections
import functools
import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np

from permcount.algebra import prices
from permcount.base.aliases import Array
from permcount.execution.runner import Runner
from permcount.structures.patterns import Pattern

Rational = int | Fraction

_POINTS_AT_ONCE = 2**19


class Terms(NamedTuple):
    """The terms of one size, in one sum or in several."""

    patterns: Array
    """A row of 0-based ranks for each term, as uint16."""
    coefficients: Array
    """Python ints."""
    owners: Array
    """The number of each term's sum, as uint32, in rising order."""

    @property
    def heaviest(self) -> int:
        """The largest total of the coefficients' magnitudes in any one sum."""
        _, starts = np.unique(self.owners, return_index=True)
        return np.add.reduceat(np.abs(self.coefficients), starts).max()


TermsBySize: TypeAlias = dict[int, Terms]
"""The terms of one sum or of several, by the size of their patterns. No size is without terms."""


def of_one_sum(patterns: Array, coefficients: Sequence[int] | Array) -> Terms:
    """Terms that all belong to sum number 0."""
    return Terms(patterns, np.array(coefficients, object), np.zeros(len(patterns), np.uint32))


def denominator_of(terms: Mapping[Pattern, Rational]) -> int:
    """The common denominator of a sum's coefficients."""
    return math.lcm(*{value.denominator for value in terms.values()})


def as_arrays(terms: Mapping[Pattern, Rational], scale: int) -> TermsBySize:
    """A sum times `scale`, which must clear its denominators."""
    by_size: dict[int, list[Pattern]] = collections.defaultdict(list)
    for pattern in terms:
        by_size[len(pattern)].append(pattern)
    return {
        size: of_one_sum(np.array(patterns, np.uint16), [int(terms[p] * scale) for p in patterns])
        for size, patterns in by_size.items()
    }


def as_mapping(total: TermsBySize, denominator: int, runner: Runner) -> dict[Pattern, Rational]:
    """One sum's coefficients by pattern, divided by `denominator`, in order of size."""
    divide = functools.cache(functools.partial(quotient, denominator=denominator))
    mapping: dict[Pattern, Rational] = {}
    for size in sorted(total):
        patterns, coefficients, _ = total[size]
        step = _POINTS_AT_ONCE // (size + 1)
        for start in range(0, len(patterns), step):
            part = slice(start, start + step)
            keys = zip(*patterns[part].T.tolist(), strict=True) if size else [()]
            values = coefficients[part].tolist()
            mapping.update(zip(keys, map(divide, values), strict=True))
            runner.advance(mapping_seconds(len(values), size))
    return mapping


def mapping_seconds(count: float, size: int) -> float:
    """The time that `as_mapping` takes for this many terms of one size."""
    return count * (size + 8) * prices.TERM_POINT


def side_by_side(sums: Iterable[TermsBySize]) -> TermsBySize:
    """The terms of several sums together, each with its sum's number as its owner."""
    parts: dict[int, list[Terms]] = collections.defaultdict(list)
    for number, total in enumerate(sums):
        for size, terms in total.items():
            parts[size].append(terms._replace(owners=terms.owners + np.uint32(number)))
    return {size: Terms(*map(np.concatenate, zip(*parts[size], strict=True))) for size in parts}


def totals_by_size(total: TermsBySize) -> dict[int, int]:
    """For each size, the total of one sum's coefficients."""
    return {size: terms.coefficients.sum() for size, terms in total.items()}


def quotient(numerator: int, denominator: int) -> Rational:
    """An exact quotient: an int if it is whole, and otherwise a Fraction."""
    whole, remainder = divmod(numerator, denominator)
    return Fraction(numerator, denominator) if remainder else whole
