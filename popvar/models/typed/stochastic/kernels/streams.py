"""The streams of `numerics.simd.random`, one in each SIMD lane.

A row holds each stream's place, key + draws·GOLDEN_STEP, as the bits of its doubles.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from popvar.numerics.simd.elementary import ATANH_SERIES, LN2, MANTISSA_BITS, SQRT_HALF, from_bits
from popvar.numerics.simd.jit import inline, intrinsic
from popvar.numerics.simd.lanes import DOUBLES, LANES, WIDTH, Lanes, Rows, broadcast, put
from popvar.numerics.simd.random import BITS_OF_ONE, GOLDEN_STEP

_WORDS = ir.VectorType(ir.IntType(64), WIDTH)


def _words(value: Any) -> Any:
    return _WORDS([int(value)] * WIDTH)


@intrinsic
def _advanced(context: Any, places: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        words = builder.add(builder.bitcast(arguments[0], _WORDS), _words(GOLDEN_STEP))
        return builder.bitcast(words, DOUBLES)

    return LANES(places), generate


@intrinsic
def _one_to_two(context: Any, places: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def folded(bits: Any, shift: int) -> Any:
            return builder.xor(bits, builder.lshr(bits, _words(shift)))

        bits = builder.bitcast(arguments[0], _WORDS)
        bits = builder.mul(folded(bits, 30), _words(0xBF58476D1CE4E5B9))
        bits = builder.mul(folded(bits, 27), _words(0x94D049BB133111EB))
        mantissa = builder.lshr(folded(bits, 31), _words(12))
        return builder.bitcast(builder.or_(mantissa, _words(BITS_OF_ONE)), DOUBLES)

    return LANES(places), generate


@intrinsic
def _split(context: Any, lanes: Any) -> Any:
    """m from √½ to √2, and k, such that the number is m·2**k."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits, shift = builder.bitcast(arguments[0], _WORDS), _words(MANTISSA_BITS)
        power = builder.ashr(builder.sub(bits, _words(np.float64(SQRT_HALF).view("i8"))), shift)
        rest = builder.bitcast(builder.sub(bits, builder.shl(power, shift)), DOUBLES)
        whole = builder.sitofp(builder.trunc(power, ir.VectorType(ir.IntType(32), WIDTH)), DOUBLES)
        return context.make_tuple(builder, signature.return_type, [rest, whole])

    return types.UniTuple(LANES, 2)(lanes), generate


@inline
def start_stream(rows: Rows, row: int, lane: int, key: np.uint64, early: int) -> None:
    """So that it reaches the first draw of `key` after `early` others."""
    put(rows, row, lane, from_bits(np.int64(key - np.uint64(early) * GOLDEN_STEP)))


@inline
def uniforms(rows: Rows, row: int) -> Lanes:
    """The next of each stream, never 0 or 1."""
    rows[row] = _advanced(rows[row])
    return _one_to_two(rows[row]) - (1 - 2.0**-53)


@inline
def exponentials(uniform: Lanes) -> Lanes:
    """With mean 1, from uniform numbers."""
    rest, power = _split(uniform)
    s = (rest - 1) / (rest + 1)
    # Even and odd powers apart, which halves the wait for each sum.
    square, even, odd = s * s, broadcast(ATANH_SERIES[-2]), broadcast(ATANH_SERIES[-1])
    fourth = square * square
    for term in range(len(ATANH_SERIES) - 4, -1, -2):
        even, odd = even * fourth + ATANH_SERIES[term], odd * fourth + ATANH_SERIES[term + 1]
    return (power * -LN2 - 2 * s) - s * square * (even + odd * square)
