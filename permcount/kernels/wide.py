"""Sums of 192 bits, kept as three uint64 words with the lowest first."""

from typing import Any

from llvmlite import ir
from numba import types

from permcount.kernels.intrinsics import ARRAY, primitive
from permcount.kernels.jit import Array, helper, i64, u64
from permcount.kernels.lanes import (
    LINE,
    LINE_WORDS,
    Lanes,
    carry,
    lane,
    lane_count,
    load,
    splat,
    store,
    times32,
)

WORDS = 3

_WIDE = types.UniTuple(types.uint64, WORDS)
_I64, _I128, _I192 = (ir.IntType(bits) for bits in (64, 128, 192))


@primitive(_WIDE, _WIDE, types.uint64, types.uint64)
def multiply_add(builder: Any, words: Any, a: Any, b: Any) -> Any:
    """The three words of ``words + a * b``."""
    value = _I192(0)
    for place in range(WORDS):
        word = builder.zext(builder.extract_value(words, place), _I192)
        value = builder.or_(value, builder.shl(word, _I192(64 * place)))
    product = builder.mul(builder.zext(a, _I128), builder.zext(b, _I128))
    value = builder.add(value, builder.zext(product, _I192))
    for place in range(WORDS):
        word = builder.trunc(builder.lshr(value, _I192(64 * place)), _I64)
        words = builder.insert_value(words, word, place)
    return words


@primitive(_WIDE, ARRAY, types.int64)
def read(builder: Any, sums: Any, index: Any) -> Any:
    """The words of sum number `index` in a flat array."""
    return builder.load(_words_at(builder, sums, index), align=8)


@primitive(types.none, ARRAY, types.int64, _WIDE)
def write(builder: Any, sums: Any, index: Any, words: Any) -> None:
    """Set sum number `index` in a flat array."""
    builder.store(words, _words_at(builder, sums, index), align=8)


def _words_at(builder: Any, sums: Any, index: Any) -> Any:
    pointer = sums.pointer(builder.mul(index, _I64(WORDS)), WORDS)
    return builder.bitcast(pointer, ir.ArrayType(_I64, WORDS).as_pointer())


@helper
def add_product(sums: Array, index: int, a: int, b: int) -> None:
    """Add ``a * b`` to sum number `index`."""
    write(sums, index, multiply_add(read(sums, index), a, b))


@helper
def add_long_product(sums: Array, index: int, low: int, high: int, factor: int) -> None:
    """Add ``(low + high * 2**64) * factor`` to sum number `index`."""
    first, second, third = multiply_add(read(sums, index), low, factor)
    second, third, _ = multiply_add((second, third, u64(0)), high, factor)
    write(sums, index, (first, second, third))


Limbs = tuple[Lanes, Lanes, Lanes, Lanes]
"""A wide sum in each lane, as multiples of 1, 2**32, 2**64 and 2**96."""


@helper
def add_products(limbs: Limbs, a: Lanes, b: Lanes) -> Limbs:
    """Add the whole 128-bit products. There is room to do so 2**30 times."""
    half, mask = splat(LINE, 32), splat(LINE, 2**32 - 1)
    low, high = times32(a, b), times32(a >> half, b >> half)
    left, right = times32(a >> half, b), times32(a, b >> half)
    return (
        limbs[0] + (low & mask),
        limbs[1] + (low >> half) + (left & mask) + (right & mask),
        limbs[2] + (left >> half) + (right >> half) + (high & mask),
        limbs[3] + (high >> half),
    )


@helper
def add_limbs(sums: Array, limbs: Limbs) -> None:
    """Add all the lanes to the first sum."""
    for index in range(LINE_WORDS):
        add_long_product(sums, i64(0), lane(limbs[0], index), lane(limbs[2], index), u64(1))
        add_long_product(sums, i64(0), lane(limbs[1], index), lane(limbs[3], index), u64(2**32))


@helper
def add_wide_lanes(sums: Array, at: int, low: Lanes, high: Lanes) -> None:
    """Add 128 bits in each lane to the sum at `at`: the low words, then the high ones."""
    size = lane_count(low)
    first, second = load(low, sums, at) + low, load(low, sums, at + size) + high
    store(sums, at, first)
    store(sums, at + size, second + carry(first, low))
