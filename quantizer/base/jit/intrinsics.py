"""Machine operations that numba does not offer, among them float ones that vectorize without `fastmath`.

`fastmath` would let a loop's vector body and its scalar tail round differently, and a color's nearest entry
would then depend on which thread met it first.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.cpython.unsafe import numbers
from numba.extending import intrinsic


def _call_llvm(name: str, flags: tuple[str, ...] = ()) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = arguments[0].type
        function = builder.module.declare_intrinsic(name, [kind], ir.FunctionType(kind, [kind] * len(arguments)))
        return builder.call(function, arguments, fastmath=flags)

    return generate


def _multiply_add(context: Any, a: Any, b: Any, c: Any) -> Any:
    return a(a, a, a), _call_llvm("llvm.fmuladd")


def _smaller(context: Any, a: Any, b: Any) -> Any:
    return a(a, a), _call_llvm("llvm.minnum", ("nnan", "nsz"))


def _larger(context: Any, a: Any, b: Any) -> Any:
    return a(a, a), _call_llvm("llvm.maxnum", ("nnan", "nsz"))


# Each works in the type of its first argument.
multiply_add: Any = intrinsic(_multiply_add)
smaller: Any = intrinsic(_smaller)
larger: Any = intrinsic(_larger)

trailing_zeros: Any = numbers.trailing_zeros


def _prefetch(context: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        start = context.make_array(array)(context, builder, arguments[0]).data
        address, number = builder.gep(start, [arguments[1]]), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address.type, number, number, number])
        function = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=kind)
        builder.call(function, [address, number(0), number(3), number(1)])  # read, keep close, data
        return context.get_dummy_value()

    return types.void(array, types.intp), generate


prefetch: Any = intrinsic(_prefetch)
"""Start loading a byte array's element. An index out of range is harmless."""


def _zero_bytes(context: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        start = context.make_array(array)(context, builder, arguments[0]).data
        vector = ir.VectorType(ir.IntType(8), 64)
        values = builder.load(builder.bitcast(builder.gep(start, [arguments[1]]), vector.as_pointer()), align=1)
        return builder.bitcast(builder.icmp_unsigned("==", values, vector(None)), ir.IntType(64))

    return types.uint64(array, types.intp), generate


zero_bytes: Any = intrinsic(_zero_bytes)
"""A bit for each of the 64 bytes from an index on, set where the byte is zero."""


def _add_pixel(context: Any, totals: Any, place: Any, data: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word, narrow, wide = ir.IntType(32), ir.VectorType(ir.IntType(8), 4), ir.VectorType(ir.IntType(32), 4)
        source = builder.gep(context.make_array(data)(context, builder, arguments[2]).data, [arguments[3]])
        target = builder.gep(context.make_array(totals)(context, builder, arguments[0]).data, [arguments[1]])
        levels = builder.load(builder.bitcast(source, word.as_pointer()), align=1)
        levels = builder.or_(builder.and_(levels, word(0xFFFFFF)), word(1 << 24))
        target = builder.bitcast(target, wide.as_pointer())
        added = builder.add(builder.load(target, align=4), builder.zext(builder.bitcast(levels, narrow), wide))
        builder.store(added, target, align=4)
        return context.get_dummy_value()

    return types.void(totals, types.intp, data, types.intp), generate


add_pixel: Any = intrinsic(_add_pixel)
"""Add three bytes and a 1 to four 32-bit totals, in one step. A fourth byte is read, so there must be one."""
