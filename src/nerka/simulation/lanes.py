"""A numba type that holds one number for each of `WIDTH` replicates, in vector registers.

With it the kernel reads like a scalar model, and each operation is still a vector
instruction. Every replicate passes through the same instructions in the same order,
whichever lane it is in, so a result cannot depend on the block size.

Arithmetic mixes lanes and plain numbers. A comparison gives 1 or 0 in each lane.
"""

import math
import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import (
    intrinsic,
    lower_builtin,
    models,
    register_model,
    type_callable,
    typeof_impl,
)
from numpy.typing import ArrayLike, NDArray

WIDTH = 16
STRIP = 4  # floats in 128 bits, within which every processor shuffles cheaply
_VECTOR, _STRIP = (ir.VectorType(ir.FloatType(), count) for count in (WIDTH, STRIP))
_INDEX = ir.IntType(32)
_BYTES = 4 * WIDTH

# In annotations: a value of the compiled type, and an array of such values.
Lanes = Any
LaneArray = Any


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(f"lanes{WIDTH}")


_LANES = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _LanesType) -> None:
        super().__init__(manager, kind, _VECTOR)


class _Packed(np.ndarray):
    """An array whose every element is the bytes of `WIDTH` floats."""


@typeof_impl.register(_Packed)
def _typeof_packed(array: _Packed, context: Any) -> types.Array:
    return types.Array(_LANES, array.ndim, "C")


def zeros(*shape: int) -> LaneArray:
    """A zeroed array of lanes, aligned as vector loads require."""
    return _aligned(np.zeros, shape)


def empty(*shape: int) -> LaneArray:
    """The same, with whatever its memory held."""
    return _aligned(np.empty, shape)


def _aligned(allocate: Callable[..., NDArray[np.uint8]], shape: tuple[int, ...]) -> LaneArray:
    size = math.prod(shape) * _BYTES
    raw = allocate(size + _BYTES, np.uint8)
    start = -raw.ctypes.data % _BYTES
    return raw[start : start + size].view(f"V{_BYTES}").reshape(shape).view(_Packed)


def floats(array: LaneArray) -> NDArray[np.float32]:
    """The same memory as floats, with the lanes as a last axis."""
    return np.asarray(array)[..., None].view(np.float32)


def pack(values: ArrayLike) -> LaneArray:
    """(replicate, ...) as (group, ...) of lanes. The last replicate fills any spare lanes."""
    array = np.asarray(values)
    if spare := -len(array) % WIDTH:
        array = np.concatenate([array, np.repeat(array[-1:], spare, axis=0)])
    grouped = array.reshape(len(array) // WIDTH, WIDTH, *array.shape[1:])
    packed = empty(len(grouped), *array.shape[1:])
    floats(packed)[...] = np.moveaxis(grouped, 1, -1)
    return packed


def unpack(array: LaneArray, replicates: int) -> NDArray[np.float32]:
    """The inverse of `pack`."""
    by_lane = np.ascontiguousarray(np.moveaxis(floats(array), -1, 1))
    return by_lane.reshape(len(array) * WIDTH, *array.shape[1:])[:replicates]


def _shuffle(builder: ir.IRBuilder, first: ir.Value, second: ir.Value, order: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.VectorType(_INDEX, len(order))(order))


def _as_vector(context: Any, builder: ir.IRBuilder, value: ir.Value, kind: types.Type) -> Any:
    if kind == _LANES:
        return value
    number = context.cast(builder, value, kind, types.float32)
    first = builder.insert_element(ir.Constant(_VECTOR, ir.Undefined), number, _INDEX(0))
    return _shuffle(builder, first, first, [0] * WIDTH)


def _emit(
    emit: Callable[..., ir.Value], context: Any, builder: ir.IRBuilder, signature: Any, values: Any
) -> Any:
    # Loops over lanes have a few turns each. This keeps them from being unrolled, which is slower.
    builder.function.attributes.add("optsize")
    pairs = zip(values, signature.args, strict=True)
    return emit(builder, *(_as_vector(context, builder, *pair) for pair in pairs))


def _elementwise(arity: int, emit: Callable[..., ir.Value]) -> Any:
    """A compiled function of lanes or numbers, whose instructions `emit` writes."""
    codegen = partial(_emit, emit)
    return intrinsic(
        {
            1: lambda typing, a: (_LANES(a), codegen),
            2: lambda typing, a, b: (_LANES(a, b), codegen),
            3: lambda typing, a, b, c: (_LANES(a, b, c), codegen),
        }[arity]
    )


_BITS = ir.VectorType(_INDEX, WIDTH)
_BIAS, _MANTISSA_BITS = _BITS([127] * WIDTH), _BITS([23] * WIDTH)


def _two_to_the(builder: ir.IRBuilder, whole: ir.Value) -> Any:
    exponent = builder.add(builder.fptosi(whole, _BITS), _BIAS)
    return builder.bitcast(builder.shl(exponent, _MANTISSA_BITS), _VECTOR)


def _exponent_of(builder: ir.IRBuilder, positive: ir.Value) -> Any:
    exponent = builder.lshr(builder.bitcast(positive, _BITS), _MANTISSA_BITS)
    return builder.sitofp(builder.sub(exponent, _BIAS), _VECTOR)


def _define(operation: Callable[..., Any], emit: Callable[..., ir.Value]) -> None:
    """An `overload` would compile a function of its own for each pair of types."""
    type_callable(operation)(lambda _: lambda a, b: _LANES if _LANES in (a, b) else None)
    for pair in ((_LANES, _LANES), (_LANES, types.Number), (types.Number, _LANES)):
        lower_builtin(operation, *pair)(partial(_emit, emit))


def _comparison(symbol: str) -> Callable[..., ir.Value]:
    one, zero = _VECTOR([1.0] * WIDTH), _VECTOR(None)
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(symbol, a, b), one, zero)


for _name, _method in (("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv")):
    _define(getattr(operator, _name), getattr(ir.IRBuilder, _method))
    _define(getattr(operator, "i" + _name), getattr(ir.IRBuilder, _method))
for _name, _symbol in (("lt", "<"), ("le", "<="), ("gt", ">"), ("ge", ">=")):
    _define(getattr(operator, _name), _comparison(_symbol))

every = _elementwise(1, lambda builder, a: a)
two_to_the = _elementwise(1, _two_to_the)
exponent_of = _elementwise(1, _exponent_of)  # the whole part of log2
minimum = _elementwise(2, lambda ir_, a, b: ir_.select(ir_.fcmp_ordered("<", a, b), a, b))
maximum = _elementwise(2, lambda ir_, a, b: ir_.select(ir_.fcmp_ordered(">", a, b), a, b))
where = _elementwise(
    3, lambda ir_, test, a, b: ir_.select(ir_.fcmp_ordered("!=", test, _VECTOR(None)), a, b)
)


@intrinsic
def read_across(typing: Any, table: Any, rows: Any, column: Any) -> Any:
    """`STRIP` lanes values: the k-th holds `table[rows[lane], column + k]` in each lane.

    `table` is a C-ordered float32 matrix, and nothing checks its bounds. Whole strips are
    loaded and transposed in registers, at a fraction of the cost of loading each number.
    """
    if (table.dtype, table.ndim, table.layout) != (types.float32, 2, "C"):
        return None

    def codegen(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> Any:
        array = context.make_array(table)(context, builder, values[0])
        start = context.cast(builder, values[2], column, types.intp)
        strips = []
        for lane in range(WIDTH):
            row = builder.fptosi(builder.extract_element(values[1], _INDEX(lane)), start.type)
            first = cgutils.get_item_pointer(context, builder, table, array, [row, start])
            strips.append(builder.load(builder.bitcast(first, _STRIP.as_pointer()), align=4))
        vectors = [_joined(builder, strips[k::STRIP]) for k in range(STRIP)]
        # Interleaving each vector with the one half the list away, log2(STRIP) times, transposes
        # every square of STRIP by STRIP where it lies.
        half = STRIP // 2
        firsts = [square + k for square in range(0, WIDTH, STRIP) for k in range(half)]
        low = [index for k in firsts for index in (k, k + WIDTH)]
        high = [index + half for index in low]
        for _ in range(STRIP.bit_length() - 1):
            pairs = zip(vectors[:half], vectors[half:], strict=True)
            vectors = [_shuffle(builder, a, b, order) for a, b in pairs for order in (low, high)]
        return context.make_tuple(builder, signature.return_type, vectors)

    return types.UniTuple(_LANES, STRIP)(table, rows, column), codegen


def _joined(builder: ir.IRBuilder, pieces: list[ir.Value]) -> Any:
    if len(pieces) == 1:
        return pieces[0]
    half = len(pieces) // 2
    first, second = _joined(builder, pieces[:half]), _joined(builder, pieces[half:])
    return _shuffle(builder, first, second, list(range(2 * first.type.count)))
