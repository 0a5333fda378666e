"""Vectors of eight uint64 lanes, as a Numba type.

These are portable LLVM vectors: one register with AVX-512, and split as needed elsewhere.
`Lanes` have ``+``, ``-``, ``*``, ``&``, shifts and ``<`` (unsigned, giving a mask). Under
``NUMBA_BOUNDSCHECK=1`` every load and store is checked like an ordinary index.
"""

import operator
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba import types

try:
    from numba.core import cgutils
    from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
except ImportError as error:
    raise ImportError(
        f"permcount's vectors cannot be built with Numba {numba.__version__} ({error}); "
        'pip install "numba>=0.61,<0.69" gives one that works'
    ) from error

LANES = 8
Lanes = Any

_I32, _I64 = ir.IntType(32), ir.IntType(64)
_VECTOR = ir.VectorType(_I64, LANES)


class _VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, bits: int) -> None:
        self.bits = bits
        super().__init__(f"uint{bits}x{LANES}")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        super().__init__(manager, kind, ir.VectorType(ir.IntType(kind.bits), LANES))


_lanes, _mask = _VectorType(64), _VectorType(1)


def primitive(result: Any, *parameters: Any) -> Callable[[Callable[..., Any]], Any]:
    """Turn ``emit(builder, *values)`` into a function that kernels can call.

    A parameter type of None stands for a contiguous 1-D integer array. It arrives as a
    function ``(index, count)`` that gives a pointer to that many elements.
    """

    def decorate(emit: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            arguments = [
                value if declared else _addresser(context, builder, kind, value)
                for declared, kind, value in zip(parameters, signature.args, values, strict=True)
            ]
            return emit(builder, *arguments) or context.get_dummy_value()

        def typed(*given: Any) -> Any:
            pairs = list(zip(parameters, given, strict=True))
            if any(not declared and kind.layout != "C" for declared, kind in pairs):
                return None
            return result(*(declared or kind for declared, kind in pairs)), generate

        # Numba reads the number of arguments off the function.
        definition: Any = {
            0: lambda context: typed(),
            1: lambda context, a: typed(a),
            2: lambda context, a, b: typed(a, b),
            3: lambda context, a, b, c: typed(a, b, c),
            4: lambda context, a, b, c, d: typed(a, b, c, d),
        }[len(parameters)]
        definition.__name__, definition.__doc__ = emit.__name__, emit.__doc__
        return intrinsic(definition)

    return decorate


def _addresser(context: Any, builder: Any, kind: Any, value: Any) -> Callable[[Any, int], Any]:
    array = context.make_array(kind)(context, builder, value)

    def address(index: Any, count: int) -> Any:
        if context.enable_boundscheck and count:
            for end in (index, builder.add(index, _I64(count - 1))):
                cgutils.do_boundscheck(context, builder, end, array.nitems)
        return builder.gep(array.data, [index])

    address.element = context.get_data_type(kind.dtype)  # type: ignore[attr-defined]
    return address


def _define(operations: tuple[Any, ...], result: _VectorType, emit: Callable[..., Any]) -> None:
    for operation in operations:
        type_callable(operation)(lambda _: lambda a, b: result if a == b == _lanes else None)
        lower_builtin(operation, _VectorType, _VectorType)(
            lambda context, builder, signature, values: emit(builder, *values)
        )


_define((operator.add, operator.iadd), _lanes, ir.IRBuilder.add)
_define((operator.sub, operator.isub), _lanes, ir.IRBuilder.sub)
_define((operator.mul, operator.imul), _lanes, ir.IRBuilder.mul)
_define((operator.and_,), _lanes, ir.IRBuilder.and_)
_define((operator.lshift,), _lanes, ir.IRBuilder.shl)
_define((operator.rshift,), _lanes, ir.IRBuilder.lshr)
_define((operator.lt,), _mask, lambda builder, a, b: builder.icmp_unsigned("<", a, b))


def _broadcast(builder: Any, value: Any, count: int = LANES) -> Any:
    empty = ir.Constant(ir.VectorType(value.type, count), ir.Undefined)
    first = builder.insert_element(empty, value, _I32(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(_I32, count), None))


def _vector_at(builder: Any, array: Any, index: Any, count: int = LANES) -> Any:
    return builder.bitcast(array(index, count), ir.VectorType(array.element, count).as_pointer())


def _call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    kind = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)


@primitive(_lanes, types.uint64)
def splat(builder: Any, value: Any) -> Any:
    """The same value in every lane."""
    return _broadcast(builder, value)


@primitive(_lanes)
def iota(builder: Any) -> Any:
    """The lanes 0, 1, ..., 7."""
    return ir.Constant(_VECTOR, list(range(LANES)))


@primitive(_lanes, None, types.int64)
def load(builder: Any, array: Any, index: Any) -> Any:
    """Eight unsigned elements from `index` on."""
    return builder.zext(builder.load(_vector_at(builder, array, index), align=1), _VECTOR)


@primitive(types.none, None, types.int64, _lanes)
def store(builder: Any, array: Any, index: Any, value: Any) -> None:
    """Write eight elements from `index` on."""
    if array.element != _I64:
        value = builder.trunc(value, ir.VectorType(array.element, LANES))
    builder.store(value, _vector_at(builder, array, index), align=1)


@primitive(_lanes, None, types.int64)
def load_pairs(builder: Any, array: Any, index: Any) -> Any:
    """Sixteen unsigned elements of at most 32 bits, two to a lane."""
    value = builder.load(_vector_at(builder, array, index, 2 * LANES), align=1)
    if array.element != _I32:
        value = builder.zext(value, ir.VectorType(_I32, 2 * LANES))
    return builder.bitcast(value, _VECTOR)


@primitive(_lanes, _mask, _lanes, _lanes)
def where(builder: Any, mask: Any, yes: Any, no: Any) -> Any:
    """Lane by lane, `yes` where the mask holds and `no` elsewhere."""
    return builder.select(mask, yes, no)


@primitive(_lanes, _lanes, _lanes)
def times32(builder: Any, a: Any, b: Any) -> Any:
    """The product of the low 32 bits, which every vector unit has as one instruction."""
    low = ir.Constant(_VECTOR, [2**32 - 1] * LANES)
    return builder.mul(builder.and_(a, low), builder.and_(b, low))


@primitive(types.uint64, _lanes)
def total(builder: Any, value: Any) -> Any:
    """The sum of the lanes."""
    return _call(builder, "llvm.vector.reduce.add.v8i64", _I64, value)


@primitive(types.uint64, _lanes, types.int64)
def lane(builder: Any, value: Any, index: Any) -> Any:
    """One lane."""
    return builder.extract_element(value, index)


@primitive(_lanes, _lanes, types.uint64)
def remainder(builder: Any, value: Any, modulus: Any) -> Any:
    """Each lane modulo `modulus`. Exact for lanes below 2**63 and quotients below 2**50."""
    real, zero = ir.VectorType(ir.DoubleType(), LANES), ir.Constant(_VECTOR, None)
    inverse = builder.fdiv(ir.DoubleType()(1), builder.uitofp(modulus, ir.DoubleType()))
    estimate = builder.fmul(builder.sitofp(value, real), _broadcast(builder, inverse))
    step = _broadcast(builder, modulus)
    rest = builder.sub(value, builder.mul(builder.fptosi(estimate, _VECTOR), step))
    # The estimated quotient is off by at most one.
    rest = builder.select(builder.icmp_signed("<", rest, zero), builder.add(rest, step), rest)
    return builder.select(builder.icmp_signed("<", rest, step), rest, builder.sub(rest, step))


@primitive(types.none, None, types.int64, types.int64, types.uint64)
def add_after(builder: Any, array: Any, start: Any, place: Any, value: Any) -> None:
    """Add `value` to the entries after `place`, in the 64 bytes from `start`."""
    count = 512 // array.element.width
    pointer = _vector_at(builder, array, start, count)
    place, value = (
        _broadcast(builder, builder.trunc(scalar, array.element), count)
        for scalar in (place, value)
    )
    after = builder.icmp_signed(">", ir.Constant(place.type, list(range(count))), place)
    addend = builder.select(after, value, ir.Constant(place.type, None))
    builder.store(builder.add(builder.load(pointer, align=1), addend), pointer, align=1)


@primitive(types.none, None, types.int64, types.uint64, types.uint64)
def add_where(builder: Any, array: Any, start: Any, mask: Any, value: Any) -> None:
    """Add `value` to those of the 64 entries from `start` whose bit is set in `mask`."""
    pointer = _vector_at(builder, array, start, 64)
    value = _broadcast(builder, builder.trunc(value, array.element), 64)
    chosen = builder.bitcast(mask, ir.VectorType(ir.IntType(1), 64))
    addend = builder.select(chosen, value, ir.Constant(value.type, None))
    builder.store(builder.add(builder.load(pointer, align=1), addend), pointer, align=1)


@primitive(types.none, None, types.int64, None, types.int64)
def add_lanes(builder: Any, array: Any, start: Any, other: Any, source: Any) -> None:
    """Add the 64 entries of `other` from `source` to those of `array` from `start`."""
    pointer = _vector_at(builder, array, start, 64)
    addend = builder.load(_vector_at(builder, other, source, 64), align=1)
    builder.store(builder.add(builder.load(pointer, align=1), addend), pointer, align=1)


@primitive(types.uint64, None, types.int64)
def get(builder: Any, array: Any, index: Any) -> Any:
    """An unsigned element as uint64, without Numba's test for a negative index."""
    return builder.zext(builder.load(array(index, 1)), _I64)


@primitive(types.none, None, types.int64, types.uint64)
def put(builder: Any, array: Any, index: Any, value: Any) -> None:
    """Write an element, without Numba's test for a negative index."""
    builder.store(builder.trunc(value, array.element), array(index, 1))


@primitive(types.none, None, types.int64)
def prefetch(builder: Any, array: Any, index: Any) -> None:
    """Ask for an element's cache line. This is a hint, and never reads."""
    pointer = builder.bitcast(array(index, 0), cgutils.voidptr_t)
    _call(builder, "llvm.prefetch.p0", ir.VoidType(), pointer, _I32(1), _I32(3), _I32(1))


@primitive(types.int64, types.int64)
def opaque(builder: Any, value: Any) -> Any:
    """The value itself, hidden from the optimiser, at no cost.

    A loop that calls this is not unrolled, which suits the few levels of a tree. Adding an
    opaque 1 under a mask stays one instruction, where a known 1 becomes two or three.
    """
    return builder.asm(ir.FunctionType(_I64, [_I64]), "", "=r,0", [value], side_effect=False)


@primitive(types.int64, types.uint64)
def popcount(builder: Any, value: Any) -> Any:
    """The number of set bits."""
    return builder.ctpop(value)
