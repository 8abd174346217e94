"""One step, for all lanes, of Dormand and Prince's 8th-order Runge-Kutta pair, and its interpolant.

The method is in Hairer, Nørsett & Wanner (1993), Solving Ordinary Differential Equations I.
`slopes` holds STAGES blocks of `size` rows; block 0 is the slope at the start of the step.
"""

from typing import Any

from numba import types

from popvar.numerics.arrays import Floats
from popvar.numerics.ode.control import REJECTED, error_weight, flush, judged
from popvar.numerics.ode.flow import NEGLIGIBLE, call
from popvar.numerics.ode.interpolant import TERMS
from popvar.numerics.simd.jit import inline, intrinsic
from popvar.numerics.simd.lanes import (
    DOUBLES,
    LANES,
    ROWS,
    WIDTH,
    LaneMask,
    Lanes,
    Rows,
    broadcast,
    maximum,
    minimum,
    rows_from,
)

# The rows of the table of weights: one for each stage, the error estimates, the interpolant's.
END_STAGE, STAGES = 12, 16
FIFTH_ORDER, THIRD_ORDER, INTERPOLANT = 16, 17, 18

ORDER, TARGET = 8, -7.0
"""See `step_factor`."""
NEARLY_UNSTABLE = 4.0
"""The step times the fastest rate. The method is unstable beyond about 6."""
MOST_RIPPLE = 3e3
"""The interpolant's last term, in tolerances. It moves a value by at most a 64th of itself."""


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
    slack: Lanes,
    h: Lanes,
    state: Rows,
    slopes: Rows,
    new: Rows,
) -> tuple[Lanes, LaneMask]:
    """Fill `new` and its slope.

    Return the squared error, which may be up to 1, and the lanes whose step is near the limit of
    stability. The last stage and the new state are two points at one time, so the difference of
    their slopes shows the fastest rate.
    """
    size = len(offsets)
    for stage in range(1, END_STAGE):
        _project(stage, size, h, state, slopes, new)
        call(rhs, size, shared, values, new, rows_from(slopes, stage * size))
    fifth, third, lowest, apart = broadcast(0.0), broadcast(0.0), broadcast(0.0), broadcast(0.0)
    weights = rows_from(slopes, (END_STAGE + 1) * size)
    for i in range(size):
        own = rows_from(slopes, i)
        mean_slope = _weighted(END_STAGE, own, size)
        fifth_gap = _weighted(FIFTH_ORDER, own, size)
        third_gap = mean_slope - _weighted(THIRD_ORDER, own, size)
        value, lowest = flush(state[i] + h * mean_slope, offsets[i], lowest)
        weights[i] = per_scale = h * error_weight(state[i], value, offsets[i], rtol, slack)
        fifth_gap, third_gap = per_scale * fifth_gap, per_scale * third_gap
        fifth += fifth_gap * fifth_gap
        third += third_gap * third_gap
        apart += per_scale * abs(value - new[i])
        new[i] = value
    last, end = rows_from(slopes, (END_STAGE - 1) * size), rows_from(slopes, END_STAGE * size)
    call(rhs, size, shared, values, new, end)
    turned = broadcast(0.0)
    for i in range(size):
        turned += weights[i] * abs(end[i] - last[i])
    squared = fifth * fifth / ((fifth + 0.01 * third + NEGLIGIBLE) * size)
    # On a step far too long the fifth-order estimate can vanish by chance; the third guards that.
    crude = third * rtol * (1 / size)
    squared = maximum(crude * crude, minimum(squared, broadcast(REJECTED)))
    return judged(squared, lowest), h * turned > NEARLY_UNSTABLE * apart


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
def ripples(
    offsets: Floats, rtol: Lanes, slack: Lanes, state: Rows, new: Rows, terms: Rows
) -> LaneMask:
    """The lanes whose interpolant is far worse than their step.

    Once a fast mode has died away, a step can go well past the limit of stability and still end
    accurately. The interpolant's extra stages then magnify that mode a million times more.
    """
    found = rtol < 0
    for i in range(len(offsets)):
        own = rows_from(terms, TERMS * i)
        last, cubic = abs(own[TERMS - 1]), abs(own[0]) + abs(own[1]) + abs(own[2])
        weight = error_weight(state[i], new[i], offsets[i], rtol, slack)
        found |= (last * weight > MOST_RIPPLE) & (last > 1e-3 * cubic)
    return found
