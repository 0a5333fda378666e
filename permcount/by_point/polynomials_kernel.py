"""Polynomials in vectors that have an entry for each point."""

from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array, Fields
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, keep_loops, put
from permcount.jit.vectors import U64, Lanes, VectorKind, load, remainder, splat, store
from permcount.methods.combinations_kernel import Matrix, row_times

POINTS = VectorKind(np.uint64, 4 * U64.count)
"""The points that are taken at once."""
STEP = POINTS.count
MOST_STEP = 32
"""The `STEP` of the widest vectors. Every range starts at a multiple, so any width can take it."""
PRIME_LIMIT = 2**26
"""A modulus is below this, so a word holds the sum of 2**11 products of residues."""


class MonomialTable(NamedTuple):
    """How to make the monomials. They are numbered: 1, then the factors, and then the products."""

    factors: Array
    """Where each factor's vector starts."""
    products: Array
    """Each row has the numbers of two earlier monomials."""


@helper
def _reduced(value: Lanes, modulus: int) -> Lanes:
    return remainder(value, modulus) if modulus else value


@kernel
def evaluate_polynomials(
    vectors: Array,
    table_fields: Fields,
    matrix_fields: Fields,
    modulus: int,
    points: tuple[int, int],
    scratch: Array,
    out: Array,
    targets: Array,
    stride: int,
) -> None:
    """Multiply a `Matrix` by the monomials of a `MonomialTable`, at a range of `points`.

    Polynomial j at the point x goes to ``out[targets[j] + stride * x]``. The vectors must have room
    for a whole `STEP` at the end, and `scratch` one for each monomial and one more.

    O(1) a point, for each monomial and coefficient. Exact modulo 2**(64 - shift) if `modulus` is 0.
    Otherwise it is exact modulo that, for entries below 2**63 and under 2**11 monomials.
    """
    keep_loops()
    factors, products = MonomialTable(*table_fields)
    matrix = Matrix(*matrix_fields)
    start, stop = points
    results = scratch[STEP * (1 + len(factors) + len(products)) :]
    store(scratch, 0, splat(POINTS, 1))
    for x in range(start, stop, STEP):
        at = STEP
        for index in range(len(factors)):
            store(scratch, at, _reduced(load(POINTS, vectors, factors[index] + x), modulus))
            at += STEP
        for index in range(len(products)):
            left = load(POINTS, scratch, STEP * products[index, 0])
            right = load(POINTS, scratch, STEP * products[index, 1])
            store(scratch, at, _reduced(left * right, modulus))
            at += STEP
        for output in range(len(targets)):
            value = _reduced(row_times(POINTS, matrix, output, scratch), modulus)
            store(results, 0, value >> u64(matrix.shift))
            at = targets[output] + stride * x
            if stride == 1 and x + STEP <= stop:
                store(out, at, load(POINTS, results, 0))
                continue
            for point in range(min(STEP, stop - x)):
                put(out, at + stride * point, get(results, i64(point)))
