"""`primitive`, which lets kernels call LLVM's instructions, and the scalar primitives.

Under ``NUMBA_BOUNDSCHECK=1`` every read and write here is checked like an ordinary index.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types

from permcount.jit.numba_internals import array_value, cgutils, intrinsic

I32, I64 = ir.IntType(32), ir.IntType(64)

ARRAY = "array"
"""A parameter that is a contiguous 1-D array. It arrives as an `Elements`."""
ANY = "any"
"""A parameter that keeps the type that it is given."""


class Elements:
    """An array argument of a primitive, as its element type and pointers into its memory."""

    def __init__(self, context: Any, builder: Any, kind: Any, value: Any) -> None:
        self._context = context
        self._builder = builder
        self._array = context.make_array(kind)(context, builder, value)
        self.type = context.get_data_type(kind.dtype)

    def pointer(self, index: Any, count: int) -> Any:
        """A pointer to element `index`, from which `count` elements will be read or written."""
        if self._context.enable_boundscheck and count:
            for end in (index, self._builder.add(index, I64(count - 1))):
                cgutils.do_boundscheck(self._context, self._builder, end, self._array.nitems)
        return self._builder.gep(self._array.data, [index])


def primitive(result: Any, *parameters: Any) -> Callable[[Callable[..., Any]], Any]:
    """Turn ``emit(builder, *values)`` into a function that kernels can call.

    The result is a Numba type, or a function that finds it from the types of the arguments. So is
    each parameter, unless it is `ARRAY` or `ANY`. Numba casts the arguments to those types.
    """

    def decorate(emit: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            arguments = [
                Elements(context, builder, kind, value) if declared is ARRAY else value
                for declared, kind, value in zip(parameters, signature.args, values, strict=True)
            ]
            return emit(builder, *arguments) or context.get_dummy_value()

        def typed(*given: Any) -> Any:
            kinds = []
            for declared, kind in zip(parameters, given, strict=True):
                if declared is ARRAY and kind.layout != "C":
                    return None
                kinds.append(kind if declared in (ARRAY, ANY) else _resolved(declared, given))
            return _resolved(result, given)(*kinds), generate

        # Numba reads the number of arguments off the function.
        definition: Any = {
            0: lambda context: typed(),
            1: lambda context, a: typed(a),
            2: lambda context, a, b: typed(a, b),
            3: lambda context, a, b, c: typed(a, b, c),
            4: lambda context, a, b, c, d: typed(a, b, c, d),
        }[len(parameters)]
        definition.__name__ = emit.__name__
        definition.__doc__ = emit.__doc__
        return intrinsic(definition)

    return decorate


def _resolved(declared: Any, given: tuple[Any, ...]) -> Any:
    return declared if isinstance(declared, types.Type) else declared(*given)


def call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    """Call one of LLVM's built-in functions."""
    kind = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)


@primitive(types.uint64, ARRAY, types.int64)
def get(builder: Any, array: Elements, index: Any) -> Any:
    """An unsigned element as uint64, without Numba's test for a negative index."""
    return builder.zext(builder.load(array.pointer(index, 1)), I64)


@primitive(types.none, ARRAY, types.int64, types.uint64)
def put(builder: Any, array: Elements, index: Any, value: Any) -> None:
    """Write an element, without Numba's test for a negative index."""
    builder.store(builder.trunc(value, array.type), array.pointer(index, 1))


@primitive(types.uint64, ARRAY, types.int64)
def get_shared(builder: Any, array: Elements, index: Any) -> Any:
    """Read a word that other threads may `claim`. What they wrote before claiming is visible."""
    return builder.load_atomic(array.pointer(index, 1), "acquire", 8)


@primitive(types.uint64, ARRAY, types.int64, types.uint64)
def claim(builder: Any, array: Elements, index: Any, value: Any) -> Any:
    """Atomically set a word to `value` if it is 0. Return what it was."""
    outcome = builder.cmpxchg(array.pointer(index, 1), I64(0), value, "acq_rel", "acquire")
    return builder.extract_value(outcome, 0)


@primitive(types.uint64, ARRAY, types.int64, types.uint64)
def add_shared(builder: Any, array: Elements, index: Any, value: Any) -> Any:
    """Atomically add to a word. Return what it was."""
    return builder.atomic_rmw("add", array.pointer(index, 1), value, "monotonic")


@intrinsic  # type: ignore[untyped-decorator]
def halves(_: Any, array: Any) -> Any:
    """An unsigned array's memory in elements of half the width. `view` compiles far more slowly."""
    result = array.copy(dtype=types.Integer.from_bitwidth(array.dtype.bitwidth // 2, signed=False))

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        whole = context.make_array(array)(context, builder, values[0])
        halved = context.make_array(result)(context, builder)
        itemsize = I64(result.dtype.bitwidth // 8)
        context.populate_array(
            halved,
            data=builder.bitcast(whole.data, halved.data.type),
            shape=[builder.add(whole.nitems, whole.nitems)],
            strides=[itemsize],
            itemsize=itemsize,
            meminfo=None,
        )
        return array_value(halved)

    return result(array), generate


@primitive(types.none, ARRAY, types.int64)
def prefetch(builder: Any, array: Elements, index: Any) -> None:
    """Ask for an element's cache line. This is a hint, and never reads.

    It asks to read, not to write, which would take a shared line away from the other threads.
    """
    pointer = builder.bitcast(array.pointer(index, 0), cgutils.voidptr_t)
    call(builder, "llvm.prefetch.p0", ir.VoidType(), pointer, I32(0), I32(3), I32(1))


@primitive(types.int64, types.int64)
def opaque(builder: Any, value: Any) -> Any:
    """The value itself, hidden from the optimiser, at no cost.

    A loop that calls this is not unrolled, which suits the few levels of a tree.
    """
    return _hidden(builder, value)


def _hidden(builder: Any, value: Any) -> Any:
    return builder.asm(ir.FunctionType(I64, [I64]), "", "=r,0", [value], side_effect=False)


@primitive(types.none)
def keep_loops(builder: Any) -> None:
    """Have the calling kernel's loops compiled as they are written, and not unrolled or copied.

    Unrolling loops of explicit vectors only spills registers, and doubles the time to compile.
    """
    builder.function.attributes.add("optsize")


@primitive(types.uint64, types.boolean, types.uint64)
def kept_if(builder: Any, condition: Any, value: Any) -> Any:
    """The value if the condition holds, and otherwise 0. It is never compiled to a branch."""
    return builder.and_(_hidden(builder, builder.sext(condition, I64)), value)


@primitive(types.uint64, types.uint64)
def low_bits(builder: Any, value: Any) -> Any:
    """A mask as long as a positive value: 0b101 gives 0b111."""
    return builder.lshr(I64(-1), builder.ctlz(value, ir.IntType(1)(1)))


@primitive(types.uint64, types.int64)
def bits_below(builder: Any, place: Any) -> Any:
    """The mask ``2**place - 1``, for a place from 0 to 63."""
    return builder.sub(builder.shl(I64(1), place), I64(1))


@primitive(types.int64, types.uint64)
def popcount(builder: Any, value: Any) -> Any:
    return builder.ctpop(value)


@primitive(types.int64, types.uint64)
def lowest_bit(builder: Any, value: Any) -> Any:
    """The place of the lowest set bit of a positive value."""
    return builder.cttz(value, ir.IntType(1)(1))


@primitive(types.int64, types.uint64)
def highest_bit(builder: Any, value: Any) -> Any:
    """The place of the highest set bit of a positive value."""
    return builder.xor(builder.ctlz(value, ir.IntType(1)(1)), I64(63))
