"""Vectors of any element type, as Numba types.

These are portable LLVM vectors, so one source serves AVX-512, AVX2 and NEON. A `VectorKind` is an
element type and a number of lanes. `U16`, `U32`, `U64` and `F64` fill one register of the target.

Vectors have ``+``, ``-``, ``*``, ``&``, ``|``, ``^``, shifts, ``<`` and ``==``, and floats ``/``.
Either operand may be a scalar. Integers wrap, and ``>>`` brings in zeros. But ``<`` is signed,
because AVX2 has no other comparison: what it compares must leave the top bit clear.
"""

import operator
from collections.abc import Callable, Sequence
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types

from permcount.jit import numba_internals
from permcount.jit.intrinsics import ANY, ARRAY, I32, I64, Elements, call, primitive
from permcount.jit.target import REGISTER_BYTES, VECTOR_BYTES

Lanes = Any
"""A vector, in a kernel."""


class _Vector(types.Type):  # type: ignore[misc]
    def __init__(self, element: Any, count: int) -> None:
        self.element = element
        self.count = count
        super().__init__(f"{element}x{count}")


@numba_internals.register_model(_Vector)
class _VectorModel(numba_internals.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Vector) -> None:
        element = manager.lookup(kind.element).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, kind.count))


class VectorKind:
    """A type of vector. Where a kernel needs one, any vector of that type will do as well."""

    def __init__(self, dtype: type, count: int = 0) -> None:
        self.count = count or VECTOR_BYTES // np.dtype(dtype).itemsize
        numba_internals.give_type(self, _Vector(numba.from_dtype(np.dtype(dtype)), self.count))


@numba_internals.lower_constant(_Vector)  # type: ignore[untyped-decorator]
def _constant(context: Any, builder: Any, kind: _Vector, value: VectorKind) -> Any:
    return ir.Constant(context.get_value_type(kind), None)


U16, U32, U64, F64 = (VectorKind(dtype) for dtype in (np.uint16, np.uint32, np.uint64, np.float64))
LINE_WORDS = 8
LINE = VectorKind(np.uint64, LINE_WORDS)
"""A cache line, on every target."""


def _first_type(kind: _Vector, *_: Any) -> _Vector:
    return kind


def _element_type(kind: _Vector, *_: Any) -> Any:
    return kind.element


def _lane_type(array: Any) -> Any:
    """The type of a lane that holds an array's elements: float64, or an unsigned integer."""
    dtype = array.dtype
    return dtype if dtype == types.float64 else types.Integer.from_bitwidth(dtype.bitwidth, False)


def _is_float(value: Any) -> bool:
    return value.type.element == ir.DoubleType()


def _broadcast(builder: Any, value: Any, count: int) -> Any:
    empty = ir.Constant(ir.VectorType(value.type, count), ir.Undefined)
    first = builder.insert_element(empty, value, I32(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(I32, count), None))


def _vector_at(builder: Any, array: Elements, index: Any, count: int) -> Any:
    pointer = array.pointer(index, count)
    return builder.bitcast(pointer, ir.VectorType(array.type, count).as_pointer())


def _converted(builder: Any, value: Any, element: Any) -> Any:
    wanted = ir.VectorType(element, value.type.count)
    if value.type == wanted:
        return value
    if _is_float(value):
        return builder.fptosi(value, wanted)
    if element == ir.DoubleType():
        return builder.sitofp(value, wanted)
    is_wider = element.width > value.type.element.width
    return builder.zext(value, wanted) if is_wider else builder.trunc(value, wanted)


def _overload(operation: Any, on_integers: Any, on_floats: Any, gives_mask: bool = False) -> None:
    def result_type(a: Any, b: Any) -> _Vector | None:
        vector, other = (a, b) if isinstance(a, _Vector) else (b, a)
        if not isinstance(vector, _Vector):
            return None
        if other != vector and not isinstance(other, types.Number):
            return None
        return _Vector(types.boolean, vector.count) if gives_mask else vector

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = next(kind for kind in signature.args if isinstance(kind, _Vector))
        operands = []
        for kind, value in zip(signature.args, values, strict=True):
            if kind != vector:
                scalar = context.cast(builder, value, kind, vector.element)
                value = _broadcast(builder, scalar, vector.count)
            operands.append(value)
        return (on_floats if _is_float(operands[0]) else on_integers)(builder, *operands)

    numba_internals.type_callable(operation)(lambda _: result_type)
    for operands in ((_Vector, _Vector), (_Vector, types.Number), (types.Number, _Vector)):
        numba_internals.lower_builtin(operation, *operands)(emit)


def _define_operators() -> None:
    build = ir.IRBuilder
    arithmetic = {
        (operator.add, operator.iadd): (build.add, build.fadd),
        (operator.sub, operator.isub): (build.sub, build.fsub),
        (operator.mul, operator.imul): (build.mul, build.fmul),
        (operator.truediv,): (None, build.fdiv),
        (operator.and_, operator.iand): (build.and_, None),
        (operator.or_, operator.ior): (build.or_, None),
        (operator.xor,): (build.xor, None),
        (operator.lshift,): (build.shl, None),
        (operator.rshift,): (build.lshr, None),
    }
    for operations, instructions in arithmetic.items():
        for operation in operations:
            _overload(operation, *instructions)
    _overload(operator.lt, *_comparisons("<"), gives_mask=True)
    _overload(operator.eq, *_comparisons("=="), gives_mask=True)


def _comparisons(symbol: str) -> tuple[Callable[..., Any], Callable[..., Any]]:
    return (
        lambda builder, a, b: builder.icmp_signed(symbol, a, b),
        lambda builder, a, b: builder.fcmp_ordered(symbol, a, b),
    )


_define_operators()


@primitive(
    lambda array: _Vector(_lane_type(array), VECTOR_BYTES * 8 // array.dtype.bitwidth), ARRAY
)
def register_of(builder: Any, array: Elements) -> Any:
    """The kind that fills a register with an array's elements."""
    bits = 64 if array.type == ir.DoubleType() else array.type.width
    return ir.Constant(ir.VectorType(array.type, VECTOR_BYTES * 8 // bits), None)


@primitive(lambda kind, array: _Vector(_lane_type(array), kind.count), ANY, ARRAY)
def lanes_of(builder: Any, kind: Any, array: Elements) -> Any:
    """The kind with as many lanes as `kind`, for an array's elements."""
    return ir.Constant(ir.VectorType(array.type, kind.type.count), None)


@primitive(types.int64, ANY)
def lane_count(builder: Any, kind: Any) -> Any:
    """The number of lanes, as a constant."""
    return ir.IntType(64)(kind.type.count)


@primitive(_first_type, ANY, _element_type)
def splat(builder: Any, kind: Any, value: Any) -> Any:
    """A vector with `value` in every lane."""
    return _broadcast(builder, value, kind.type.count)


@primitive(_first_type, ANY)
def iota(builder: Any, kind: Any) -> Any:
    """The lanes 0, 1, 2 and so on."""
    return ir.Constant(kind.type, list(range(kind.type.count)))


@primitive(_first_type, ANY, ARRAY, types.int64)
def load(builder: Any, kind: Any, array: Elements, index: Any) -> Any:
    """The elements from `index` on, converted to the kind's."""
    value = builder.load(_vector_at(builder, array, index, kind.type.count), align=1)
    return _converted(builder, value, kind.type.element)


@primitive(types.none, ARRAY, types.int64, ANY)
def store(builder: Any, array: Elements, index: Any, value: Any) -> None:
    """Write the lanes from `index` on, converted to the array's elements."""
    pointer = _vector_at(builder, array, index, value.type.count)
    builder.store(_converted(builder, value, array.type), pointer, align=1)


@primitive(lambda kind, value: _Vector(kind.element, value.count), ANY, ANY)
def convert(builder: Any, kind: Any, value: Any) -> Any:
    """Each lane as an element of the kind. Integers widen unsigned, and meet floats signed."""
    return _converted(builder, value, kind.type.element)


@primitive(_first_type, ANY, ANY)
def reinterpret(builder: Any, kind: Any, value: Any) -> Any:
    """A vector's bits as another kind of the same size."""
    return builder.bitcast(value, kind.type)


@primitive(lambda low, high: _Vector(low.element, 2 * low.count), ANY, _first_type)
def joined(builder: Any, low: Any, high: Any) -> Any:
    """The vector with the lanes of `low`, and then those of `high`."""
    return _shuffled(builder, low, high, range(2 * low.type.count))


@primitive(lambda value: _Vector(value.element, value.count // 2), ANY)
def folded(builder: Any, value: Any) -> Any:
    """The sum of the two halves of a vector of integers, with half as many lanes."""
    count = value.type.count
    low = _shuffled(builder, value, value, range(count // 2))
    high = _shuffled(builder, value, value, range(count // 2, count))
    return builder.add(low, high)


@primitive(lambda a, b: _Vector(a.element, 2 * a.count), ANY, _first_type)
def paired(builder: Any, a: Any, b: Any) -> Any:
    """The lanes of two vectors in pairs, with the even ones first: a0 b0 a2 b2 a1 b1 a3 b3.

    That order moves no 64-bit lane out of its 16 bytes, which is quickest.
    """
    count = a.type.count
    places = [*range(0, count, 2), *range(1, count, 2)]
    return _shuffled(builder, a, b, [place + start for place in places for start in (0, count)])


@primitive(lambda a, b: _Vector(types.uint32, a.count // 2), ANY, _first_type)
def dot_pairs(builder: Any, a: Any, b: Any) -> Any:
    """``a0*b0 + a1*b1``, ``a2*b2 + a3*b3`` and so on, in 32 bits, for lanes below 2**15."""
    return _dot_pairs(builder, a, b)


_MULTIPLY_ADDS = {32: "llvm.x86.avx2.pmadd.wd", 64: "llvm.x86.avx512.pmaddw.d.512"}
"""The instruction of `dot_pairs`, by its bytes. LLVM finds it itself only in the simplest loops."""


def _dot_pairs(builder: Any, a: Any, b: Any) -> Any:
    count = a.type.count
    if 2 * count > REGISTER_BYTES:
        halves = [
            _dot_pairs(builder, _shuffled(builder, a, a, half), _shuffled(builder, b, b, half))
            for half in (range(count // 2), range(count // 2, count))
        ]
        return _shuffled(builder, halves[0], halves[1], range(count // 2))
    if 2 * count in _MULTIPLY_ADDS:
        return call(builder, _MULTIPLY_ADDS[2 * count], ir.VectorType(I32, count // 2), a, b)
    wide = ir.VectorType(I32, count)
    products = builder.mul(builder.sext(a, wide), builder.sext(b, wide))
    even = _shuffled(builder, products, products, range(0, count, 2))
    odd = _shuffled(builder, products, products, range(1, count, 2))
    return builder.add(even, odd)


@primitive(lambda a, *_: _Vector(a.element, 4), ANY, _first_type, _first_type, _first_type)
def four_totals(builder: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    """The `total` of each of four vectors of eight 32-bit lanes, as one vector."""

    def merged(left: Any, right: Any, low: Sequence[int], high: Sequence[int]) -> Any:
        return builder.add(*(_shuffled(builder, left, right, places) for places in (low, high)))

    by_lanes = (0, 8, 1, 9, 4, 12, 5, 13), (2, 10, 3, 11, 6, 14, 7, 15)
    by_words = (0, 1, 8, 9, 4, 5, 12, 13), (2, 3, 10, 11, 6, 7, 14, 15)
    halves = merged(merged(a, b, *by_lanes), merged(c, d, *by_lanes), *by_words)
    return merged(halves, halves, range(4), range(4, 8))


def _shuffled(builder: Any, a: Any, b: Any, places: Sequence[int]) -> Any:
    order = ir.Constant(ir.VectorType(I32, len(places)), list(places))
    return builder.shuffle_vector(a, b, order)


def _second_type(first: _Vector, second: _Vector, *_: Any) -> _Vector:
    return second


@primitive(_second_type, ANY, _second_type, _second_type)
def where(builder: Any, mask: Any, yes: Any, no: Any) -> Any:
    """Lane by lane, `yes` where the mask holds and `no` elsewhere."""
    return builder.select(mask, yes, no)


@primitive(_second_type, ANY, ANY)
def only(builder: Any, mask: Any, value: Any) -> Any:
    """The value where the mask holds, and 0 elsewhere."""
    return builder.select(mask, value, ir.Constant(value.type, None))


@primitive(_second_type, ANY, ANY)
def add_one(builder: Any, mask: Any, value: Any) -> Any:
    """The value, and 1 more where the mask holds."""
    return builder.add(value, builder.zext(mask, value.type))


@primitive(types.boolean, ANY)
def any_lane(builder: Any, mask: Any) -> Any:
    """Whether the mask holds anywhere."""
    bits = ir.IntType(mask.type.count)
    return builder.icmp_unsigned("!=", builder.bitcast(mask, bits), bits(0))


@primitive(types.uint64, ANY)
def mask_bits(builder: Any, mask: Any) -> Any:
    """A bit for each lane in which the mask holds, from the lowest."""
    return builder.zext(builder.bitcast(mask, ir.IntType(mask.type.count)), I64)


@primitive(_first_type, ANY, _first_type)
def lesser(builder: Any, a: Any, b: Any) -> Any:
    """Lane by lane, the smaller of two unsigned integers."""
    return builder.select(builder.icmp_unsigned("<", a, b), a, b)


@primitive(_first_type, ANY, _first_type)
def greater_as_floats(builder: Any, a: Any, b: Any) -> Any:
    """Lane by lane, the larger of two 64-bit integers from 2**62 up to 1.5 * 2**62.

    Such words are in the same order when read as floats, for which AVX2 has a maximum.
    """
    floats = ir.VectorType(ir.DoubleType(), a.type.count)
    operands = builder.bitcast(a, floats), builder.bitcast(b, floats)
    larger = call(builder, f"llvm.maxnum.v{floats.count}f64", floats, *operands)
    larger.fastmath.add("nnan")
    return builder.bitcast(larger, a.type)


def _vector_or_element_type(kind: _Vector, factor: Any, *_: Any) -> Any:
    return kind if isinstance(factor, _Vector) else kind.element


@primitive(_first_type, ANY, _vector_or_element_type, _first_type)
def multiply_add(builder: Any, value: Any, factor: Any, addend: Any) -> Any:
    """``value * factor + addend``. The factor may be a scalar. Rounding depends on the target."""
    count = value.type.count
    factors = factor if factor.type == value.type else _broadcast(builder, factor, count)
    if not _is_float(value):
        return builder.add(builder.mul(value, factors), addend)
    return call(builder, f"llvm.fmuladd.v{count}f64", value.type, value, factors, addend)


@primitive(_first_type, ANY, _first_type)
def carry(builder: Any, result: Any, addend: Any) -> Any:
    """1 where adding `addend` wrapped around to give `result`, and 0 elsewhere."""
    return builder.zext(builder.icmp_unsigned("<", result, addend), result.type)


@primitive(_first_type, ANY, _first_type)
def times32(builder: Any, a: Any, b: Any) -> Any:
    """Lane by lane, the product of the low 32 bits. In 64-bit lanes ``*`` is slower."""
    if a.type.element.width <= 32:
        return builder.mul(a, b)
    return builder.mul(_low_halves(builder, a), _low_halves(builder, b))


@primitive(_first_type, ANY)
def short(builder: Any, value: Any) -> Any:
    """Words below 2**32, marked as such so that a product with them is quicker. Floats stay."""
    return value if _is_float(value) else _low_halves(builder, value)


def _low_halves(builder: Any, value: Any) -> Any:
    """Zero the high halves by a shuffle: LLVM moves or drops a mask, and emulates the product."""
    count = 2 * value.type.count
    halves = ir.VectorType(I32, count)
    places = [place + count * (place % 2) for place in range(count)]
    kept = _shuffled(builder, builder.bitcast(value, halves), ir.Constant(halves, None), places)
    return builder.bitcast(kept, value.type)


@primitive(_element_type, ANY)
def total(builder: Any, value: Any) -> Any:
    """The sum of the lanes. Floats are added in any order."""
    count, element = value.type.count, value.type.element
    if not _is_float(value):
        return call(builder, f"llvm.vector.reduce.add.v{count}{element}", element, value)
    found = call(builder, f"llvm.vector.reduce.fadd.v{count}f64", element, element(-0.0), value)
    found.fastmath.add("reassoc")
    return found


@primitive(_element_type, ANY)
def least_lane(builder: Any, value: Any) -> Any:
    """The smallest of the lanes, as unsigned integers."""
    name = f"llvm.vector.reduce.umin.v{value.type.count}{value.type.element}"
    return call(builder, name, value.type.element, value)


@primitive(_element_type, ANY, types.int64)
def lane(builder: Any, value: Any, index: Any) -> Any:
    return builder.extract_element(value, index)


@primitive(_first_type, ANY, _element_type)
def remainder(builder: Any, value: Any, modulus: Any) -> Any:
    """Each lane modulo `modulus`. Exact for lanes with the top bit clear, and quotients < 2**50."""
    count = value.type.count
    zero = ir.Constant(value.type, None)
    inverse = builder.fdiv(ir.DoubleType()(1), builder.uitofp(modulus, ir.DoubleType()))
    real = _converted(builder, value, ir.DoubleType())
    estimate = builder.fmul(real, _broadcast(builder, inverse, count))
    step = _broadcast(builder, modulus, count)
    rest = builder.sub(value, builder.mul(builder.fptosi(estimate, value.type), step))
    # The estimated quotient is off by at most one.
    rest = builder.select(builder.icmp_signed("<", rest, zero), builder.add(rest, step), rest)
    return builder.select(builder.icmp_signed("<", rest, step), rest, builder.sub(rest, step))


@primitive(types.none, ARRAY, types.int64, types.int64, types.uint64)
def add_after(builder: Any, array: Elements, start: Any, place: Any, value: Any) -> None:
    """Add `value` to the entries after `place`, in the 64 bytes from `start`."""
    _add_after(builder, array, start, place, value)


@primitive(types.uint64, ARRAY, types.int64, types.int64, types.uint64)
def exchange_in_line(builder: Any, array: Elements, offset: Any, place: Any, value: Any) -> Any:
    """Return the entry `place` after `offset`, and add `value` to the later ones in its line.

    A line is 64 bytes, and lines are counted from `offset`. This is one level of a sum tree.
    """
    in_line = builder.and_(place, I64(512 // array.type.width - 1))
    entry = builder.load(array.pointer(builder.add(offset, place), 1))
    _add_after(builder, array, builder.add(offset, builder.xor(place, in_line)), in_line, value)
    return builder.zext(entry, I64)


def _add_after(builder: Any, array: Elements, start: Any, place: Any, value: Any) -> None:
    count = 512 // array.type.width
    pointer = _vector_at(builder, array, start, count)
    place, value = (
        _broadcast(builder, builder.trunc(scalar, array.type), count) for scalar in (place, value)
    )
    after = builder.icmp_signed(">", ir.Constant(place.type, list(range(count))), place)
    addend = builder.select(after, value, ir.Constant(place.type, None))
    builder.store(builder.add(builder.load(pointer, align=1), addend), pointer, align=1)


@primitive(types.none, ARRAY, types.int64, types.uint64, types.uint64)
def add_where(builder: Any, array: Elements, start: Any, mask: Any, value: Any) -> None:
    """Add `value` to those of the 64 entries from `start` whose bit is set in `mask`."""
    pointer = _vector_at(builder, array, start, 64)
    value = _broadcast(builder, builder.trunc(value, array.type), 64)
    chosen = builder.bitcast(mask, ir.VectorType(ir.IntType(1), 64))
    addend = builder.select(chosen, value, ir.Constant(value.type, None))
    builder.store(builder.add(builder.load(pointer, align=1), addend), pointer, align=1)


@primitive(types.none, ARRAY, types.int64, ARRAY, types.int64)
def add_lanes(builder: Any, array: Elements, start: Any, other: Elements, source: Any) -> None:
    """Add the 64 entries of `other` from `source` to those of `array` from `start`."""
    pointer = _vector_at(builder, array, start, 64)
    addend = builder.load(_vector_at(builder, other, source, 64), align=1)
    builder.store(builder.add(builder.load(pointer, align=1), addend), pointer, align=1)
