"""Sixteen numbers as one value, for the loops that the compiler will not keep in registers by itself.

Operators work lane by lane. A plain number beside a vector takes the vector's type, and comparing gives a vector of
flags. LLVM lowers all of it to whatever the CPU has. Places count elements of a contiguous array, and are not checked.
"""

import functools
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model

WIDTH = 16
"""Two of AVX2's registers: the second hides the wait for the first."""
Vector = Any

_WORD = ir.IntType(32)


class VectorType(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"vector({dtype})")


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: VectorType) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.dtype).get_value_type(), WIDTH))


def _operation(typer: Callable[..., Any]) -> Any:
    """`typer` takes the arguments' types, and gives the answer's type and a function that emits the code."""

    @functools.wraps(typer)
    def typed(context: Any, *kinds: Any) -> Any:
        answer, emit = typer(context, *kinds)
        return answer(*kinds), lambda target, builder, _, values: emit(target, builder, *values)

    return intrinsic(typed)


def _shuffle(builder: Any, first: Any, second: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(_WORD, len(lanes)), lanes))


def _joined(builder: Any, parts: list[Any]) -> Any:
    while len(parts) > 1:
        lanes = list(range(2 * parts[0].type.count))
        parts = [_shuffle(builder, parts[i], parts[i + 1], lanes) for i in range(0, len(parts), 2)]
    return parts[0]


def _as(target: Any, builder: Any, value: Any, kind: Any, wanted: Any) -> Any:
    if isinstance(kind, VectorType):
        return value
    if not isinstance(wanted, VectorType):
        return target.cast(builder, value, kind, wanted)
    blank = target.get_value_type(wanted)(None)
    first = builder.insert_element(blank, target.cast(builder, value, kind, wanted.dtype), _WORD(0))
    return _shuffle(builder, first, blank, [0] * WIDTH)


def _common(*kinds: Any) -> Any:
    """The vectors' type, or without any, the first number's."""
    vectors = {kind for kind in kinds if isinstance(kind, VectorType)}
    if len(vectors) > 1:
        raise TypeError(f"Vectors of different types: {kinds}")
    return vectors.pop() if vectors else kinds[0]


def _address(target: Any, builder: Any, kind: Any, array: Any, place: Any, count: int) -> Any:
    if not kind.is_c_contig:
        raise TypeError(f"Not contiguous: {kind}")
    start = target.make_array(kind)(target, builder, array).data
    place = builder.zext(place, ir.IntType(64))
    return builder.bitcast(builder.gep(start, [place]), ir.VectorType(start.type.pointee, count).as_pointer())


def _call(builder: Any, name: str, answer: Any, values: list[Any], flags: tuple[str, ...] = ()) -> Any:
    kind = values[0].type
    suffix = f"v{kind.count}{kind.element.intrinsic_name}" if isinstance(kind, ir.VectorType) else kind.intrinsic_name
    signature = ir.FunctionType(answer, [value.type for value in values])
    return builder.call(
        builder.module.declare_intrinsic(f"llvm.{name}.{suffix}", fnty=signature), values, fastmath=flags
    )


def _define_operator(functions: tuple[Any, ...], instructions: tuple[str, str, str], *symbol: str) -> None:
    """`instructions` are for floats, signed and unsigned numbers. With a `symbol` it is a comparison."""

    class Template(AbstractTemplate):
        def generic(self, kinds: Any, _: Any) -> Any:
            if any(isinstance(kind, VectorType) for kind in kinds):
                return (VectorType(types.boolean) if symbol else _common(*kinds))(*kinds)
            return None

    def emit(target: Any, builder: Any, signature: Any, values: Any) -> Any:
        common = _common(*signature.args)
        family = 0 if isinstance(common.dtype, types.Float) else 1 if getattr(common.dtype, "signed", False) else 2
        operands = (_as(target, builder, *pair, common) for pair in zip(values, signature.args, strict=True))
        return getattr(builder, instructions[family])(*symbol, *operands)

    for function in functions:
        infer_global(function)(Template)
        for kinds in ((VectorType, VectorType), (VectorType, types.Number), (types.Number, VectorType)):
            lower_builtin(function, *kinds)(emit)


for _name, _instructions in {
    "add": ("fadd", "add", "add"),
    "sub": ("fsub", "sub", "sub"),
    "mul": ("fmul", "mul", "mul"),
    "truediv": ("fdiv", "", ""),
    "and": ("", "and_", "and_"),
    "or": ("", "or_", "or_"),
    "xor": ("", "xor", "xor"),
    "lshift": ("", "shl", "shl"),
    "rshift": ("", "ashr", "lshr"),
}.items():
    _define_operator((getattr(operator, f"__{_name}__"), getattr(operator, f"__i{_name}__")), _instructions)
for _name, _symbol in {"lt": "<", "le": "<=", "eq": "==", "ne": "!=", "ge": ">=", "gt": ">"}.items():
    _define_operator((getattr(operator, _name),), ("fcmp_ordered", "icmp_signed", "icmp_unsigned"), _symbol)


def _lane_by_lane(name: str, kinds: tuple[Any, ...], flags: tuple[str, ...] = ()) -> Any:
    common = _common(*kinds)

    def emit(target: Any, builder: Any, *values: Any) -> Any:
        operands = [_as(target, builder, *pair, common) for pair in zip(values, kinds, strict=True)]
        return _call(builder, name, operands[0].type, operands, flags)

    return common, emit


# These five take plain floats too, and then vectorize without `fastmath`. That would let a loop's vector body and its
# scalar tail round differently, and a color's nearest entry would depend on which thread met it first.
@_operation
def multiply_add(context: Any, a: Any, b: Any, c: Any) -> Any:
    """Rounded twice. Fused it is up to 5% quicker, but then a dither's bytes depend on the CPU."""
    common = _common(a, b, c)

    def emit(target: Any, builder: Any, *values: Any) -> Any:
        first, second, third = (_as(target, builder, *pair, common) for pair in zip(values, (a, b, c), strict=True))
        return builder.fadd(builder.fmul(first, second), third)

    return common, emit


@_operation
def smaller(context: Any, a: Any, b: Any) -> Any:
    return _lane_by_lane("minnum", (a, b), ("nnan", "nsz"))


@_operation
def larger(context: Any, a: Any, b: Any) -> Any:
    return _lane_by_lane("maxnum", (a, b), ("nnan", "nsz"))


@_operation
def magnitude(context: Any, a: Any) -> Any:
    return _lane_by_lane("fabs", (a,))


@_operation
def square_root(context: Any, a: Any) -> Any:
    return _lane_by_lane("sqrt", (a,))


@_operation
def repeated(context: Any, number: Any) -> Any:
    kind = VectorType(number)
    return kind, lambda target, builder, value: _as(target, builder, value, number, kind)


@_operation
def lane_numbers(context: Any) -> Any:
    return VectorType(types.uint32), lambda *_: ir.Constant(ir.VectorType(_WORD, WIDTH), list(range(WIDTH)))


@_operation
def where(context: Any, flags: Any, yes: Any, no: Any) -> Any:
    common = _common(yes, no)

    def emit(target: Any, builder: Any, chosen: Any, first: Any, second: Any) -> Any:
        return builder.select(
            chosen, _as(target, builder, first, yes, common), _as(target, builder, second, no, common)
        )

    return common, emit


@_operation
def as_bits(context: Any, flags: Any) -> Any:
    """A bit for each lane, the first lowest."""
    return types.int64, lambda _, builder, value: builder.zext(
        builder.bitcast(value, ir.IntType(WIDTH)), ir.IntType(64)
    )


def _reduction(vector: Any, of_floats: str, of_integers: str) -> Any:
    name, flags = (of_floats, ("nnan", "nsz")) if isinstance(vector.dtype, types.Float) else (of_integers, ())
    return vector.dtype, lambda _, builder, value: _call(builder, name, value.type.element, [value], flags)


@_operation
def lowest(context: Any, vector: Any) -> Any:
    return _reduction(vector, "vector.reduce.fmin", "vector.reduce.umin")


@_operation
def highest(context: Any, vector: Any) -> Any:
    return _reduction(vector, "vector.reduce.fmax", "vector.reduce.umax")


@_operation
def add_lanes(context: Any, vector: Any) -> Any:
    """In a fixed order, so the sum is the same on any CPU."""

    def emit(_: Any, builder: Any, value: Any) -> Any:
        while half := value.type.count // 2:
            halves = (_shuffle(builder, value, value, list(range(first, first + half))) for first in (0, half))
            value = builder.fadd(*halves)
        return builder.extract_element(value, _WORD(0))

    return vector.dtype, emit


@_operation
def converted(context: Any, vector: Any, dtype: Any) -> Any:
    """Floats are cut toward zero. Between floats and integers, numbers must fit an int32."""
    old, new = vector.dtype, VectorType(dtype.instance_type)
    is_float, wider = (
        (isinstance(old, types.Float), isinstance(new.dtype, types.Float)),
        new.dtype.bitwidth > old.bitwidth,
    )
    name = {
        (True, True): "fpext" if wider else "fptrunc",
        (True, False): "fptosi",
        (False, True): "sitofp",
        (False, False): "zext" if wider else "trunc",
    }[is_float]
    return new, lambda target, builder, value, _: getattr(builder, name)(value, target.get_value_type(new))


@_operation
def viewed(context: Any, vector: Any, dtype: Any) -> Any:
    new = VectorType(dtype.instance_type)
    return new, lambda target, builder, value, _: builder.bitcast(value, target.get_value_type(new))


@_operation
def load(context: Any, array: Any, place: Any) -> Any:
    def emit(target: Any, builder: Any, values: Any, at: Any) -> Any:
        return builder.load(_address(target, builder, array, values, at, WIDTH), align=1)

    return VectorType(array.dtype), emit


@_operation
def store(context: Any, array: Any, place: Any, vector: Any) -> Any:
    def emit(target: Any, builder: Any, values: Any, at: Any, value: Any) -> Any:
        value = _as(target, builder, value, vector, VectorType(array.dtype))
        builder.store(value, _address(target, builder, array, values, at, WIDTH), align=1)
        return target.get_dummy_value()

    return types.void, emit


@_operation
def load_triples(context: Any, data: Any, place: Any) -> Any:
    """48 bytes as 32-bit numbers of three bytes each."""

    def emit(target: Any, builder: Any, values: Any, at: Any) -> Any:
        # The last quarter is read from four bytes earlier, so as not to read past the end.
        starts = [builder.add(at, at.type(start)) for start in (0, 12, 24, 32)]
        parts = [builder.load(_address(target, builder, data, values, start, 16), align=1) for start in starts]
        whole = _joined(builder, parts)
        firsts = [quarter + 3 * i for quarter in (0, 16, 32, 52) for i in range(4)]
        lanes = [lane for first in firsts for lane in (first, first + 1, first + 2, 4 * WIDTH)]
        return builder.bitcast(_shuffle(builder, whole, whole.type(None), lanes), ir.VectorType(_WORD, WIDTH))

    return VectorType(types.uint32), emit


def _strided(builder: Any, place: Any, stride: Any) -> list[Any]:
    return [builder.add(place, builder.mul(stride, stride.type(lane))) for lane in range(WIDTH)]


def _keys(target: Any, builder: Any, kind: Any, array: Any, place: Any, stride: Any) -> list[Any]:
    start = builder.bitcast(target.make_array(kind)(target, builder, array).data, ir.IntType(8).as_pointer())
    return [builder.zext(builder.load(builder.gep(start, [at])), at.type) for at in _strided(builder, place, stride)]


@_operation
def look_up(context: Any, table: Any, keys: Any, place: Any, stride: Any) -> Any:
    """The table's element for each of some bytes in `keys`, whose `place` and `stride` count bytes."""

    def emit(target: Any, builder: Any, values: Any, *key_at: Any) -> Any:
        vector = target.get_value_type(VectorType(table.dtype))(None)
        for lane, key in enumerate(_keys(target, builder, keys, *key_at)):
            found = builder.load(_address(target, builder, table, values, key, 1), align=1)
            vector = builder.insert_element(vector, builder.extract_element(found, _WORD(0)), _WORD(lane))
        return vector

    return VectorType(table.dtype), emit


def _as_columns(target: Any, builder: Any, kind: Any, array: Any, places: list[Any]) -> Any:
    """Four elements from each lane's place, as four vectors."""

    def woven(first: Any, second: Any, *lanes: int) -> Any:
        return _shuffle(builder, first, second, [four + lane for four in range(0, WIDTH, 4) for lane in lanes])

    rows = [builder.load(_address(target, builder, kind, array, place, 4), align=1) for place in places]
    a, b, c, d = (_joined(builder, rows[first::4]) for first in range(4))
    halves = [
        [woven(one, other, i, WIDTH + i, i + 1, WIDTH + i + 1) for one, other in ((a, b), (c, d))] for i in (0, 2)
    ]
    columns = [woven(ab, cd, i, i + 1, WIDTH + i, WIDTH + i + 1) for ab, cd in halves for i in (0, 2)]
    return target.make_tuple(builder, types.UniTuple(VectorType(kind.dtype), 4), columns)


@_operation
def look_up_rows(context: Any, table: Any, keys: Any, place: Any, stride: Any) -> Any:
    """The same in a table of four columns: a vector for each, in little more time than one."""

    def emit(target: Any, builder: Any, values: Any, *key_at: Any) -> Any:
        rows = _keys(target, builder, keys, *key_at)
        return _as_columns(target, builder, table, values, [builder.shl(row, row.type(2)) for row in rows])

    return types.UniTuple(VectorType(table.dtype), 4), emit


@_operation
def load_columns(context: Any, array: Any, place: Any, stride: Any) -> Any:
    """Four neighboring vectors whose lanes lie `stride` apart."""

    def emit(target: Any, builder: Any, values: Any, at: Any, step: Any) -> Any:
        return _as_columns(target, builder, array, values, _strided(builder, at, step))

    return types.UniTuple(VectorType(array.dtype), 4), emit
