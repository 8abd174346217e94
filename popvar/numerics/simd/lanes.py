"""A numba type that holds one double for each of WIDTH independent problems.

Arithmetic on `Lanes` is always vector arithmetic, so speed does not hang on the auto-vectoriser,
and a lane sees the same instructions whatever its neighbours hold. Comparing gives a `LaneMask`.
"""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from popvar.numerics.arrays import Floats
from popvar.numerics.simd.elementary import EXP_SERIES, LN2, LN2_HIGH, LN2_LOW, ROUNDER
from popvar.numerics.simd.jit import inline, intrinsic

WIDTH = 16

Lanes = Any
LaneMask = Any
Rows = Any
"""A pointer to consecutive `Lanes`, which compiled code indexes like a list."""


class _Vector(types.Type):  # type: ignore[misc]
    pass


LANES, MASK = _Vector("Lanes"), _Vector("LaneMask")
ROWS = types.CPointer(LANES)

DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_INTEGERS = ir.VectorType(ir.IntType(64), WIDTH)
_BITS = ir.VectorType(ir.IntType(1), WIDTH)


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, DOUBLES if kind == LANES else _BITS)


def new_rows(count: int) -> Floats:
    """Zeroed memory for `rows_of`, aligned as vector loads need."""
    size = 8 * WIDTH
    memory = np.zeros((count + 1) * WIDTH)
    return memory[-memory.ctypes.data % size // 8 :][: count * WIDTH].reshape(count, WIDTH)


def _as_vector(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if isinstance(kind, _Vector):
        return value
    number = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(DOUBLES(ir.Undefined), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _on_vectors(emit: Callable[..., Any]) -> Callable[..., Any]:
    """A code generator that first broadcasts plain numbers to all lanes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(arguments, signature.args, strict=True)
        return emit(builder, *(_as_vector(context, builder, *pair) for pair in pairs))

    return generate


def _define(function: Any, operand: Any, result: Any, emit: Callable[..., Any]) -> None:
    def typer(first: Any, second: Any) -> Any:
        return result if operand in (first, second) else None

    type_callable(function)(lambda context: typer)
    for pair in ((_Vector, _Vector), (_Vector, types.Number), (types.Number, _Vector)):
        lower_builtin(function, *pair)(_on_vectors(emit))


def _define_operators() -> None:
    build = ir.IRBuilder
    arithmetic = {"add": build.fadd, "sub": build.fsub, "mul": build.fmul, "truediv": build.fdiv}
    for name, emit in arithmetic.items():
        for spelling in (name, f"i{name}"):
            _define(getattr(operator, spelling), LANES, LANES, emit)
    for name, sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
        _define(getattr(operator, name), LANES, MASK, lambda b, *x, s=sign: b.fcmp_ordered(s, *x))
    for function in (operator.and_, operator.iand):
        _define(function, MASK, MASK, build.and_)
    for function in (operator.or_, operator.ior):
        _define(function, MASK, MASK, build.or_)


_define_operators()


@intrinsic
def broadcast(context: Any, number: Any) -> Any:
    return LANES(number), _on_vectors(lambda builder, vector: vector)


@intrinsic
def where(context: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    return LANES(mask, chosen, otherwise), _on_vectors(ir.IRBuilder.select)


def _llvm(name: str, builder: Any, *vectors: Any) -> Any:
    kind = ir.FunctionType(DOUBLES, [DOUBLES] * len(vectors))
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64")
    return builder.call(function, vectors)


type_callable(abs)(lambda context: lambda lanes: LANES if lanes == LANES else None)
lower_builtin(abs, _Vector)(_on_vectors(partial(_llvm, "fabs")))


@intrinsic
def floor(context: Any, lanes: Any) -> Any:
    return LANES(lanes), _on_vectors(partial(_llvm, "floor"))


@intrinsic
def less_product(context: Any, start: Any, x: Any, y: Any) -> Any:
    """start − x·y, with just this product fused where the processor can."""

    def emit(builder: Any, start: Any, x: Any, y: Any) -> Any:
        return _llvm("fmuladd", builder, builder.fneg(x), y, start)

    return LANES(start, x, y), _on_vectors(emit)


@intrinsic
def bits_set(context: Any, mask: Any) -> Any:
    """The mask as an integer, lane 0 in the lowest bit."""

    def emit(builder: Any, bits: Any) -> Any:
        return builder.zext(builder.bitcast(bits, ir.IntType(WIDTH)), ir.IntType(64))

    return types.int64(mask), _on_vectors(emit)


def _integers(value: int) -> Any:
    return _INTEGERS([value] * WIDTH)


@intrinsic
def _power_of_two(context: Any, shifted: Any) -> Any:
    """2**k for whole k from -1022 to 1023, given as k + 1.5·2**52, whose low bits hold k."""

    def emit(builder: Any, vector: Any) -> Any:
        biased = builder.add(builder.bitcast(vector, _INTEGERS), _integers(1023))
        return builder.bitcast(builder.shl(biased, _integers(52)), DOUBLES)

    return LANES(shifted), _on_vectors(emit)


@intrinsic
def rough_inverse(context: Any, lanes: Any) -> Any:
    """1/x for a positive x, up to 13% too large, without the wait for a division."""

    def emit(builder: Any, vector: Any) -> Any:
        bits = builder.sub(_integers(2046 << 52), builder.bitcast(vector, _INTEGERS))
        return builder.bitcast(bits, DOUBLES)

    return LANES(lanes), _on_vectors(emit)


@intrinsic
def rough_log2(context: Any, lanes: Any) -> Any:
    """Up to 0.09 too small: the bits of a positive double are nearly its logarithm."""

    def emit(builder: Any, vector: Any) -> Any:
        bits = builder.sub(builder.bitcast(vector, _INTEGERS), _integers(1023 << 52))
        return builder.fmul(builder.sitofp(bits, DOUBLES), DOUBLES([2.0**-52] * WIDTH))

    return LANES(lanes), _on_vectors(emit)


@intrinsic
def rough_exp2(context: Any, lanes: Any) -> Any:
    """The inverse of `rough_log2`."""

    def emit(builder: Any, vector: Any) -> Any:
        bits = builder.fptosi(builder.fmul(vector, DOUBLES([2.0**52] * WIDTH)), _INTEGERS)
        return builder.bitcast(builder.add(bits, _integers(1023 << 52)), DOUBLES)

    return LANES(lanes), _on_vectors(emit)


@intrinsic
def rows_of(context: Any, memory: Any) -> Any:
    """The rows of an array from `new_rows`, which the Python caller must keep alive."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(memory)(context, builder, arguments[0]).data
        return builder.bitcast(data, DOUBLES.as_pointer())

    return ROWS(memory), generate


@intrinsic
def rows_from(context: Any, rows: Any, first: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.gep(arguments[0], [arguments[1]])

    return ROWS(rows, types.intp), generate


@intrinsic
def _doubles_of(context: Any, rows: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], ir.DoubleType().as_pointer())

    return types.CPointer(types.float64)(rows), generate


@inline
def get(rows: Rows, row: int, lane: int) -> float:
    return _doubles_of(rows)[row * WIDTH + lane]


@inline
def put(rows: Rows, row: int, lane: int, value: float) -> None:
    _doubles_of(rows)[row * WIDTH + lane] = value


@inline
def maximum(x: Lanes, floor: Lanes) -> Lanes:
    """`floor` where x is NaN."""
    return where(x > floor, x, floor)


@inline
def minimum(x: Lanes, ceiling: Lanes) -> Lanes:
    """`ceiling` where x is NaN."""
    return where(x < ceiling, x, ceiling)


@inline
def exp(x: Lanes) -> Lanes:
    """Within 2 ulp from -700 to 700, and constant beyond."""
    bounded = minimum(maximum(x, broadcast(-700.0)), broadcast(700.0))
    shifted = bounded * (1 / LN2) + ROUNDER
    whole = shifted - ROUNDER
    rest = bounded - whole * LN2_HIGH - whole * LN2_LOW
    # Even and odd powers apart, which halves the wait for each sum.
    square, even, odd = rest * rest, broadcast(EXP_SERIES[-2]), broadcast(EXP_SERIES[-1])
    for power in range(len(EXP_SERIES) - 4, -1, -2):
        even, odd = even * square + EXP_SERIES[power], odd * square + EXP_SERIES[power + 1]
    return (even + odd * rest) * _power_of_two(shifted)
