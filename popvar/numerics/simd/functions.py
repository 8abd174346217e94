"""The functions that generated code calls, each on all the lanes of a row.

They are compiled once, here, so that a typed model need only compile its arithmetic.
"""

import math
from typing import Any

import numpy as np
from numba import types

from popvar.numerics.simd import distributions
from popvar.numerics.simd.elementary import EXP_SERIES, ROUNDER, bits_of, exp, log, polynomial
from popvar.numerics.simd.jit import callback, inline
from popvar.numerics.simd.lanes import WIDTH
from popvar.numerics.simd.random import random_bits, uniform

FUNCTIONS = (
    "exp",
    "log",
    "pow",
    "sin",
    "cos",
    "expm1",
    "log1p",
    "tanh",
    "tan",
    "atan",
    "erf",
    "log10",
    "row",
)
EXP, LOG, POW, SIN, COS, EXPM1, LOG1P, TANH, TAN, ATAN, ERF, LOG10, ROW = range(len(FUNCTIONS))
DRAWS = ("rnorm", "runif", "rgamma", "rpois", "rbinom")
RNORM, RUNIF, RGAMMA, RPOIS, RBINOM = range(len(DRAWS))

_NUMBERS = types.CPointer(types.float64)
SIGNATURE = types.void(types.intp, types.intp, _NUMBERS, _NUMBERS)
"""The function's number, WIDTH, the flow's `shared`, and a row for each argument. The result
replaces the first."""

# π/2 in three parts. The first two have 33 bits, so their products with a quadrant are exact.
_HALF_PI = (1.5707963267341256, 6.077100506303966e-11, 2.0222662487959506e-21)
_LARGEST_ANGLE = 1e6
_SINE = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(9))
_COSINE = tuple((-1) ** k / math.factorial(2 * k) for k in range(9))
_EXPM1 = EXP_SERIES[1:]


@inline
def _power(x: float, y: float) -> float:
    """Small whole powers are multiplied out, so that 2^3 is exactly 8."""
    count = bits_of(abs(y) + ROUNDER)
    product, square = 1.0, x
    for bit in range(5):
        product *= square if count >> bit & 1 else 1.0
        square *= square
    is_whole = y == np.floor(y)
    value = exp(y * log(abs(x) if is_whole else x))
    value = -value if (x < 0) & (count & 1 == 1) else value
    return (1 / product if y < 0 else product) if is_whole & (abs(y) < 32) else value


@inline
def _sine(x: float, quarter_turns: int) -> float:
    shifted = x * (2 / math.pi) + ROUNDER
    whole, quadrant = shifted - ROUNDER, bits_of(shifted) + quarter_turns
    rest = x - whole * _HALF_PI[0] - whole * _HALF_PI[1] - whole * _HALF_PI[2]
    odd, even = rest * polynomial(rest * rest, _SINE), polynomial(rest * rest, _COSINE)
    value = even if quadrant & 1 else odd
    return -value if quadrant & 2 else value


@inline
def _expm1(x: float) -> float:
    near, far = x * polynomial(x, _EXPM1), exp(x) - 1
    return near if abs(x) < 0.35 else far


@inline
def _log1p(x: float) -> float:
    """The quotient corrects for the rounding of 1 + x."""
    rounded = (1 + x) - 1
    return x if rounded == 0 or x == math.inf else log(1 + x) * (x / rounded)


@inline
def _tanh(x: float) -> float:
    fall = _expm1(-2 * abs(x))
    return math.copysign(fall / (2 + fall), x)


@inline
def _row(shared: Any, table: int, column: int, time: float) -> float:
    """`shared` starts with each table's place and length. A row has three numbers, time first."""
    first = int(shared[2 * table])
    low, high = 0, int(shared[2 * table + 1])
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if shared[first + 3 * middle] <= time else (low, middle)
    return shared[first + 3 * low + column]


def _compute(function: int, width: int, shared: Any, rows: Any) -> None:
    """`width` is an argument, since a loop of known length is unrolled and not vectorised."""
    if function == EXP:
        for i in range(width):
            rows[i] = exp(rows[i])
    elif function == LOG:
        for i in range(width):
            rows[i] = log(rows[i])
    elif function == POW:
        for i in range(width):
            rows[i] = _power(rows[i], rows[WIDTH + i])
    elif function in (SIN, COS):
        large = 0
        for i in range(width):
            large += abs(rows[i]) > _LARGEST_ANGLE
            value = _sine(rows[i], function - SIN)
            rows[i] = rows[i] if abs(rows[i]) > _LARGEST_ANGLE else value
        for i in range(width if large else 0):
            if abs(rows[i]) > _LARGEST_ANGLE:
                rows[i] = math.sin(rows[i]) if function == SIN else math.cos(rows[i])
    elif function == EXPM1:
        for i in range(width):
            rows[i] = _expm1(rows[i])
    elif function == LOG1P:
        for i in range(width):
            rows[i] = _log1p(rows[i])
    elif function == TANH:
        for i in range(width):
            rows[i] = _tanh(rows[i])
    else:
        for i in range(width):
            if function == ROW:
                rows[i] = _row(shared, int(rows[WIDTH]), int(rows[2 * WIDTH]), rows[i])
            elif function == TAN:
                rows[i] = math.tan(rows[i])
            elif function == ATAN:
                rows[i] = math.atan(rows[i])
            else:
                rows[i] = math.erf(rows[i]) if function == ERF else math.log10(rows[i])


def _draw(function: int, width: int, shared: Any, rows: Any) -> None:
    """The arguments: the seed's two halves, the draw's number, the step, and the law's own."""
    for i in range(width):
        seed = np.uint64(rows[i]) << np.uint64(32) | np.uint64(rows[WIDTH + i])
        key = random_bits(random_bits(seed, int(rows[2 * WIDTH + i])), int(rows[3 * WIDTH + i]))
        a, b = rows[4 * WIDTH + i], rows[5 * WIDTH + i]
        value = math.nan
        if function == RNORM and b >= 0:
            value = a + b * distributions.normal(key)
        elif function == RUNIF and a <= b:
            value = a + (b - a) * uniform(key, 0)
        elif function == RGAMMA and a >= 0 and b >= 0:
            value = b * distributions.gamma(key, a)
        elif function == RPOIS and a >= 0:
            value = distributions.poisson(key, a)
        elif function == RBINOM and a >= 0 and 0 <= b <= 1:
            value = distributions.binomial(key, a, b)
        rows[i] = value


_COMPUTE, _DRAW = callback(SIGNATURE, _compute), callback(SIGNATURE, _draw)


def address_of(name: str) -> tuple[int, int]:
    """Of the routine that computes a function, and the function's number in it."""
    return (_DRAW, DRAWS.index(name)) if name in DRAWS else (_COMPUTE, FUNCTIONS.index(name))
