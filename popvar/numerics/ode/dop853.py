"""One step, for all lanes, of Dormand and Prince's 8th-order Runge-Kutta pair, and its interpolant.

The method is in Hairer, Nørsett & Wanner (1993), Solving Ordinary Differential Equations I.
`slopes` holds STAGES blocks of `size` rows; block 0 is the slope at the start of the step.
"""

from typing import Any

from numba import types

from popvar.numerics.arrays import Floats
from popvar.numerics.ode.flow import NEGLIGIBLE, call
from popvar.numerics.simd.jit import inline, intrinsic
from popvar.numerics.simd.lanes import (
    DOUBLES,
    LANES,
    ROWS,
    WIDTH,
    Lanes,
    Rows,
    broadcast,
    get,
    maximum,
    minimum,
    rough_exp2,
    rough_inverse,
    rough_log2,
    rows_from,
    where,
)

# The rows of the table of weights: one for each stage, the error estimates, the interpolant's.
END_STAGE, STAGES = 12, 16
FIFTH_ORDER, THIRD_ORDER, INTERPOLANT = 16, 17, 18
TERMS = 7

# The controller works on the log2 of the squared error, which grows as the step's 16th power.
TARGET, GAIN, PREVIOUS_GAIN = -7.0, 0.5 / 16, 0.3 / 16
REJECTED = 1e12


def _weights() -> list[list[float]]:
    # Only when compiling: importing scipy.integrate would slow every start.
    from scipy.integrate import DOP853 as method

    # The third-order solution has few terms, unlike its difference from the eighth-order one.
    third = (method.B - method.E3[:END_STAGE]).round(15)
    rows = (*method.A, method.B, *method.A_EXTRA, method.E5, third, *method.D)
    return [row.tolist() for row in rows]


@intrinsic
def _weighted(context: Any, row: Any, slopes: Any, size: Any) -> Any:
    """Σ weights[row][stage] · slopes[stage · size], written out without its zero terms."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        row, slopes, size = arguments
        done = builder.append_basic_block()
        sums = [(DOUBLES(None), builder.block)]
        switch = builder.switch(row, done)
        for number, weights in enumerate(_weights()[1:], 1):
            builder.position_at_end(builder.append_basic_block())
            switch.add_case(number, builder.block)
            total = None
            for stage in (stage for stage, weight in enumerate(weights) if weight):
                slope = builder.load(builder.gep(slopes, [builder.mul(size, size.type(stage))]))
                term = builder.fmul(slope, DOUBLES([weights[stage]] * WIDTH))
                total = term if total is None else builder.fadd(total, term)
            sums.append((total, builder.block))
            builder.branch(done)
        builder.position_at_end(done)
        chosen = builder.phi(DOUBLES)
        for total, block in sums:
            chosen.add_incoming(total, block)
        return chosen

    return LANES(types.intp, ROWS, types.intp), generate


@inline
def _project(stage: int, size: int, h: Lanes, state: Rows, slopes: Rows, out: Rows) -> None:
    for i in range(size):
        out[i] = state[i] + h * _weighted(stage, rows_from(slopes, i), size)


@inline
def attempt(
    rhs: int,
    shared: Floats,
    values: Rows,
    offsets: Floats,
    rtol: Lanes,
    h: Lanes,
    state: Rows,
    slopes: Rows,
    new: Rows,
) -> Lanes:
    """Fill `new` and its slope. Return the squared error, which may be up to 1."""
    size = len(offsets)
    for stage in range(1, END_STAGE):
        _project(stage, size, h, state, slopes, new)
        call(rhs, size, shared, values, new, rows_from(slopes, stage * size))
    fifth, third, lowest = broadcast(0.0), broadcast(0.0), broadcast(0.0)
    for i in range(size):
        own = rows_from(slopes, i)
        mean_slope = _weighted(END_STAGE, own, size)
        fifth_gap = _weighted(FIFTH_ORDER, own, size)
        third_gap = mean_slope - _weighted(THIRD_ORDER, own, size)
        value = state[i] + h * mean_slope
        if offsets[i] == 0:
            value = where(abs(value) < NEGLIGIBLE, 0.0, value)
            lowest = minimum(value, lowest)
        # Densities within a few powers of ten of being cut to 0 cannot be relatively accurate.
        scale = maximum(abs(value), abs(state[i])) + (offsets[i] + 1e20 * NEGLIGIBLE)
        per_scale = h * rough_inverse(rtol * scale)
        fifth_gap, third_gap = per_scale * fifth_gap, per_scale * third_gap
        fifth += fifth_gap * fifth_gap
        third += third_gap * third_gap
        new[i] = value
    call(rhs, size, shared, values, new, rows_from(slopes, END_STAGE * size))
    squared = fifth * fifth / ((fifth + 0.01 * third + NEGLIGIBLE) * size)
    # On a step far too long the fifth-order estimate can vanish by chance; the third guards that.
    crude = third * rtol * (1 / size)
    squared = maximum(crude * crude, minimum(squared, broadcast(REJECTED)))
    return where(lowest < 0, REJECTED, minimum(squared, broadcast(REJECTED)))


@inline
def step_factor(squared_error: Lanes, memory: Lanes) -> tuple[Lanes, Lanes]:
    """What to multiply the step by, and the `memory` for next time, which starts as 0.

    Heeding the last accepted step's error too (PI control) keeps a step that is limited by
    stability from swinging between too short and rejected.
    """
    excess = rough_log2(maximum(squared_error, broadcast(1e-14))) - TARGET
    good = squared_error <= 1
    change = where(good, PREVIOUS_GAIN * memory - GAIN * excess, excess * (-1 / 16))
    return rough_exp2(change), where(good, maximum(excess, broadcast(-16.0)), memory)


@inline
def fit_interpolant(
    rhs: int,
    shared: Floats,
    values: Rows,
    size: int,
    h: Lanes,
    state: Rows,
    slopes: Rows,
    new: Rows,
    terms: Rows,
) -> None:
    """Fill TERMS rows for each variable, after `attempt`."""
    for stage in range(END_STAGE + 1, STAGES):
        _project(stage, size, h, state, slopes, terms)
        call(rhs, size, shared, values, terms, rows_from(slopes, stage * size))
    for i in range(size):
        own, change = rows_from(terms, TERMS * i), new[i] - state[i]
        own[0] = change
        own[1] = h * slopes[i] - change
        own[2] = 2 * change - h * (slopes[i] + slopes[END_STAGE * size + i])
        for term in range(3, TERMS):
            own[term] = h * _weighted(INTERPOLANT + term - 3, rows_from(slopes, i), size)


@inline
def interpolate(terms: Rows, variable: int, lane: int, fraction: float) -> tuple[float, float]:
    """A variable's change over a fraction of the step, and its derivative by that fraction."""
    change = derivative = 0.0
    for term in range(TERMS - 1, -1, -1):
        change += get(terms, TERMS * variable + term, lane)
        if term % 2:
            change, derivative = change * (1 - fraction), derivative * (1 - fraction) - change
        else:
            change, derivative = change * fraction, derivative * fraction + change
    return change, derivative
