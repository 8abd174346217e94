"""`exp` and `log` without calls or branches, so that a loop which uses them can be vectorised.

Both are within 2 ulp over all doubles and treat zero, infinity, NaN and subnormals as libm does.
"""

import math
from decimal import Decimal
from typing import Any

from numba import types

from popvar.numerics.simd.jit import inline, intrinsic

LN2 = math.log(2)
# The high part ends in zero bits, so that its product with any binary exponent is exact.
LN2_HIGH = math.floor(LN2 * 2**32) / 2**32
LN2_LOW = float(Decimal(2).ln() - Decimal(LN2_HIGH))

MANTISSA_BITS = 52
EXPONENT_BIAS = 1023
SMALLEST_NORMAL = 2.0**-1022
# Adding this rounds to a whole number, which then sits in the low bits of the sum.
ROUNDER = 1.5 * 2.0**52
SQRT_HALF = math.sqrt(0.5)

EXP_SERIES = tuple(1 / math.factorial(power) for power in range(14))
ATANH_SERIES = tuple(2 / (2 * power + 3) for power in range(10))


def _reinterpret(source: Any, target: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(target))

    return intrinsic(lambda context, value: (target(source), generate))


bits_of = _reinterpret(types.float64, types.int64)
from_bits = _reinterpret(types.int64, types.float64)


@inline
def polynomial(x: float, coefficients: tuple[float, ...]) -> float:
    """Horner's rule, constant term first. A tuple's length is known, so the loop unrolls."""
    total = coefficients[-1]
    for power in range(len(coefficients) - 2, -1, -1):
        total = total * x + coefficients[power]
    return total


@inline
def at_least(x: float, floor: float) -> float:
    """The larger of the two in one instruction; `floor` if x is NaN."""
    return x if x > floor else floor


@inline
def at_most(x: float, ceiling: float) -> float:
    """The smaller of the two in one instruction; `ceiling` if x is NaN."""
    return x if x < ceiling else ceiling


@inline
def _power_of_two(exponent: int) -> float:
    return from_bits((exponent + EXPONENT_BIAS) << MANTISSA_BITS)


@inline
def exp(x: float) -> float:
    bounded = at_most(at_least(x, -750.0), 750.0)
    shifted = bounded * (1 / LN2) + ROUNDER
    whole = shifted - ROUNDER
    rest = bounded - whole * LN2_HIGH - whole * LN2_LOW
    exponent = bits_of(shifted) - bits_of(ROUNDER)
    # In two factors, so that the product itself overflows or underflows gradually.
    half = exponent >> 1
    value = polynomial(rest, EXP_SERIES) * _power_of_two(half) * _power_of_two(exponent - half)
    return value if x == x else x


@inline
def log_of_normal(x: float) -> float:
    """`log` for an x known to be positive, finite and not subnormal, which saves the checks."""
    return _log_scaled(x, 0)


@inline
def log(x: float) -> float:
    subnormal = x < SMALLEST_NORMAL
    value = _log_scaled(x * 2.0**54 if subnormal else x, -54 if subnormal else 0)
    value = value if x < math.inf else x
    value = -math.inf if x == 0 else value
    return math.nan if x < 0 else value


@inline
def _log_scaled(x: float, scale: int) -> float:
    """log(x · 2**scale), from x = 2**exponent · (1 + f) and log(1 + f) = 2 atanh(f / (2 + f))."""
    exponent = (bits_of(x) - bits_of(SQRT_HALF)) >> MANTISSA_BITS
    f = from_bits(bits_of(x) - (exponent << MANTISSA_BITS)) - 1
    s = f / (2 + f)
    square = s * s
    correction = s * (f - square * polynomial(square, ATANH_SERIES))
    whole = from_bits(bits_of(ROUNDER) + exponent + scale) - ROUNDER
    return whole * LN2_HIGH + (f - (correction - whole * LN2_LOW))
