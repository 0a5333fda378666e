"""Operations on vectors."""

import numba
import numpy as np
import pytest

from permcount.jit import vectors
from permcount.jit.target import VECTOR_BYTES


@numba.njit
def operate(first, second, out):
    kind = vectors.register_of(first)
    a, b = vectors.load(kind, first, 0), vectors.load(kind, second, 0)
    results = (a + b, 7 - a, a * b, a >> 3, vectors.where(a < b, a, b), vectors.carry(a + b, b))
    for index, result in enumerate(results):
        vectors.store(out[index], 0, result)
    return vectors.lane_count(kind), vectors.total(a)


@pytest.mark.parametrize("dtype", [np.uint16, np.uint32, np.uint64])
def test_integers_wrap_and_compare_signed(dtype):
    count = VECTOR_BYTES // np.dtype(dtype).itemsize
    a, b = np.random.default_rng(1).integers(np.iinfo(dtype).max, size=(2, count), dtype=dtype)
    a[0], b[0] = np.iinfo(dtype).max, 1
    out, signed = np.empty((6, count), dtype), f"i{a.itemsize}"
    assert operate(a, b, out) == (count, a.sum(dtype=dtype))
    least = np.minimum(a.view(signed), b.view(signed)).view(dtype)
    assert np.array_equal(out, [a + b, 7 - a, a * b, a >> 3, least, a + b < b])


@numba.njit
def reduce(first, second):
    kind = vectors.register_of(first)
    a, b = vectors.load(kind, first, 0), vectors.load(kind, second, 0)
    return vectors.mask_bits(a == b), vectors.least_lane(vectors.lesser(a, b))


def test_masks_as_bits_and_the_least_lane_unsigned():
    a = np.full(VECTOR_BYTES // 4, 2**31 + 5, np.uint32)
    b = a + np.uint32(1)
    a[[0, -1]] = b[[0, -1]]
    assert reduce(a, b) == (1 + 2 ** (len(a) - 1), 2**31 + 5)
    b[1] = 7
    assert reduce(a, b)[1] == 7


FOUR = vectors.VectorKind(np.uint64, 4)


@numba.njit
def rearrange(words, out):
    a, b = vectors.load(FOUR, words, 0), vectors.load(FOUR, words, 4)
    vectors.store(out, 0, vectors.joined(b, a))
    vectors.store(out, 8, vectors.paired(a, b))
    vectors.store(out, 16, vectors.greater_as_floats(a, b))
    vectors.store(out, 20, vectors.folded(a))


def test_joining_pairing_and_folding_and_the_greater_word():
    words = np.array([0, 5, 2**61 - 1, 2**53, 1, 4, 2**61 - 2, 2**53 + 1], np.uint64) + 2**62
    a, b = words.reshape(2, 4)
    out = np.empty(22, np.uint64)
    rearrange(words, out)
    expected = b, a, words[[0, 4, 2, 6, 1, 5, 3, 7]], np.maximum(a, b), a[:2] + a[2:]
    assert np.array_equal(out, np.concatenate(expected))


@numba.njit
def total_of_products(numbers):
    a = vectors.load(vectors.register_of(numbers), numbers, 0)
    return vectors.total(vectors.multiply_add(a, a, a)), vectors.total(
        vectors.multiply_add(a, 3, a)
    )


def test_floats_and_words_multiply_add_and_total_alike():
    numbers = np.arange(VECTOR_BYTES // 8) + 10**6
    expected = sum(numbers**2 + numbers), 4 * sum(numbers)
    for dtype in (np.float64, np.uint64):
        assert total_of_products(numbers.astype(dtype)) == expected


SIXTY_FOUR = vectors.VectorKind(np.uint16, 64)
EIGHT = vectors.VectorKind(np.uint32, 8)


@numba.njit
def multiply_and_total(first, second, products, totals):
    a, b = vectors.load(SIXTY_FOUR, first, 0), vectors.load(SIXTY_FOUR, second, 0)
    vectors.store(products, 0, vectors.dot_pairs(a, b))
    p, q = vectors.load(EIGHT, products, 0), vectors.load(EIGHT, products, 8)
    r, s = vectors.load(EIGHT, products, 16), vectors.load(EIGHT, products, 24)
    vectors.store(totals, 0, vectors.four_totals(p, q, r, s))


def test_products_of_pairs_and_four_totals():
    a, b = np.random.default_rng(1).integers(2**15, size=(2, 64), dtype=np.uint16)
    a[:2] = b[:2] = 2**15 - 1
    products, totals = np.empty(32, np.uint32), np.empty(4, np.uint32)
    multiply_and_total(a, b, products, totals)
    assert products.tolist() == (a.astype(np.int64) * b).reshape(32, 2).sum(axis=1).tolist()
    assert totals.tolist() == products.reshape(4, 8).sum(axis=1, dtype=np.uint32).tolist()
