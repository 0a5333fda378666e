"""Sums of 192 bits, kept as three uint64 words with the lowest first."""

from typing import Any

from llvmlite import ir
from numba import types

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, u64
from permcount.jit.intrinsics import ARRAY, I64, primitive
from permcount.jit.vectors import U64, Lanes, carry, lane_count, load, splat, store, times32, total

WORDS = 3

_WIDE = types.UniTuple(types.uint64, WORDS)
_I128, _I192 = ir.IntType(128), ir.IntType(192)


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
        word = builder.trunc(builder.lshr(value, _I192(64 * place)), I64)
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
    pointer = sums.pointer(builder.mul(index, I64(WORDS)), WORDS)
    return builder.bitcast(pointer, ir.ArrayType(I64, WORDS).as_pointer())


@helper
def add_product(sums: Array, index: int, a: int, b: int) -> None:
    """Add ``a * b`` to sum number `index`."""
    write(sums, index, multiply_add(read(sums, index), a, b))


@helper
def add_long_product(sums: Array, index: int, low: int, high: int, factor: int) -> None:
    """Add ``(low + high * 2**64) * factor`` to sum number `index`."""
    bottom, middle, top = multiply_add(read(sums, index), low, factor)
    middle, top, _ = multiply_add((middle, top, u64(0)), high, factor)
    write(sums, index, (bottom, middle, top))


@helper
def _half_sums(wrapped: Lanes, highs: Lanes) -> tuple[int, int]:
    """The totals of the low and high 32 bits of words w, from each lane's Σw and Σ(w >> 32)."""
    return total(wrapped - (highs << 32)), total(highs)


@helper
def add_dot(sums: Array, lefts: Array, rights: Array, are_rights_short: bool) -> None:
    """Add the dot product of `lefts` and `rights` to sum 0. Their length must fill whole vectors.

    Exact for fewer than 2**30 products. Rights below 2**32 take half the work.
    """
    for shift in range(0, 32 if are_rights_short else 64, 32):
        low = low_highs = high = high_highs = splat(U64, 0)
        for at in range(0, len(lefts), lane_count(U64)):
            left, right = load(U64, lefts, at), load(U64, rights, at) >> shift
            product = times32(left, right)
            low = low + product
            low_highs = low_highs + (product >> 32)
            product = times32(left >> 32, right)
            high = high + product
            high_highs = high_highs + (product >> 32)
        bottom, low_middle = _half_sums(low, low_highs)
        high_middle, top = _half_sums(high, high_highs)
        add_long_product(sums, i64(0), bottom, top, u64(1) << u64(shift))
        words = multiply_add((u64(0), u64(0), u64(0)), low_middle + high_middle, u64(2**32))
        add_long_product(sums, i64(0), words[0], words[1], u64(1) << u64(shift))


@helper
def add_wide_lanes(sums: Array, at: int, low: Lanes, high: Lanes) -> None:
    """Add to 128-bit sums in lanes: a vector of low words at offset `at`, then one of high ones."""
    size = lane_count(low)
    low_sum = load(low, sums, at) + low
    high_sum = load(low, sums, at + size) + high
    store(sums, at, low_sum)
    store(sums, at + size, high_sum + carry(low_sum, low))
