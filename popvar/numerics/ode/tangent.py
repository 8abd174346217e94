"""A tangent vector, carried by a nearby copy of the state that takes the same steps.

The same steps make the same errors, so the copy's distance is accurate even at a loose tolerance.
`tangent` holds a row for each variable and then an exponent: the vector is the rows times
2**exponent, so that it can grow or shrink without limit.
"""

from popvar.numerics.arrays import Floats
from popvar.numerics.ode.flow import NEGLIGIBLE
from popvar.numerics.simd.elementary import ROUNDER
from popvar.numerics.simd.jit import helper
from popvar.numerics.simd.lanes import Rows, broadcast, maximum, rough_exp2, rough_log2

LOG2_DISTANCE = -24
"""Of the copy, relative to the state. Curvature and rounding then both cost about 1e-7."""


@helper
def place_copy(offsets: Floats, state: Rows, tangent: Rows, copy: Rows) -> None:
    size, length = len(offsets), broadcast(1e-200)
    for i in range(size):
        length = maximum(abs(tangent[i]) / (abs(state[i]) + (offsets[i] + NEGLIGIBLE)), length)
    excess = (rough_log2(length) + ROUNDER) - ROUNDER - LOG2_DISTANCE
    tangent[size] += excess
    factor = rough_exp2(0 - excess)
    for i in range(size):
        tangent[i] *= factor
        copy[i] = state[i] + tangent[i]
